//! The standard plots of results.

pub(crate) mod curves;
mod means;
mod sweep;

use std::collections::{HashMap, HashSet};

use fairq_model::{ALL, Kind, Metric, Results, Row, Statistic, Sweep};

pub use sweep::of_sweep;

use crate::digits;
use crate::plot::{Datum, Gap, Key, Plot};
use crate::summary::{COMPLETED_ONLY, ClassNames, can_lose_jobs};
use crate::text::distinct;

/// More classes than this cannot be told apart by colour.
const MAX_CLASSES: usize = 12;

/// Every plot that `results` have the rows for; `curves` has extra rows for the plots against
/// time or size.
pub fn of_results(results: &Results, curves: Option<&Results>) -> Vec<Plot> {
    let names = ClassNames::of(results);
    let source = |metrics: &[Metric]| {
        let sets = [results].into_iter().chain(curves);
        let rows = sets.flat_map(|results| results.rows.iter().chain(&results.formulas));
        let mut seen = HashSet::new();
        let mut rows: Vec<&Row> = rows.filter(|row| metrics.contains(&row.metric)).collect();
        rows.retain(|&row| seen.insert((quantity_key(row), variant(row))));
        rows
    };
    let of_curves = |plot: Plot, rows: &[&Row]| {
        let plot = explained(plot, results, rows.iter().copied());
        match curves {
            Some(Results { jobs: Some(jobs), confidence: Some(_), .. }) => {
                plot.with_caption(format!(
                    "Estimates not in the table are from a second run of {} jobs.",
                    digits::count(*jobs)
                ))
            }
            _ => plot,
        }
    };
    let by_class = |metric, title| {
        let rows = results.rows.iter().filter(|row| row.metric == metric);
        explained(means::by_class(results, &names, metric, title), results, rows)
    };
    let mut plots = vec![by_class(Metric::MeanSojourn, "Mean sojourn time")];
    plots.extend(
        can_lose_jobs(results).then(|| by_class(Metric::LossProbability, "Loss probability")),
    );
    plots.push(means::deviations(results, &names));
    for (subject, tail, quantile) in [
        ("sojourn", Metric::SojournTail, Metric::SojournQuantile),
        ("wait", Metric::WaitTail, Metric::WaitQuantile),
    ] {
        let rows = source(&[tail, quantile]);
        plots.push(of_curves(curves::tail(subject, &rows, results, &names), &rows));
    }
    let rows = source(&[Metric::ConditionalSojourn]);
    plots.push(of_curves(curves::slowdown(&rows, &results.overview, &names), &rows));
    plots.push(means::errors(results, &names));
    plots.push(curves::errors(&rows, &names));
    plots.retain(|plot| !plot.is_empty());
    plots
}

fn quantity_key(row: &Row) -> (&str, Metric, Option<u64>) {
    (&row.class, row.metric, row.at.map(f64::to_bits))
}

/// `plot`, which shows `rows` of `results`, with what a reader must know of them.
pub(crate) fn explained<'a>(
    mut plot: Plot,
    results: &Results,
    rows: impl Iterator<Item = &'a Row>,
) -> Plot {
    let rows: Vec<&Row> = rows.collect();
    if can_lose_jobs(results) && rows.iter().any(|row| is_over_completed_jobs(row.metric)) {
        plot = plot.with_caption(format!("{COMPLETED_ONLY}."));
    }
    if rows.iter().any(|row| row.size_band) {
        plot = plot.with_caption("Each point is of the jobs in a band around its size.");
    }
    let codes = distinct(rows.iter().filter_map(|row| results.doubt(row)));
    if !codes.is_empty() {
        let codes = codes.join("`, `");
        plot =
            plot.with_caption(format!("For points that are in doubt or missing, see `{codes}`."));
    }
    plot
}

/// How far from its line the marker of this `rank` stands, among `count` on one line of names.
pub fn offset(rank: usize, count: usize) -> f64 {
    0.6 * ((rank as f64 + 0.5) / count as f64 - 0.5)
}

/// Says on `plot` if there are classes to which [`class_key`] gives no look.
pub fn leave_out_classes(plot: &mut Plot, names: &ClassNames) {
    let classes = names.shown().len() - 1;
    if classes > MAX_CLASSES {
        plot.leave_out(format!("Only the first {MAX_CLASSES} of {classes} classes are drawn."));
    }
}

