//! The claims of a scenario with no checks: every true value that `solve` gives.

use std::collections::HashSet;

use fairq_analytic::{Effort, SolveError, SolveOptions, solve};
use fairq_input::InputError;
use fairq_model::{Measure, Metric, Monitor, Results, Row, Scenario, Statistic};

use super::bounded::Bounded;
use super::claim::{Claim, Reference};
use super::estimand::{Estimand, Window};
use super::plan::Plan;
use super::rule::Rule;
use super::words::two_digits;
use super::{Result, ValidateOptions};
use crate::Quantity;

/// Enough points to show the shape of a distribution. Each takes a share of the false-failure rate.
const GRID_POINTS: u32 = 12;
/// The grid of times runs from this fraction of the least mean sojourn to this multiple of the
/// greatest. An exponential tail falls from 0.88 to 0.0025 over that range.
const TIME_RANGE: (f64, f64) = (1.0 / 8.0, 6.0);
/// The grid of counts ends at this multiple of the greatest mean number plus one. A geometric law
/// has at most 2% of its mass beyond that.
const COUNT_RANGE: f64 = 4.0;
/// A grid point is kept if its probability is this far from 0 and 1. Rarer events need long runs.
const MIN_PROBABILITY: f64 = 0.005;

pub(super) fn add(plan: &mut Plan, options: &ValidateOptions, monitor: &dyn Monitor) -> Result<()> {
    let scenario = plan.systems[0].clone();
    let Results { mut rows, windows, .. } = truths(&scenario, &SolveOptions::default(), monitor)?;
    rows.extend(distributions(&scenario, &rows, monitor)?);
    drop_certainties(&mut rows);
    let all_windows = Window::all(&scenario);
    let window =
        |from| all_windows.get(all_windows.partition_point(|it| it.ends.0 < from)).copied();
    let windows = windows.into_iter().filter(|it| is_worth_testing(&it.row));
    let windows = windows.filter_map(|it| Some((it.row, Some(window(it.from)?))));
    let classes = scenario.queue.classes();
    let mut claims: Vec<Claim> = Vec::new();
    for (row, window) in rows.into_iter().map(|row| (row, None)).chain(windows) {
        let class = classes.iter().position(|class| class.name == row.class);
        let estimand =
            Estimand { quantity: Quantity { class, metric: row.metric, at: row.at }, window };
        let mut rule = Rule::new(&scenario.queue, estimand.quantity);
        rule.resolution = options.resolution;
        let subject = plan.subject(estimand, "method", &row.method);
        let reference = Reference::Known(Bounded::of(&row));
        claims.push(Claim::new(subject, estimand, reference, rule));
    }
    claims.retain(|claim| claim.estimand.quantity.has_arrivals(&scenario.queue));
    if scenario.queue.arriving().count() == 1 {
        drop_repeats_of_all(&mut claims);
    }
    claims.sort_by_key(|claim| {
        let Quantity { class, metric, .. } = claim.estimand.quantity;
        (class.unwrap_or(usize::MAX), metric)
    });
    claims.into_iter().for_each(|claim| plan.add(claim));
    Ok(())
}

/// With one class, a claim on all jobs tests nothing more if the class has it by the same method.
fn drop_repeats_of_all(claims: &mut Vec<Claim>) {
    let key = |Claim { subject, estimand, .. }: &Claim| {
        let window = estimand.window.map(|window| window.index);
        (subject.metric, subject.at.map(f64::to_bits), window, subject.reference.clone())
    };
    let is_of_class = |claim: &Claim| claim.estimand.quantity.class.is_some();
    let of_class: HashSet<_> = claims.iter().filter(|it| is_of_class(it)).map(key).collect();
    claims.retain(|claim| is_of_class(claim) || !of_class.contains(&key(claim)));
}

/// Where no job waits or is lost, the simulator reports 0 by the same reasoning, which tests nothing.
fn drop_certainties(rows: &mut Vec<Row>) {
    let is_zero = |row: &&Row| row.metric == Metric::MeanWait && row.value == Some(0.0);
    let classes: HashSet<_> = rows.iter().filter(is_zero).map(|row| row.class.clone()).collect();
    rows.retain(|row| !(row.metric.subject() == "wait" && classes.contains(&row.class)));
    rows.retain(|row| !(row.metric.statistic() == Statistic::Fraction && row.value == Some(0.0)));
}

/// Whether a row of a window or of a grid is neither 0 nor the probability of a rare event.
fn is_worth_testing(row: &Row) -> bool {
    row.value.is_some_and(|value| match row.metric.is_probability() {
        true => value.min(1.0 - value) >= MIN_PROBABILITY,
        false => value != 0.0,
    })
}

/// The exact and numerical rows of `solve`.
fn truths(scenario: &Scenario, options: &SolveOptions, monitor: &dyn Monitor) -> Result<Results> {
    let mut solved = solve(scenario, options, monitor).map_err(|error| match error {
        SolveError::Interrupted(interrupted) => interrupted.into(),
        _ => InputError::new("", error.to_string(), error.remedy().unwrap_or_default()),
    })?;
    let is_truth = |row: &Row| row.kind.is_truth() && row.value.is_some();
    solved.rows.retain(is_truth);
    solved.windows.retain(|it| is_truth(&it.row));
    Ok(solved)
}

/// Tails and the law of the number present, on grids scaled by `means`, where the scenario lists
/// no points of its own and the formulas are affordable.
fn distributions(scenario: &Scenario, means: &[Row], monitor: &dyn Monitor) -> Result<Vec<Row>> {
    let range = |metric| {
        let values = means.iter().filter(|row| row.metric == metric).filter_map(|row| row.value);
        let finite = values.filter(|value| value.is_finite() && *value > 0.0);
        Some((finite.clone().reduce(f64::min)?, finite.reduce(f64::max)?))
    };
    let (mut gridded, mut metrics) = (Scenario::new(scenario.queue.clone()), Vec::new());
    let Measure { tail_at, numbers, .. } = &scenario.measure;
    if let Some((least, most)) = range(Metric::MeanSojourn).filter(|_| tail_at.is_empty()) {
        gridded.measure.tail_at =
            geometric(least * TIME_RANGE.0, most * TIME_RANGE.1).map(two_digits).collect();
        metrics.extend([Metric::SojournTail, Metric::WaitTail]);
    }
    if let Some((_, most)) = range(Metric::MeanNumber).filter(|_| numbers.is_empty()) {
        let counts =
            geometric(1.0, COUNT_RANGE * (most + 1.0)).map(|count| count.round() as u64 - 1);
        gridded.measure.numbers = counts.collect();
        metrics.push(Metric::NumberProbability);
    }
    let mut options = SolveOptions::default();
    (options.effort, options.only) = (Effort::Moderate, Some(metrics));
    let mut rows = truths(&gridded, &options, monitor)?.rows;
    rows.retain(is_worth_testing);
    Ok(rows)
}

fn geometric(first: f64, last: f64) -> impl Iterator<Item = f64> {
    let steps = f64::from(GRID_POINTS - 1);
    (0..GRID_POINTS).map(move |step| first * libm::pow(last / first, f64::from(step) / steps))
}
