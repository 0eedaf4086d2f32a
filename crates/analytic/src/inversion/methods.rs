//! The inversions as methods of [`solve`](crate::solve).

use std::collections::BTreeMap;

use fairq_model::Metric::{self, *};
use fairq_model::{Assumptions, Discipline};

use super::curves::{Curves, Transform};
use super::lattice::Size;
use super::sharing::Sharing;
use super::variance::Variances;
use super::waiting::Waiting;

use crate::classical::priority::levels;
use crate::classical::ps;
use crate::framework::{Findings, Method, Outcome, Problem, Value, Whose};

pub(crate) const SHARING: Method = Method::truth(
    "ps-inversion",
    "tails, quantiles and variances of the sojourn under ps, for any sizes",
    ps::ASSUMPTIONS,
    sharing,
)
.explaining(|_, _| SHORTFALL);

pub(crate) const WAITING: Method = Method::truth(
    "wait-inversion",
    "tails and quantiles of wait and sojourn under fcfs and priority, for any sizes",
    Assumptions::policies("`fcfs` or `priority`", &[Discipline::Fcfs, Discipline::Priority]),
    waiting,
)
.explaining(|_, _| SHORTFALL);

const SHORTFALL: &str = "An inversion resolves no tail below about 1e-8 / (1 - load), and none at a \
                         jump of the distribution. For phase-type sizes, name a chain as the \
                         method: it reaches 1e-16.";

/// The fewest octaves that the search for a quantile usually passes through.
const QUANTILE_OCTAVES: f64 = 3.0;
/// No inversion improves a tail whose bounds are closer than this.
const RESOLUTION: f64 = 1e-12;

/// Those of `wanted` that are still open, and whose budget covers a first look at the sizes.
fn affordable(problem: &Problem, found: &mut Findings, wanted: &[Metric]) -> Outcome<Vec<Metric>> {
    let classes = &problem.system.classes;
    // Telling the laws apart compares each pair.
    let comparisons = 5.0 * (classes.len() * classes.len()) as f64;
    let work = comparisons + classes.iter().map(|class| Size::work(&class.size, 0)).sum::<f64>();
    let mut metrics = Vec::new();
    for &metric in wanted {
        if problem.wants_for_anyone(metric)
            && found.attempt(problem.afford(metric, work))?.is_some()
        {
            metrics.push(metric);
        }
    }
    // The metric with the largest budget goes first, and the others share its series.
    Ok(problem.by_budget(metrics))
}

fn sharing(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let classes = Vec::from_iter(0..system.classes.len());
    let metrics = affordable(problem, found, &[SojournTail, SojournQuantile])?;
    if !metrics.is_empty() {
        let (sizes, curve_of) = Size::distinct(system, &classes);
        let transform = Sharing::new(sizes, system.idle);
        let mut curves = Curves::new(transform, system.idle, problem.precision(), problem.monitor);
        for metric in metrics {
            let part = report(problem, found, &mut curves, &curve_of, metric);
            found.attempt(part)?;
        }
    }
    let metrics = affordable(problem, found, &[VarSojourn, ConditionalVarSojourn])?;
    if !metrics.is_empty() {
        let mut variances = Variances::new(system, problem.precision(), problem.monitor);
        for metric in metrics {
            variances.budget().begin_as_last_resort(problem, metric);
            let part = match metric {
                VarSojourn => report_variances(problem, found, &mut variances, &classes),
                _ => problem.points(metric).into_iter().try_for_each(|size| {
                    let value = variances.given_size(size)?;
                    classes.iter().for_each(|&class| found.add_at(class, metric, size, value));
                    Ok(())
                }),
            };
            found.attempt(part)?;
        }
    }
    Ok(())
}

fn report_variances(
    problem: &Problem,
    found: &mut Findings,
    variances: &mut Variances,
    classes: &[usize],
) -> Outcome {
    let (sizes, law_of) = Size::distinct(problem.system, classes);
    let values: Vec<_> = sizes.iter().map(|size| variances.of(size)).collect::<Outcome<_>>()?;
    classes.iter().for_each(|&class| found.add(class, VarSojourn, values[law_of[class]]));
    Ok(())
}

fn waiting(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let metrics =
        affordable(problem, found, &[WaitTail, SojournTail, WaitQuantile, SojournQuantile])?;
    if metrics.is_empty() {
        return Ok(());
    }
    let levels = levels(system);
    let (mut wait_of, mut sojourn_of) =
        (vec![0; system.classes.len()], vec![0; system.classes.len()]);
    let (mut sizes, mut first_sojourn) = (Vec::new(), levels.len());
    for (index, level) in levels.iter().enumerate() {
        let (laws, law_of) = Size::distinct(system, &level.classes);
        for (&class, law) in level.classes.iter().zip(law_of) {
            (wait_of[class], sojourn_of[class]) = (index, first_sojourn + law);
        }
        first_sojourn += laws.len();
        sizes.push(laws);
    }
    let transform = Waiting::new(sizes, system.idle);
    let mut curves = Curves::new(transform, system.idle, problem.precision(), problem.monitor);
    for metric in metrics {
        let curve_of =
            if matches!(metric, WaitTail | WaitQuantile) { &wait_of } else { &sojourn_of };
        let part = report(problem, found, &mut curves, curve_of, metric);
        found.attempt(part)?;
    }
    Ok(())
}

/// Records a tail or a quantile for each class and for all jobs, where it is not yet known well.
fn report(
    problem: &Problem,
    found: &mut Findings,
    curves: &mut Curves<impl Transform>,
    curve_of: &[usize],
    metric: Metric,
) -> Outcome {
    let system = problem.system;
    curves.budget.begin_as_last_resort(problem, metric);
    curves.plan(if metric.is_quantile() { QUANTILE_OCTAVES } else { 1.0 })?;
    let mut by_curve = BTreeMap::<usize, (f64, Vec<Whose>)>::new();
    for (index, (class, &curve)) in system.classes.iter().zip(curve_of).enumerate() {
        let (share, members) = by_curve.entry(curve).or_default();
        *share += class.rate / system.rate;
        members.push(index.into());
    }
    let all: Vec<_> = by_curve.iter().map(|(&curve, (share, _))| (curve, *share)).collect();
    let mut groups: Vec<_> =
        by_curve.into_iter().map(|(curve, (_, members))| (vec![(curve, 1.0)], members)).collect();
    match &mut groups[..] {
        [(_, members)] => members.push(Whose::All),
        _ => groups.push((all, vec![Whose::All])),
    }
    for (jobs, members) in groups {
        // Each quantile is a lower bound on the next, so the search goes on from it.
        let mut scale = system.load / system.rate;
        for at in problem.points(metric) {
            let is_open = |&whose: &Whose| {
                problem.known(whose, metric, Some(at)).is_none_or(|known| {
                    !problem.is_settled(metric, known) && known.width() > RESOLUTION
                })
            };
            if !members.iter().any(is_open) {
                continue;
            }
            let value: Value = if metric.is_quantile() {
                let time = curves.inverse_tail(&jobs, 1.0 - at, scale)?;
                scale = if time.value > 0.0 { time.value } else { scale };
                time
            } else {
                curves.tail(&jobs, at)?
            };
            members.iter().for_each(|&whose| found.add_at(whose, metric, at, value));
        }
    }
    Ok(())
}
