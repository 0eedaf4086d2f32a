//! The chains as a library: any precision, and jobs by their first phase.

use fairq_model::{Invalid, Monitor, Queue};

use super::analysis::Analysis;
use super::given;
use super::methods::sharing;
use super::model::Model;
use super::precision::check_precision;
use crate::SolveError;
use crate::framework::library::{Bounded, check_level, check_time};
use crate::framework::{Refusal, System, Value, Whose};

/// The jobs that a question is about. Classes and phases are numbered from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Jobs {
    /// All of them.
    All,
    /// Those of one class.
    Class(usize),
    /// Those of one class whose service starts in one phase of its size distribution.
    StartingIn {
        /// The class.
        class: usize,
        /// The phase of [`Distribution::phase_type`](fairq_model::Distribution::phase_type). Its
        /// initial probability must be positive.
        phase: usize,
    },
}

/// The sojourn times of a queue with Poisson arrivals and phase-type sizes, under `ps`, `dps`,
/// `mps`, `gps`, `lps` or `fcfs`.
///
/// Each question does only the work that earlier ones have not, so ask one value for a whole
/// curve. The bounds of tails and quantiles are guaranteed. The upper bound of a mean, and both
/// bounds of a variance, include an estimate of what the truncation leaves out.
///
/// # Errors
///
/// Every question can fail with:
///
/// - [`SolveError::Invalid`], if its [`Jobs`] names a class or a first phase that does not exist;
/// - [`SolveError::NotApplicable`], if the chain would need over 2 GiB or about an hour, or if
///   rounding error keeps it from the precision;
/// - [`SolveError::Interrupted`], if the monitor cancels it.
///
/// Other questions can still be asked after an error.
pub struct Sojourns<'a>(pub(super) Analysis<'a>);

impl<'a> Sojourns<'a> {
    /// Prepares to give tail probabilities whose bounds are at most `precision` apart.
    ///
    /// # Errors
    ///
    /// [`SolveError::Invalid`] unless `precision` is from 1e-11 to 1e-3.
    /// [`SolveError::NotApplicable`], with the cause, for a queue of another kind or one with over
    /// 24 distinct phases and limits.
    pub fn new(
        queue: &Queue,
        precision: f64,
        monitor: &'a dyn Monitor,
    ) -> Result<Self, SolveError> {
        check_precision(precision)?;
        let system = System::of(queue);
        sharing::SOJOURNS.check_as(system.policy, queue).map_err(|unmet| refused(unmet.into()))?;
        Ok(Self(Analysis::new(Model::of(&system).map_err(refused)?, precision, monitor)))
    }

    /// The probability that the sojourn time exceeds `time`.
    ///
    /// # Errors
    ///
    /// Those of [`Sojourns`], or if `time` is not from 0 to 1e60.
    pub fn tail(&mut self, jobs: Jobs, time: f64) -> Result<Bounded, SolveError> {
        check_time(time)?;
        self.0.tail(&self.mixture(jobs)?, time).map(Bounded::of).map_err(refused)
    }

    /// The probability that the sojourn time exceeds each of `times`, for a job that finds
    /// `found[k][i]` others of class `k` in phase `i` of their size when it arrives.
    ///
    /// An exponential size has one phase. Phases that are not listed hold no job. Jobs past a limit
    /// wait, which needs one exponential size behind that limit.
    ///
    /// # Errors
    ///
    /// Those of [`Sojourns::tail`], or if `found` does not list each class or is no state of the
    /// queue.
    pub fn tails_given(
        &mut self,
        jobs: Jobs,
        found: &[Vec<u32>],
        times: &[f64],
    ) -> Result<Vec<Bounded>, SolveError> {
        times.iter().try_for_each(|&time| check_time(time))?;
        let jobs = self.mixture(jobs)?;
        let Analysis { model, precision, budget, .. } = &mut self.0;
        let tails =
            given::tails(model, &jobs, given::state_of(model, found)?, times, *precision, budget);
        Ok(tails.map_err(refused)?.into_iter().map(Bounded::of).collect())
    }

    /// The sojourn time that a fraction `level` of the jobs do not exceed.
    ///
    /// # Errors
    ///
    /// Those of [`Sojourns`], or if `level` is not between 0 and 1, or is too near 1 for the
    /// precision.
    pub fn quantile(&mut self, jobs: Jobs, level: f64) -> Result<Bounded, SolveError> {
        check_level(level)?;
        self.0.inverse_tail(&self.mixture(jobs)?, 1.0 - level).map(Bounded::of).map_err(refused)
    }

    /// The mean sojourn time.
    ///
    /// # Errors
    ///
    /// Those of [`Sojourns::variance`], which is computed with it.
    pub fn mean(&mut self, jobs: Jobs) -> Result<Bounded, SolveError> {
        self.0.moments(&self.mixture(jobs)?).map(|[mean, _]| Bounded::of(mean)).map_err(refused)
    }

    /// The variance of the sojourn time.
    ///
    /// # Errors
    ///
    /// Those of [`Sojourns`], or if it depends on long jobs that are too rare for the chain to
    /// hold.
    pub fn variance(&mut self, jobs: Jobs) -> Result<Bounded, SolveError> {
        self.0.moments(&self.mixture(jobs)?).map(Value::variance).map(Bounded::of).map_err(refused)
    }

    fn mixture(&self, jobs: Jobs) -> Result<Vec<(usize, f64)>, Invalid> {
        let class = |index: usize| {
            let cause = format!("there is no class {index}");
            let fault = || Invalid::new("class", cause, "classes are numbered from 0");
            self.0.model.classes.get(index).ok_or_else(fault)
        };
        match jobs {
            Jobs::All => Ok(self.0.model.mixture(Whose::All)),
            Jobs::Class(index) => class(index).map(|_| self.0.model.mixture(index.into())),
            Jobs::StartingIn { class: index, phase } => {
                let start = class(index)?.starts.iter().find(|start| start.own == phase);
                start.map(|start| vec![(start.phase, 1.0)]).ok_or_else(|| {
                    let cause = format!("no job of class {index} starts in phase {phase}");
                    Invalid::new("phase", cause, "phases are numbered from 0")
                })
            }
        }
    }
}

pub(super) fn refused(refusal: Refusal) -> SolveError {
    refusal.by(sharing::METHOD.name())
}
