//! Choosing the truncation: the tails found under small caps are extrapolated geometrically.
//!
//! The factors here are heuristics. They affect only the cost, since the loss is measured again.

use super::distribution::Stationary;
use super::truncation::{Cap, Truncation};
use crate::chain::model::Model;
use crate::chain::state::State;

/// A cap may shrink past the counts whose loss is below this fraction of its share.
const NEGLIGIBLE: f64 = 1e-3;

/// The probability lost for each unit of flow out of the truncation into `state`: the stationary
/// mass of the rest of that busy period, plus the fraction of tagged jobs that leave with it.
pub(super) fn leak_loss(model: &Model, state: State) -> f64 {
    let exposure = model.entries().map(|(phase, _)| model.exposure(state, phase));
    let tagged = exposure.fold(0.0, f64::max);
    // The product form lacks only the states outside, which weigh less than the tagged jobs lost.
    tagged + if model.is_egalitarian() { tagged } else { model.time_to_empty(state) }
}

/// The marginal distribution of one capped count, by its value.
struct Marginal {
    /// The probability of that value or more.
    tail: Vec<f64>,
    /// The loss that a cap at that value would cause.
    loss: Vec<f64>,
}

impl Truncation {
    /// Moves the caps so that their total loss should be `goal`. They may shrink only in the first
    /// `round`, when they are still a guess.
    pub fn adjust(&mut self, model: &Model, law: &Stationary, goal: f64, round: usize) {
        let share = goal / self.0.len() as f64;
        // Behind a gate, tails fall faster at first than they do later.
        let margin = if model.gates.is_empty() { 1.5 } else { 5.0 };
        for cap in &mut self.0 {
            let marginal = Marginal::of(model, law, cap);
            let significant =
                marginal.loss.iter().rposition(|&loss| loss > NEGLIGIBLE * share).unwrap_or(0);
            let least = match round {
                0 if law.missing < 0.01 => cap.most.min(significant + 1),
                // If a cap still loses too much, its tail decays more slowly further out.
                _ if marginal.loss[cap.most] > share => {
                    cap.most + cap.most * round.min(4).pow(2) / 16
                }
                _ => cap.most,
            };
            cap.most = marginal.cap_for(share, margin, law.missing).clamp(least, 4 * cap.most + 4);
        }
    }
}

impl Marginal {
    fn of(model: &Model, law: &Stationary, cap: &Cap) -> Self {
        let count = |state| model.packing.sum(state, cap.places.iter().copied());
        let (mut tail, mut loss) = (vec![0.0; cap.most + 1], vec![0.0; cap.most + 1]);
        for (state, prob) in law.iter() {
            let jobs = count(state);
            tail[jobs] += prob;
            model.moves(state, |to, rate| {
                if count(to) > jobs {
                    loss[jobs] += prob * rate * leak_loss(model, to);
                }
            });
        }
        (0..cap.most).rev().for_each(|jobs| tail[jobs] += tail[jobs + 1]);
        Self { tail, loss }
    }

    /// The cap whose loss should be `goal`. The rate of decay is read where the tail is well above
    /// the `missing` mass, which would distort it.
    fn cap_for(&self, goal: f64, margin: f64, missing: f64) -> usize {
        let floor = (30.0 * missing).min(0.1);
        let last_above = |level| self.tail.partition_point(|&tail| tail >= level).saturating_sub(1);
        let far = last_above(floor).max(1);
        let near = last_above(floor.sqrt()).min(far - 1);
        let decay = libm::log(self.tail[near] / self.tail[far]) / (far - near) as f64;
        let extend = |from: usize| {
            if self.loss[from] <= goal {
                return 0;
            }
            let reach = |loss: f64| from as f64 + libm::log(margin * loss / goal) / decay;
            // The loss of each leak grows with the count too.
            let growth = reach(self.loss[from]) / from as f64;
            (reach(self.loss[from] * growth).ceil() as usize).max(from + 1)
        };
        extend(far).max(extend(self.tail.len() - 1))
    }
}
