//! Proofs that no weights, however far apart, can meet the targets.

mod conservation;
mod single;

use fairq_model::optimum::Conflict;

use super::gauge::Stop;
use super::pace::Pace;
use super::problem::Problem;

/// Each target that is impossible by itself, and a set of the others that is impossible together.
pub(super) fn find(problem: &Problem, pace: &Pace) -> Result<Vec<Conflict>, Stop> {
    let law = conservation::Law::of(problem.queue());
    let (mut conflicts, mut open) = (Vec::new(), Vec::new());
    for (position, target) in problem.targets.iter().enumerate() {
        match single::disproof(problem, law.as_ref(), target, pace)? {
            Some((proof, reason)) => {
                conflicts.push(Conflict::new(vec![position], Some(proof), reason))
            }
            None => open.push((position, *target)),
        }
    }
    conflicts.extend(law.and_then(|law| law.conflict(&open)));
    Ok(conflicts)
}

/// Whether a lower `bound` rules out `max` by more than rounding could.
fn exceeds(bound: f64, max: f64) -> bool {
    bound > max * (1.0 + 1e-9)
}
