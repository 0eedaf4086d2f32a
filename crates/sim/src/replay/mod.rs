//! Serves a recorded list of jobs.

#[cfg(test)]
mod naive;
mod on_pool;
mod one_server;
#[cfg(test)]
mod pool_tests;
#[cfg(test)]
mod tests;

use fairq_model::{Interrupted, Invalid, Measure, Monitor, Schedule, Station, TraceJob, windows};

use crate::points::{Points, histogram_bits};
use crate::policies::Arithmetic;
use crate::pool::Setup;
use crate::random::Purpose;
use crate::{Job, Random, Served, Tally};

/// How a list of jobs is served and measured.
#[derive(Debug, Clone, Copy)]
pub struct ReplayPlan<'a> {
    /// The policy, with a share for each class.
    pub schedule: &'a Schedule,
    /// The servers, with the losses of each class.
    pub station: &'a Station,
    /// The work that one server does in a unit of time.
    pub capacity: f64,
    /// What to measure. Its windows are counted from the first arrival.
    pub measure: &'a Measure,
    /// When measuring begins, counted from the first arrival.
    pub from: f64,
    /// When it ends; `None` for the last departure.
    pub to: Option<f64>,
    /// For the policies that choose at random, and for random deadlines.
    pub seed: u64,
}

/// What happened to a list of jobs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Replayed {
    /// Each job, in the order given, whether or not it was measured.
    pub jobs: Vec<Served>,
    /// The positions of the jobs that were measured, in order of arrival, and so window by window.
    pub measured: Vec<u32>,
    /// Sums over the time measured, and over the jobs that arrived in it.
    pub tally: Tally,
    /// The ends of the windows of `tally`.
    pub windows: Vec<(f64, f64)>,
}

/// Why a replay gave no results.
#[derive(Debug, Clone, PartialEq)]
pub enum ReplayError {
    /// There would be too many windows.
    Invalid(Invalid),
    /// The monitor cancelled it.
    Interrupted(Interrupted),
}

/// The jobs in order of arrival, and what both engines need to serve them.
struct Trace<'a> {
    jobs: &'a [TraceJob],
    order: Vec<u32>,
    setup: Setup<'a>,
    points: Points,
    mean_service: f64,
    seed: u64,
}

impl<'a> Trace<'a> {
    fn new(jobs: &'a [TraceJob], plan: &ReplayPlan<'a>) -> Self {
        let mut order: Vec<u32> = (0..jobs.len() as u32).collect();
        // Adding zero makes -0 tie with 0.
        order.sort_by(|&a, &b| {
            (jobs[a as usize].arrival + 0.0).total_cmp(&(jobs[b as usize].arrival + 0.0))
        });
        let pool = plan.station.pool();
        let speed = plan.capacity * pool.speed(1);
        // Quantiles of a replay come from its jobs, so windows need only the coarsest histograms.
        let tallies = if plan.measure.window.is_some() { usize::from(u16::MAX) * 64 } else { 1 };
        Self {
            jobs,
            order,
            setup: Setup { schedule: plan.schedule, pool, speed },
            points: Points::new(
                plan.measure,
                speed,
                histogram_bits(plan.station.losses().len(), tallies),
            ),
            mean_service: jobs.iter().map(|job| job.size).sum::<f64>() / speed / jobs.len() as f64,
            seed: plan.seed,
        }
    }

    /// The job at this place in the order of arrival, with its time.
    fn get(&self, place: usize) -> Option<(f64, Job)> {
        let id = *self.order.get(place)?;
        let TraceJob { arrival, size, class } = self.jobs[id as usize];
        Some((arrival + 0.0, Job { size: size / self.setup.speed, class, id, ..Job::default() }))
    }

    fn choices(&self) -> Random {
        Random::new(Purpose::Choices, &[self.seed])
    }

    /// Instants near `time` that differ only by the rounding of decimal time stamps are meant to tie.
    fn slack(&self, time: f64) -> f64 {
        (8.0 * f64::EPSILON * time.abs()).min(5e-10 * self.mean_service)
    }
}

/// Serves each of `jobs` until it leaves.
///
/// There are fewer than 2^32 jobs, with finite times and sizes and classes that `plan` has.
pub fn replay(
    jobs: &[TraceJob],
    plan: &ReplayPlan,
    monitor: &dyn Monitor,
) -> Result<Replayed, ReplayError> {
    let trace = Trace::new(jobs, plan);
    let serve = |spans: &[(f64, f64)]| {
        on_pool::serve(&trace, plan, spans, monitor).map_err(ReplayError::Interrupted)
    };
    let whole = [(plan.from, plan.to.unwrap_or(f64::INFINITY))];
    let windows = |width, to| {
        let windows = windows(width, plan.from, to)?;
        plan.measure.check_windows(windows.len(), plan.station.losses().len()).map(|()| windows)
    };
    let mut replayed = match (plan.measure.window, plan.to) {
        (None, None) if plan.from == 0.0 && plan.station.is_plain() => {
            one_server::serve(&trace, Arithmetic::Wide, monitor).map_err(ReplayError::Interrupted)
        }
        (None, _) => serve(&whole),
        (Some(width), Some(to)) => serve(&windows(width, to).map_err(ReplayError::Invalid)?),
        (Some(width), None) => {
            // The windows reach past the last departure, and only a replay can tell when that is.
            let mut replayed = serve(&whole)?;
            let end = ((plan.from + replayed.tally.time) / width * (1.0 + 1e-12)).floor() + 1.0;
            let Replayed { tally, windows, .. } =
                serve(&windows(width, end * width).map_err(ReplayError::Invalid)?)?;
            (replayed.tally.windows, replayed.windows) = (tally.windows, windows);
            // A last departure on an edge leaves a last window in which nothing happens.
            let is_empty =
                |window: &mut Tally| window.jobs() == 0 && window.occupancy.area <= 1e-9 * width;
            if replayed.windows.len() > 1 && replayed.tally.windows.pop_if(is_empty).is_some() {
                replayed.windows.pop();
            }
            Ok(replayed)
        }
    }?;
    if replayed.measured.is_empty() && replayed.tally.time == 0.0 {
        // Measuring began after the last departure. Any length of idle time has the same averages.
        trace.points.add_idle_time(&mut replayed.tally, 1.0);
    }
    Ok(replayed)
}
