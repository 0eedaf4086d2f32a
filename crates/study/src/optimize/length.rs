//! How long each simulation is. `[run]` speaks of the last ones, on which the answer rests.

use fairq_analytic::Effort;
use fairq_model::Metric;

use super::problem::{Problem, Target};
use crate::Simulation;

const DEFAULT_PRECISION: f64 = 0.01;
/// The default budget of one simulation. It is raised, within this range, in heavy traffic.
const BUDGETS: (u64, u64) = (50_000_000, 200_000_000);
/// The default length of the simulation that checks a formula, likewise.
const CHECKS: (u64, u64) = (2_000_000, 20_000_000);
/// The first look sees this many jobs: in all, of each class that has a target, and beyond it.
const FIRST_JOBS: f64 = 100_000.0;
const CLASS_JOBS: f64 = 2_000.0;
const TAIL_JOBS: f64 = 400.0;

/// Nanoseconds that a formula may always take, and those that it may take for each job that it
/// saves. It is worth several simulations, as it needs no margin.
const FORMULA_WORK: u64 = 500_000_000;
const FORMULA_WORK_PER_JOB: u64 = 300;

#[derive(Debug, Clone, Copy)]
pub(super) struct Lengths {
    /// Of the simulations that find the way.
    pub first: u64,
    /// Of the last ones, unless a precision was asked for: so short a run costs next to nothing.
    pub least: u64,
    /// Of any simulation.
    pub most: u64,
    /// Of the simulation that checks a formula.
    pub check: u64,
    /// `None` when the length is fixed, at `most`.
    pub precision: Option<f64>,
}

impl Lengths {
    pub fn of(problem: &Problem) -> Self {
        let run = &problem.scenario.run;
        let trusted = Simulation::new(&problem.scenario).least_trusted_jobs();
        let most = run.jobs.unwrap_or(trusted.saturating_mul(8).clamp(BUDGETS.0, BUDGETS.1));
        let sampled = problem.targets.iter().map(|target| {
            let tail = tail(target).map_or(0.0, |tail| TAIL_JOBS / tail);
            tail.max(CLASS_JOBS) / problem.share(target.quantity)
        });
        let wanted = (sampled.fold(FIRST_JOBS, f64::max) as u64).max(trusted);
        let is_fixed = run.jobs.is_some() && run.precision.is_none();
        Self {
            first: wanted.min(most.div_ceil(8)),
            least: if run.precision.is_some() { 0 } else { CHECKS.0.min(most) },
            most,
            check: if is_fixed { most } else { wanted.clamp(CHECKS.0, CHECKS.1).min(most) },
            precision: (!is_fixed).then_some(run.precision.unwrap_or(DEFAULT_PRECISION)),
        }
    }

    /// The most that one reading by formula may cost before simulation is the better way.
    pub fn formula_effort(self) -> Effort {
        Effort::Within(self.first.saturating_mul(FORMULA_WORK_PER_JOB).max(FORMULA_WORK))
    }
}

/// The part of the jobs that lie beyond a target on a quantile or a tail.
fn tail(target: &Target) -> Option<f64> {
    match target.quantity.metric {
        Metric::SojournQuantile => target.quantity.at.map(|level| level.min(1.0 - level)),
        Metric::SojournTail => Some(target.max),
        _ => None,
    }
}

/// The relative error in `target` that matters as much as one of 1 in a time: far out in an
/// exponential tail, a probability moves that much faster than the time that goes with it.
pub(super) fn elasticity(target: &Target) -> f64 {
    if target.quantity.metric.is_probability() { (-target.max.ln()).max(1.0) } else { 1.0 }
}
