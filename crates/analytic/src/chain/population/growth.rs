//! Choosing larger caps from the law found under smaller ones.

use super::Population;
use super::caps::{Cap, Caps};
use crate::chain::model::Model;
use crate::chain::state::State;

/// What a unit of flow out of the truncation into `state` costs: the stationary mass of the rest
/// of that busy period, and the fraction of tagged jobs that are lost with it.
pub(super) fn harm(model: &Model, state: State) -> f64 {
    let witnesses = model.entries().map(|(phase, _)| model.witnesses(state, phase));
    model.time_to_empty(state) + witnesses.fold(0.0, f64::max)
}

/// For each value of a capped count.
struct Profile {
    /// The chance of that value or more.
    tail: Vec<f64>,
    /// The harm that a cap there would do.
    loss: Vec<f64>,
}

impl Caps {
    /// Raises the caps so that they should do `goal` harm in all.
    pub fn grow(&mut self, model: &Model, law: &Population, goal: f64) {
        let share = goal / self.0.len() as f64;
        for cap in &mut self.0 {
            let needed = Profile::of(model, law, cap).cap_for(share, law.missing);
            cap.most = needed.clamp(cap.most, 4 * cap.most + 4);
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
    fn cap_for(&self, goal: f64, missing: f64) -> usize {
        let floor = (30.0 * missing).min(0.1);
        let last_above = |level| self.tail.partition_point(|&tail| tail >= level).saturating_sub(1);
        let far = last_above(floor).max(1);
        let near = last_above(floor.sqrt()).min(far - 1);
        let decay = (self.tail[near] / self.tail[far]).ln() / (far - near) as f64;
        let extend = |from: usize| {
            if self.loss[from] <= goal {
                return 0;
            }
            let reach = |loss: f64| from as f64 + (1.5 * loss / goal).ln() / decay;
            // The harm of a leak grows with the count too.
            let growth = reach(self.loss[from]) / from as f64;
            (reach(self.loss[from] * growth).ceil() as usize).max(from + 1)
        };
        extend(far).max(extend(self.tail.len() - 1))
    }
}
