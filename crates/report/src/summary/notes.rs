//! What goes under the table: marks, methods, and the methods that were skipped.

use std::collections::HashMap;

use fairq_model::{Metric, Results, Row, Skipped};

use super::metrics::lines;
use super::{ClassNames, quantity};
use crate::text::{distinct, grouped, list};

const MOST_METHODS: usize = 16;
const MOST_QUANTITIES: usize = 8;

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
pub fn skipped<'a>(skipped: impl IntoIterator<Item = &'a Skipped>) -> Notes {
    let pairs = distinct(skipped.into_iter().map(|each| (&each.reason, &each.method)));
    let item = |(reason, methods): (_, Vec<_>)| format!("{}: {reason}", list(&methods, usize::MAX));
    Notes { heading: "Skipped", items: grouped(pairs).into_iter().map(item).collect() }
}

/// Each clause of the rows' methods once, with the rows that it is true of.
fn methods(results: &Results) -> Notes {
    let names = ClassNames::of(results);
    let lines = lines(results, &names);
    let rows: Vec<&Row> = lines.iter().flat_map(|line| line.leading_rows()).collect();
    let by_metric: HashMap<_, _> =
        grouped(rows.iter().map(|&row| (row.metric, row))).into_iter().collect();
    let clauses = rows.iter().flat_map(|&row| row.method.split("; ").map(move |part| (part, row)));
    let mut clauses = grouped(clauses);
    clauses.retain(|(clause, _)| !clause.is_empty());
    // Every row has one opening clause, so the commonest of those needs no list.
    let opens = |clause: &str, row: &Row| row.method.split("; ").next() == Some(clause);
    let openers =
        clauses.iter().filter(|(clause, found)| found.iter().all(|row| opens(clause, row)));
    let commonest = openers.max_by_key(|(_, found)| found.len()).map(|(clause, _)| *clause);
    clauses.sort_by_key(|(clause, found)| (found.len() < rows.len(), Some(*clause) == commonest));
    let scoped =
        clauses.into_iter().map(|(clause, found)| match scope(&found, &by_metric, &names) {
            _ if found.len() == rows.len() => ("every row".to_owned(), clause),
            parts if parts.len() > 3 && Some(clause) == commonest => {
                ("the rest".to_owned(), clause)
            }
            parts => (list(&parts, MOST_QUANTITIES), clause),
        });
    let item = |(scope, clauses): (String, Vec<&str>)| format!("{}: {scope}", clauses.join("; "));
    let mut items: Vec<String> = grouped(scoped).into_iter().map(item).collect();
    if items.len() > MOST_METHODS {
        let more = items.split_off(MOST_METHODS).len();
        items.push(format!("and {more} more: JSON and CSV give each row's method"));
    }
    Notes { heading: "Methods", items }
}

/// `rows` in few words: whole metrics where possible, else quantities and their classes.
fn scope(rows: &[&Row], by_metric: &HashMap<Metric, Vec<&Row>>, names: &ClassNames) -> Vec<String> {
    let mut parts = Vec::new();
    for (metric, rows) in grouped(rows.iter().map(|&row| (row.metric, row))) {
        if rows.len() == by_metric[&metric].len() {
            parts.push(quantity(metric, None));
            continue;
        }
        let classes = rows.iter().map(|row| (quantity(metric, row.at), names.label(&row.class)));
        parts.extend(grouped(classes).into_iter().map(|(quantity, classes)| {
            match classes.len() == names.shown().len() {
                true => quantity,
                false => format!("{quantity} ({})", list(&classes, 3)),
            }
        }));
    }
    parts
}
