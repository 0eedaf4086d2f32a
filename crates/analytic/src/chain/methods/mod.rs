//! The chains as methods of [`solve`](crate::solve).

pub(crate) mod random_order;
pub(crate) mod reduced_rate;
pub(crate) mod sharing;

use std::collections::BTreeMap;

use fairq_model::Metric;

use super::analysis::Analysis;
use super::model::Mixture;

use crate::framework::{Findings, Outcome, Problem, Value, Whose};

/// Calls `find` for each of `metrics` that is wanted, within that metric's budget. The one with the
/// largest budget goes first, and builds the chains that the others then share.
fn find_each(
    problem: &Problem,
    analysis: &mut Analysis,
    found: &mut Findings,
    metrics: &[Metric],
    find: impl Fn(&mut Analysis, &mut Findings, Metric) -> Outcome,
) -> Outcome {
    let wanted = metrics.iter().copied().filter(|&metric| problem.wants_for_anyone(metric));
    for metric in problem.by_budget(wanted) {
        analysis.budget.begin(problem, metric);
        let outcome = find(analysis, found, metric);
        found.attempt(outcome)?;
    }
    Ok(())
}

/// Records a function of the sojourn time for each class and for all jobs, at every point.
/// Classes that start in the same phases share one computation.
fn report<'a>(
    problem: &Problem,
    analysis: &mut Analysis<'a>,
    found: &mut Findings,
    metric: Metric,
    mut value: impl FnMut(&mut Analysis<'a>, &Mixture, f64) -> Outcome<Value>,
) -> Outcome {
    let points = if metric.argument().is_some() { problem.points(metric) } else { vec![0.0] };
    let wanting: Vec<_> = problem.everyone().filter(|&who| problem.wants_of(who, metric)).collect();
    for at in points {
        let mut known = BTreeMap::new();
        for &whose in &wanting {
            let jobs = analysis.model.mixture(whose);
            let key: Vec<_> = jobs.iter().map(|&(phase, prob)| (phase, prob.to_bits())).collect();
            let value = known.get(&key).copied().map_or_else(|| value(analysis, &jobs, at), Ok)?;
            known.insert(key, value);
            match metric.argument() {
                Some(_) => found.add_at(whose, metric, at, value),
                None => found.add(whose, metric, value),
            }
        }
    }
    Ok(())
}

/// The probability that a job of each place is counted for `whose`, and the rate of such jobs.
fn counted(analysis: &Analysis, whose: Whose) -> (Vec<(usize, f64)>, f64) {
    let model = &analysis.model;
    match whose {
        Whose::All => ((0..model.places()).map(|place| (place, 1.0)).collect(), model.rate),
        Whose::Class(class) => (model.classes[class].shares.clone(), model.classes[class].rate),
    }
}

/// The mean sojourn time by Little's law, which needs no tagged chain.
fn mean_sojourn(analysis: &mut Analysis, whose: Whose) -> Outcome<Value> {
    let (shares, rate) = counted(analysis, whose);
    Ok(analysis.number_moments(&shares)?[0].times(1.0 / rate))
}
