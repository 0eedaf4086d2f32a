//! Far tails, to a fraction of their own value.
//!
//! The usual chain has an absolute precision, so it says little of a tail below that. Such a tail is
//! found again on a larger chain, whose precision follows from what the last one showed.

use fairq_model::{Metric, Row};

use super::budget::Budget;
use super::precision::is_relative;
use crate::framework::{Effort, Outcome, Problem, Refusal, SolveOptions, Value};

/// No chain is enlarged for a tail below this.
const LEAST_TAIL: f64 = 1e-16;
/// About ten seconds, for all the larger chains of one metric.
const FAR_WORK: f64 = 1e10;
/// Each chain is at least this much more precise than the last, so that there are few of them.
const STEP: f64 = 1e-3;
/// The lower bound of a tail can be far too low. It is guessed at no less than this times the upper.
const BOLDEST_GUESS: f64 = 1e-4;

/// A truncated chain, which does its work when it is first asked.
pub(super) trait Truncated<'a>: Sized {
    /// The distance between the bounds of a probability that it aims at.
    fn precision(&self) -> f64;
    fn budget(&mut self) -> &mut Budget<'a>;
    /// The chain of the same queue, with another aim.
    fn with_precision(&self, precision: f64) -> Outcome<Self>;
}

pub(super) struct FarTails<Chain> {
    /// The fraction of a tail that its bounds may be apart.
    precision: f64,
    work_left: f64,
    finer: Option<Chain>,
}

impl<'a, Chain: Truncated<'a>> FarTails<Chain> {
    pub fn new(problem: &Problem, metric: Metric) -> Self {
        let work_left = match problem.effort() {
            _ if problem.insists_on_precision() => f64::INFINITY,
            Effort::Ordinary | Effort::Frugal => problem.budget(metric).min(FAR_WORK),
            Effort::Cheap | Effort::Moderate | Effort::Within(_) => 0.0,
        };
        Self { precision: problem.precision(), work_left, finer: None }
    }

    /// The `tail` of the `usual` chain, or of a larger one if that is needed and affordable.
    pub fn sharpen(
        &mut self,
        usual: &mut Chain,
        tail: impl Fn(&mut Chain) -> Outcome<Value>,
    ) -> Outcome<Value> {
        let mut value = tail(usual)?;
        let finest = 0.5 * self.precision * LEAST_TAIL;
        let mut tried = usual.precision();
        while !value.is_within(self.precision) && value.high >= LEAST_TAIL && tried > finest {
            let finer = match &mut self.finer {
                Some(finer) if finer.precision() < tried => finer,
                _ if self.work_left <= 0.0 => break,
                slot => {
                    let guess = value.low.max(BOLDEST_GUESS * value.high);
                    let needed = (0.5 * self.precision * guess).min(STEP * tried).max(finest);
                    slot.insert(usual.with_precision(needed)?)
                }
            };
            finer.budget().restart_within(self.work_left, Refusal::because("would be slow"));
            let outcome = tail(finer);
            (tried, self.work_left) = (finer.precision(), self.work_left - finer.budget().spent());
            match outcome {
                Ok(closer) if closer.width() < value.width() => value = closer,
                Ok(_) => {}
                // The bounds in hand still hold, and the row will say that only they are known. The
                // chain is dropped, since another tail may need only a smaller one.
                Err(Refusal::Because(..)) => {
                    self.finer = None;
                    break;
                }
                Err(interrupted) => return Err(interrupted),
            }
        }
        Ok(value)
    }
}

/// Why a chain's `row` misses the precision.
pub(super) fn shortfall(row: &Row, options: &SolveOptions) -> &'static str {
    let level = row.at.filter(|_| row.metric.is_quantile());
    if level.is_some_and(|level| is_relative(options.precision() * level.min(1.0 - level))) {
        "A chain finds a quantile from tails that are known to 1e-11: ask for a less extreme level."
    } else if level.is_none() && row.high.is_some_and(|high| high < LEAST_TAIL) {
        "No chain is enlarged for a tail below 1e-16."
    } else if options.insists_on_precision() || level.is_some() {
        "No chain within the limits of time and memory resolves them."
    } else {
        "A larger chain would be slow. Give `solve` a precision, and it spends as long as that takes."
    }
}
