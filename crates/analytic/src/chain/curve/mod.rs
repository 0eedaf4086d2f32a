//! The tail of a tagged job's sojourn time, computed as far as it is asked for.
//!
//! Uniformisation goes first. Its cost grows with the time times the fastest rate, so once it has
//! cost as much as a leap would, leaps take over, each many times longer than all before it.

mod leap;
mod poisson;
mod reduced;
mod steps;

use leap::{Leap, Takeoff, leap_work};
use steps::{Steps, step_work};

use super::linear::{Shape, Solver, dot, norm};
use super::meter::Meter;
use super::tagged::Tagged;
use crate::framework::{Outcome, Value};

/// The part of the precision that is not worth further work.
const NEGLIGIBLE: f64 = 1e-3;
/// The part of the precision that the leaps may cost on each side.
const LEAPS_SHARE: f64 = 0.12;
/// The length of a leap over the time before it.
const GROWTH: f64 = 30.0;
/// A leap needs a law that has had time to become smooth.
const FEWEST_STEPS: f64 = 300.0;
/// An allowance for rounding in each leap.
const LEAP_ROUNDING: f64 = 2e-13;

/// The fate of the job within the truncated chain at some time.
#[derive(Debug, Default)]
struct Survival {
    remains: f64,
    /// The most chance that it is no longer followed, and may or may not have left.
    lost: f64,
    /// How far these may be off either way.
    error: f64,
}

pub(super) struct Curve {
    pub chain: Tagged,
    precision: f64,
    steps: Steps,
    leaps: Option<Leaps>,
    /// Whether a leap has failed, which leaves it all to the steps.
    is_grounded: bool,
}

struct Leaps {
    taken: Vec<Leap>,
    /// How far they reach, and the law then.
    time: f64,
    law: Vec<f64>,
    weights: Vec<f64>,
    /// The mean sojourn time.
    mean: f64,
    /// The chance that the job ever leaks.
    leaked: f64,
    /// The error of the law that the steps handed over.
    first_error: f64,
}

impl Curve {
    pub fn new(chain: Tagged, precision: f64) -> Self {
        let shape = Shape::of(&chain.generator);
        let steps = (leap_work(shape) + shape.work(1.0)) / step_work(&chain.generator);
        let steps = Steps::new(&chain, steps.max(FEWEST_STEPS), precision);
        Self { chain, precision, steps, leaps: None, is_grounded: false }
    }

    /// The chance that the sojourn time exceeds `time`.
    pub fn tail(&mut self, time: f64, meter: &mut Meter) -> Outcome<Value> {
        let Survival { remains, lost, error } = match self.by_leaps(time, meter)? {
            Some(survival) => survival,
            None => self.steps.at(time, &self.chain.generator, meter)?,
        };
        let (lost, error) = (lost + self.chain.missing, error + self.chain.error);
        let (low, high) = ((remains - error).max(0.0), (remains + lost + error).min(1.0));
        // Lost jobs are taken to be like the rest, which keeps a far tail far below `lost`.
        Ok(Value::between((remains * (1.0 + lost)).max(low).min(high), low, high))
    }

    /// `None` if the steps should answer.
    fn by_leaps(&mut self, time: f64, meter: &mut Meter) -> Outcome<Option<Survival>> {
        if time <= self.steps.handover || self.is_grounded {
            return Ok(None);
        }
        self.steps.reach_handover(&self.chain.generator, meter)?;
        if self.steps.are_done() {
            return Ok(None);
        }
        let leaps = match &mut self.leaps {
            Some(leaps) => leaps,
            None => {
                self.leaps.insert(Leaps::new(&self.chain, &mut self.steps, self.precision, meter)?)
            }
        };
        let survival = leaps.at(time, &self.chain, self.precision, meter)?;
        if survival.is_none() {
            // The steps end early once the job has gone, but not before ten times its mean.
            meter
                .plan(self.steps.work_until(time.min(10.0 * leaps.mean), &self.chain.generator))?;
            self.is_grounded = true;
        }
        Ok(survival)
    }
}

impl Leaps {
    fn new(chain: &Tagged, steps: &mut Steps, precision: f64, meter: &mut Meter) -> Outcome<Self> {
        let first_error = steps.at(steps.handover, &chain.generator, meter)?.error;
        let mut solver = Solver::new(&chain.generator, 0.0, 1.0, meter)?;
        let times = solver.solve(&chain.initial, NEGLIGIBLE * precision, meter)?;
        // More flows out of each state than into it under these times, which is what makes the
        // generator dissipative when they divide the inner product.
        let mean = norm(&times.values);
        Ok(Self {
            taken: Vec::new(),
            time: steps.handover,
            law: std::mem::take(&mut steps.handover_law),
            weights: times.values.iter().map(|time| 1.0 / (time / mean).max(1e-22)).collect(),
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
        meter: &mut Meter,
    ) -> Outcome<Option<Survival>> {
        while self.time < time && norm(&self.law) > NEGLIGIBLE * precision {
            let spare = LEAPS_SHARE * precision - self.taken.iter().map(|l| l.error).sum::<f64>();
            let from = Takeoff {
                law: &self.law,
                time: self.time,
                span: GROWTH * self.time,
                tolerance: spare / 4.0,
                weights: &self.weights,
            };
            let Some((leap, law)) = Leap::take(&chain.generator, &from, meter)? else {
                return Ok(None);
            };
            (self.time, self.law) = (leap.end, law);
            self.taken.push(leap);
        }
        let index = self.taken.partition_point(|leap| leap.end < time);
        let errors = self.taken.iter().take(index + 1).map(|leap| leap.error + LEAP_ROUNDING);
        let error = self.first_error + errors.sum::<f64>();
        Ok(Some(match self.taken.get(index) {
            Some(leap) => {
                Survival { remains: leap.remains(time, meter)?, lost: self.leaked, error }
            }
            None => Survival { remains: 0.0, lost: self.leaked + norm(&self.law), error },
        }))
    }
}
