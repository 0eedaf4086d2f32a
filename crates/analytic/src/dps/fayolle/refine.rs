//! Mesh refinement with an a posteriori error estimate.
//!
//! From the answers on three meshes, each with half the cells of the next, the error is taken as
//! `2 |fine - middle| + |middle - coarse| / 4`. That is an estimate, not a theorem. The tests hold
//! it to exact values on random queues.

use fairq_model::Metric;

use super::convolution::Convolver;
use super::cutoff::Cutoff;
use super::galerkin::Galerkin;
use super::grading;
use super::mesh::Mesh;
use super::virtual_time::{Server, Target, VirtualSize};
use crate::framework::{Outcome, Problem, Refusal, Value};

/// The relative error at which refinement stops: half of the 1e-4 that the method promises.
const TOLERANCE: f64 = 5e-5;
/// The least relative error claimed. A feature finer than every mesh would change no answer.
const MIN_ERROR: f64 = 1e-5;
/// The allowance for rounding, about 450 machine epsilons. It is magnified by `1 / (1 - load)`.
const ROUNDING: f64 = 1e-13;

pub(super) struct Solver<'a> {
    problem: &'a Problem<'a>,
    server: &'a Server<'a>,
    targets: &'a [Target],
    /// The metric with the largest budget. All targets are solved together, within that budget.
    budget_metric: Metric,
    pub stays: Vec<VirtualSize<'a>>,
    pub cutoff: Cutoff,
    /// The coarsest mesh.
    pub mesh: Mesh,
    /// The relative effect of what is too thin to show on any mesh.
    unresolved: f64,
}

impl<'a> Solver<'a> {
    pub fn new(problem: &'a Problem, server: &'a Server, targets: &'a [Target]) -> Outcome<Self> {
        let metrics = problem.by_budget(targets.iter().map(|target| target.metric));
        let budget_metric = metrics.first().copied().unwrap_or(Metric::MeanSojourn);
        problem.afford(budget_metric, server.setup_work())?;
        let stays = server.stays();
        let end = |target: &Target| Some(target.size? / stays[target.class].weight);
        let ends: Vec<f64> = targets.iter().filter_map(end).collect();
        let cutoff = Cutoff::new(server, &stays, &ends);
        let (mesh, unresolved) = grading::coarsest(&stays, server.idle, &ends, cutoff.end());
        Ok(Self { problem, server, targets, budget_metric, stays, cutoff, mesh, unresolved })
    }

    /// Halves the mesh until every target is known well enough, or no finer one can be afforded.
    pub fn solve(&self) -> Outcome<Vec<Value>> {
        let middle = self.mesh.halved();
        let mut mesh = middle.halved();
        let fits = |cells| cells <= Convolver::MAX_CELLS;
        Refusal::unless(fits(mesh.len()), "the sizes over the weights span too many decades")?;
        let work = |cells| Convolver::work(cells) + Galerkin::work(&self.stays, cells);
        self.problem.afford(
            self.budget_metric,
            work(self.mesh.len()) + work(middle.len()) + work(mesh.len()),
        )?;
        let mut answers = [self.answers(&self.mesh)?, self.answers(&middle)?, self.answers(&mesh)?];
        loop {
            let (values, finer) = (self.bounded(&answers), 2 * mesh.len());
            let can_go_on = fits(finer) && work(finer) <= self.problem.budget(self.budget_metric);
            if largest_error(&values) <= TOLERANCE || !can_go_on {
                return Ok(values
                    .iter()
                    .zip(self.targets)
                    .map(|(v, t)| self.widened(v, t))
                    .collect());
            }
            mesh = mesh.halved();
            answers.rotate_left(1);
            answers[2] = self.answers(&mesh)?;
        }
    }

    fn answers(&self, mesh: &Mesh) -> Outcome<Vec<f64>> {
        let galerkin = Galerkin::new(&self.stays, mesh, self.problem.monitor)?;
        let rates = galerkin.rates(&Convolver::new(mesh, self.problem.monitor)?, self.server);
        Ok(self.targets.iter().map(|target| galerkin.mean(&rates, target)).collect())
    }

    /// The finest answers. Their last change could be small by chance, so the one before counts
    /// too.
    fn bounded(&self, [coarse, middle, fine]: &[Vec<f64>; 3]) -> Vec<Value> {
        let least = MIN_ERROR + ROUNDING / self.server.idle;
        let value = |i: usize| {
            let moved = 2.0 * (fine[i] - middle[i]).abs() + (middle[i] - coarse[i]).abs() / 4.0;
            Value::numerical(fine[i], moved + least * fine[i].abs())
        };
        (0..fine.len()).map(value).collect()
    }

    /// Adds the errors that refinement cannot show: those of the cutoff and of unresolved layers.
    fn widened(&self, value: &Value, target: &Target) -> Value {
        let cut = self.cutoff.error(&self.stays[target.class], target);
        Value::numerical(
            value.value,
            value.high - value.value + cut + self.unresolved * value.value,
        )
    }
}

/// The largest relative error that any of `values` allows.
pub(super) fn largest_error(values: &[Value]) -> f64 {
    values.iter().map(|value| (value.high - value.value) / value.value.abs()).fold(0.0, f64::max)
}
