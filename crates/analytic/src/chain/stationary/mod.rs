//! Lower bounds on the stationary distribution of the counts, by the regenerative ratio formula.
//!
//! The queue regenerates whenever it empties, which happens at the rate `(1 - load) rate`. So
//!
//! ```text
//! P(state) = (1 - load) rate E[time in that state during one cycle]
//! ```
//!
//! Counting only the time *before the cycle first leaves the truncation* gives a lower bound for
//! each state. One less the sum of these bounds is then their whole error.

mod distribution;
mod growth;
mod numbers;
mod truncation;

pub(super) use distribution::Stationary;
pub(super) use numbers::Shares;
use truncation::Truncation;

use super::budget::{Budget, too_large};
use super::linear::{Solver, sum};
use super::model::Model;
use super::space::{Space, cost_per_state};
use super::state::{EMPTY, State};
use crate::framework::{Outcome, Refusal};

/// The probability that the pilot chain may lose. Its tails show how large the real one must be.
const PILOT_LOSS: f64 = 3e-4;
/// The allowance for rounding, about 45 machine epsilons. It is divided by `1 - load`, as the
/// condition of the equations grows with that.
const ROUNDING: f64 = 1e-14;
/// A guard against caps that never converge.
const MAX_ROUNDS: usize = 40;

/// How closely the distribution is wanted.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    /// The probability that may be lost, from the distribution and from any tagged job.
    pub loss: f64,
    /// A loss within this multiple of that is accepted.
    pub slack: f64,
    /// Whether to subtract nothing, so that losses far below the machine epsilon can be reached. Each
    /// probability is then right to a fraction of itself, which `error` leaves to the caller.
    pub is_relative: bool,
}

impl Stationary {
    /// Grows the truncation until it loses little enough.
    ///
    /// The caller will spend `later_work` on each state. This refuses at once if that is too much.
    pub fn solve(
        model: &Model,
        Tolerance { loss: tolerance, slack, is_relative }: Tolerance,
        later_work: f64,
        budget: &mut Budget,
    ) -> Outcome<Self> {
        budget.plan(work_under(
            model,
            &Truncation::guess(model, 10.0 * tolerance),
            is_relative,
            later_work,
            budget,
        )?)?;
        let (mut caps, mut goal) = (Truncation::guess(model, PILOT_LOSS), PILOT_LOSS);
        for round in 0..MAX_ROUNDS {
            let work = work_under(model, &caps, is_relative, 0.0, budget)?;
            budget.plan(work)?;
            let (law, loss) = Self::within(model, &caps, goal, is_relative, budget)?;
            let enough = slack * tolerance;
            if loss <= enough && (goal <= tolerance || law.error <= 0.1 * enough) {
                budget.hold_memory(80.0 * law.states())?;
                return Ok(law);
            }
            // If the tails are geometric, some cap must still grow by this factor.
            budget.plan(work * (libm::log(enough) / libm::log(law.missing.min(0.8))).max(1.0))?;
            goal = if law.missing > 10.0 * PILOT_LOSS {
                tolerance.max(PILOT_LOSS / 3.0)
            } else {
                tolerance
            };
            budget.spend(40.0 * model.degree() * caps.0.len() as f64 * law.states())?;
            caps.adjust(model, &law, goal, round);
        }
        Err(Refusal::because("no truncation of its chain reaches the precision"))
    }

    /// About the work of [`Stationary::solve`].
    pub fn predicted_work(model: &Model, tolerance: f64, budget: &Budget) -> Outcome<f64> {
        work_under(model, &Truncation::guess(model, 10.0 * tolerance), false, 0.0, budget)
    }

