//! The chains of one queue, each built when it is first needed.

use std::collections::BTreeMap;

use fairq_model::Monitor;

use super::curve::Curve;
use super::meter::Meter;
use super::model::{Mixture, Model};
use super::population::Population;
use super::quantile;
use super::tagged::Tagged;
use crate::framework::{Outcome, Refusal, Value};

/// The greatest distance between the bounds of a probability, unless another is asked for.
pub const DEFAULT_PRECISION: f64 = 1e-7;
/// Rounding error leaves no more than this to be had.
pub(super) const FINEST_PRECISION: f64 = 1e-11;

/// The parts of the precision given to the caps, and to states that a tagged job seldom sees.
const CAPS_SHARE: f64 = 0.45;
const PRUNING_SHARE: f64 = 0.25;

/// The least that following a job costs for each state of the counts and each kind of move.
const TAGGED_WORK: f64 = 100.0;

pub(super) struct Analysis<'a> {
    pub model: Model,
    pub meter: Meter<'a>,
    precision: f64,
    caps_tolerance: f64,
    law: Option<Population>,
    curves: BTreeMap<usize, Curve>,
    moments: BTreeMap<usize, [Value; 2]>,
}

impl<'a> Analysis<'a> {
    pub fn new(model: Model, precision: f64, monitor: &'a dyn Monitor) -> Self {
        let (law, curves, moments) = Default::default();
        let (meter, caps_tolerance) = (Meter::new(monitor), CAPS_SHARE * precision);
        Self { model, meter, precision, caps_tolerance, law, curves, moments }
    }

    /// Truncates further out where a phase holds little of the workload, since the bounds on its
    /// numbers must suppose that all the missing work is there.
    pub fn sharpen_numbers(&mut self) {
        let work = self.model.phases.iter().zip(&self.model.work).map(|(p, w)| p.load * w.1);
        let least = work.clone().filter(|&work| work > 0.0).fold(f64::INFINITY, f64::min);
        self.caps_tolerance *= (least / work.sum::<f64>()).max(1e-5);
    }

    /// Finds the stationary law, unless it is for following jobs and that would cost too much.
    pub fn prepare(&mut self, for_tagged: bool) -> Outcome {
        if self.law.is_none() {
            let chains = if for_tagged { self.model.entries().count() } else { 0 };
            let later = TAGGED_WORK * self.model.degree() * chains as f64;
            let law = Population::solve(&self.model, self.caps_tolerance, later, &mut self.meter)?;
            self.law = Some(law);
        }
        Ok(())
    }

    /// Reads something from the stationary law, at `work` for each state.
    pub fn read<T>(&mut self, work: f64, read: impl Fn(&Population, &Model) -> T) -> Outcome<T> {
        self.prepare(false)?;
        let law = self.law.as_ref().expect("it was just prepared");
        self.meter.spend(work * law.states())?;
        Ok(read(law, &self.model))
    }

    /// The chance that a sojourn time exceeds `time`.
    pub fn tail(&mut self, jobs: &Mixture, time: f64) -> Outcome<Value> {
        if time <= 0.0 {
            return Ok(Value::between(1.0, 1.0, 1.0));
        }
        let mut tail = Value::exact(0.0);
        for &(phase, chance) in jobs {
            let (curve, meter) = self.curve(phase)?;
            tail = tail + curve.tail(time, meter)?.times(chance);
        }
        let is_precise = tail.high - tail.low <= self.precision.max(DEFAULT_PRECISION);
        Refusal::unless(is_precise, "rounding error keeps its chain from the precision")?;
        Ok(tail)
    }

    /// The sojourn time that is exceeded with chance `level`.
    pub fn time_of(&mut self, jobs: &Mixture, level: f64) -> Outcome<Value> {
        let services = jobs.iter().map(|&(phase, _)| self.model.work[phase].1);
        let shortest = services.fold(f64::INFINITY, f64::min);
        quantile::time_of(level, shortest, |time| self.tail(jobs, time))
    }

    /// The mean and the mean square of a sojourn time.
    pub fn moments(&mut self, jobs: &Mixture) -> Outcome<[Value; 2]> {
        let (mut sums, tolerance) = ([Value::exact(0.0); 2], 0.01 * self.precision);
        for &(phase, chance) in jobs {
            if !self.moments.contains_key(&phase) {
                let (curve, meter) = self.curve(phase)?;
                let moments = curve.chain.moments(tolerance, meter)?;
                self.moments.insert(phase, moments);
            }
            sums = [0, 1].map(|order| sums[order] + self.moments[&phase][order].times(chance));
        }
        Ok(sums)
    }

    fn curve(&mut self, phase: usize) -> Outcome<(&mut Curve, &mut Meter<'a>)> {
        self.prepare(true)?;
        if let Some(law) = self.law.as_ref().filter(|_| !self.curves.contains_key(&phase)) {
            let tolerance = PRUNING_SHARE * self.precision;
            let chain = Tagged::new(&self.model, law, phase, tolerance, &mut self.meter)?;
            self.curves.insert(phase, Curve::new(chain, self.precision));
        }
        Ok((self.curves.get_mut(&phase).expect("it was just built"), &mut self.meter))
    }
}

/// The variance that goes with a mean and a mean square.
pub(super) fn variance([mean, square]: [Value; 2]) -> Value {
    (square + mean.map(|mean| -mean * mean)).map(|variance| variance.max(0.0))
}
