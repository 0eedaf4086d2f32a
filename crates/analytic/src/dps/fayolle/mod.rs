//! Means for any size distributions: the integro-differential system of Fayolle, Mitrani and
//! Iasnogorodski 1980, which is (1) of Izagirre et al. 2014.
//!
//! With `S_j` the survival function of class `j`'s sizes, let `h(u)` be the sum of
//! `rate_j g_j S_j(g_j u)`, and `q(u)` the integral from `u` on of the same sum with `g_j^2`. After
//! `u` of virtual time, real time passes for a job of weight `g` at the mean rate
//! `g A(u) + C(u)`: `A` counts the job and what arrives because of it, and `C` the jobs that it
//! found and what arrives because of them.
//!
//! The equation for `C` has the form of a Yule-Walker equation, and factorises. With `*` for
//! convolution, and `c` and `q` extended as even functions,
//!
//! ```text
//! p = h + h * p        A = 1 + integral of p
//! c(u) = p(u) + integral over v of p(v) p(u + v)        C = q + c * q
//! ```
//!
//! So there is one Volterra equation, whatever the number of classes, and every term is positive.
//! It is solved by Galerkin's method in cubic pieces on a graded [`mesh`], which is halved until
//! the answers settle. [`horizon`] bounds what lies beyond the mesh.

mod convolution;
mod horizon;
mod mesh;
mod profile;
mod stay;

use fairq_model::Metric::{self, ConditionalSojourn, MeanSlowdown, MeanSojourn, MeanWorkload};
use fairq_model::number::brief;

use crate::framework::{Effort, Findings, Method, Outcome, Problem, Refusal, Value};
use convolution::Convolver;
use horizon::Horizon;
use mesh::Mesh;
use profile::Profile;
use stay::{Stay, Target};

pub(crate) const METHOD: Method = Method::truth(
    "fayolle",
    "dps means, means given the size and mean slowdowns for any sizes, to 1e-4 or better",
    apply,
);

/// The relative error past which the user is warned.
const PROMISED: f64 = 1e-4;
/// The relative error at which refinement stops.
const SOUGHT: f64 = 1e-5;
/// No bound is tighter than this, since a feature too fine for every mesh shows in none.
const FLOOR: f64 = 1e-7;
/// An error is judged from the answers on this many meshes.
const MESHES: usize = 3;

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    super::require_dps(problem.system)?;
    let mut targets = targets(problem);
    if problem.effort() == Effort::Cheap && targets.iter().all(|t| t.metric == MeanSlowdown) {
        targets.clear();
    }
    if targets.is_empty() {
        return Ok(());
    }
    // The metric with the largest budget pays for all.
    let budget = |metric: &Metric| problem.budget(*metric);
    let metrics = targets.iter().map(|target| target.metric);
    let payer = metrics.min_by(|a, b| budget(b).total_cmp(&budget(a))).unwrap_or(MeanSojourn);
    let values = refine(problem, payer, &targets)?;
    for (target, value) in targets.iter().zip(&values) {
        found.add_row(target.class, target.metric, target.size, *value);
    }
    let widest = widest(&values);
    if widest > PROMISED {
        let message = format!(
            "`fayolle` is sure only to a relative error of {}, not 1e-4, as a tail is very heavy \
             or the scales lie very far apart. Read `low` and `high` with each value.",
            brief(widest)
        );
        found.warn("wide-bound", message);
    }
    Ok(())
}

fn targets(problem: &Problem) -> Vec<Target> {
    let mut targets = Vec::new();
    for metric in [MeanSojourn, ConditionalSojourn, MeanSlowdown, MeanWorkload] {
        let sizes = problem.rows(metric);
        for (class, jobs) in problem.system.classes.iter().enumerate() {
            let is_finite = metric != MeanWorkload || jobs.residual_work().is_finite();
            if is_finite && problem.wants_of(class, metric) {
                targets.extend(sizes.iter().map(|&size| Target { class, metric, size }));
            }
        }
    }
    targets
}

