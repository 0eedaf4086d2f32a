//! Sparse linear systems `x (shift I - Q) = b`, for the sub-generator `Q` of an absorbing chain.
//!
//! If `b` is the initial distribution and the shift is 0, `x` is the mean time spent in each state.
//! [`Solver`] uses banded elimination or BiCGSTAB, whichever is predicted to cost less.

mod banded;
mod bicgstab;
mod generator;
mod vectors;

use banded::{Band, Factors};
use bicgstab::{Bicgstab, Solution, iteration_work};
pub(super) use generator::{Generator, flow};
pub(super) use vectors::{add_scaled, dot, flushed, norm, sum};

use super::budget::Budget;
use crate::framework::Outcome;

/// A solver for one generator and shift.
pub(super) struct Solver<'a> {
    generator: &'a Generator,
    shift: f64,
    algorithm: Algorithm,
}

enum Algorithm {
    Direct(Factors),
    Iterative { iteration: Bicgstab, most: usize },
}

/// What predicts the cost of solving.
#[derive(Debug, Clone, Copy)]
pub(super) struct ChainSize {
    pub states: f64,
    /// The mean width of the band.
    pub width: f64,
    pub product_work: f64,
}

impl ChainSize {
    pub fn of(generator: &Generator) -> Self {
        let states = generator.states() as f64;
        let width = Band::of(generator).entries() / states;
        Self { states, width, product_work: generator.product_work() }
    }

    /// The work of solving for this many right-hand sides, the cheaper way.
    pub fn work(self, solves: f64) -> f64 {
        self.direct_work(solves).min(self.iterative_work(solves))
    }

    pub fn direct_work(self, solves: f64) -> f64 {
        let solve = banded::solve_work(self.states * self.width, self.states);
        self.states * banded::row_work(self.width) + solves * solve
    }

    fn iterative_work(self, solves: f64) -> f64 {
        solves * self.iterations() * iteration_work(self.product_work)
    }

    /// The predicted iterations. They grow with the number of levels, which is states over width.
    fn iterations(self) -> f64 {
        20.0 + self.states / self.width
    }
}

impl<'a> Solver<'a> {
    /// Prepares for about this many `solves`.
    pub fn new(
        generator: &'a Generator,
        shift: f64,
        solves: f64,
        budget: &mut Budget,
    ) -> Outcome<Self> {
        let shape = ChainSize::of(generator);
        let fits = budget.check_memory(8.0 * shape.states * shape.width).is_ok();
        budget.plan(shape.work(solves))?;
        let algorithm = if fits && shape.direct_work(solves) < shape.iterative_work(solves) {
            Algorithm::Direct(Factors::new(generator, shift, Band::of(generator), budget)?)
        } else {
            // Give up once elimination would have been cheaper.
            let cost_ratio = shape.direct_work(solves) / shape.iterative_work(solves);
            let most = shape.iterations() * if fits { cost_ratio.clamp(2.0, 200.0) } else { 200.0 };
            Algorithm::Iterative { iteration: Bicgstab::new(generator, shift), most: most as usize }
        };
        Ok(Self { generator, shift, algorithm })
    }

    /// Always eliminates. That subtracts nothing, so even the smallest values keep their digits.
    pub fn direct(generator: &'a Generator, budget: &mut Budget) -> Outcome<Self> {
        let factors = Factors::new(generator, 0.0, Band::of(generator), budget)?;
        Ok(Self { generator, shift: 0.0, algorithm: Algorithm::Direct(factors) })
    }

    /// A solution whose residual sums to `goal` at most, or to rounding error.
    pub fn solve(&mut self, right: &[f64], goal: f64, budget: &mut Budget) -> Outcome<Solution> {
        let generator = self.generator;
        match &self.algorithm {
            Algorithm::Direct(factors) => {
                Ok(Solution { values: factors.solve(right, budget)?, residual: Vec::new() })
            }
            Algorithm::Iterative { iteration, most } => {
                if let Some(solution) = iteration.solve(generator, right, goal, *most, budget)? {
                    return Ok(solution);
                }
                let factors = Factors::new(generator, self.shift, Band::of(generator), budget)?;
                self.algorithm = Algorithm::Direct(factors);
                self.solve(right, goal, budget)
            }
        }
    }
}
