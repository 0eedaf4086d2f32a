//! Phase-type distributions (Neuts 1981). Partial moments come from the
//! [`matrix_exponential`](crate::matrix_exponential) of the generator.

use std::sync::{Arc, OnceLock};

use nalgebra::{DMatrix, DVector};

use super::{Family, Law, MAX_ORDER, too_many_phases};
use crate::Invalid;
use crate::invalid::probabilities;
use crate::math::{matrix_product, powi};
use crate::matrix_exponential::{Taylor, square_m1};
use crate::number::brief;

/// The time until a Markov chain is absorbed: `P(X > x) = initial exp(generator x) 1`.
#[derive(Clone)]
pub struct PhaseType {
    initial: DVector<f64>,
    generator: DMatrix<f64>,
    exit: DVector<f64>,
    cache: Arc<Cache>,
}

/// What costs a cube of the number of phases, kept from one evaluation to the next.
struct Cache {
    /// `E[X^k]` from each phase, for each order `k`.
    moments: OnceLock<Vec<DVector<f64>>>,
    /// Spans of 1, 2, 4, ... steps, as far as they have been needed.
    squarings: [OnceLock<Squaring>; 128],
}

/// What the chain does over a span of time.
struct Squaring {
    /// `exp(generator span) - I`.
    change: DMatrix<f64>,
    /// `E[X^k; X <= span]` from each phase, for each order `k`.
    absorbed: Vec<DVector<f64>>,
}

impl std::fmt::Debug for PhaseType {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "PhaseType({:?}, {:?})", self.initial.as_slice(), self.generator)
    }
}

impl PartialEq for PhaseType {
    fn eq(&self, other: &Self) -> bool {
        self.initial == other.initial && self.generator == other.generator
    }
}

impl PhaseType {
    /// The chain that starts by `initial` and moves by the sub-generator, given by rows.
    ///
    /// # Errors
    ///
    /// If the shapes disagree, `initial` does not sum to 1, a rate has the wrong sign, or
    /// absorption cannot be reached from some phase.
    pub fn new(initial: &[f64], generator: &[Vec<f64>]) -> Result<Self, Invalid> {
        let count = initial.len();
        too_many_phases("initial", count)?;
        let initial = DVector::from_vec(probabilities("initial", initial)?);
        if generator.len() != count || generator.iter().any(|row| row.len() != count) {
            let cause = format!("`generator` is not {count} by {count}, as `initial` implies");
            return Err(Invalid::new("generator", cause, "give a row and a column for each phase"));
        }
        let exit = generator.iter().enumerate().map(|(phase, row)| exit_rate(phase, row));
        let exit = DVector::from_vec(exit.collect::<Result<_, _>>()?);
        let generator = DMatrix::from_fn(count, count, |from, to| generator[from][to]);
        let chain = Self::assemble(initial, generator, exit);
        match chain.steps_to_exit().iter().position(Option::is_none) {
            None => Ok(chain),
            Some(phase) => Err(Invalid::new(
                "generator",
                format!("`generator` never absorbs from phase {}", phase + 1),
                "every phase must lead to one whose row sums to less than 0",
            )),
        }
    }

    fn assemble(initial: DVector<f64>, generator: DMatrix<f64>, exit: DVector<f64>) -> Self {
        let cache = Cache { moments: OnceLock::new(), squarings: [const { OnceLock::new() }; 128] };
        Self { initial, generator, exit, cache: Arc::new(cache) }
    }

    pub(super) fn parallel(probs: &[f64], means: &[f64]) -> Self {
        let rates = DVector::from_column_slice(means).map(f64::recip);
        Self::assemble(DVector::from_column_slice(probs), -DMatrix::from_diagonal(&rates), rates)
    }

    pub(super) fn series(count: usize, rate: f64) -> Self {
        let only = |phase| DVector::from_fn(count, |other, _| f64::from(other == phase));
        let generator = DMatrix::from_fn(count, count, |from, to| {
            rate * (f64::from(to == from + 1) - f64::from(to == from))
        });
        Self::assemble(only(0), generator, only(count - 1) * rate)
    }

