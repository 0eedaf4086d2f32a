//! Simulating a scenario until its estimates are good enough.

mod analysis;
mod answer;
mod controls;
mod diagnostics;
mod doubt;
mod length;
mod measured;
mod quantity;
pub(crate) mod sample;
mod simulation;

use std::cell::Cell;

use fairq_analytic::{Effort, SolveOptions, solve};
use fairq_model::{Interrupted, Invalid, Monitor, Results, Row, Scenario, Trace};
use fairq_sim::{Policy, PoolPolicy, Random, Served, Simulator};

pub use measured::Measured;
pub use quantity::Quantity;
pub use simulation::Simulation;

/// A finished simulation.
#[non_exhaustive]
pub struct Run {
    /// The estimates, with their intervals and warnings.
    pub results: Results,
    simulation: Simulation,
}

impl Run {
    /// Each replication's own plain values, without intervals.
    pub fn replication_rows(&self) -> Vec<Vec<Row>> {
        self.simulation.replication_rows()
    }

    /// Quantiles of the sojourn at more levels, for a plot of its tail.
    #[doc(hidden)]
    pub fn tail_rows(&self) -> Vec<Row> {
        let (simulation, confidence) =
            (&self.simulation, self.simulation.scenario().run.confidence);
        let measured = simulation.measure(&simulation.tail_quantities(), confidence);
        measured.into_iter().map(|it| it.row).collect()
    }
}

/// Why a run or a replay gave no results.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The settings or the trace cannot be used.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// The monitor cancelled it.
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

/// Simulates `scenario` on the current rayon pool. The results do not depend on its size.
///
/// # Errors
///
/// If the settings or the trace cannot be used, or `monitor` cancels it.
pub fn run(scenario: &Scenario, monitor: &dyn Monitor) -> Result<Run, RunError> {
    scenario.check()?;
    let mut run = finish(Simulation::new(scenario), monitor)?;
    let mut cheap = SolveOptions::default();
    cheap.effort = Effort::Cheap;
    if let Ok(solved) = solve(run.simulation.scenario(), &cheap, &fairq_model::Unwatched) {
        let mut formulas = solved.rows;
        formulas.retain(|row| row.kind.is_truth());
        formulas.dedup_by(|later, best| best.is(&later.class, later.metric, later.at));
        run.results.formulas = formulas;
    }
    Ok(run)
}

/// As [`run`], under a policy of your own in place of the scenario's.
///
/// `policy` is called for each stretch of simulation, with a random stream for its choices.
///
/// # Errors
///
/// As for [`run`].
pub fn run_with<P: Policy + 'static>(
    scenario: &Scenario,
    policy: impl Fn(Random) -> P + Send + Sync + 'static,
    monitor: &dyn Monitor,
) -> Result<Run, RunError> {
    scenario.check()?;
    Simulator::check_for_policy(scenario)?;
    finish(Simulation::with_policy(scenario, policy), monitor)
}

/// As [`run_with`], for a policy that can also serve several servers, and jobs that are lost.
///
/// # Errors
///
/// As for [`run`].
///
/// # Panics
///
/// If the policy gives out more than the servers, uses a job that has left, or leaves a job waiting
/// when nothing more can happen.
pub fn run_with_pool_policy<P: PoolPolicy + 'static>(
    scenario: &Scenario,
    policy: impl Fn(Random) -> P + Send + Sync + 'static,
    monitor: &dyn Monitor,
) -> Result<Run, RunError> {
    scenario.check()?;
    finish(Simulation::with_pool_policy(scenario, policy), monitor)
}

/// The jobs of one replication of `scenario` from its empty start, and what happened to each.
///
/// With a horizon that is one path. Otherwise arrivals stop after `jobs` of them. Every job is
/// followed until it leaves, so a [`replay`](crate::replay) of the trace gives the same times, unless
/// the policy or a deadline is random.
///
/// # Errors
///
/// As for [`run`], or if there would be over 100 million jobs.
pub fn list_jobs(
    scenario: &Scenario,
    jobs: u64,
    monitor: &dyn Monitor,
) -> Result<(Trace, Vec<Served>), RunError> {
    /// Each takes 100 bytes.
    const MOST_JOBS: f64 = 1e8;
    scenario.check()?;
    let (queue, listed) = (&scenario.queue, Cell::new(0));
    let advance = |more| {
        listed.set(listed.get() + more);
        if listed.get() as f64 > MOST_JOBS { Err(Interrupted) } else { monitor.check() }
    };
    let expected = queue.horizon().map_or(jobs as f64, |horizon| horizon * queue.arrival_rate());
    let outcome = (expected <= MOST_JOBS).then(|| Simulator::list_jobs(scenario, jobs, &advance));
    let Some((jobs, served)) = outcome.filter(|_| listed.get() as f64 <= MOST_JOBS).transpose()?
    else {
        let cause = "one replication has over 100 million jobs, which is too many to list";
        return Err(Invalid::new("jobs", cause, "lower `jobs`, or shorten the `horizon`").into());
    };
    Ok((Trace::new(queue.classes().iter().map(|class| class.name.clone()).collect(), jobs), served))
}

fn finish(mut simulation: Simulation, monitor: &dyn Monitor) -> Result<Run, RunError> {
    simulation.finish(monitor)?;
    Ok(Run { results: simulation.results(), simulation })
}
