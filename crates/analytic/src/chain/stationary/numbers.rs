//! Moments and probabilities of the numbers present, from the stationary distribution.
//!
//! The probability outside the truncation could be at any count, so it alone bounds no moment. But
//! the workload's moments are known exactly, and every job brings work. So the workload that is
//! missing, divided by the least work of a job, bounds the number that is missing.

use std::collections::BTreeMap;

use statrs::distribution::{Binomial, Discrete};

use super::distribution::Stationary;
use crate::chain::budget::Budget;
use crate::chain::linear::add_scaled;
use crate::chain::model::Model;
use crate::chain::state::State;
use crate::framework::{Outcome, Value};

/// The allowance for rounding in the binomial probabilities, which go through logarithms.
const BINOMIAL_ROUNDING: f64 = 1e-12;

/// Which jobs to count: places, each with the probability that a job there is counted.
pub(in crate::chain) type Shares<'a> = &'a [(usize, f64)];

impl Stationary {
    /// The mean and the mean square of a count.
    pub fn number_moments(&self, model: &Model, shares: Shares) -> [Value; 2] {
        let spreads: Vec<_> = shares.iter().map(|&(place, p)| (place, p * (1.0 - p))).collect();
        let (mean, square) = self.moments(model, shares, &spreads);
        let (work, work_square) = self.moments(model, &model.work, &model.work_variance);
        let [true_work, true_square] = model.workload_moments();
        let lacks = |truth: f64, found: Value| (truth - found.low).max(0.0);
        let (lacking, lacking_square) = (lacks(true_work, work), lacks(true_square, work_square));
        let per_work = |&(place, share): &(usize, f64)| share / model.work[place].1;
        let jobs = shares.iter().map(per_work).fold(0.0, f64::max);
        let more_square = jobs * jobs * lacking_square + jobs * lacking;
        // The best guess is that the count lacks the same fraction as the workload does.
        let complete = |found: Value, more: f64, ratio: f64| {
            let high = found.high + more;
            Value::between((found.value * ratio).max(found.low).min(high), found.low, high)
        };
        [
            complete(mean, jobs * lacking, true_work / work.value),
            complete(square, more_square, true_square / work_square.value),
        ]
    }

    /// The first two moments, within the truncation, of a sum with a term for each job.
    fn moments(&self, model: &Model, means: Shares, variances: Shares) -> (Value, Value) {
        let (mut sums, mut largest) = ([0.0; 2], [0.0_f64; 2]);
        for (state, prob) in self.iter() {
            let mean = model.packing.dot(state, means);
            let square = mean * mean + model.packing.dot(state, variances);
            sums = [sums[0] + prob * mean, sums[1] + prob * square];
            largest = [largest[0].max(mean), largest[1].max(square)];
        }
        let rounding = self.error - self.residual_error;
        let moment = |order: usize| {
            Value::numerical(
                sums[order],
                rounding * sums[order] + self.residual_error * largest[order],
            )
        };
        (moment(0), moment(1))
    }

    /// The probability that a count takes each of some `values`.
    pub fn number_probs(
        &self,
        model: &Model,
        shares: Shares,
        values: &[f64],
        budget: &mut Budget,
    ) -> Outcome<Vec<Value>> {
        budget.spend(50.0 * self.states())?;
        // States are grouped by their counts in the places where only some jobs are counted.
        let (sure, unsure): (Vec<_>, Vec<_>) = shares.iter().partition(|&&(_, p)| p == 1.0);
        let packing = model.packing;
        let mut cases: BTreeMap<State, Vec<f64>> = BTreeMap::new();
        for (state, prob) in self.iter() {
            let part = |&(place, _): &(usize, f64)| {
                packing.count(state, place) as State * packing.one(place)
            };
            let by_count = cases.entry(unsure.iter().map(part).sum()).or_default();
            let count = packing.dot(state, &sure) as usize;
            by_count.resize(by_count.len().max(count + 1), 0.0);
            by_count[count] += prob;
        }
        let most = values.iter().fold(0, |most, &value| most.max(value as usize));
        let mut probs = vec![0.0; values.len()];
        for (state, mut by_count) in cases {
            for &(place, share) in &unsure {
                let trials = packing.count(state, place);
                budget.spend(((trials.min(most) + 1) * (100 + by_count.len())) as f64)?;
                by_count = add_binomial(&by_count, trials, share, most);
            }
            for (prob, &value) in probs.iter_mut().zip(values) {
                *prob += by_count.get(value as usize).unwrap_or(&0.0);
            }
        }
        let error = self.error + BINOMIAL_ROUNDING;
        let bound = |p: f64| Value::between(p, (p - error).max(0.0), p + error + self.missing);
        Ok(probs.into_iter().map(bound).collect())
    }
}

/// The law, up to `most`, of a count plus an independent binomial one.
fn add_binomial(law: &[f64], trials: usize, prob: f64, most: usize) -> Vec<f64> {
    let binomial = Binomial::new(prob, trials as u64).expect("a share is a probability");
    let mut sum = vec![0.0; (law.len() + trials).min(most.saturating_add(1))];
    for added in 0..=trials.min(most) {
        add_scaled(&mut sum[added..], binomial.pmf(added as u64), law);
    }
    sum
}
