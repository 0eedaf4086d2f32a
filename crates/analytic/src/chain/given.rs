//! The tail of a job's sojourn given what it finds on arrival: `K(y | i, n)` in Proposition 1 of
//! Sericola et al. (2005).

use fairq_model::Invalid;

use super::budget::{Budget, too_large};
use super::model::{Mixture, Model};
use super::space::Space;
use super::state::{EMPTY, State, untagged};
use super::tagged::Tagged;
use super::tail::TailCurve;
use crate::framework::{Outcome, Refusal, Value};

/// The truncation starts this many jobs above those found, and the room is doubled from there.
const FIRST_ROOM: usize = 16;
/// Bounds this close that no longer narrow with more room are held apart by rounding error.
const ROUNDING_WIDTH: f64 = 1e-9;

/// The state with `found[k][i]` jobs of each class `k` in each phase `i` of its size.
pub(super) fn state_of(model: &Model, found: &[Vec<u32>]) -> Result<State, Invalid> {
    let fault = |cause: String, remedy| Invalid::new("found", cause, remedy);
    if found.len() != model.classes.len() {
        let cause = format!("{} classes are listed, not {}", found.len(), model.classes.len());
        return Err(fault(cause, "give the counts of each class, in order"));
    }
    let mut jobs = vec![0; model.places()];
    for (index, (class, counts)) in model.classes.iter().zip(found).enumerate() {
        for (own, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            let Some(&(_, phase)) = class.phases.iter().find(|phase| phase.0 == own) else {
                let cause = format!("no job of class {index} is ever in phase {own}");
                return Err(fault(cause, "classes and phases are numbered from 0"));
            };
            jobs[phase] += count as usize;
        }
    }
    for gate in &model.gates {
        let present: usize = jobs[gate.phases.clone()].iter().sum();
        if present > gate.limit {
            if gate.phases.len() > 1 {
                let cause = "the counts pass a limit, and do not say which jobs wait".into();
                return Err(fault(cause, "past a limit, the jobs must have one exponential size"));
            }
            (jobs[gate.phases.start], jobs[gate.room]) = (gate.limit, present - gate.limit);
        }
    }
    if jobs.iter().sum::<usize>() + FIRST_ROOM >= model.packing.largest() {
        return Err(fault("there are more jobs than the chain can hold".into(), "give fewer"));
    }
    Ok(jobs
        .iter()
        .enumerate()
        .fold(EMPTY, |state, (place, &count)| state + count as State * model.packing.one(place)))
}

/// The probability that the sojourn exceeds each of `times`, for a job that finds `found`.
pub(super) fn tails(
    model: &Model,
    jobs: &Mixture,
    found: State,
    times: &[f64],
    precision: f64,
    budget: &mut Budget,
) -> Outcome<Vec<Value>> {
    let mut sums = vec![Value::exact(0.0); times.len()];
    for &(phase, prob) in jobs {
        let (mut room, mut last_width) = (FIRST_ROOM, f64::INFINITY);
        let tails = loop {
            let most = model.packing.total(found) + room;
            let mut curve = TailCurve::new(chain(model, phase, found, most, budget)?, precision);
            let tails = times.iter().map(|&time| curve.tail(time, budget));
            let tails: Vec<_> = tails.collect::<Outcome<_>>()?;
            let width = tails.iter().map(|tail| tail.width()).fold(0.0, f64::max);
            if width <= precision {
                break tails;
            }
            let reason = "its chain cannot reach the precision, because of rounding error";
            Refusal::unless(width > ROUNDING_WIDTH || width < 0.9 * last_width, reason)?;
            (room, last_width) = (2 * room, width);
        };
        sums.iter_mut().zip(tails).for_each(|(sum, tail)| *sum = *sum + tail.times(prob));
    }
    Ok(sums)
}

/// The tagged chain from one state, with at `most` this many jobs present.
fn chain(
    model: &Model,
    phase: usize,
    found: State,
    most: usize,
    budget: &mut Budget,
) -> Outcome<Tagged> {
    if most >= model.packing.largest() {
        return Err(too_large());
    }
    let start = model.admit(found, phase);
    let kept = |state| model.packing.total(untagged(state)) <= most;
    let moves = |state, go: &mut dyn FnMut(State, f64)| model.tagged_moves(state, phase, go);
    let (space, generator) = Space::explore(model, [start], kept, moves, budget)?;
    let initial = space.states.iter().map(|&state| f64::from(state == start)).collect();
    Ok(Tagged::starting_from(generator, initial))
}
