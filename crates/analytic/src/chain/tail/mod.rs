//! The tail of a tagged job's sojourn, `P(T > t) = p exp(Q t) 1`, computed only as far as needed.
//!
//! `Q` is sparse and can have millions of states, so only the action of `exp(Q t)` on `p` is
//! computed. [`uniformisation`] goes first. Its cost grows with the time times the fastest rate, so
//! once it has cost as much as one [`krylov`] step would, those steps take over.

mod krylov;
pub(super) mod poisson;
mod projection;
mod uniformisation;

use krylov::{KrylovStep, StepStart, krylov_step_work};
use uniformisation::{Survival, Uniformisation, jump_work};

use super::budget::Budget;
use super::linear::{ChainSize, Solver, dot, norm};
use super::precision::is_relative;
use super::tagged::Tagged;
use crate::framework::{Outcome, Value};

/// The part of the precision that is not worth further work.
const NEGLIGIBLE: f64 = 1e-3;
/// The part of the precision that the Krylov steps may use, on each side of the value.
const KRYLOV_SHARE: f64 = 0.12;
/// Each Krylov step is this many times as long as all the time before it.
const GROWTH: f64 = 30.0;
/// The fewest jumps of uniformisation. Krylov steps need a distribution that has become smooth.
const MIN_JUMPS: f64 = 300.0;
/// An allowance for rounding in each Krylov step: about a thousand times the machine epsilon.
const STEP_ROUNDING: f64 = 2e-13;
/// The least share of the mean time that a state is weighted by, so that no weight is infinite. The
/// weights affect the cost and not the bound.
const LEAST_TIME: f64 = 1e-22;

pub(super) struct TailCurve {
    pub chain: Tagged,
    precision: f64,
    uniformisation: Uniformisation,
    krylov: Option<Krylov>,
    /// Krylov steps subtract, so they cannot reach the finest precisions. Then, or once one has
    /// failed, uniformisation gives every answer.
    without_krylov: bool,
}

struct Krylov {
    taken: Vec<KrylovStep>,
    /// How far they reach, and the law then.
    time: f64,
    law: Vec<f64>,
    weights: Vec<f64>,
    /// The mean sojourn time.
    mean: f64,
    /// The probability that the job ever leaves the truncation.
    leaked: f64,
    /// The error of the law that uniformisation handed over.
    first_error: f64,
}

impl TailCurve {
    pub fn new(chain: Tagged, precision: f64) -> Self {
        let shape = ChainSize::of(&chain.generator);
        let jumps = (krylov_step_work(shape) + shape.work(1.0)) / jump_work(&chain.generator);
        let uniformisation =
            Uniformisation::new(&chain, jumps.max(MIN_JUMPS), NEGLIGIBLE * precision);
        Self {
            chain,
            precision,
            uniformisation,
            krylov: None,
            without_krylov: is_relative(precision),
        }
    }

    /// The probability that the sojourn time exceeds `time`.
    pub fn tail(&mut self, time: f64, budget: &mut Budget) -> Outcome<Value> {
        if is_relative(self.precision) && budget.is_limited() && !self.uniformisation.is_done() {
            // Refuse at once what would only exhaust the budget.
            budget.plan(self.uniformisation.work_until(time, &self.chain.generator))?;
        }
        let Survival { remains, lost, error } = match self.by_krylov(time, budget)? {
            Some(survival) => survival,
            None => self.uniformisation.at(time, &self.chain.generator, budget)?,
        };
        let (lost, error) = (lost + self.chain.missing, error + self.chain.error);
        let (low, high) = ((remains - error).max(0.0), (remains + lost + error).min(1.0));
        // The value takes lost jobs to be like the rest. The midpoint would overstate a far tail.
        Ok(Value::between((remains * (1.0 + lost)).max(low).min(high), low, high))
    }

    /// `None` if uniformisation should answer.
    fn by_krylov(&mut self, time: f64, budget: &mut Budget) -> Outcome<Option<Survival>> {
        if time <= self.uniformisation.handover || self.without_krylov {
            return Ok(None);
        }
        self.uniformisation.reach_handover(&self.chain.generator, budget)?;
        if self.uniformisation.is_done() {
            return Ok(None);
        }
        let krylov = match &mut self.krylov {
            Some(krylov) => krylov,
            None => self.krylov.insert(Krylov::new(
                &self.chain,
                &mut self.uniformisation,
                self.precision,
                budget,
            )?),
        };
        let survival = krylov.at(time, &self.chain, self.precision, budget)?;
        if survival.is_none() {
            // Uniformisation stops once the job has surely left, which takes ten means or more.
            budget.plan(
                self.uniformisation.work_until(time.min(10.0 * krylov.mean), &self.chain.generator),
            )?;
            self.without_krylov = true;
        }
        Ok(survival)
    }
}

impl Krylov {
    fn new(
        chain: &Tagged,
        uniformisation: &mut Uniformisation,
        precision: f64,
        budget: &mut Budget,
    ) -> Outcome<Self> {
        let first_error =
            uniformisation.at(uniformisation.handover, &chain.generator, budget)?.error;
        let mut solver = Solver::new(&chain.generator, 0.0, 1.0, budget)?;
        let times = solver.solve(&chain.initial, NEGLIGIBLE * precision, budget)?;
        // Under the mean times in each state, more flows out of a state than into it. So the
        // generator is dissipative in the inner product weighted by one over these times.
        let mean = norm(&times.values);
        Ok(Self {
            taken: Vec::new(),
            time: uniformisation.handover,
            law: std::mem::take(&mut uniformisation.handover_law),
            weights: times.values.iter().map(|time| 1.0 / (time / mean).max(LEAST_TIME)).collect(),
            mean,
            leaked: dot(&times.values, &chain.generator.leak).max(0.0) + norm(&times.residual),
            first_error,
        })
    }

    fn at(
        &mut self,
        time: f64,
        chain: &Tagged,
        precision: f64,
        budget: &mut Budget,
    ) -> Outcome<Option<Survival>> {
        while self.time < time && norm(&self.law) > NEGLIGIBLE * precision {
            let spare = KRYLOV_SHARE * precision - self.taken.iter().map(|l| l.error).sum::<f64>();
            let from = StepStart {
                law: &self.law,
                time: self.time,
                span: GROWTH * self.time,
                tolerance: spare / 4.0,
                weights: &self.weights,
            };
            let Some((step, law)) = KrylovStep::take(&chain.generator, &from, budget)? else {
                return Ok(None);
            };
            (self.time, self.law) = (step.end, law);
            self.taken.push(step);
        }
        let index = self.taken.partition_point(|step| step.end < time);
        let errors = self.taken.iter().take(index + 1).map(|step| step.error + STEP_ROUNDING);
        let error = self.first_error + errors.sum::<f64>();
        Ok(Some(match self.taken.get(index) {
            Some(step) => {
                Survival { remains: step.remains(time, budget)?, lost: self.leaked, error }
            }
            None => Survival { remains: 0.0, lost: self.leaked + norm(&self.law), error },
        }))
    }
}
