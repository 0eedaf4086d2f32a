//! What was observed in a replay, with exact quantiles.

use fairq_model::{ALL, Argument, Interrupted, Kind, Measure, Metric, Monitor, Row, WindowRow};
use fairq_sim::{Outcome, Served, Tally};
use fairq_stats::Design;

use super::stretch::Stretch;
use crate::Quantity;
use crate::run::sample::Sample;

/// All that a replay reports.
pub(super) fn listed(stretch: &Stretch, measure: &Measure) -> Vec<Quantity> {
    let can_lose_jobs = stretch.station.can_lose_jobs();
    let mut quantities = Quantity::every(stretch.trace.classes.len(), measure);
    quantities.retain(|quantity| {
        !quantity.metric.is_conditional() && quantity.metric.is_listed(can_lose_jobs, false)
    });
    quantities
}

pub(super) fn whole(stretch: &Stretch, measure: &Measure, quantities: &[Quantity]) -> Vec<Row> {
    rows(stretch, &stretch.replayed.tally, &stretch.replayed.measured, measure, quantities)
}

pub(super) fn by_window(
    stretch: &Stretch,
    measure: &Measure,
    monitor: &dyn Monitor,
) -> Result<Vec<WindowRow>, Interrupted> {
    let (mut later, mut found) = (&stretch.replayed.measured[..], Vec::new());
    let quantities = listed(stretch, measure);
    for (&ends, tally) in stretch.replayed.windows.iter().zip(&stretch.replayed.tally.windows) {
        monitor.check()?;
        let arrived;
        (arrived, later) = later.split_at(tally.jobs() as usize);
        let rows = rows(stretch, tally, arrived, measure, &quantities);
        found.extend(rows.into_iter().map(|row| WindowRow::new(ends, row)));
    }
    Ok(found)
}

/// `arrived` has the position in the trace of each job that `tally` counts.
fn rows(
    stretch: &Stretch,
    tally: &Tally,
    arrived: &[u32],
    measure: &Measure,
    quantities: &[Quantity],
) -> Vec<Row> {
    let (trace, speed) = (stretch.trace, stretch.lone_speed());
    let mut completed = vec![Vec::new(); trace.classes.len()];
    for &id in arrived {
        let (job, served) = stretch.job(id);
        completed[job.class as usize].extend((served.outcome == Outcome::Completed).then_some(id));
    }
    let mut rows = Vec::with_capacity(quantities.len());
    for of_class in quantities.chunk_by(|a, b| a.class == b.class) {
        let class = of_class[0].class;
        let sample = Sample::new(std::slice::from_ref(tally), class, measure, speed);
        let ids = class.map_or(&completed[..], |class| &completed[class..=class]).iter().flatten();
        let jobs = ids.map(|&id| stretch.job(id)).map(|(job, served)| (job.size / speed, served));
        for of_metric in of_class.chunk_by(|a, b| a.metric == b.metric) {
            let metric = of_metric[0].metric;
            let mut values = observations(metric, jobs.clone());
            rows.extend(of_metric.iter().map(|&Quantity { at, .. }| {
                let value = match at.filter(|_| metric.argument() == Some(Argument::Probability)) {
                    Some(level) => order_statistic(&mut values, level),
                    None => sample
                        .estimate(metric, at, &Design::plain(1))
                        .map(|estimate| estimate.value),
                };
                let name = class.map_or(ALL, |class| &trace.classes[class]);
                Row::new(name, metric, at, Kind::Observed, "replay")
                    .with_value(value.unwrap_or(f64::NAN))
            }));
        }
    }
    rows
}

/// The values that a quantile is taken over, from each job's service time and outcome.
fn observations(metric: Metric, jobs: impl Iterator<Item = (f64, Served)>) -> Vec<f64> {
    match metric {
        Metric::SojournQuantile => jobs.map(|(_, served)| served.sojourn).collect(),
        Metric::WaitQuantile => jobs.map(|(_, served)| served.wait).collect(),
        Metric::SlowdownQuantile => jobs
            .filter(|(service, _)| *service > 0.0)
            .map(|(service, served)| served.sojourn / service)
            .collect(),
        _ => Vec::new(),
    }
}

/// The least value that a fraction `level` of `values` do not exceed.
fn order_statistic(values: &mut [f64], level: f64) -> Option<f64> {
    // The factor absorbs rounding: 0.07 times 100 is a little over 7, but means the seventh value.
    let rank = (level * values.len() as f64 * (1.0 - 1e-14)).ceil() as usize;
    Some(*values.select_nth_unstable_by(rank.checked_sub(1)?, f64::total_cmp).1)
}