/// Says on `plot` if points of `sweep` have no results.
pub(crate) fn leave_out_points(plot: &mut Plot, sweep: &Sweep) {
    let mut skipped = sweep.points.iter().filter(|each| each.outcome.is_err());
    let Some(first) = skipped.next() else { return };
    plot.leave_out(format!(
        "{} of the sweep's {} points have no results, the first at {}: see `point-skipped`.",
        1 + skipped.count(),
        sweep.points.len(),
        Sweep::describe(&first.point)
    ));
}

pub(crate) fn is_over_completed_jobs(metric: Metric) -> bool {
    !metric.is_time_average() && metric.statistic() != Statistic::Fraction
}

/// The colour and marker of a class, the same in every plot; `None` for one that is not plotted.
pub fn class_key(names: &ClassNames, class: &str) -> Option<Key> {
    match names.position(class)? {
        _ if class == ALL => Some(Key::neutral(ALL)),
        position => (position < MAX_CLASSES).then(|| Key::new(position, names.label(class))),
    }
}

/// The point at `x` for a row's value and interval, multiplied by `factor`, if it can be drawn.
pub fn datum(x: f64, row: &Row, factor: f64) -> Option<Datum> {
    gap(row).is_none().then(|| point(x, row, factor))
}

/// As [`datum`], with a gap where the row cannot be drawn.
pub fn point(x: f64, row: &Row, factor: f64) -> Datum {
    let datum = Datum::new(x, row.value.unwrap_or(f64::NAN) * factor);
    match (gap(row), row.low.zip(row.high)) {
        (Some(gap), _) => Datum::gap(x, gap),
        _ if is_in_doubt(row) => datum.in_doubt(),
        (None, Some((low, high))) => datum.y_range(low * factor, high * factor),
        (None, None) => datum,
    }
}

/// Why `row` has no value that can be drawn, if it has none.
pub(crate) fn gap(row: &Row) -> Option<Gap> {
    match row.value {
        _ if digits::is_unstable(row) => Some(Gap::Unstable),
        _ if row.is_unresolved() => Some(Gap::Unresolved),
        None => Some(Gap::Missing),
        Some(_) => None,
    }
}

pub(crate) fn is_in_doubt(row: &Row) -> bool {
    row.kind == Kind::Estimate && row.warning.is_some()
}

/// What rows drawn as one series have in common: their dashes and their name in the legend.
pub fn variant(row: &Row) -> Key {
    // The commonest approximations have the same dashes in every plot.
    const KNOWN: [&str; 4] = ["interpolation", "light-traffic", "heavy-traffic", "time-scale"];
    match row.kind {
        Kind::Approximation | Kind::Limit => {
            let known = KNOWN.iter().position(|&method| method == row.method);
            Key::new(1 + known.unwrap_or(KNOWN.len()), &row.method)
        }
        // One curve may be exact at some points and numerical at others.
        kind if kind.is_truth() => Key::new(0, "formula"),
        Kind::Estimate => Key::new(0, "simulation"),
        kind => Key::new(0, kind.name()),
    }
}

/// Each estimate that has a formula, with that formula's row. The rows of `all` are left out where
/// they only repeat those of the one class.
pub(crate) fn with_formulas(results: &Results) -> Vec<(&Row, &Row)> {
    let truths = results.formulas.iter().rev().filter(|row| row.kind.is_truth());
    let truths: HashMap<_, _> = truths.map(|row| (quantity_key(row), row)).collect();
    let rows = results.rows.iter().filter(|row| !repeats_the_class(results, row));
    rows.filter_map(|row| Some((row, *truths.get(&quantity_key(row))?))).collect()
}

pub(crate) fn repeats_the_class(results: &Results, row: &Row) -> bool {
    row.class == ALL && results.overview.classes.len() == 1
}

/// `results`, with those formulas of `curves` that give a true value for a row which had none.
pub(crate) fn with_more_formulas(results: &Results, curves: &Results) -> Results {
    let mut lacking: HashSet<_> = results.rows.iter().map(quantity_key).collect();
    results.formulas.iter().for_each(|row| _ = lacking.remove(&quantity_key(row)));
    let mut more = results.clone();
    more.formulas
        .extend(curves.formulas.iter().filter(|row| lacking.remove(&quantity_key(row))).cloned());
    more
}
