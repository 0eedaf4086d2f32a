//! What goes under the table: marks, methods, and the methods that were skipped.

use std::collections::HashMap;

use fairq_model::{Metric, Results, Row, Skipped};

use super::metrics::lines;
use super::{ClassNames, quantity};
use crate::text::{distinct, grouped, list};

const MOST_METHODS: usize = 16;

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
    let scoped = grouped(clauses).into_iter().filter(|(clause, _)| !clause.is_empty());
    let scoped = scoped.map(|(clause, found)| match found.len() == rows.len() {
        true => ("every row".to_owned(), clause),
        false => (scope(&found, &by_metric, &names), clause),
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
fn scope(rows: &[&Row], by_metric: &HashMap<Metric, Vec<&Row>>, names: &ClassNames) -> String {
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
    list(&parts, 16)
}
