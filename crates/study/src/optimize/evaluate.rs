//! The performance of one queue, by formula, by simulation or by replay.

use fairq_analytic::{Effort, SolveError, SolveOptions, solve};
use fairq_model::{Interrupted, Invalid, Queue, Row, Scenario};
use rayon::prelude::*;

use super::performance::Performance;
use super::problem::Problem;
use super::progress::Progress;
use crate::replay::{observe, settings_of};
use crate::{Quantity, RunError, Simulation};

/// XORed into the scenario's seed, so that the search never sees the jobs of the confirmation.
/// Any value but 0 would do.
const SEARCH_SEED: u64 = 0x9e37_79b9_7f4a_7c15;
/// For the progress bar, a formula or a replay counts as this many jobs.
const FORMULA_WORK: u64 = 10_000;

pub(super) type Result<T> = std::result::Result<T, EvaluationError>;

#[derive(Debug)]
pub(super) enum EvaluationError {
    Interrupted(Interrupted),
    /// No formula gives this quantity, within the effort allowed.
    NoFormula(String),
    /// The model refuses every queue that was tried. This is its reason for one of them.
    Refused(Invalid),
}

impl From<Interrupted> for EvaluationError {
    fn from(interrupted: Interrupted) -> Self {
        Self::Interrupted(interrupted)
    }
}

impl From<Invalid> for EvaluationError {
    fn from(fault: Invalid) -> Self {
        Self::Refused(fault)
    }
}

impl From<RunError> for EvaluationError {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Invalid(fault) => fault.into(),
            RunError::Interrupted(interrupted) => interrupted.into(),
        }
    }
}

/// A way to find the [`Performance`] of a queue.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Evaluator {
    Formula(Effort),
    /// A run of this many jobs. Every queue sees the same ones (common random numbers).
    Simulation(u64),
    /// For a problem that has a trace.
    Replay,
}

impl Evaluator {
    /// What one evaluation adds to the [`Progress`].
    pub fn work(self) -> u64 {
        match self {
            Self::Formula(_) | Self::Replay => FORMULA_WORK,
            Self::Simulation(jobs) => jobs,
        }
    }

    /// Weights at which the model refuses the queue are infeasible, and no error.
    pub fn at(
        self,
        problem: &Problem,
        weights: &[f64],
        progress: &Progress,
    ) -> Result<Performance> {
        match problem.weighted(weights) {
            Ok(queue) => self.evaluate(problem, queue, progress),
            Err(_) => Ok(Performance::unsteady(problem)),
        }
    }

    pub fn evaluate(
        self,
        problem: &Problem,
        queue: Queue,
        progress: &Progress,
    ) -> Result<Performance> {
        let performance = match self {
            Self::Formula(effort) => {
                let quantities = Performance::quantities(problem);
                Performance::new(problem, true_values(queue, &quantities, effort, progress)?)
            }
            Self::Simulation(jobs) => match steady_simulation(problem, queue, progress)? {
                None => Performance::unsteady(problem),
                Some(mut simulation) => {
                    if let Some(pilot) = &problem.pilot {
                        simulation.pair_with(&pilot.behaviour);
                    }
                    simulation.extend(jobs, &progress.quiet())?;
                    Performance::of(problem, &simulation)
                }
            },
            Self::Replay => replayed(problem, queue, progress)?,
        };
        progress.advance(self.work());
        Ok(performance)
    }
}

fn replayed(problem: &Problem, queue: Queue, progress: &Progress) -> Result<Performance> {
    let quantities = Performance::quantities(problem);
    let mut nominal = measuring_only(queue, &quantities);
    nominal.measure.quantiles.get_or_insert_default();
    nominal.run.seed = problem.scenario.run.seed;
    let scenario = problem.trace.as_ref().expect("only a trace is replayed").served_by(nominal);
    match observe(&scenario.trace, &settings_of(&scenario), &quantities, &progress.quiet()) {
        Ok(rows) => Ok(Performance::new(problem, rows)),
        // At these weights, some job has no rank.
        Err(RunError::Invalid(_)) => Ok(Performance::unsteady(problem)),
        Err(RunError::Interrupted(interrupted)) => Err(interrupted.into()),
    }
}

/// A simulation of `queue` for the search, unless its pilot run shows that it would not settle.
pub(super) fn steady_simulation(
    problem: &Problem,
    queue: Queue,
    progress: &Progress,
) -> Result<Option<Simulation>> {
    progress.check()?;
    let mut scenario = measuring_only(queue, &Performance::quantities(problem));
    scenario.measure.tail_at.clone_from(&problem.scenario.measure.tail_at);
    scenario.run = problem.scenario.run.clone();
    scenario.run.seed ^= SEARCH_SEED;
    let simulation = Simulation::new(&scenario);
    let is_affordable = simulation.least_trusted_jobs() <= problem.longest_run;
    Ok((simulation.behaviour().is_steady() && is_affordable).then_some(simulation))
}

/// `map` of each item, or the failure of the earliest item, whichever thread fails first.
pub(super) fn map_in_parallel<T: Sync, U: Send>(
    items: &[T],
    map: impl Fn(&T) -> Result<U> + Sync + Send,
) -> Result<Vec<U>> {
    items.par_iter().map(map).collect::<Vec<_>>().into_iter().collect()
}

/// Each of `quantities`, from an exact or a numerical formula and never from an approximation.
pub(super) fn true_values(
    queue: Queue,
    quantities: &[Quantity],
    effort: Effort,
    progress: &Progress,
) -> Result<Vec<Row>> {
    let scenario = measuring_only(queue, quantities);
    let mut options = SolveOptions::default();
    (options.effort, options.only) = (effort, Some(scenario.measure.metrics.clone()));
    let solved = solve(&scenario, &options, &progress.quiet()).map_err(|error| match error {
        SolveError::Interrupted(interrupted) => interrupted.into(),
        other => EvaluationError::NoFormula(other.to_string()),
    })?;
    let true_value = |&quantity: &Quantity| {
        let Quantity { metric, at, .. } = quantity;
        let class = quantity.class_name(&scenario.queue);
        let row = solved.row(class, metric, at).filter(|r| r.kind.is_truth() && r.value.is_some());
        let missing = || EvaluationError::NoFormula(format!("the `{metric}` of `{class}`"));
        row.cloned().ok_or_else(missing)
    };
    quantities.iter().map(true_value).collect()
}

fn measuring_only(queue: Queue, quantities: &[Quantity]) -> Scenario {
    let mut scenario = Scenario::new(queue);
    quantities.iter().for_each(|q| scenario.measure.require(q.metric, q.at));
    scenario
}