    /// The law under `caps`, solved well enough for a loss of `goal`, and the loss that they cause.
    fn within(
        model: &Model,
        caps: &Truncation,
        goal: f64,
        is_relative: bool,
        budget: &mut Budget,
    ) -> Outcome<(Self, f64)> {
        let moves = |state, go: &mut dyn FnMut(State, f64)| {
            let mut emptying = 0.0;
            model
                .moves(state, |to, rate| if to == EMPTY { emptying += rate } else { go(to, rate) });
            emptying
        };
        let kept = |state| caps.contain(model, state);
        let (space, generator) = Space::explore(model, [EMPTY], kept, moves, budget)?;
        let (probs, residual_error) = if model.is_egalitarian() {
            (product_form(model, &space), 0.0)
        } else {
            let solver = if is_relative {
                Solver::direct(&generator, budget)?
            } else {
                Solver::new(&generator, 0.0, 1.0, budget)?
            };
            busy_period(model, &space, solver, goal / 100.0, budget)?
        };
        let (mut loss, mut rest_of_cycles) = (0.0, 0.0);
        let each = space.states.iter().zip(&probs).zip(&generator.leak);
        for ((&state, prob), _) in each.filter(|(_, leak)| **leak > 0.0) {
            model.moves(state, |to, rate| {
                if !kept(to) {
                    loss += prob * rate * growth::leak_loss(model, to);
                    rest_of_cycles += prob * rate * model.time_to_empty(to);
                }
            });
        }
        let error = if is_relative { 0.0 } else { residual_error + ROUNDING / model.idle };
        // All that is missing is time that a cycle spends after it has left the truncation.
        let missing = if is_relative {
            rest_of_cycles.min(1.0)
        } else {
            (1.0 - sum(&probs, |prob| prob)).max(0.0) + error
        };
        let law = Self { space, probs, outflow: generator.outflow, missing, error, residual_error };
        Ok((law, loss))
    }
}

/// The work of a chain with these caps, if it fits in memory.
fn work_under(
    model: &Model,
    caps: &Truncation,
    is_relative: bool,
    later_work: f64,
    budget: &Budget,
) -> Outcome<f64> {
    let (work, bytes) = cost_per_state(model);
    // Even counting the states takes a number for each level.
    budget.check_memory(bytes * caps.largest_count() as f64)?;
    if caps.largest_count() >= model.packing.largest() {
        return Err(too_large());
    }
    let shape = caps.shape(model);
    budget.check_memory(bytes * shape.states)?;
    let solving = match (model.is_egalitarian(), is_relative) {
        (true, _) => 0.0,
        (false, true) => shape.direct_work(1.0),
        (false, false) => shape.work(1.0),
    };
    Ok(solving + (work + later_work) * shape.states)
}

/// Under processor sharing the total is geometric, and splits among the phases by their loads.
fn product_form(model: &Model, space: &Space) -> Vec<f64> {
    let mut probs = vec![model.idle];
    for &state in &space.states[1..] {
        let from_fewer = model.phases.iter().enumerate().find_map(|(place, phase)| {
            let jobs = model.packing.count(state, place);
            let fewer = space.find((jobs > 0).then(|| state - model.packing.one(place))?)?;
            Some(probs[fewer] * phase.load * model.packing.total(state) as f64 / jobs as f64)
        });
        probs.push(from_fewer.unwrap_or(0.0));
    }
    probs
}

/// The lower bounds, and their summed error. A residual acts as an extra flow into its state, so
/// its error is the residual times the mean time to empty from there.
fn busy_period(
    model: &Model,
    space: &Space,
    mut solver: Solver,
    tolerance: f64,
    budget: &mut Budget,
) -> Outcome<(Vec<f64>, f64)> {
    let mut restarts = vec![0.0; space.states.len()];
    restarts[0] = model.idle * model.rate;
    let cycle = 1.0 / restarts[0];
    let lasts = |&state: &State| if state == EMPTY { cycle } else { model.time_to_empty(state) };
    let longest = space.states.iter().map(lasts).fold(0.0, f64::max);
    let solution = solver.solve(&restarts, tolerance / longest, budget)?;
    let errors =
        solution.residual.iter().zip(&space.states).map(|(r, state)| r.abs() * lasts(state));
    // The true values are not negative, so this only brings them nearer.
    Ok((solution.values.iter().map(|prob| prob.max(0.0)).collect(), errors.sum()))
}
