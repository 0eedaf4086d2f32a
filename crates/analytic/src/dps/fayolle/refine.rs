//! Solving on finer and finer meshes, and bounding the error from how the answers move.

use fairq_model::Metric;

use super::convolution::Convolver;
use super::grading;
use super::horizon::Horizon;
use super::mesh::Mesh;
use super::profile::Profile;
use super::stay::{Server, Stay, Target};
use crate::framework::{Outcome, Problem, Refusal, Value};

/// The relative error at which refinement stops.
const SOUGHT: f64 = 5e-5;
/// No bound is tighter than this, since a feature too fine for every mesh shows in none.
const FLOOR: f64 = 1e-5;

pub(super) struct Solver<'a> {
    problem: &'a Problem<'a>,
    server: &'a Server<'a>,
    targets: &'a [Target],
    /// The metric with the largest budget, which pays for all.
    payer: Metric,
    pub stays: Vec<Stay<'a>>,
    pub horizon: Horizon,
    /// The coarsest mesh.
    pub mesh: Mesh,
    /// The relative effect of what is too thin to show on any mesh.
    unseen: f64,
}

impl<'a> Solver<'a> {
    pub fn new(problem: &'a Problem, server: &'a Server, targets: &'a [Target]) -> Outcome<Self> {
        let richest_first =
            |a: &Metric, b: &Metric| problem.budget(*b).total_cmp(&problem.budget(*a));
        let metrics = targets.iter().map(|target| target.metric);
        let payer = metrics.min_by(richest_first).unwrap_or(Metric::MeanSojourn);
        problem.afford(payer, server.setup_work())?;
        let stays = server.stays();
        let end = |target: &Target| Some(target.size? / stays[target.class].weight);
        let ends: Vec<f64> = targets.iter().filter_map(end).collect();
        let horizon = Horizon::new(server, &stays, &ends);
        let (mesh, unseen) = grading::coarsest(&stays, server.idle, &ends, horizon.end());
        Ok(Self { problem, server, targets, payer, stays, horizon, mesh, unseen })
    }

    /// Halves the mesh until every target is known well enough, or no finer one can be afforded.
    pub fn solve(&self) -> Outcome<Vec<Value>> {
        let middle = self.mesh.halved();
        let mut mesh = middle.halved();
        let fits = |cells| cells <= Convolver::MAX_CELLS;
        Refusal::unless(fits(mesh.len()), "the sizes over the weights span too many decades")?;
        let work = |cells| Convolver::work(cells) + Profile::work(&self.stays, cells);
        self.problem
            .afford(self.payer, work(self.mesh.len()) + work(middle.len()) + work(mesh.len()))?;
        let mut answers = [self.answers(&self.mesh)?, self.answers(&middle)?, self.answers(&mesh)?];
        loop {
            let (values, finer) = (self.bounded(&answers), 2 * mesh.len());
            let can_go_on = fits(finer) && work(finer) <= self.problem.budget(self.payer);
            if widest(&values) <= SOUGHT || !can_go_on {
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
        let profile = Profile::new(&self.stays, mesh, self.problem.monitor)?;
        let rates = profile.rates(&Convolver::new(mesh, self.problem.monitor)?, self.server);
        Ok(self.targets.iter().map(|target| profile.mean(&rates, target)).collect())
    }

    /// The finest answers. Their last change could be small by chance, so the one before counts too.
    fn bounded(&self, [coarse, middle, fine]: &[Vec<f64>; 3]) -> Vec<Value> {
        let least = FLOOR + 1e-13 / self.server.idle;
        let value = |i: usize| {
            let moved = 2.0 * (fine[i] - middle[i]).abs() + (middle[i] - coarse[i]).abs() / 4.0;
            Value::numerical(fine[i], moved + least * fine[i].abs())
        };
        (0..fine.len()).map(value).collect()
    }

    /// Allows for what no finer mesh would show.
    fn widened(&self, value: &Value, target: &Target) -> Value {
        let cut = self.horizon.error(&self.stays[target.class], target);
        Value::numerical(value.value, value.high - value.value + cut + self.unseen * value.value)
    }
}

/// The largest relative error that any of `values` allows.
pub(super) fn widest(values: &[Value]) -> f64 {
    values.iter().map(|value| (value.high - value.value) / value.value.abs()).fold(0.0, f64::max)
}
