//! One stage of a search for a size: everything in it is evaluated in one way.

use super::grid::Grid;
use crate::optimize::cost::Cost;
use crate::optimize::evaluate::{Evaluator, Result};
use crate::optimize::length::RunLengths;
use crate::optimize::performance::Performance;
use crate::optimize::problem::Problem;
use crate::optimize::progress::Progress;
use crate::optimize::search::program::{Iterate, Program};
use crate::optimize::search::{formula, replayed, simulated};

pub(super) struct Stage<'a> {
    /// The problem where the stage began. The runs of the stage are paired with its pilot.
    pub anchor: Problem,
    pub cost: &'a Cost,
    pub progress: &'a Progress<'a>,
    pub evaluator: Evaluator,
    pub lengths: RunLengths,
    /// Whether each target keeps a margin for its noise.
    pub has_margins: bool,
    /// Capacities or traffics that differ by a smaller fraction are not told apart.
    pub resolution: f64,
}

impl Stage<'_> {
    pub fn problem(&self, grid: &Grid, step: i64, weights: &[f64]) -> Result<Problem> {
        Ok(Problem { start: weights.to_vec(), ..grid.problem(step)?.paired_with(&self.anchor) })
    }

    /// The program for `problem`, with tolerances and margins for the noise of `sample`.
    pub fn program<'b>(&'b self, problem: &'b Problem, sample: &Performance) -> Program<'b> {
        let Self { cost, progress, lengths, .. } = *self;
        let mut program = match self.evaluator {
            Evaluator::Formula(effort) => {
                formula::program(problem, cost, effort, formula::is_exact(sample), progress)
            }
            Evaluator::Simulation(jobs) => {
                simulated::program(problem, cost, lengths, jobs, sample, progress)
            }
            Evaluator::Replay => replayed::program(problem, cost, progress),
        };
        if self.has_margins {
            for (margin, target) in program.margins.iter_mut().zip(&sample.targets) {
                margin.offset = libm::log1p(target.margin_for_size());
            }
        }
        program
    }

    /// The iterate at `weights`, with margins for its own noise. That of a loss or a wait changes
    /// greatly from one step to another.
    pub fn probe(&self, grid: &Grid, step: i64, weights: &[f64]) -> Result<Iterate> {
        let (problem, performance) = match self.problem(grid, step, weights) {
            Ok(problem) => {
                let performance = self.evaluator.at(&problem, weights, self.progress)?;
                (problem, performance)
            }
            Err(_) => (self.anchor.clone(), Performance::unsteady(&self.anchor)),
        };
        Ok(self.program(&problem, &performance).iterate(weights.to_vec(), performance))
    }
}
