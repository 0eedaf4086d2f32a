//! Formulas for a scenario, or for each point of a sweep.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use fairq_analytic::{SolveError, SolveOptions};
use fairq_input::{Document, InputError, Point};
use fairq_model::{
    Argument, Measure, Metric, Monitor, PointResults, Quiet, Results, Scenario, Sweep, Warning,
};
use rayon::prelude::*;

use crate::frontend::Failure;

/// Computes every formula that applies to `scenario`, and lists the others with the reason.
///
/// # Errors
///
/// If the method asked for is unknown or does not apply, or `monitor` cancels it. It is no error if
/// no formula applies: the results then have the warning `no-formula`.
pub fn solve(
    scenario: &Scenario,
    options: &SolveOptions,
    monitor: &dyn Monitor,
) -> Result<Results, SolveError> {
    let mut results = fairq_analytic::solve(scenario, options, monitor)?;
    let wants_all_methods = options.method.is_none() && options.only.is_none();
    let is_missing = |metric: &Metric| results.rows.iter().all(|row| row.metric != *metric);
    let (without_points, missing): (Vec<_>, Vec<_>) = (asked_for(&scenario.measure).into_iter())
        .filter(is_missing)
        .partition(|&metric| scenario.measure.points(metric).is_empty());
    results.warnings.extend(without_points.into_iter().filter_map(lacks_points));
    let missing: Vec<&str> = missing.into_iter().map(Metric::name).collect();
    if wants_all_methods && !missing.is_empty() {
        let message = format!(
            "No formula gives {} here. `fairq run` simulates any scenario.",
            missing.join(", ")
        );
        results.warnings.push(Warning::new("no-formula", message));
    }
    Ok(results)
}

/// The note for a metric that is listed without any point at which to take it.
fn lacks_points(metric: Metric) -> Option<Warning> {
    let key = match metric.argument()? {
        Argument::Probability => "quantiles",
        Argument::Time => "tail_at",
        Argument::Size => "sizes",
        Argument::Count => "numbers",
    };
    let flag = key.replace('_', "-");
    let message =
        format!("{metric} has no points: list some in `{key}` under [measure], or in --{flag}.");
    Some(Warning::new("not-measured", message))
}

/// The metrics that the user expects: the mean sojourn, and those that `measure` lists.
fn asked_for(measure: &Measure) -> BTreeSet<Metric> {
    let has_levels = measure.quantiles.as_ref().is_some_and(|levels| !levels.is_empty());
    let listed = [
        (Metric::MeanSojourn, true),
        (Metric::SojournQuantile, has_levels),
        (Metric::SojournTail, !measure.tail_at.is_empty()),
        (Metric::ConditionalSojourn, !measure.sizes.is_empty()),
        (Metric::NumberProbability, !measure.numbers.is_empty()),
    ];
    let listed = listed.into_iter().filter_map(|(metric, is_listed)| is_listed.then_some(metric));
    listed.chain(measure.metrics.iter().copied()).collect()
}

/// As [`solve`], at each point of the sweep of `document`.
///
/// A point that cannot be solved is recorded with its reason.
///
/// # Errors
///
/// If the sweep is malformed, no point can be solved, or `monitor` cancels it.
pub fn solve_sweep(
    document: &Document,
    options: &SolveOptions,
    monitor: &dyn Monitor,
) -> Result<Sweep, InputError> {
    let (points, done) = (document.points()?, AtomicUsize::new(0));
    let solve_point = |point: Point| {
        let outcome = point.document.scenario().and_then(|mut scenario| {
            // The sweep echoes the input once, for all its points.
            scenario.echo.take();
            solve(&scenario, options, &Quiet(monitor)).map_err(|error| Failure::from(error).0)
        });
        monitor.progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / points.len() as f64);
        monitor.check()?;
        Ok((point.values, outcome))
    };
    let all = (0..points.len()).into_par_iter().filter_map(|index| points.get(index));
    let solved: Vec<_> = all.map(solve_point).collect::<Result<_, InputError>>()?;
    if let Some((_, Err(first))) = solved.first()
        && solved.iter().all(|(_, outcome)| outcome.is_err())
    {
        return Err(first.clone());
    }
    let points = solved.into_iter().map(|(point, outcome)| PointResults {
        point,
        outcome: outcome.map_err(|error| error.reason()),
    });
    Ok(Sweep::new(document.to_json(), points.collect()))
}
