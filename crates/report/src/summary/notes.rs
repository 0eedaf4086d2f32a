//! What goes under the table: marks, methods, and the methods that were skipped.

use fairq_model::{Results, Row, Skipped};

use super::methods::methods;
use crate::text::{distinct, grouped, list};

/// Remarks under a heading.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Notes {
    /// What they are about.
    pub heading: &'static str,
    /// The remarks.
    pub items: Vec<String>,
}

/// A letter for each warning that rows point to.
pub(super) struct Marks<'a>(Vec<&'a str>);

impl<'a> Marks<'a> {
    pub(super) fn of(rows: impl IntoIterator<Item = &'a Row>) -> Self {
        Self(distinct(rows.into_iter().filter_map(|row| row.warning.as_deref())))
    }

    pub(super) fn of_row(&self, row: &Row) -> String {
        let place = self.0.iter().position(|&code| Some(code) == row.warning.as_deref());
        place.map(Self::mark).unwrap_or_default()
    }

    pub(super) fn notes(&self) -> Notes {
        let item = |(place, code)| format!("{} see the warning `{code}`", Self::mark(place));
        Notes { heading: "Marks", items: self.0.iter().enumerate().map(item).collect() }
    }

    fn mark(place: usize) -> String {
        format!("[{}]", ('a'..='z').nth(place).unwrap_or('?'))
    }
}

/// The notes to [`metric_table`](super::metric_table); none of them is empty.
pub fn notes(results: &Results) -> Vec<Notes> {
    let skipped = skipped(results.skipped.iter().flatten());
    let notes = [Marks::of(&results.rows).notes(), methods(results), skipped];
    notes.into_iter().filter(|notes| !notes.items.is_empty()).collect()
}

/// The methods that were not used, those with the same reason together.
fn skipped<'a>(skipped: impl IntoIterator<Item = &'a Skipped>) -> Notes {
    let pairs = distinct(skipped.into_iter().map(|each| (&each.reason, &each.method)));
    let item = |(reason, methods): (_, Vec<_>)| format!("{}: {reason}", list(&methods, usize::MAX));
    Notes { heading: "Skipped", items: grouped(pairs).into_iter().map(item).collect() }
}
