//! The stationary and tagged chains of one queue, each built when it is first needed.

use std::collections::BTreeMap;

use fairq_model::Monitor;

use super::budget::Budget;
use super::far::Truncated;
use super::model::{Mixture, Model};
use super::precision::{DEFAULT_PRECISION, is_relative};
use super::quantile;
use super::stationary::{Shares, Stationary, Tolerance};
use super::tagged::{Tagged, tagged_work};
use super::tail::TailCurve;
use crate::framework::{Outcome, Refusal, Value};

/// The allowance for rounding in each stationary probability when nothing is subtracted, as a
/// fraction. It is divided by `1 - load`.
const RELATIVE_ROUNDING: f64 = 1e-12;

/// The shares of the precision for the truncation, and for pruning the states that a tagged job
/// seldom visits. The two sides of the Krylov steps take 0.24 more, and the rest covers rounding.
const CAPS_SHARE: f64 = 0.45;
const PRUNING_SHARE: f64 = 0.25;

/// If the stationary distribution would take more work than this (0.15 s), means that were not
/// asked for come from a coarser truncation. Their bounds are then about 1e-4 apart.
const QUICK_WORK: f64 = 1.5e8;
/// The coarser truncation aims at this multiple of the usual loss.
const COARSE_FACTOR: f64 = 1000.0;
/// It is accepted within this multiple of its aim, which saves a last round of growth.
const COARSE_SLACK: f64 = 10.0;
/// The loss is never cut to less than this fraction, which would take it below rounding error.
const MOST_TIGHTENING: f64 = 1e-5;

pub(super) struct Analysis<'a> {
    pub model: Model,
    pub budget: Budget<'a>,
    pub precision: f64,
    caps_tolerance: f64,
    law: Option<Stationary>,
    coarse_law: Option<Stationary>,
    /// The least work that the stationary distribution needs, as a refused attempt showed.
    least_law_work: f64,
    curves: BTreeMap<usize, TailCurve>,
    moments: BTreeMap<usize, [Value; 2]>,
}

impl<'a> Analysis<'a> {
    pub fn new(model: Model, precision: f64, monitor: &'a dyn Monitor) -> Self {
        let (law, coarse_law, curves, moments) = Default::default();
        let (budget, caps_tolerance) = (Budget::new(monitor), CAPS_SHARE * precision);
        Self {
            model,
            budget,
            precision,
            caps_tolerance,
            law,
            coarse_law,
            least_law_work: 0.0,
            curves,
            moments,
        }
    }

    /// Truncates further out if some phase holds little of the workload. The bounds on its numbers
    /// must assume that all the missing work is in that phase.
    pub fn tighten_for_numbers(&mut self) {
        let work = self.model.phases.iter().zip(&self.model.work).map(|(p, w)| p.load * w.1);
        let least = work.clone().filter(|&work| work > 0.0).fold(f64::INFINITY, f64::min);
        self.caps_tolerance *= (least / work.sum::<f64>()).max(MOST_TIGHTENING);
    }

    /// Solves the stationary chain, unless that and `later_work` for each state cost too much.
    pub fn prepare(&mut self, later_work: f64) -> Outcome {
        if self.law.is_none() {
            self.law = Some(self.solve_law(self.caps_tolerance, 1.0, later_work)?);
        }
        Ok(())
    }

    /// The stationary distribution, with what is needed to work on it.
    pub fn stationary(&mut self) -> Outcome<(&Model, &Stationary, &mut Budget<'a>)> {
        self.prepare(0.0)?;
        Ok((&self.model, self.law.as_ref().expect("it was just found"), &mut self.budget))
    }

    fn solve_law(&mut self, tolerance: f64, slack: f64, later_work: f64) -> Outcome<Stationary> {
        self.budget.plan(self.least_law_work)?;
        let tolerance =
            Tolerance { loss: tolerance, slack, is_relative: is_relative(self.precision) };
        let law = Stationary::solve(&self.model, tolerance, later_work, &mut self.budget);
        self.least_law_work = self.budget.retry_work();
        law
    }

