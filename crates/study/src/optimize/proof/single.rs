//! Lower bounds on the quantity of one target.

use fairq_model::number::brief;
use fairq_model::optimum::Proof;
use fairq_model::{Discipline, Metric, Queue};

use super::conservation::Law;
use super::exceeds;
use crate::Quantity;
use crate::optimize::gauge::{Stop, formulas};
use crate::optimize::length::Lengths;
use crate::optimize::pace::Pace;
use crate::optimize::problem::{Problem, Target, lean};

/// Why `target` cannot be met even if it is the only one.
pub(super) fn disproof(
    problem: &Problem,
    law: Option<&Law>,
    target: &Target,
    pace: &Pace,
) -> Result<Option<(Proof, String)>, Stop> {
    let beyond =
        |bound: Option<f64>| bound.filter(|&bound| exceeds(bound, target.max)).map(in_words);
    if let Some(bound) = beyond(service(problem.queue(), target.quantity)) {
        let reason = format!("The jobs' own service, with no waiting at all, makes it {bound}.");
        return Ok(Some((Proof::ServiceTime, reason)));
    }
    let reason = if let Some(bound) = beyond(law.and_then(|law| law.least(target.quantity))) {
        match target.quantity.class {
            Some(_) => format!("Even strict priority for the class makes it {bound}."),
            None => format!("Even strict priority by mean size makes it {bound}."),
        }
    } else if let Some(bound) = beyond(alone(problem, target.quantity, pace)?) {
        format!("Even with the server to itself, the class would make it {bound}.")
    } else {
        return Ok(None);
    };
    Ok(Some((Proof::StrictPriority, reason)))
}

fn in_words(bound: f64) -> String {
    if bound.is_finite() { brief(bound) } else { "infinite".to_owned() }
}

/// The quantity if every job were served at once and at full speed.
fn service(queue: &Queue, quantity: Quantity) -> Option<f64> {
    let classes = quantity.classes(queue);
    let parts: Vec<_> =
        classes.map(|k| (queue.classes()[k].arrival_rate(), queue.service_time(k))).collect();
    let rate: f64 = parts.iter().map(|(rate, _)| rate).sum();
    let tail = |time| parts.iter().map(|(own, size)| own / rate * size.survival(time)).sum::<f64>();
    match (quantity.metric, quantity.at) {
        (Metric::MeanSojourn, _) => Some(parts.iter().map(|(own, s)| own / rate * s.mean()).sum()),
        (Metric::ConditionalSojourn, Some(size)) => Some(size / queue.capacity()),
        (Metric::SojournTail, Some(time)) => Some(tail(time)),
        (Metric::SojournQuantile, Some(level)) => {
            // The slack keeps a rounding from carrying the quantile over a gap in the sizes.
            let is_reached = |time| tail(time) <= (1.0 - level) * (1.0 + 1e-9);
            let ends = parts.iter().map(|(_, size)| size.least(is_reached));
            ends.filter(|&time| is_reached(time)).reduce(f64::min)
        }
        _ => None,
    }
}

/// The quantity if the class had no rivals, where that bounds it and a formula gives it.
///
/// Rivals only take capacity away. A class that is served in order of arrival, or in equal shares
/// among its oldest jobs, then has each job leave no sooner. Under random order that is false.
fn alone(problem: &Problem, quantity: Quantity, pace: &Pace) -> Result<Option<f64>, Stop> {
    let queue = problem.queue();
    let Some(class) = quantity.class.or((problem.classes() == 1).then_some(0)) else {
        return Ok(None);
    };
    let is_drawn = matches!(queue.discipline(), Discipline::Dros | Discipline::Mros)
        && queue.schedule().share(class).limit != Some(1);
    let lone = Queue::builder(queue.discipline(), vec![queue.classes()[class].clone()]);
    let (Ok(lone), false) = (lone.capacity(queue.capacity()).build(), is_drawn) else {
        return Ok(None);
    };
    let own = [Quantity { class: Some(0), ..quantity }];
    match formulas(&lean(lone, &own), &own, Lengths::of(problem).formula_effort(), pace) {
        Ok(rows) => Ok(rows[0].low.or(rows[0].value)),
        Err(Stop::NoFormula(_)) => Ok(None),
        Err(interrupted) => Err(interrupted),
    }
}