/// Halves the mesh until every target is known well enough, or no finer mesh can be afforded.
fn refine(problem: &Problem, payer: Metric, targets: &[Target]) -> Outcome<Vec<Value>> {
    let (stays, horizon, mut mesh) = prepare(problem, payer, targets)?;
    let work = |cells| Convolver::work(cells) + Profile::work(&stays, cells);
    let fits = |cells| cells <= Convolver::MAX_CELLS;
    let finest = mesh.len() << (MESHES - 1);
    Refusal::unless(fits(finest), "the sizes over the weights span too many decades")?;
    problem.afford(payer, 1.5 * work(finest))?;
    let cuts: Vec<f64> = targets.iter().map(|t| horizon.error(&stays[t.class], t)).collect();
    let mut answers: Vec<Vec<f64>> = Vec::new();
    loop {
        let profile = Profile::new(&stays, &mesh, problem.monitor)?;
        let rates = profile.rates(&Convolver::new(&mesh, problem.monitor)?, problem.system.idle);
        answers.push(targets.iter().map(|target| profile.mean(&rates, target)).collect());
        if let [.., coarse, middle, fine] = &answers[..] {
            let bounded = |cut: &dyn Fn(usize) -> f64| -> Vec<Value> {
                let value = |i: usize| {
                    let error = mesh_error(problem, [coarse[i], middle[i], fine[i]]);
                    Value::numerical(fine[i], error + cut(i))
                };
                (0..targets.len()).map(value).collect()
            };
            let next = 2 * mesh.len();
            let can_go_on = fits(next) && work(next) <= problem.budget(payer);
            if widest(&bounded(&|_| 0.0)) <= SOUGHT || !can_go_on {
                return Ok(bounded(&|i| cuts[i]));
            }
        }
        mesh = mesh.halved();
    }
}

/// The last change alone could be small by chance, so the one before it counts too.
fn mesh_error(problem: &Problem, [coarse, middle, fine]: [f64; 3]) -> f64 {
    let rounding = 1e-13 / problem.system.idle;
    2.0 * (fine - middle).abs() + (middle - coarse).abs() / 4.0 + (FLOOR + rounding) * fine.abs()
}

fn widest(values: &[Value]) -> f64 {
    values.iter().map(|value| (value.high - value.value) / value.value).fold(0.0, f64::max)
}

/// The classes in virtual time, how far the mesh must reach, and the coarsest mesh.
fn prepare<'a>(
    problem: &Problem<'a>,
    payer: Metric,
    targets: &[Target],
) -> Outcome<(Vec<Stay<'a>>, Horizon, Mesh)> {
    problem.afford(payer, Stay::setup_work(problem.system))?;
    let stays = Stay::all(problem.system);
    let ends: Vec<f64> = targets
        .iter()
        .filter_map(|target| Some(target.size? / stays[target.class].weight))
        .collect();
    let horizon = Horizon::new(&stays, &ends, problem.system.idle);
    let mesh = Mesh::graded(&stays, &ends, horizon.end());
    Ok((stays, horizon, mesh))
}

/// Each class's mean sojourn to first order in the arrival rates.
pub(super) fn first_order_means(problem: &Problem) -> Outcome<Vec<f64>> {
    let (stays, horizon, mesh) = prepare(problem, MeanSojourn, &[])?;
    let mesh = mesh.halved().halved();
    problem.afford_memory(Profile::bytes(&stays, mesh.len()))?;
    problem.afford(MeanSojourn, Profile::work(&stays, mesh.len()))?;
    let profile = Profile::new(&stays, &mesh, problem.monitor)?;
    let rates = profile.first_order_rates(problem.system.load);
    let mean = |(class, stay)| {
        let mean = profile.mean(&rates, &Target { class, metric: MeanSojourn, size: None });
        let is_sound = horizon.first_order_error(stay) <= PROMISED * mean;
        Refusal::unless(is_sound, "a tail is too heavy to integrate").map(|()| mean)
    };
    stays.iter().enumerate().map(mean).collect()
}
