//! The joint distribution of the numbers present in each class.

use std::collections::BTreeMap;

use fairq_model::{Invalid, Monitor, Queue};

use super::analysis::Analysis;
use super::model::{Membership, Model};
use super::precision::check_precision;
use super::sojourns::{Sojourns, refused};
use super::state::State;
use crate::SolveError;
use crate::classical::ps;
use crate::framework::library::Bounded;
use crate::framework::{Outcome, System, Value};

/// The allowance for rounding in the probabilities of the classes, as a fraction.
const ROUNDING: f64 = 1e-12;

/// The joint distribution of the numbers of jobs present in each class, with Poisson arrivals.
///
/// Under `ps` it has a product form for any sizes (van Kessel et al. 2005, section II), and is
/// exact. Under `dps`, `mps`, `gps` and `lps` it needs phase-type sizes, and has guaranteed bounds.
pub struct Numbers<'a>(Source<'a>);

enum Source<'a> {
    ProductForm(System),
    Chain(Box<Analysis<'a>>),
}

impl<'a> Numbers<'a> {
    /// Prepares to give probabilities whose bounds are at most `precision` apart.
    ///
    /// # Errors
    ///
    /// As for [`Sojourns::new`].
    pub fn new(
        queue: &Queue,
        precision: f64,
        monitor: &'a dyn Monitor,
    ) -> Result<Self, SolveError> {
        check_precision(precision)?;
        let system = System::of(queue);
        if ps::ASSUMPTIONS.check_as(system.policy, queue).is_ok() {
            return Ok(Self(Source::ProductForm(system)));
        }
        Ok(Self(Source::Chain(Box::new(Sojourns::new(queue, precision, monitor)?.0))))
    }

    /// The fraction of time with exactly `counts[k]` jobs of each class `k` present.
    ///
    /// # Errors
    ///
    /// If there is not one count for each class, the chain would need over 2 GiB or about an hour,
    /// or the monitor cancels it.
    pub fn probability(&mut self, counts: &[u32]) -> Result<Bounded, SolveError> {
        let classes = match &self.0 {
            Source::ProductForm(system) => system.classes.len(),
            Source::Chain(analysis) => analysis.model.classes.len(),
        };
        if counts.len() != classes {
            let cause = format!("there are {} counts for {classes} classes", counts.len());
            return Err(Invalid::new("counts", cause, "give one for each class, in order").into());
        }
        Ok(Bounded::of(match &mut self.0 {
            Source::ProductForm(system) => Value::exact(ps::joint_probability(system, counts)),
            Source::Chain(analysis) => by_chain(analysis, counts).map_err(refused)?,
        }))
    }
}

fn by_chain(analysis: &mut Analysis, counts: &[u32]) -> Outcome<Value> {
    let (model, law, budget) = analysis.stationary()?;
    let total: usize = counts.iter().map(|&count| count as usize).sum();
    let mut sum = 0.0;
    for (state, prob) in law.iter().filter(|&(state, _)| model.packing.total(state) == total) {
        let (split, work) = split_probability(model, state, counts);
        budget.spend(work)?;
        sum += prob * split;
    }
    let error = law.error + ROUNDING * sum;
    Ok(Value::between(sum, (sum - error).max(0.0), (sum + error + law.missing).min(1.0)))
}

/// The probability that the jobs of `state` belong to the classes in these numbers, and the work
/// done. Lumping leaves each job's class independent of all else, so the jobs are drawn in turn.
fn split_probability(model: &Model, state: State, counts: &[u32]) -> (f64, f64) {
    let (mut ways, mut work) = (BTreeMap::from([(counts.to_vec(), 1.0)]), 0.0);
    for place in 0..model.places() {
        let share = |(class, member): (usize, &Membership)| {
            member.shares.iter().find(|share| share.0 == place).map(|share| (class, share.1))
        };
        let shares: Vec<_> = model.classes.iter().enumerate().filter_map(share).collect();
        for _ in 0..model.packing.count(state, place) {
            work += 200.0 * (ways.len() * shares.len()) as f64;
            for (left, prob) in std::mem::take(&mut ways) {
                for &(class, share) in shares.iter().filter(|&&(class, _)| left[class] > 0) {
                    let mut left = left.clone();
                    left[class] -= 1;
                    *ways.entry(left).or_insert(0.0) += prob * share;
                }
            }
        }
    }
    (ways.values().sum(), work)
}
