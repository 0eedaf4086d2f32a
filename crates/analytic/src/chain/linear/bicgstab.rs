//! BiCGSTAB (van der Vorst 1992), for chains whose band is too wide to factorise.
//!
//! The preconditioner is a relaxed incomplete LU factorisation that changes only the diagonal.
//! Each solution comes with its true residual, from which the caller bounds the error.

use super::generator::{Generator, flow};
use super::vectors::{add_scaled, dot, norm, sum};
use crate::chain::budget::Budget;
use crate::framework::Outcome;

/// The fraction of the dropped fill-in that is taken from the pivots. At 1 the row sums would be
/// exact (modified ILU), but a pivot could be 0.
const RELAXATION: f64 = 0.9;
/// Once the residual has fallen by this factor it is mostly rounding error, so it is computed anew.
const MOST_REDUCTION: f64 = 1e-14;

/// The work of one iteration, given that of a product with the generator.
pub(super) fn iteration_work(product_work: f64) -> f64 {
    7.0 * product_work
}

pub(in crate::chain) struct Solution {
    pub values: Vec<f64>,
    /// What is left of the right-hand side. Empty after elimination, which leaves only rounding.
    pub residual: Vec<f64>,
}

pub(super) struct Bicgstab {
    shift: f64,
    inverse_pivots: Vec<f64>,
}

impl Bicgstab {
    pub fn new(generator: &Generator, shift: f64) -> Self {
        let mut onward = vec![0.0; generator.states()];
        for to in 0..generator.states() {
            generator.inflows_from_earlier(to).for_each(|(from, rate)| onward[from] += rate);
        }
        let mut pivots: Vec<f64> = generator.outflow.iter().map(|rate| rate + shift).collect();
        for via in 0..generator.states() {
            pivots[via] = 1.0 / pivots[via];
            for (from, rate) in generator.inflows_from_later(via) {
                let back =
                    generator.inflows_from_earlier(from).filter(|&(source, _)| source == via);
                let back: f64 = back.map(|(_, rate)| rate).sum();
                pivots[from] -= rate * pivots[via] * (back + RELAXATION * (onward[via] - back));
            }
        }
        Self { shift, inverse_pivots: pivots }
    }

    /// A solution whose residual sums to `goal` or to rounding error, if `iterations` suffice.
    pub fn solve(
        &self,
        generator: &Generator,
        right: &[f64],
        goal: f64,
        mut iterations: usize,
        budget: &mut Budget,
    ) -> Outcome<Option<Solution>> {
        let mut solution = Solution { values: vec![0.0; right.len()], residual: right.to_vec() };
        loop {
            let noise = 8.0 * f64::EPSILON * self.residual_scale(generator, &solution.values);
            let left = norm(&solution.residual);
            if left <= goal.max(noise) {
                return Ok(Some(solution));
            } else if iterations == 0 || !left.is_finite() {
                return Ok(None);
            }
            let goal = (0.5 * goal.max(noise)).max(MOST_REDUCTION * left);
            self.improve(generator, &mut solution, goal, &mut iterations, budget)?;
            // The updated residual drifts from the true one.
            generator.shifted_product(self.shift, &solution.values, &mut solution.residual);
            solution.residual.iter_mut().zip(right).for_each(|(left, right)| *left = right - *left);
        }
    }

    fn improve(
        &self,
        generator: &Generator,
        Solution { values, residual }: &mut Solution,
        goal: f64,
        iterations: &mut usize,
        budget: &mut Budget,
    ) -> Outcome {
        // The usual shadow residual is the first residual. That breaks down when it is a single
        // state, so a fixed sequence spread by the golden ratio is used.
        let shadow: Vec<f64> = (1..=values.len()).map(|i| (i as f64 * 0.618_033_9) % 1.0).collect();
        let [mut step, mut image, mut second] = [(); 3].map(|()| vec![0.0; values.len()]);
        let (mut direction, mut overlap) = (residual.clone(), dot(&shadow, residual));
        while *iterations > 0 {
            *iterations -= 1;
            budget.spend(iteration_work(generator.product_work()))?;
            self.apply(generator, &direction, &mut step, &mut image);
            let alpha = overlap / dot(&shadow, &image);
            if !alpha.is_finite() {
                break;
            }
            add_scaled(values, alpha, &step);
            add_scaled(residual, -alpha, &image);
            self.apply(generator, residual, &mut step, &mut second);
            let omega = dot(&second, residual) / dot(&second, &second);
            if !omega.is_normal() {
                break;
            }
            add_scaled(values, omega, &step);
            add_scaled(residual, -omega, &second);
            if norm(residual) <= goal {
                break;
            }
            let previous = std::mem::replace(&mut overlap, dot(&shadow, residual));
            let beta = overlap / previous * alpha / omega;
            for ((direction, residual), image) in direction.iter_mut().zip(&*residual).zip(&image) {
                *direction = residual + beta * (*direction - omega * image);
            }
        }
        Ok(())
    }

    /// Sets `step` to the preconditioned `right`, and `image` to its product with the matrix.
    fn apply(&self, generator: &Generator, right: &[f64], step: &mut [f64], image: &mut [f64]) {
        for (state, inverse) in self.inverse_pivots.iter().enumerate() {
            step[state] =
                (right[state] + flow(generator.inflows_from_earlier(state), step)) * inverse;
        }
        for (state, inverse) in self.inverse_pivots.iter().enumerate().rev() {
            step[state] += flow(generator.inflows_from_later(state), step) * inverse;
        }
        generator.shifted_product(self.shift, step, image);
    }

    /// The size of the terms that cancel in a residual.
    fn residual_scale(&self, generator: &Generator, values: &[f64]) -> f64 {
        let terms = values.iter().zip(&generator.outflow);
        terms.map(|(value, rate)| value.abs() * rate).sum::<f64>()
            + self.shift * sum(values, f64::abs)
    }
}