    /// The probability of starting in each phase.
    pub fn initial(&self) -> &DVector<f64> {
        &self.initial
    }

    /// The rates between phases, with minus each phase's total rate on the diagonal.
    pub fn generator(&self) -> &DMatrix<f64> {
        &self.generator
    }

    /// The rate of absorption from each phase.
    pub fn exit(&self) -> &DVector<f64> {
        &self.exit
    }

    /// The fewest phases that lead from each phase to absorption, itself included.
    fn steps_to_exit(&self) -> Vec<Option<u32>> {
        let mut steps: Vec<_> = self.exit.iter().map(|&rate| (rate > 0.0).then_some(1)).collect();
        let mut frontier: std::collections::VecDeque<_> =
            (0..steps.len()).filter(|&phase| steps[phase].is_some()).collect();
        while let Some(to) = frontier.pop_front() {
            for from in 0..steps.len() {
                if steps[from].is_none() && self.generator[(from, to)] > 0.0 {
                    steps[from] = steps[to].map(|count| count + 1);
                    frontier.push_back(from);
                }
            }
        }
        steps
    }

    fn moments_by_phase(&self) -> &[DVector<f64>] {
        self.cache.moments.get_or_init(|| {
            let count = self.initial.len();
            let solver = (-&self.generator).lu();
            let mut moments = vec![DVector::repeat(count, 1.0)];
            for order in 1..=MAX_ORDER as usize {
                let next = solver.solve(&(&moments[order - 1] * order as f64));
                moments.push(next.unwrap_or_else(|| DVector::repeat(count, f64::INFINITY)));
            }
            moments
        })
    }

    /// A time over which the generator has a norm of 1 at most.
    fn step(&self) -> f64 {
        0.5 / self.generator.diagonal().amax()
    }

    /// `E[X^order; X <= span]` from each phase, for a span of at most one step.
    fn absorbed_within(&self, order: u32, span: f64) -> DVector<f64> {
        let series = (1..=TAYLOR.degree).rev().fold(&self.exit * 0.0, |later, k| {
            &self.exit / f64::from(order + k) + &self.generator * later * (span / f64::from(k))
        });
        series * powi(span, order as i32 + 1)
    }

    fn squaring(&self, doublings: usize) -> &Squaring {
        self.cache.squarings[doublings].get_or_init(|| {
            let Some(fewer) = doublings.checked_sub(1) else {
                let scaled = &self.generator * self.step();
                return Squaring {
                    change: TAYLOR.exp_m1(&scaled, |sum| matrix_product(sum, &scaled)),
                    absorbed: (0..=MAX_ORDER)
                        .map(|k| self.absorbed_within(k, self.step()))
                        .collect(),
                };
            };
            let (half, span) = (self.squaring(fewer), self.step() * powi(2.0, fewer as i32));
            let absorbed = (0..=MAX_ORDER).map(|order| {
                let terms = binomial_terms(order, span);
                let later: DVector<f64> = terms.map(|(k, factor)| &half.absorbed[k] * factor).sum();
                &half.absorbed[order as usize] + &half.change * &later + later
            });
            let change = square_m1(&half.change, matrix_product);
            Squaring { change, absorbed: absorbed.collect() }
        })
    }

    /// The probabilities of the `phases` after two to the power `doublings` of steps.
    ///
    /// The change is added to them, so a span that absorbs almost all would leave mostly rounding
    /// error. Such a span is taken in two halves.
    fn advance(&self, phases: DVector<f64>, doublings: usize) -> DVector<f64> {
        let later = &phases + self.squaring(doublings).change.tr_mul(&phases);
        if doublings == 0
            || phases.sum() < NEAR_UNDERFLOW
            || later.sum() >= LEAST_KEPT * phases.sum()
        {
            return later;
        }
        self.advance(self.advance(phases, doublings - 1), doublings - 1)
    }

