//! Result rows from fairq or from another program.

use std::sync::Arc;

use fairq_model::Row;
use serde_json::{Map, Value as Json};

use crate::text::Source;
use crate::{InputError, Location, Result};

/// The rows of a check's `table`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RowTable {
    /// The file's path.
    pub name: String,
    /// Its rows, in order.
    pub rows: Vec<TableRow>,
}

/// One row of a [`RowTable`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TableRow {
    /// Its other columns, among which are the swept keys.
    pub point: Map<String, Json>,
    /// What it reports.
    pub row: Row,
    /// Where it is written.
    pub location: Location,
}

impl RowTable {
    pub(super) fn parse(source: &Arc<Source>) -> Result<Self> {
        Err(InputError::new(&source.name, "tables cannot be read yet", "use `value`"))
    }
}
