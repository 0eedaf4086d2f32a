//! The chains of one queue, each built when it is first needed.

use std::collections::BTreeMap;

use fairq_model::Monitor;

use super::curve::Curve;
use super::meter::Meter;
use super::model::{Mixture, Model};
use super::population::{Population, Shares};
use super::quantile;
use super::tagged::{Tagged, following_work};
use crate::framework::{Outcome, Refusal, Value};

/// The greatest distance between the bounds of a probability, unless another is asked for.
pub const DEFAULT_PRECISION: f64 = 1e-7;
/// Rounding error leaves no more than this to be had.
pub(super) const FINEST_PRECISION: f64 = 1e-11;

/// The parts of the precision given to the caps, and to states that a tagged job seldom sees.
const CAPS_SHARE: f64 = 0.45;
const PRUNING_SHARE: f64 = 0.25;

/// Where the law would take more work than this, means that nobody asked for come from a rougher
/// one: bounds about 1e-4 apart serve better than a wait, or no row.
const QUICK_WORK: f64 = 1.5e8;
const ROUGHER: f64 = 1000.0;
const ROUGH_SLACK: f64 = 10.0;

pub(super) struct Analysis<'a> {
    pub model: Model,
    pub meter: Meter<'a>,
    precision: f64,
    caps_tolerance: f64,
    law: Option<Population>,
    rough_law: Option<Population>,
    /// What a failed attempt showed the law to cost, so that no later one repeats it.
    least_law_work: f64,
    curves: BTreeMap<usize, Curve>,
    moments: BTreeMap<usize, [Value; 2]>,
}

impl<'a> Analysis<'a> {
    pub fn new(model: Model, precision: f64, monitor: &'a dyn Monitor) -> Self {
        let (law, rough_law, curves, moments) = Default::default();
        let (meter, caps_tolerance) = (Meter::new(monitor), CAPS_SHARE * precision);
        Self {
            model,
            meter,
            precision,
            caps_tolerance,
            law,
            rough_law,
            least_law_work: 0.0,
            curves,
            moments,
        }
    }

    /// Truncates further out where a phase holds little of the workload, since the bounds on its
    /// numbers must suppose that all the missing work is there.
    pub fn sharpen_numbers(&mut self) {
        let work = self.model.phases.iter().zip(&self.model.work).map(|(p, w)| p.load * w.1);
        let least = work.clone().filter(|&work| work > 0.0).fold(f64::INFINITY, f64::min);
        self.caps_tolerance *= (least / work.sum::<f64>()).max(1e-5);
    }

    /// Finds the stationary law, unless that and `later_work` for each state would cost too much.
    pub fn prepare(&mut self, later_work: f64) -> Outcome {
        if self.law.is_none() {
            self.law = Some(self.solve_law(self.caps_tolerance, 1.0, later_work)?);
        }
        Ok(())
    }

    fn solve_law(&mut self, tolerance: f64, slack: f64, later_work: f64) -> Outcome<Population> {
        self.meter.plan(self.least_law_work)?;
        let law = Population::solve(&self.model, tolerance, slack, later_work, &mut self.meter);
        self.least_law_work = self.meter.lesson();
        law
    }

    /// The mean and the mean square of a count of jobs.
    pub fn number_moments(&mut self, shares: Shares) -> Outcome<[Value; 2]> {
        if self.law.is_none() && self.rough_law.is_none() {
            let work = Population::predicted_work(&self.model, self.caps_tolerance, &self.meter);
            if self.meter.is_rationed() && !work.is_ok_and(|work| work <= QUICK_WORK) {
                self.rough_law =
                    Some(self.solve_law(ROUGHER * self.caps_tolerance, ROUGH_SLACK, 0.0)?);
            } else {
                self.prepare(0.0)?;
            }
        }
        let law = self.law.as_ref().or(self.rough_law.as_ref()).expect("one was just found");
        self.meter.spend(8.0 * self.model.places() as f64 * law.states())?;
        Ok(law.number_moments(&self.model, shares))
    }

    /// The chance that a count of jobs takes each of some `values`.
    pub fn number_chances(&mut self, shares: Shares, values: &[f64]) -> Outcome<Vec<Value>> {
        self.prepare(0.0)?;
        let law = self.law.as_ref().expect("it was just found");
        law.number_chances(&self.model, shares, values, &mut self.meter)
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
        if !self.curves.contains_key(&phase) {
            // Rows for all jobs need every chain, so there is no point in affording only one.
            let unbuilt = self.model.entries().count().saturating_sub(self.curves.len());
            let work = following_work(&self.model) * unbuilt as f64;
            self.prepare(work)?;
            let law = self.law.as_ref().expect("it was just found");
            self.meter.plan(0.6 * work * law.states())?;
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
