//! The table of a sweep.

use fairq_model::{Metric, Results, Row, Sweep, SweptValues};

use super::marks::Marks;
use super::{COMPLETED_ONLY, ClassNames, Notes, can_lose_jobs, quantity};
use crate::text::distinct;
use crate::{Cell, Table};

/// A line for each point of `sweep`, with each class's best value of the first quantity that it
/// has: the mean sojourn, as a rule. Where jobs can be lost, the loss stands beside it. Returns a
/// sentence on what the table shows, the table, and its notes.
pub fn point_table(sweep: &Sweep) -> (String, Table, Vec<Notes>) {
    let results = || sweep.results().map(|(_, results)| results);
    let names = class_names(sweep);
    let first = results().flat_map(|results| &results.rows).min_by_key(|row| row.metric);
    let (metric, at) = first.map_or((Metric::MeanSojourn, None), |row| (row.metric, row.at));
    let has_losses = metric != Metric::LossProbability && results().any(can_lose_jobs);
    let best = |results| {
        let own = best_rows(results, &names, metric, at);
        if !has_losses {
            return own;
        }
        let losses = best_rows(results, &names, Metric::LossProbability, None);
        own.into_iter().zip(losses).flat_map(<[_; 2]>::from).collect()
    };
    let shown = |results| best(results).into_iter().flatten().map(move |row| (results, row));
    let marks = Marks::of(results().flat_map(shown));

    let keys = sweep.keys();
    let parts = if has_losses { vec![metric.subject(), "loss"] } else { vec![""] };
    let labels = names.shown().iter().map(|name| Cell::text(names.label(name)));
    let labels = labels.flat_map(|label| parts.iter().map(move |part| label.clone().note(part)));
    let header = keys.iter().map(|&key| key.into()).chain(labels).chain(["kind".into()]);
    let mut table = Table::new(keys.len(), header);
    for each in &sweep.points {
        let keys = key_cells(&keys, &each.point);
        let rows =
            each.outcome.as_ref().map_or(vec![None; parts.len() * names.shown().len()], best);
        let kinds = distinct(rows.iter().flatten().map(|row| match row.kind.is_truth() {
            false if row.low.is_none() => format!("{} ({})", row.kind.name(), row.method),
            _ => row.kind.name().to_owned(),
        }));
        let kind = match &each.outcome {
            Err(_) => "skipped".to_owned(),
            Ok(_) if kinds.is_empty() => "no formula".to_owned(),
            Ok(_) => kinds.join(", "),
        };
        let cells = rows.iter().map(|row| row.map(|row| marks.cell(row)).unwrap_or_default());
        table.push(keys.chain(cells).chain([kind.into()]));
    }

    let notes = Some(marks.notes()).into_iter().filter(|notes| !notes.items.is_empty()).collect();
    let caption = match (quantity(metric, at), has_losses) {
        (quantity, false) => format!("The {quantity} at each point."),
        (quantity, true) => {
            format!("The {quantity} and the loss probability at each point. {COMPLETED_ONLY}.")
        }
    };
    (caption, table, notes)
}

/// The classes of all the points of `sweep`.
pub(crate) fn class_names(sweep: &Sweep) -> ClassNames<'_> {
    let classes = sweep.results().flat_map(|(_, results)| &results.overview.classes);
    ClassNames::new(classes.map(|class| class.name.as_str()))
}

/// The value of each of `keys` at `point`.
pub(super) fn key_cells(keys: &[&str], point: &SweptValues) -> impl Iterator<Item = Cell> {
    keys.iter().map(|&key| match point.get(key) {
        Some(value) if value.is_number() => Cell::number(Sweep::label(value)),
        value => Cell::text(value.map(Sweep::label).unwrap_or_default()),
    })
}

fn best_rows<'a>(
    results: &'a Results,
    names: &ClassNames,
    metric: Metric,
    at: Option<f64>,
) -> Vec<Option<&'a Row>> {
    let mut best = vec![None; names.shown().len()];
    for row in results.rows.iter().filter(|row| row.metric == metric && row.at == at) {
        if let Some(slot) = names.position(&row.class).and_then(|class| best.get_mut(class)) {
            slot.get_or_insert(row);
        }
    }
    best
}
