//! What the chosen weights are compared with.

use fairq_analytic::weights::sizes_are_separated;
use fairq_model::optimum::{Baseline, Curve, Optimum};
use fairq_model::{Discipline, Queue};

use super::gauge::{Gauge, Reading, Stop, each};
use super::pace::Pace;
use super::problem::Problem;
use super::search::Found;

/// As many classes as a plot can tell apart.
const MOST_CURVES: usize = 8;
/// Points on a curve, by formula and by simulation.
const POINTS: (usize, usize) = (31, 15);

/// As the search read its queues, but by a simulation of `jobs` where its formulas give out.
fn read(
    problem: &Problem,
    found: &Found,
    queue: Queue,
    jobs: u64,
    pace: &Pace,
) -> Result<Reading, Stop> {
    if matches!(found.gauge, Gauge::Formula(_)) {
        match Gauge::Formula(found.lengths.formula_effort()).read(problem, queue.clone(), pace) {
            Err(Stop::NoFormula(_)) => {}
            outcome => return outcome,
        }
    }
    Gauge::Simulation(jobs).read(problem, queue, pace)
}

/// A comparison needs less precision than a verdict.
fn comparison_jobs(found: &Found) -> u64 {
    match found.gauge {
        Gauge::Formula(_) => found.lengths.check,
        Gauge::Simulation(jobs) => (jobs / 2).max(found.lengths.first),
    }
}

pub(super) fn add_baselines(
    problem: &Problem,
    found: &Found,
    optimum: &mut Optimum,
    pace: &Pace,
) -> Result<(), Stop> {
    let (queue, classes) = (problem.queue(), problem.classes());
    let strict = match queue.discipline().is_non_preemptive() {
        true => Discipline::Priority,
        false => Discipline::PreemptivePriority,
    };
    let standing = |k: usize| (found.weights[k], problem.index(k), classes - k);
    let rank = |k| (0..classes).filter(|&other| standing(other) <= standing(k)).count() as f64;
    let ranks: Vec<f64> = (0..classes).map(rank).collect();
    let queues = [problem.weighted(&vec![1.0; classes]), problem.under(strict, &ranks)];
    let mut baselines = each(&queues, |queue| {
        let reading = read(problem, found, queue.clone(), comparison_jobs(found), pace)?;
        Ok(Baseline::new(queue.discipline(), found.cost.objective(&reading), reading.rows()))
    })?;
    (optimum.strict_priority, optimum.equal_weights) = (baselines.pop(), baselines.pop());

    let costs_are_equal = queue.classes().iter().all(|c| c.cost == queue.classes()[0].cost);
    if queue.discipline() == Discipline::Dps && costs_are_equal && !found.cost.is_flat {
        optimum.osipova = sizes_are_separated(queue).ok();
    }
    Ok(())
}

/// What each target comes to when its class has all the weight that it may.
pub(super) fn add_favoured(
    problem: &Problem,
    found: &Found,
    optimum: &mut Optimum,
    pace: &Pace,
) -> Result<(), Stop> {
    let is_about = |class, i: usize| problem.targets[i].quantity.class == Some(class);
    for class in (0..problem.classes()).filter(|_| problem.classes() > 1) {
        let own: Vec<usize> = (0..problem.targets.len()).filter(|&i| is_about(class, i)).collect();
        if !own.is_empty() {
            let queue = problem.weighted(&problem.favouring(class));
            let reading = read(problem, found, queue, comparison_jobs(found), pace)?;
            for i in own {
                optimum.targets[i].favoured = Some(reading.targets[i].row.clone());
            }
        }
    }
    Ok(())
}

/// For each class, those with targets first: its weight over all that the others leave it.
pub(super) fn curves(problem: &Problem, found: &Found, pace: &Pace) -> Result<Vec<Curve>, Stop> {
    let count = if matches!(found.gauge, Gauge::Formula(_)) { POINTS.0 } else { POINTS.1 };
    let jobs = (comparison_jobs(found) / 4).max(found.lengths.first);
    let mut classes: Vec<usize> = (0..problem.classes()).collect();
    classes.sort_by_key(|&k| problem.targets.iter().all(|t| t.quantity.class != Some(k)));
    classes.truncate(MOST_CURVES);
    pace.expect((count * classes.len()) as u64 * found.gauge.work().min(jobs));
    let curve = |class: usize| {
        let others =
            || found.weights.iter().enumerate().filter(|&(k, _)| k != class).map(|(_, &w)| w);
        let least = others().fold(0.0, f64::max) / problem.max_ratio;
        let most = others().fold(f64::INFINITY, f64::min) * problem.max_ratio;
        let at = |i: usize| least * (most / least).powf(i as f64 / (count - 1) as f64);
        let mut own: Vec<f64> = (0..count).map(at).chain([found.weights[class]]).collect();
        own.sort_by(f64::total_cmp);
        own.dedup();
        let points = each(&own, |&weight| {
            let mut weights = found.weights.clone();
            weights[class] = weight;
            Ok((weight, read(problem, found, problem.weighted(&weights), jobs, pace)?.rows()))
        })?;
        Ok(Curve::new(&problem.queue().classes()[class].name, points))
    };
    classes.into_iter().map(curve).collect()
}
