//! Choosing caps from the law found under smaller ones.

use super::Population;
use super::caps::{Cap, Caps};
use crate::chain::model::Model;
use crate::chain::state::State;

/// What a unit of flow out of the truncation into `state` costs: the stationary mass of the rest
/// of that busy period, and the fraction of tagged jobs that are lost with it.
pub(super) fn harm(model: &Model, state: State) -> f64 {
    let witnesses = model.entries().map(|(phase, _)| model.witnesses(state, phase));
    let tagged = witnesses.fold(0.0, f64::max);
    // The product form lacks only the states outside, which weigh less than the tagged jobs lost.
    tagged + if model.is_egalitarian() { tagged } else { model.time_to_empty(state) }
}

/// For each value of a capped count.
struct Profile {
    /// The chance of that value or more.
    tail: Vec<f64>,
    /// The harm that a cap there would do.
    loss: Vec<f64>,
}

impl Caps {
    /// Moves the caps so that they should do `goal` harm in all. Only in the first `round`, when
    /// they are a guess, may they shrink.
    pub fn adjust(&mut self, model: &Model, law: &Population, goal: f64, round: usize) {
        let share = goal / self.0.len() as f64;
        // Behind a gate, tails fall faster at first than they do later.
        let margin = if model.gates.is_empty() { 1.5 } else { 5.0 };
        for cap in &mut self.0 {
            let profile = Profile::of(model, law, cap);
            let harmful = profile.loss.iter().rposition(|&loss| loss > 1e-3 * share).unwrap_or(0);
            let least = match round {
                0 if law.missing < 0.01 => cap.most.min(harmful + 1),
                // A cap that keeps leaking has a slow tail hidden behind a fast one.
                _ if profile.loss[cap.most] > share => {
                    cap.most + cap.most * round.min(4).pow(2) / 16
                }
                _ => cap.most,
            };
            cap.most = profile.cap_for(share, margin, law.missing).clamp(least, 4 * cap.most + 4);
        }
    }
}

impl Profile {
    fn of(model: &Model, law: &Population, cap: &Cap) -> Self {
        let count = |state| model.packing.sum(state, cap.places.iter().copied());
        let (mut tail, mut loss) = (vec![0.0; cap.most + 1], vec![0.0; cap.most + 1]);
        for (state, chance) in law.iter() {
            let jobs = count(state);
            tail[jobs] += chance;
            model.moves(state, |to, rate| {
                if count(to) > jobs {
                    loss[jobs] += chance * rate * harm(model, to);
                }
            });
        }
        (0..cap.most).rev().for_each(|jobs| tail[jobs] += tail[jobs + 1]);
        Self { tail, loss }
    }

    /// Extends the geometric decay of the tail, from where the `missing` mass cannot distort it.
    fn cap_for(&self, goal: f64, margin: f64, missing: f64) -> usize {
        let floor = (30.0 * missing).min(0.1);
        let last_above = |level| self.tail.partition_point(|&tail| tail >= level).saturating_sub(1);
        let far = last_above(floor).max(1);
        let near = last_above(floor.sqrt()).min(far - 1);
        let decay = (self.tail[near] / self.tail[far]).ln() / (far - near) as f64;
        let extend = |from: usize| {
            if self.loss[from] <= goal {
                return 0;
            }
            let reach = |loss: f64| from as f64 + (margin * loss / goal).ln() / decay;
            // The harm of a leak grows with the count too.
            let growth = reach(self.loss[from]) / from as f64;
            (reach(self.loss[from] * growth).ceil() as usize).max(from + 1)
        };
        extend(far).max(extend(self.tail.len() - 1))
    }
}
