//! The stationary law of the counts, from below.
//!
//! The queue is empty for a fraction `1 - load` of the time, and then starts afresh. The time
//! that a busy period spends in each state *before it first leaves the truncation* is thus a
//! lower bound on that state's probability, and what these bounds lack of 1 is all their error.

mod caps;
mod growth;
mod numbers;

use caps::Caps;
pub(super) use numbers::Shares;

use super::linear::{Generator, Solver, sum};
use super::meter::{Meter, too_large};
use super::model::Model;
use super::space::{Space, cost_per_state};
use super::state::{EMPTY, State};
use crate::framework::{Outcome, Refusal};

/// The loss of the small chain whose law shows how large the real one must be.
const PILOT_LOSS: f64 = 3e-4;
const MOST_ROUNDS: usize = 40;

pub(super) struct Population {
    pub space: Space,
    /// A lower bound on the probability of each state, but for `error`.
    chances: Vec<f64>,
    /// The total rate out of each state.
    pub outflow: Vec<f64>,
    /// The most probability that is not accounted for.
    pub missing: f64,
    /// A bound on the summed errors of `chances`, from rounding and iteration.
    pub error: f64,
    /// The part of that which is due to iteration, and may be anywhere.
    unsolved: f64,
}

impl Population {
    /// The law under caps that aim to cost it, and any tagged job, `tolerance` of probability, and
    /// do cost at most `slack` times that.
    ///
    /// The caller will spend `later_work` on each state, so there is no point in starting if that
    /// cannot be afforded.
    pub fn solve(
        model: &Model,
        tolerance: f64,
        slack: f64,
        later_work: f64,
        meter: &mut Meter,
    ) -> Outcome<Self> {
        meter.plan(work_under(model, &Caps::guess(model, 10.0 * tolerance), later_work, meter)?)?;
        let (mut caps, mut goal) = (Caps::guess(model, PILOT_LOSS), PILOT_LOSS);
        for round in 0..MOST_ROUNDS {
            let work = work_under(model, &caps, 0.0, meter)?;
            meter.plan(work)?;
            let (law, harm) = Self::within(model, &caps, goal, meter)?;
            let enough = slack * tolerance;
            if harm <= enough && (goal <= tolerance || law.error <= 0.1 * enough) {
                meter.hold(80.0 * law.states())?;
                return Ok(law);
            }
            // With a geometric tail, some cap has yet to grow by this factor.
            meter.plan(work * (enough.ln() / law.missing.min(0.8).ln()).max(1.0))?;
            goal = if law.missing > 10.0 * PILOT_LOSS {
                tolerance.max(PILOT_LOSS / 3.0)
            } else {
                tolerance
            };
            meter.spend(40.0 * model.degree() * caps.0.len() as f64 * law.states())?;
            caps.adjust(model, &law, goal, round);
        }
        Err(Refusal::because("no truncation of its chain reaches the precision"))
    }

    pub fn states(&self) -> f64 {
        self.chances.len() as f64
    }

    /// About the work of [`Population::solve`].
    pub fn predicted_work(model: &Model, tolerance: f64, meter: &Meter) -> Outcome<f64> {
        work_under(model, &Caps::guess(model, 10.0 * tolerance), 0.0, meter)
    }

    /// Each state with its chance.
    pub fn iter(&self) -> impl Iterator<Item = (State, f64)> + '_ {
        self.space.states.iter().copied().zip(self.chances.iter().copied())
    }

    /// The law under `caps`, solved well enough for a loss of `goal`, and the harm that they do.
    fn within(model: &Model, caps: &Caps, goal: f64, meter: &mut Meter) -> Outcome<(Self, f64)> {
        let moves = |state, go: &mut dyn FnMut(State, f64)| {
            let mut emptying = 0.0;
            model
                .moves(state, |to, rate| if to == EMPTY { emptying += rate } else { go(to, rate) });
            emptying
        };
        let kept = |state| caps.contain(model, state);
        let (space, generator) = Space::explore(model, [EMPTY], kept, moves, meter)?;
        let (chances, unsolved) = if model.is_egalitarian() {
            (product_form(model, &space), 0.0)
        } else {
            busy_period(model, &space, &generator, goal / 100.0, meter)?
        };
        let error = unsolved + 1e-14 / model.idle;
        let missing = (1.0 - sum(&chances, |chance| chance)).max(0.0) + error;
        let law = Self { space, chances, outflow: generator.outflow, missing, error, unsolved };
        let mut harm = 0.0;
        for ((state, chance), _) in law.iter().zip(generator.leak).filter(|(_, leak)| *leak > 0.0) {
            model.moves(state, |to, rate| {
                if !kept(to) {
                    harm += chance * rate * growth::harm(model, to);
                }
            });
        }
        Ok((law, harm))
    }
}

/// The work of a chain with these caps, if it fits in memory.
fn work_under(model: &Model, caps: &Caps, later_work: f64, meter: &Meter) -> Outcome<f64> {
    let (work, bytes) = cost_per_state(model);
    // Even counting the states takes a number for each level.
    meter.fit(bytes * caps.largest_count() as f64)?;
    if caps.largest_count() >= model.packing.largest() {
        return Err(too_large());
    }
    let shape = caps.shape(model);
    meter.fit(bytes * shape.states)?;
    let solving = if model.is_egalitarian() { 0.0 } else { shape.work(1.0) };
    Ok(solving + (work + later_work) * shape.states)
}

/// Under processor sharing the total is geometric, and splits among the phases by their loads.
fn product_form(model: &Model, space: &Space) -> Vec<f64> {
    let mut chances = vec![model.idle];
    for &state in &space.states[1..] {
        let from_fewer = model.phases.iter().enumerate().find_map(|(place, phase)| {
            let jobs = model.packing.count(state, place);
            let fewer = space.find((jobs > 0).then(|| state - model.packing.one(place))?)?;
            Some(chances[fewer] * phase.load * model.packing.total(state) as f64 / jobs as f64)
        });
        chances.push(from_fewer.unwrap_or(0.0));
    }
    chances
}

/// The lower bounds, and their summed error. A residual in a state is a false flow into it,
/// which adds the time that the queue takes to empty from there.
fn busy_period(
    model: &Model,
    space: &Space,
    generator: &Generator,
    tolerance: f64,
    meter: &mut Meter,
) -> Outcome<(Vec<f64>, f64)> {
    let mut restarts = vec![0.0; generator.states()];
    restarts[0] = model.idle * model.rate;
    let cycle = 1.0 / restarts[0];
    let lasts = |&state: &State| if state == EMPTY { cycle } else { model.time_to_empty(state) };
    let longest = space.states.iter().map(lasts).fold(0.0, f64::max);
    let solution =
        Solver::new(generator, 0.0, 1.0, meter)?.solve(&restarts, tolerance / longest, meter)?;
    let errors =
        solution.residual.iter().zip(&space.states).map(|(r, state)| r.abs() * lasts(state));
    // The true values are not negative, so this only brings them nearer.
    Ok((solution.values.iter().map(|chance| chance.max(0.0)).collect(), errors.sum()))
}
