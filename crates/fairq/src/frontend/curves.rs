//! Results at many levels and sizes, for a report's plots.
//!
//! They are computed apart from the results that were asked for, which `--out` must not change.

use std::collections::BTreeMap;

use fairq_analytic::{Effort, SolveError, SolveOptions, solve};
use fairq_model::{Kind, Measure, Metric, Monitor, Results, Row, RunSettings, Scenario, Trace};
use fairq_sim::Outcome;
use fairq_study::{Replay, ReplaySettings, Run, replay};

use super::Result;

const LEVELS: [f64; 17] = [
    0.01, 0.05, 0.15, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.998, 0.999, 0.9995,
    0.9998,
];
/// The plotted sizes run between these quantiles.
const SIZE_LEVELS: (f64, f64) = (0.05, 0.99);
const SIZES: u32 = 12;
/// Enough for smooth curves, and a small cost compared with a long run.
const MAX_JOBS: u64 = 10_000_000;
/// The most that the formulas beside a run's plots may take for each metric: a second.
const FORMULA_EFFORT: Effort = Effort::Within(1_000_000_000);

/// A run of the same system, no longer than the one behind `results`, with formulas beside it.
pub fn simulated(scenario: &Scenario, results: &Results, monitor: &dyn Monitor) -> Result<Results> {
    monitor.check()?;
    let mut plotted = scenario.clone();
    plotted.measure = measure(size_range(scenario));
    (plotted.run.precision, plotted.run.precision_on) = (None, Vec::new());
    plotted.run.jobs = results.jobs.map(|jobs| jobs.clamp(1, MAX_JOBS));
    // Curves are extra rows, and must not take a large scenario past a limit.
    plotted.run.replications = plotted.run.replications.min(RunSettings::default().replications);
    let mut curves = match is_cheap(&plotted, results) {
        true => fairq_study::run(&plotted, monitor)?.results,
        false => Results::of(&plotted),
    };
    monitor.check()?;

    let mut options = SolveOptions::default();
    options.effort = FORMULA_EFFORT;
    plotted.measure = Measure::default();
    let quick = solve(&plotted, &options, monitor)?;
    curves.formulas = solved(scenario, &quick, &options, monitor)?.rows;
    curves.formulas.extend(quick.rows);
    curves.formulas.retain(|row| row.kind.is_truth());
    Ok(curves)
}

/// The tails that `run` itself gives, for a page that must be drawn at once.
pub fn of_same_run(scenario: &Scenario, run: &Run) -> Results {
    let mut curves = Results::of(scenario);
    curves.rows = run.tail_rows();
    curves
}

/// Whether a second run can be short. It cannot if it must find again that a backlog does not
/// settle, or if one path or period for each replication is already too long.
fn is_cheap(scenario: &Scenario, results: &Results) -> bool {
    let (queue, replications) = (&scenario.queue, f64::from(scenario.run.replications));
    let span = queue.span().unwrap_or(0.0);
    let is_unsettled =
        results.warnings.iter().any(|it| ["unstable", "unfinished"].contains(&&*it.code));
    !is_unsettled && span * queue.arrival_rate() * replications <= MAX_JOBS as f64
}

/// Curves of those metrics that `results` has, and that the formulas can therefore compute.
pub fn solved(
    scenario: &Scenario,
    results: &Results,
    options: &SolveOptions,
    monitor: &dyn Monitor,
) -> Result<Results> {
    let rows = |measure: Measure, options: &SolveOptions| -> Result<Vec<Row>> {
        let mut plotted = scenario.clone();
        plotted.measure = measure;
        match solve(&plotted, options, monitor) {
            Err(SolveError::NotApplicable { .. }) => Ok(Vec::new()),
            outcome => Ok(outcome?.rows),
        }
    };
    let has = |metric: &Metric| results.rows.iter().any(|row| row.metric == *metric);
    let (mut by_level, mut by_size) = (measure(size_range(scenario)), Measure::default());
    by_size.sizes = std::mem::take(&mut by_level.sizes);
    // A formula's line must reach the sizes that were asked for too.
    let asked = scenario.measure.sizes.iter().filter(|size| !by_size.sizes.contains(size));
    by_size.sizes.extend(asked.copied().collect::<Vec<_>>());
    by_size.sizes.sort_by(f64::total_cmp);
    by_size.quantiles = Some(Vec::new());

    let mut curves = Results::of(scenario);
    let quantiles: Vec<_> =
        [Metric::SojournQuantile, Metric::WaitQuantile].into_iter().filter(has).collect();
    if !quantiles.is_empty() {
        let mut options = options.clone();
        options.only = Some(quantiles);
        curves.rows.extend(rows(by_level, &options)?);
    }
    if has(&Metric::MeanSojourn) {
        curves.rows.extend(rows(by_size, options)?);
    }
    Ok(curves)
}

/// A second replay at more levels, with the mean sojourn time of the jobs in each band of sizes.
pub fn replayed(
    trace: &Trace,
    mut settings: ReplaySettings,
    monitor: &dyn Monitor,
) -> Result<Results> {
    // Beyond the last job, every quantile is the same maximum.
    let is_seen = |level: &f64| (1.0 - level) * trace.jobs.len() as f64 >= 0.5;
    settings.measure = Measure::default();
    settings.measure.quantiles = Some(LEVELS.into_iter().filter(is_seen).collect());
    let Replay { mut results, jobs, measured, .. } = replay(trace, &settings, monitor)?;

    // For each class and each doubling of size: the jobs, their sizes and their sojourn times.
    let mut bands = BTreeMap::<_, [f64; 3]>::new();
    let measured = measured.iter().map(|&id| (trace.jobs[id as usize], jobs[id as usize]));
    for (job, served) in
        measured.filter(|(job, it)| job.size > 0.0 && it.outcome == Outcome::Completed)
    {
        let sums = bands.entry((job.class, job.size.log2().floor() as i32)).or_default();
        *sums = [sums[0] + 1.0, sums[1] + job.size, sums[2] + served.sojourn];
    }
    results.rows.extend(bands.into_iter().map(|((class, _), [count, size, sojourn])| {
        let (class, at) = (&trace.classes[class as usize], Some(size / count));
        Row::new(class, Metric::ConditionalSojourn, at, Kind::Observed, "size band")
            .with_value(sojourn / count)
            .in_size_band()
    }));
    Ok(results)
}

fn size_range(scenario: &Scenario) -> (f64, f64) {
    let sizes = || scenario.queue.classes().iter().map(|class| &class.size);
    let least = sizes().map(|size| size.quantile(SIZE_LEVELS.0)).fold(f64::INFINITY, f64::min);
    (least, sizes().map(|size| size.quantile(SIZE_LEVELS.1)).fold(0.0, f64::max))
}

/// [`LEVELS`], and sizes from `least` to `most` in equal ratios.
fn measure((least, most): (f64, f64)) -> Measure {
    let least = least.max(most * 1e-7);
    let size = |step| least * (most / least).powf(f64::from(step) / f64::from(SIZES));
    let mut measure = Measure::default();
    measure.quantiles = Some(LEVELS.to_vec());
    measure.sizes = (0..SIZES).map(size).chain([most]).filter(|&x| x > 0.0 && x < 1e60).collect();
    measure
}
