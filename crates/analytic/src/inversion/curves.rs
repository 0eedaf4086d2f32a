//! Tails and quantiles at any time. Each octave is inverted when it is first needed, and its terms
//! are doubled until the precision is reached.

use std::collections::BTreeMap;

use fairq_model::Monitor;

use super::series::{Frequencies, Series};
use crate::chain::budget::Budget;
use crate::chain::quantile::inverse_tail;
use crate::framework::{Outcome, Refusal, Value};
use crate::numeric::complex::Complex;

/// The terms of the first series. Its error is estimated, so this affects only the cost.
const FEWEST_TERMS: usize = 96;
/// Up to this many terms cost little, so they aim at a tenth of the precision.
const CHEAP_TERMS: usize = 384;
/// At a corner of the tail, the error is then about 1e-5. Nothing helps at a jump.
const MOST_TERMS: usize = 3072;
/// No series is refined if that alone would take over about two seconds.
const MOST_WORK: f64 = 2e9;
/// A value that could not be refined within the budget is kept if it is known to this fraction.
const USEFUL: f64 = 0.01;
/// The relative error from later periods and from cutting the sizes, which more terms do not show.
const FLOOR: f64 = 4e-7;
/// The allowance for rounding in a transform, about 5 machine epsilons. It is divided by `1 - load`.
const ROUNDING: f64 = 1e-15;
/// A tail whose bounds are within this multiple of [`ROUNDING`] cannot be improved.
const NOISE: f64 = 3e4;

/// The tails of some random times, the *curves*, which are numbered from 0.
pub(super) trait Transform {
    /// For each curve: the transform of its tail, less that of its [`Transform::known_part`].
    fn spectra(
        &self,
        frequencies: Frequencies,
        monitor: &dyn Monitor,
    ) -> Outcome<Vec<Vec<Complex>>>;

    /// The predicted work of that.
    fn work(&self, terms: usize) -> f64;

    /// The part of a tail that is taken out before inverting, since it has jumps.
    fn known_part(&self, curve: usize, time: f64) -> f64;

    /// The least value that a curve's time can take, and the probability that it is more.
    fn start(&self, curve: usize) -> (f64, f64);
}

/// Some jobs, as the probability that one has each curve.
pub(super) type Mixture = [(usize, f64)];

pub(super) struct Curves<'a, T> {
    pub transform: T,
    pub budget: Budget<'a>,
    monitor: &'a dyn Monitor,
    precision: f64,
    rounding: f64,
    spectra: BTreeMap<Frequencies, Vec<Vec<Complex>>>,
    series: BTreeMap<(Frequencies, usize), Series>,
}

impl<'a, T: Transform> Curves<'a, T> {
    pub fn new(transform: T, idle: f64, precision: f64, monitor: &'a dyn Monitor) -> Self {
        let (budget, rounding, (spectra, series)) =
            (Budget::new(monitor), ROUNDING / idle, Default::default());
        Self { transform, budget, monitor, precision, rounding, spectra, series }
    }

    /// Refuses at once if the budget does not cover this many octaves.
    pub fn plan(&mut self, octaves: f64) -> Outcome {
        self.budget.plan(octaves * self.transform.work(FEWEST_TERMS))
    }

    /// The probability that the time exceeds `time`.
    pub fn tail(&mut self, jobs: &Mixture, time: f64) -> Outcome<Value> {
        let noise = NOISE * self.rounding;
        self.refine(noise, |curves, terms| curves.tail_with(jobs, time, terms))
    }

    /// The time that is exceeded with probability `level`. The search starts at `scale`.
    pub fn inverse_tail(&mut self, jobs: &Mixture, level: f64, mut scale: f64) -> Outcome<Value> {
        let starts = jobs.iter().map(|&(curve, _)| self.transform.start(curve).0);
        let least = starts.fold(f64::INFINITY, f64::min);
        // The level may lie in an atom at the start, and 1 - 0.7 is just above 0.3.
        if self.tail_with(jobs, least, FEWEST_TERMS)?.value <= level + 2.0 * f64::EPSILON {
            return Ok(Value::exact(least));
        }
        self.refine(0.0, |curves, terms| {
            let time = inverse_tail(level, scale, |time| curves.tail_with(jobs, time, terms))?;
            scale = time.low.max(0.5 * time.value);
            Ok(time.map(|time| time.max(least)))
        })
    }

