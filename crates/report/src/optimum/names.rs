//! How targets are named.

use fairq_model::Row;

use crate::summary::{ClassNames, quantity};

/// A longer list of targets or warning codes ends with "and 3 more".
pub(super) const MOST_NAMED: usize = 6;

/// What `row` is about, such as `web: sojourn p99`.
pub(super) fn subject(names: &ClassNames, row: &Row) -> String {
    format!("{}: {}", names.label(&row.class), quantity(row.metric, row.at))
}
