//! Notes on the columns that a trace does not use, where the user may have expected it to.

use std::collections::HashSet;

use fairq_model::{Severity, Warning};

use super::values::Cells;
use crate::remarks::Remarks;
use crate::suggest;
use crate::table::{is_missing, is_named, is_value};
use crate::text::{printable, quoted};

/// Only the first rows are looked at.
pub(super) const ROWS_SEEN: usize = 200;
/// A column with more texts than this, which seldom repeat, holds ids and no classes.
const FEW_NAMES: usize = 20;

#[derive(Default)]
pub(super) struct Unused {
    /// The headings of the columns that could hold the names of classes.
    names: Vec<String>,
    /// The column in which `--jobs-out` says what became of each job.
    outcome: Option<usize>,
    lost: u64,
}

impl Unused {
    /// `columns` are the unused ones with their headings, and `ahead` the first rows.
    pub(super) fn new(columns: &[(usize, String)], ahead: &[&impl Cells]) -> Self {
        let holds_names = |column: usize| {
            let cells = ahead.iter().take(ROWS_SEEN).map(|row| row.text(column));
            let cells: Vec<_> = cells.collect();
            let is_name = |cell: &&str| {
                cell.contains(char::is_alphabetic) && !is_value(cell) && !is_missing(cell)
            };
            let names = || cells.iter().map(|cell| cell.trim()).filter(is_name);
            2 * names().count() > cells.len()
                && names().collect::<HashSet<_>>().len() <= FEW_NAMES.max(cells.len() / 2)
        };
        let outcome = columns.iter().find(|it| is_named(&it.1, "outcome")).map(|it| it.0);
        let names = columns
            .iter()
            .filter(|it| !it.1.is_empty() && holds_names(it.0))
            .map(|it| it.1.clone());
        Self { names: names.collect(), outcome, lost: 0 }
    }

    /// Takes note of a row that became a job.
    pub(super) fn count(&mut self, row: &impl Cells) {
        let is_lost = |column| matches!(row.text(column).trim(), "rejected" | "abandoned");
        self.lost += u64::from(self.outcome.is_some_and(is_lost));
    }

    pub(super) fn remark_on_losses(&self, remarks: &mut Remarks) {
        if self.lost > 0 {
            let text = format!(
                "the column `outcome` marks {} of the jobs as lost, but a replay offers every job \
                 again. Give the `max_present`, `patience` or `timeout` that lost them, or keep \
                 only the others with the `where` condition 'outcome == \"completed\"'.",
                self.lost
            );
            remarks.note("recorded-losses", None, &text);
        }
    }

    /// The note for a trace whose jobs are all of the class `only`, for want of a class column.
    pub(super) fn one_class(&self, only: &str) -> Option<Warning> {
        let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
        let message = format!(
            "There is no column `class`, so all jobs are of one class, {}. To tell classes apart, \
             give the option `class` a column of text: {}.",
            quoted(only),
            suggest::list(&names)
        );
        let note = Warning::new("one-class", printable(&message)).with_severity(Severity::Note);
        (!names.is_empty()).then_some(note)
    }
}
