//! Kolmogorov's forward equations `p' = p Q(t)`.
//!
//! Each stretch is solved by uniformisation (Jensen 1953), which subtracts nothing. With `N` the number of jumps
//! in a time `t`, and `P = I + Q / rate`,
//!
//! ```text
//! p(t) = sum over n of P(N = n) p P^n        integral of p = sum over n of P(N > n) p P^n / rate
//! ```

use super::census::Weights;
use super::model::Model;
use super::moves::{Go, Part};
use super::varying::{Steps, Varying, generator};
use crate::chain::budget::Budget;
use crate::chain::linear::{Solver, add_scaled, flow, flushed, norm};
use crate::chain::space::{Space, cost_per_state};
use crate::chain::state::State;
use crate::framework::Outcome;

/// The residual that an iterative solver may leave in a distribution: about 45 machine epsilons.
const RESIDUAL: f64 = 1e-14;

pub(super) struct Transient<'a> {
    pub space: Space,
    pub generator: Varying<'a>,
    /// The distribution at the time reached.
    pub law: Vec<f64>,
    /// The most probability that each state has had, at the end of a step or on average over one.
    pub peak: Vec<f64>,
    /// The jumps taken so far, each of which adds a rounding error.
    pub jumps: f64,
}

/// The work of one jump, given that of a product with the generator.
pub(super) fn jump_work(product_work: f64, states: f64) -> f64 {
    2.0 * product_work + 3.0 * states
}

impl<'a> Transient<'a> {
    /// The chain at time 0.
    pub fn new(model: &Model<'a>, budget: &mut Budget) -> Outcome<Self> {
        let every_move = |state, go: &mut dyn FnMut(State, f64)| {
            model.moves().of(state, Part::ALL, go);
            0.0
        };
        let first = model.first_states();
        let seeds = first.iter().map(|&(state, _)| state);
        let (space, _) = Space::explore(model, seeds, |_| true, every_move, budget)?;
        budget.spend(cost_per_state(model).0 * space.states.len() as f64)?;
        let generator =
            Varying::new(model, &space, |state, part, go| model.moves().of(state, part, go));
        let mut law = vec![0.0; space.states.len()];
        for (state, prob) in first {
            law[space.find(state).expect("it was a seed")] += prob;
        }
        Ok(Self { space, generator, peak: law.clone(), law, jumps: 0.0 })
    }

    /// Moves the distribution from one time to another, and returns the time spent in each state.
    pub fn advance(&mut self, ends: (f64, f64), budget: &mut Budget) -> Outcome<Weights> {
        let zeros = || vec![0.0; self.law.len()];
        let scheduled =
            self.generator.scheduled.iter().map(|(class, ..)| (*class, zeros())).collect();
        let mut weights = Weights { states: zeros(), scheduled };
        for (middle, span) in self.generator.stretches(ends) {
            let time = self.stretch(middle, span, budget)?;
            add_scaled(&mut weights.states, 1.0, &time);
            for (class, own) in &mut weights.scheduled {
                add_scaled(own, self.generator.factor(*class, middle), &time);
            }
        }
        Ok(weights)
    }

    /// The time spent in each state from now on, if nothing more arrives, until no job is left.
    pub fn drain(&self, model: &Model, budget: &mut Budget) -> Outcome<Vec<f64>> {
        budget.spend(cost_per_state(model).0 * self.law.len() as f64)?;
        let service = |state, go: Go| model.moves().of(state, Part::SERVICE, go);
        let mut emptying = generator(&self.space, service);
        // Only an empty state has no move. It holds no job, so its time counts for nothing.
        for (exit, outflow) in emptying.exit.iter_mut().zip(&mut emptying.outflow) {
            if *outflow == 0.0 {
                (*exit, *outflow) = (1.0, 1.0);
            }
        }
        let times = Solver::new(&emptying, 0.0, 1.0, budget)?.solve(&self.law, RESIDUAL, budget)?;
        Ok(times.values.iter().map(|time| time.abs()).collect())
    }

    /// [`Transient::advance`], over a `span` in which the generator is what it is at `middle`.
    fn stretch(&mut self, middle: f64, span: f64, budget: &mut Budget) -> Outcome<Vec<f64>> {
        let (states, frozen) = (self.law.len(), self.generator.at(middle));
        let Steps { count, rate, probs } = Steps::new(span, &frozen.outflow);
        let work = jump_work(frozen.product_work(), states as f64) * probs.len() as f64;
        budget.plan(work * count)?;
        let mut beyond = vec![0.0; probs.len()];
        (1..probs.len()).rev().for_each(|n| beyond[n - 1] = beyond[n] + probs[n]);
        let (mut total, mut next) = (vec![0.0; states], vec![0.0; states]);
        for _ in 0..count as u64 {
            let mut current = std::mem::replace(&mut self.law, vec![0.0; states]);
            let mut time = vec![0.0; states];
            for (prob, beyond) in probs.iter().zip(&beyond) {
                budget.spend(work / probs.len() as f64)?;
                add_scaled(&mut self.law, *prob, &current);
                add_scaled(&mut time, beyond / rate, &current);
                for (state, next) in next.iter_mut().enumerate() {
                    let parts = frozen.parts.iter();
                    let inflow: f64 =
                        parts.map(|(part, it)| it * flow(part.inflows(state), &current)).sum();
                    let prob = (current[state] * (rate - frozen.outflow[state]) + inflow) / rate;
                    *next = flushed(prob);
                }
                std::mem::swap(&mut current, &mut next);
            }
            let mass = norm(&self.law);
            for ((peak, prob), time) in self.peak.iter_mut().zip(&mut self.law).zip(&time) {
                *prob /= mass;
                *peak = peak.max(*prob).max(time * count / span);
            }
            add_scaled(&mut total, 1.0, &time);
            self.jumps += probs.len() as f64;
        }
        Ok(total)
    }
}