    /// The mean and the mean square of a count of jobs.
    pub fn number_moments(&mut self, shares: Shares) -> Outcome<[Value; 2]> {
        if self.law.is_none() && self.coarse_law.is_none() {
            let work = Stationary::predicted_work(&self.model, self.caps_tolerance, &self.budget);
            if self.budget.is_limited() && !work.is_ok_and(|work| work <= QUICK_WORK) {
                self.coarse_law =
                    Some(self.solve_law(COARSE_FACTOR * self.caps_tolerance, COARSE_SLACK, 0.0)?);
            } else {
                self.prepare(0.0)?;
            }
        }
        let law = self.law.as_ref().or(self.coarse_law.as_ref()).expect("one was just found");
        self.budget.spend(8.0 * self.model.places() as f64 * law.states())?;
        Ok(law.number_moments(&self.model, shares))
    }

    /// The probability that a count of jobs takes each of some `values`.
    pub fn number_probs(&mut self, shares: Shares, values: &[f64]) -> Outcome<Vec<Value>> {
        let (model, law, budget) = self.stationary()?;
        law.number_probs(model, shares, values, budget)
    }

    /// The probability that a sojourn time exceeds `time`.
    pub fn tail(&mut self, jobs: &Mixture, time: f64) -> Outcome<Value> {
        if time <= 0.0 {
            return Ok(Value::between(1.0, 1.0, 1.0));
        }
        let mut tail = Value::exact(0.0);
        for &(phase, prob) in jobs {
            let (curve, budget) = self.curve(phase)?;
            tail = tail + curve.tail(time, budget)?.times(prob);
        }
        if is_relative(self.precision) {
            let error = RELATIVE_ROUNDING / self.model.idle;
            tail = Value::between(tail.value, tail.low * (1.0 - error), tail.high * (1.0 + error));
        }
        let is_precise = tail.high - tail.low <= self.precision.max(DEFAULT_PRECISION);
        Refusal::unless(
            is_precise,
            "its chain cannot reach the precision, because of rounding error",
        )?;
        Ok(tail)
    }

    /// The sojourn time that is exceeded with probability `level`.
    pub fn inverse_tail(&mut self, jobs: &Mixture, level: f64) -> Outcome<Value> {
        let services = jobs.iter().map(|&(phase, _)| self.model.work[phase].1);
        let shortest = services.fold(f64::INFINITY, f64::min);
        quantile::inverse_tail(level, shortest, |time| self.tail(jobs, time))
    }

    /// The mean and the mean square of a sojourn time.
    pub fn moments(&mut self, jobs: &Mixture) -> Outcome<[Value; 2]> {
        let (mut sums, tolerance) = ([Value::exact(0.0); 2], 0.01 * self.precision);
        for &(phase, prob) in jobs {
            if !self.moments.contains_key(&phase) {
                let (curve, budget) = self.curve(phase)?;
                let moments = curve.chain.moments(tolerance, budget)?;
                self.moments.insert(phase, moments);
            }
            sums = [0, 1].map(|order| sums[order] + self.moments[&phase][order].times(prob));
        }
        Ok(sums)
    }

    fn curve(&mut self, phase: usize) -> Outcome<(&mut TailCurve, &mut Budget<'a>)> {
        if !self.curves.contains_key(&phase) {
            // Rows for all jobs need every tagged chain, so the budget must cover them all.
            let unbuilt = self.model.entries().count().saturating_sub(self.curves.len());
            let work = tagged_work(&self.model) * unbuilt as f64;
            self.prepare(work)?;
            let law = self.law.as_ref().expect("it was just found");
            self.budget.plan(0.6 * work * law.states())?;
            let tolerance = PRUNING_SHARE * self.precision;
            let chain = Tagged::new(&self.model, law, phase, tolerance, &mut self.budget)?;
            self.curves.insert(phase, TailCurve::new(chain, self.precision));
        }
        Ok((self.curves.get_mut(&phase).expect("it was just built"), &mut self.budget))
    }
}

impl<'a> Truncated<'a> for Analysis<'a> {
    fn precision(&self) -> f64 {
        self.precision
    }

    fn budget(&mut self) -> &mut Budget<'a> {
        &mut self.budget
    }

    fn with_precision(&self, precision: f64) -> Outcome<Self> {
        Ok(Self::new(self.model.clone(), precision, self.budget.monitor))
    }
}