    /// `E[X^order; X <= x]` and `E[X^order; X > x]`, each a sum of positive terms.
    fn split(&self, order: u32, x: f64) -> (f64, f64) {
        // Beyond 10,000 times the longest mean, the tail is too small for a float.
        if x > 1e4 * self.moments_by_phase()[1].max() {
            return (self.moment(order), 0.0);
        }
        let step = self.step();
        let mut time = x % step;
        let steps = ((x - time) / step).round() as u128;
        let mut below = self.initial.dot(&self.absorbed_within(order, time));
        let mut phases = TAYLOR.exp(time, &self.initial, |sum| self.generator.tr_mul(&sum));
        let onwards = |phases: &DVector<f64>, time, moments: &[DVector<f64>]| -> f64 {
            binomial_terms(order, time).map(|(k, factor)| factor * phases.dot(&moments[k])).sum()
        };
        for doublings in (0..128).filter(|bit| steps >> bit & 1 == 1) {
            let squaring = self.squaring(doublings as usize);
            below += onwards(&phases, time, &squaring.absorbed);
            phases = self.advance(phases, doublings as usize);
            time += step * powi(2.0, doublings);
        }
        (below.max(0.0), onwards(&phases, x, self.moments_by_phase()).max(0.0))
    }
}

/// A span is taken whole if it keeps this part of the probability. It then loses three digits at most.
const LEAST_KEPT: f64 = 1e-3;
/// A probability below this is about to underflow, so its digits are not worth keeping.
const NEAR_UNDERFLOW: f64 = 1e-290;

/// Over one step the first term left out is below `1 / 20!`, which is 4e-19.
const TAYLOR: Taylor = Taylor { degree: 19 };

/// The coefficient of each `y^k` in `(shift + y)^order`.
fn binomial_terms(order: u32, shift: f64) -> impl Iterator<Item = (usize, f64)> {
    (0..=order).scan(1.0, move |binomial, k| {
        let factor = *binomial * powi(shift, (order - k) as i32);
        *binomial *= f64::from(order - k) / f64::from(k + 1);
        Some((k as usize, factor))
    })
}

fn exit_rate(phase: usize, row: &[f64]) -> Result<f64, Invalid> {
    let fault = |what: String, remedy| {
        Invalid::new("generator", format!("row {} of `generator` {what}", phase + 1), remedy)
    };
    let misplaced = |&(to, &rate): &(usize, &f64)| {
        !rate.is_finite() || if to == phase { rate >= 0.0 } else { rate < 0.0 }
    };
    if let Some((to, &rate)) = row.iter().enumerate().find(misplaced) {
        let what = if to == phase && rate == 0.0 {
            "is never left, so the chain never absorbs".to_owned()
        } else {
            format!("has {} in column {}", brief(rate), to + 1)
        };
        return Err(fault(what, "the diagonal must be negative, and the other rates 0 or more"));
    }
    let (exit, rounding) = (-row.iter().sum::<f64>(), -row[phase] * 1e-12);
    if exit < -rounding {
        let what = format!("sums to {}", brief(-exit));
        return Err(fault(what, "a row must sum to 0 or less: minus its rate of absorption"));
    }
    Ok(if exit > rounding { exit } else { 0.0 })
}

impl Family for PhaseType {
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }

    fn moment(&self, order: u32) -> f64 {
        self.initial.dot(&self.moments_by_phase()[order as usize])
    }

    fn moment_above(&self, order: u32, x: f64) -> f64 {
        self.split(order, x).1
    }

    fn moment_below(&self, order: u32, x: f64) -> f64 {
        self.split(order, x).0
    }

    fn scaled(&self, factor: f64) -> Law {
        Self::assemble(self.initial.clone(), &self.generator / factor, &self.exit / factor).into()
    }

    fn inverse_moment_bound(&self) -> f64 {
        let starts = self.steps_to_exit().into_iter().zip(&self.initial);
        let fewest = starts.filter(|(_, prob)| **prob > 0.0).filter_map(|(steps, _)| steps).min();
        fewest.map_or(f64::INFINITY, f64::from)
    }

    fn phase_type(&self) -> Option<PhaseType> {
        Some(self.clone())
    }
}
