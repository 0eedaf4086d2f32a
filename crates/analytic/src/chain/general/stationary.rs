//! The stationary distribution, by the regenerative ratio formula: the mean time that a cycle spends
//! in each state, over the mean length of a cycle.
//!
//! A cycle runs from one visit of the likeliest state to the next. The empty state would not do: a
//! large or overloaded queue sees it so seldom that a cycle's length overflows.

use super::census::{Occupancy, Weights};
use super::model::Model;
use super::moves::Part;
use super::truncation::SAFETY;
use crate::chain::budget::Budget;
use crate::chain::linear::{ChainSize, Generator, Solver, norm};
use crate::chain::precision::is_relative;
use crate::chain::space::{Shape, Space};
use crate::chain::state::State;
use crate::framework::{Outcome, Refusal};

/// The allowance for rounding in each probability, for each level of the chain.
const ROUNDING: f64 = 1e-14;
/// The residual left by an iterative solver, for one cycle.
const RESIDUAL: f64 = 1e-13;
/// The same for a solve that gives only an estimate.
const ROUGH: f64 = 1e-3;
/// A smaller chain shows the likeliest state, if its edge holds less probability than this.
const CLEAR_OF_EDGE: f64 = 1e-2;
/// Else it is sought over this many times as long as the fullest state takes to drain.
const SETTLING: f64 = 1e3;
/// The error of a solution is estimated to first order, which is trusted up to this fraction.
const MAX_ERROR: f64 = 1e-4;

pub(super) struct Stationary {
    pub space: Space,
    pub occupancy: Occupancy,
    /// The relative rounding error that the doubt leaves out, since it would hide a far tail.
    pub rounding: f64,
}

impl Stationary {
    /// Sets the caps of `model`, and solves its chain.
    pub fn solve(model: &mut Model, budget: &mut Budget) -> Outcome<Self> {
        let (mut likeliest, is_relative) = (None, is_relative(model.precision));
        let work = |model: &Model, size: ChainSize| {
            let solving = if is_relative { size.direct_work(1.5) } else { size.work(1.5) };
            solving + own_work(model) * size.states
        };
        let law = model.truncate(budget, work, |model, budget| {
            let (space, generator) = explore(model, budget)?;
            budget.spend(own_work(model) * space.states.len() as f64)?;
            let origin = match likeliest.and_then(|state| space.find(state)) {
                Some(origin) => origin,
                None => settles_at(model, &space, &generator, budget)?,
            };
            let [probs, errors] = cycle(&generator, origin, is_relative, budget)?;
            let on_edge = |(&state, &prob)| if model.is_on_edge(state) { prob } else { 0.0 };
            let edge: Vec<f64> = space.states.iter().zip(&probs).map(on_edge).collect();
            likeliest = (norm(&edge) < CLEAR_OF_EDGE).then(|| space.states[largest(&probs)]);
            // The solver's noise must not look like a tail that fails to fall.
            let sure = probs.iter().zip(&errors).map(|(prob, error)| (prob - 2.0 * error).max(0.0));
            let marginals = model.marginals(&space.states, &sure.collect::<Vec<_>>());
            let levels = marginals[marginals.len() - 1].len() as f64;
            let rounding = ROUNDING * (levels + 10.0);
            let (doubted, rounding) = if is_relative { (0.0, rounding) } else { (rounding, 0.0) };
            let relative = SAFETY * norm(&edge) + 2.0 * norm(&errors) + doubted;
            let doubt = |at: usize| SAFETY * edge[at] + 2.0 * errors[at] + relative * probs[at];
            let doubt = Weights::of((0..probs.len()).map(doubt).collect());
            let occupancy = Occupancy { time: Weights::of(probs), doubt };
            Ok((Self { space, occupancy, rounding }, marginals))
        })?;
        budget.hold_memory(80.0 * law.space.states.len() as f64)?;
        Ok(law)
    }
}

/// The work for each state besides finding it and solving for it.
fn own_work(model: &Model) -> f64 {
    150.0 + 100.0 * model.lines.len() as f64
}

fn explore(model: &Model, budget: &mut Budget) -> Outcome<(Space, Generator)> {
    let moves = |state, go: &mut dyn FnMut(State, f64)| {
        let go = &mut |next, rate| go(next, if next == state { 0.0 } else { rate });
        model.moves().of(state, Part::ALL, go);
        0.0
    };
    let first = model.first_states().into_iter().map(|(state, _)| state);
    Space::explore(model, first, |_| true, moves, budget)
}

fn largest(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&one, &other| values[one].total_cmp(&values[other])).unwrap_or(0)
}

/// The state in which the chain spends most of a long time. Its states are in order of level.
fn settles_at(
    model: &Model,
    space: &Space,
    generator: &Generator,
    budget: &mut Budget,
) -> Outcome<usize> {
    let levels = model.level(space.states[space.states.len() - 1]) as f64 + 1.0;
    let longest = model.phases.iter().map(|phase| phase.work).fold(0.0, f64::max);
    let mut start = vec![0.0; generator.states()];
    start[space.find(model.first_states()[0].0).unwrap_or(0)] = 1.0;
    let mut solver = Solver::new(generator, 1.0 / (SETTLING * levels * longest), 1.0, budget)?;
    Ok(largest(&solver.solve(&start, ROUGH, budget)?.values))
}

/// The probability of each state, and a bound on the error that an iterative solver left in it.
fn cycle(
    generator: &Generator,
    origin: usize,
    is_relative: bool,
    budget: &mut Budget,
) -> Outcome<[Vec<f64>; 2]> {
    let mut start = vec![0.0; generator.states()];
    start[origin] = 1.0;
    if generator.outflow[origin] == 0.0 {
        return Ok([start, vec![0.0; generator.states()]]);
    }
    let absorbing = generator.stopped(|state| state == origin, |_, _| false);
    let mut solver = if is_relative {
        Solver::direct(&absorbing, budget)?
    } else {
        Solver::new(&absorbing, 0.0, 1.5, budget)?
    };
    let times = solver.solve(&start, RESIDUAL, budget)?;
    // A residual acts as a flow into its state, which stays until the cycle ends.
    let flows: Vec<f64> = times.residual.iter().map(|residual| residual.abs()).collect();
    let errors = match norm(&flows) {
        0.0 => vec![0.0; generator.states()],
        total => solver.solve(&flows, ROUGH * total, budget)?.values,
    };
    let length = norm(&times.values);
    let is_sound = length.is_finite() && norm(&errors) < MAX_ERROR * length;
    Refusal::unless(is_sound, "its chain mixes too slowly for floating point")?;
    let scaled = |values: Vec<f64>| values.iter().map(|value| value.abs() / length).collect();
    Ok([times.values, errors].map(scaled))
}
