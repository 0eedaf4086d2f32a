//! A stationary distribution that is known within a truncation.

use crate::chain::space::Space;
use crate::chain::state::State;

pub(in crate::chain) struct Stationary {
    pub space: Space,
    /// A lower bound on the probability of each state, but for `error`.
    pub(super) probs: Vec<f64>,
    /// The total rate out of each state.
    pub outflow: Vec<f64>,
    /// The most probability that is not accounted for.
    pub missing: f64,
    /// A bound on the summed errors of `probs`, from rounding and iteration.
    pub error: f64,
    /// The part of `error` that comes from an iterative solver's residual. It may lie in any state.
    pub(super) residual_error: f64,
}

impl Stationary {
    pub fn states(&self) -> f64 {
        self.probs.len() as f64
    }

    /// Each state with its probability.
    pub fn iter(&self) -> impl Iterator<Item = (State, f64)> + '_ {
        self.space.states.iter().copied().zip(self.probs.iter().copied())
    }
}
