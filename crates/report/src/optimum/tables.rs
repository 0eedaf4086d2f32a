//! The outcome of `optimize` in two tables: the targets, and a comparison with other weights.
//!
//! A search runs on formulas or, if `optimum.simulated`, on simulations. Either way each target has a
//! `row`, which the verdict rests on, and a simulated `confirmation`. A target that is missed may have
//! `favoured`: its value with all the weight on its class. A *baseline* is the same system with equal
//! weights, or under strict priority.

use fairq_model::optimum::{Objective, Optimum, TargetResult, Verdict};
use fairq_model::{ALL, Metric, Row};

use super::names::{MOST_NAMED, subject};
use super::sizing::{is_observed, phrase, shows_weights};
use super::words::DOUBT;
use crate::summary::ClassNames;
use crate::text::{distinct, list};
use crate::{Cell, Table, digits};

/// A line for each target, with its verdict and each value that is known of it.
pub(super) fn targets(optimum: &Optimum) -> Table {
    let names = ClassNames::of(&optimum.results);
    let has_favoured = optimum.targets.iter().any(|target| target.favoured.is_some());
    let others = other_columns(optimum);
    let mut header = vec!["target", "at most", "verdict"];
    header.extend((!optimum.simulated).then_some("formula"));
    header.push(if is_observed(optimum) { "observed" } else { "simulated" });
    header.extend(others.iter().map(|(name, _)| name.as_str()));
    header.extend(has_favoured.then_some("if favoured"));
    let mut table = Table::new(1, header);
    for (position, target) in optimum.targets.iter().enumerate() {
        let TargetResult { row, max, verdict, confirmation, favoured, .. } = target;
        let mut cells =
            vec![subject(&names, row).into(), digits::number(*max), verdict_words(*verdict).into()];
        cells.extend((!optimum.simulated).then(|| cell(row)));
        cells.push(cell(confirmation));
        cells.extend(others.iter().map(|(_, targets)| cell(&targets[position].row)));
        cells.extend(favoured.as_ref().map(cell));
        table.push(cells);
    }
    table
}

/// The heading and the targets of each further column: each half of a trace, and one server fewer.
fn other_columns(optimum: &Optimum) -> Vec<(String, &[TargetResult])> {
    let halves = ["1st half", "2nd half"].into_iter().zip(&optimum.halves);
    let halves = halves.map(|(name, half)| (name.to_owned(), &half.targets[..]));
    let fewer = optimum.sizing.iter().filter_map(|sizing| {
        Some((phrase(sizing.find, sizing.shown - 1.0), sizing.one_fewer.as_deref()?))
    });
    halves.chain(fewer).filter(|(_, targets)| !targets.is_empty()).collect()
}

/// Whether [`comparison`] shows `row`, though no target is about it: a mean sojourn, the losses that
/// it leaves out, or the throughput of a closed class.
pub(super) fn is_summarised(optimum: &Optimum, row: &Row) -> bool {
    let mut classes = optimum.results.overview.classes.iter();
    let is_target = |it: &TargetResult| it.row.is(&row.class, row.metric, row.at);
    !optimum.targets.iter().any(is_target)
        && (row.class != ALL || optimum.weights.len() > 1)
        && match row.metric {
            Metric::MeanSojourn | Metric::LossProbability => true,
            Metric::Throughput => classes.any(|it| it.name == row.class && it.users.is_some()),
            _ => false,
        }
}

fn verdict_words(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Met => "met",
        Verdict::Missed => "missed",
        Verdict::TooClose => "too close to tell",
        _ => "cannot tell",
    }
}

/// The objective, the targets, the means and the losses: at equal weights, as chosen and under priority.
pub(super) fn comparison(optimum: &Optimum) -> Table {
    let names = ClassNames::of(&optimum.results);
    let equal =
        optimum.equal_weights.iter().map(|b| ("equal weights".into(), &b.objective, &b.rows));
    let targets = || optimum.targets.iter().map(|target| &target.row);
    let own_rows: Vec<Row> = targets().chain(&optimum.results.rows).cloned().collect();
    let own_name = if shows_weights(optimum) { "these weights" } else { "result" };
    let own = (Cell::text(own_name), &optimum.objective, &own_rows);
    let strict =
        optimum.strict_priority.iter().map(|b| (b.policy.name().into(), &b.objective, &b.rows));
    let columns: Vec<(Cell, &Objective, &Vec<Row>)> = equal.chain([own]).chain(strict).collect();

    let header = columns.iter().map(|(name, ..)| name.clone());
    let mut table = Table::new(1, [Cell::default()].into_iter().chain(header));
    let others = optimum.results.rows.iter().filter(|row| is_summarised(optimum, row));
    let lines = targets().chain(others).map(|it| (&*it.class, it.metric, it.at.map(f64::to_bits)));
    for (class, metric, at) in distinct(lines) {
        let is_it = |row: &&Row| row.is(class, metric, at.map(f64::from_bits));
        let rows: Vec<_> = columns.iter().map(|(.., rows)| rows.iter().find(is_it)).collect();
        let Some(first) = rows.iter().flatten().next() else { continue };
        let cells = rows.iter().map(|row| row.map(cell).unwrap_or_default());
        table.push([subject(&names, first).into()].into_iter().chain(cells));
    }
    if optimum.objective.is_cost {
        table.push(["cost".into()].into_iter().chain(columns.iter().map(|(_, sum, _)| cost(sum))));
    }
    table
}

/// The sentence that explains the mark `[?]`, with the warnings on the values that the tables show.
pub(super) fn doubts(optimum: &Optimum) -> Option<String> {
    let targets = optimum.targets.iter();
    let targets = targets.flat_map(|t| [&t.row, &t.confirmation].into_iter().chain(&t.favoured));
    let others = other_columns(optimum).into_iter().flat_map(|(_, targets)| targets);
    let targets = targets.chain(others.map(|target| &target.row));
    let means = optimum.results.rows.iter().filter(|row| is_summarised(optimum, row));
    let baselines = optimum.equal_weights.iter().chain(&optimum.strict_priority);
    let rows = targets.chain(means).chain(baselines.flat_map(|baseline| &baseline.rows));
    let finite = rows.filter(|row| row.value != Some(f64::INFINITY));
    let codes = distinct(finite.filter_map(|row| Some(format!("`{}`", row.warning.as_ref()?))));
    (!codes.is_empty())
        .then(|| format!("{DOUBT} marks a value in doubt: {}.", list(&codes, MOST_NAMED)))
}

/// The value of `row` with its interval, and with the mark of any doubt.
fn cell(row: &Row) -> Cell {
    flagged(digits::row(row), row.value, &row.warning)
}

/// As [`cell`], for an objective that is a sum of costs.
fn cost(objective: &Objective) -> Cell {
    let cell = match (objective.value, objective.low, objective.high) {
        (Some(value), Some(low), Some(high)) => digits::interval(value, low, high),
        (value, ..) => digits::number(value),
    };
    flagged(cell, objective.value, &objective.warning)
}

/// Marks a value in doubt. An infinite one has a warning too, but is not in doubt.
fn flagged(cell: Cell, value: Option<f64>, warning: &Option<String>) -> Cell {
    match warning {
        Some(_) if value != Some(f64::INFINITY) => cell.note(DOUBT),
        _ => cell,
    }
}