    /// Doubles the terms that `find` may use, until its bounds meet the precision or are within
    /// `noise` of each other.
    pub fn refine(
        &mut self,
        noise: f64,
        mut find: impl FnMut(&mut Self, usize) -> Outcome<Value>,
    ) -> Outcome<Value> {
        let (mut value, mut terms) = (find(self, FEWEST_TERMS)?, 2 * FEWEST_TERMS);
        while terms <= MOST_TERMS && self.transform.work(terms) <= MOST_WORK {
            let aim = if terms <= CHEAP_TERMS { 0.1 * self.precision } else { self.precision };
            if value.is_within(aim) || value.width() <= noise {
                break;
            }
            match find(self, terms) {
                Err(Refusal::Because(..)) if value.is_within(USEFUL) => break,
                finer => (value, terms) = (finer?, 2 * terms),
            }
        }
        Ok(value)
    }

    /// The tail, from a series of this many `terms`.
    pub fn tail_with(&mut self, jobs: &Mixture, time: f64, terms: usize) -> Outcome<Value> {
        let mut total = Value::exact(0.0);
        for &(curve, prob) in jobs {
            let (least, beyond) = self.transform.start(curve);
            let tail = if time <= least {
                Value::exact(if time < least { 1.0 } else { beyond })
            } else {
                let frequencies = Frequencies::around(time, terms);
                if !self.series.contains_key(&(frequencies, curve)) {
                    let series = self.series(frequencies, curve, |_| Complex::ONE)?;
                    self.series.insert((frequencies, curve), series);
                }
                self.budget.spend(8.0 * terms as f64)?;
                let known = self.transform.known_part(curve, time);
                self.probability(&self.series[&(frequencies, curve)], time, known)?
            };
            total = total + tail.times(prob);
        }
        Ok(total)
    }

    /// The mean of a tail that has no known part, with weights that fall in a line from 0 to `end`.
    pub fn tapered_mean(&mut self, curve: usize, end: f64, terms: usize) -> Outcome<Value> {
        // Integrating twice divides the transform by `s^2`.
        let frequencies = Frequencies::around(end, terms);
        let series = self.series(frequencies, curve, |s| 2.0 / ((s * end) * (s * end)))?;
        self.probability(&series, end, 0.0)
    }

    fn probability(&self, series: &Series, time: f64, known: f64) -> Outcome<Value> {
        let (rest, error) = series.at(time);
        let value = known + rest;
        let error = error + FLOOR * value.abs() + self.rounding * series.amplification(time);
        Refusal::unless(
            value + error >= 0.0 && value - error <= 1.0 && error.is_finite(),
            "the inversion does not converge for these sizes: simulate this queue instead",
        )?;
        Ok(Value::between(value, value - error, value + error).map(|prob| prob.clamp(0.0, 1.0)))
    }

    /// The series of a curve's transform times `factor`.
    fn series(
        &mut self,
        frequencies: Frequencies,
        curve: usize,
        factor: impl Fn(Complex) -> Complex,
    ) -> Outcome<Series> {
        let both = [frequencies, frequencies.halved()];
        for each in both {
            if !self.spectra.contains_key(&each) {
                self.budget.spend(self.transform.work(each.terms))?;
                let spectra = self.transform.spectra(each, self.monitor)?;
                self.budget.hold_memory(64.0 * (spectra.len() * each.terms) as f64)?;
                self.spectra.insert(each, spectra);
            }
        }
        let [fine, coarse] = both.map(|each| -> Vec<_> {
            self.spectra[&each][curve].iter().zip(each.iter()).map(|(f, s)| f * factor(s)).collect()
        });
        Ok(Series::new(frequencies, &fine, &coarse))
    }
}
