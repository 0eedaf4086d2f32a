//! The tagged chain, which follows one job from its arrival to its departure.
//!
//! With sub-generator `Q` and initial distribution `p`, the sojourn `T` is phase-type:
//! `E[T] = p (-Q)^-1 1` and `E[T^2] = 2 p (-Q)^-2 1` (Sericola et al. 2005).

use fairq_model::math::powi;

use super::budget::Budget;
use super::linear::{Generator, Solver, dot, norm};
use super::model::Model;
use super::space::{Space, cost_per_state};
use super::state::{State, untagged};
use super::stationary::Stationary;
use crate::framework::{Outcome, Refusal, Value};

/// The safety factor on each estimate of what the truncation omits. It is a choice and not a
/// theorem: the tests hold the resulting bounds to closed forms and to finer chains.
const SAFETY: f64 = 3.0;
/// If more than this fraction of the mean square is omitted, the estimate is too weak to report.
const MAX_OMITTED: f64 = 0.05;
/// The allowance for rounding in the linear solves, as a probability: about 450 machine epsilons.
const ROUNDING: f64 = 1e-13;
/// The tolerance for the stay of a dropped job. That is only an estimate, so three digits do.
const ESTIMATE_TOLERANCE: f64 = 1e-3;
/// A state is pruned less readily once its mean square of work is this many times the usual. What is
/// pruned counts in the bounds, so this affects only their width.
const HEAVY_STATE: f64 = 1e3;

pub(super) struct Tagged {
    pub generator: Generator,
    /// A lower bound on the law of the state just after the arrival, but for `error`.
    pub initial: Vec<f64>,
    pub error: f64,
    /// The most probability that `initial` lacks.
    pub missing: f64,
    /// What the truncation omits of the workload's mean, and of its mean square.
    omitted: [Omitted; 2],
}

/// The part of a moment of the workload that lies outside the truncation.
struct Omitted {
    /// Its ratio to the part inside.
    ratio: f64,
    /// As a moment of the time that it takes to clear, with the work that arrives meanwhile.
    clearing: f64,
}

/// About what a quantile or a variance costs for each state of a tagged chain.
pub(super) fn tagged_work(model: &Model) -> f64 {
    (80.0 / model.idle).clamp(200.0, 4000.0) * model.degree()
}

impl Tagged {
    /// A chain that starts from a given law.
    pub fn starting_from(generator: Generator, initial: Vec<f64>) -> Self {
        let omitted = [0, 1].map(|_| Omitted { ratio: 0.0, clearing: 0.0 });
        Self { generator, initial, error: 0.0, missing: 0.0, omitted }
    }

    /// The chain of a job that starts in `phase`. Its least likely states are pruned, up to a
    /// probability of `tolerance` in all.
    pub fn new(
        model: &Model,
        law: &Stationary,
        phase: usize,
        tolerance: f64,
        budget: &mut Budget,
    ) -> Outcome<Self> {
        budget.spend(150.0 * law.states())?;
        let visits = visits(model, law, phase);
        let least = pruning_threshold(visits.clone(), tolerance);
        let kept = |state| law.space.find(untagged(state)).is_some_and(|at| visits[at] >= least);

        let (_, bytes) = cost_per_state(model);
        let kept_counts = law.space.states.iter().zip(&visits).filter(|(_, seen)| **seen >= least);
        let states: f64 = kept_counts.map(|(&counts, _)| tag_positions(model, counts, phase)).sum();
        budget.check_memory(bytes * states)?;
        budget.plan(tagged_work(model) * states)?;

        let arrivals = || law.iter().map(|(counts, prob)| (model.admit(counts, phase), prob));
        let moves = |state, go: &mut dyn FnMut(State, f64)| model.tagged_moves(state, phase, go);
        let seeds = arrivals().map(|(state, _)| state);
        let (space, generator) = Space::explore(model, seeds, kept, moves, budget)?;
        budget.hold_memory(0.6 * bytes * states)?;
        let (mut initial, mut missing) = (vec![0.0; generator.states()], law.missing);
        let mut seen = [0.0; 2];
        for ((state, prob), &counts) in arrivals().zip(&law.space.states) {
            let Some(at) = space.find(state) else {
                missing += prob;
                continue;
            };
            initial[at] += prob;
            let work = model.work_moments(counts);
            seen = [0, 1].map(|order| seen[order] + prob * work[order]);
        }
        let omitted = [0, 1].map(|order| {
            let lacking = (model.workload_moments()[order] - seen[order]).max(0.0);
            let clearing = lacking / powi(model.idle, order as i32 + 1);
            Omitted { ratio: lacking / seen[order], clearing }
        });
        Ok(Self { generator, initial, error: law.error, missing, omitted })
    }

    /// The mean and the mean square of the sojourn time.
    ///
    /// The time spent within the truncation is a lower bound. Two estimates are added to it:
    /// - A job that leaves the truncation is taken to stay as long as one that starts in a state
    ///   picked uniformly. Most states lie near the edge, so that is a long stay.
    /// - The omitted part of the workload's moments stands for long jobs that the chain lacks.
    pub fn moments(&self, tolerance: f64, budget: &mut Budget) -> Outcome<[Value; 2]> {
        let mut solver = Solver::new(&self.generator, 0.0, 3.0, budget)?;
        let mut occupy = |law: &[f64], tolerance: f64| {
            let solution = solver.solve(law, tolerance * norm(law), budget)?;
            Outcome::Ok((solution.values, norm(&solution.residual)))
        };
        let (times, residual_error) = occupy(&self.initial, tolerance)?;
        let (ages, ages_error) = occupy(&times, tolerance)?;
        let (far_times, _) =
            occupy(&vec![1.0 / times.len() as f64; times.len()], ESTIMATE_TOLERANCE)?;
        let (far, far_square) =
            (norm(&far_times), 2.0 * norm(&occupy(&far_times, ESTIMATE_TOLERANCE)?.0));

        let leaked = |law: &[f64]| dot(law, &self.generator.leak).max(0.0);
        let added = |prob: f64, age: f64, factor: f64| {
            let (rest, rest_square) = (factor * far, factor * factor * far_square);
            [prob * rest, prob * rest_square + 2.0 * age * rest]
        };
        let [likely, worst] =
            [1.0, SAFETY].map(|factor| added(self.missing + leaked(&times), leaked(&ages), factor));
        let error = added(self.error + residual_error + ROUNDING, ages_error, SAFETY);
        let within = [times.iter().sum::<f64>(), 2.0 * ages.iter().sum::<f64>()];
        let omitted = [0, 1].map(|order| {
            (within[order] * self.omitted[order].ratio).min(self.omitted[order].clearing)
        });
        let reason = "`var_sojourn` depends on long jobs that are too rare for its chain to hold";
        Refusal::unless(omitted[1] < MAX_OMITTED * within[1], reason)?;
        Ok([0, 1].map(|order| {
            let (within, error) = (within[order], error[order]);
            let low = (within - error).max(0.0);
            let high = within + SAFETY * omitted[order] + worst[order] + error;
            Value::between(within + likely[order], low, high)
        }))
    }
}

/// An upper bound on how often a job that starts in `phase` enters each state of the counts.
fn visits(model: &Model, law: &Stationary, phase: usize) -> Vec<f64> {
    let mut visits: Vec<f64> =
        law.iter().zip(&law.outflow).map(|((_, p), rate)| p * rate).collect();
    let (fcfs_gate, [_, work_square]) = (model.fcfs_gate(phase), model.workload_moments());
    for (at, &counts) in law.space.states.iter().enumerate().rev() {
        // Behind a limit of 1, a state also stands for those with more jobs after the tagged one.
        if let Some(gate) = fcfs_gate.filter(|gate| model.packing.count(counts, gate.room) > 0)
            && let Some(shorter) = law.space.find(counts - model.packing.one(gate.room))
        {
            visits[shorter] += visits[at];
        }
        // A rare state with very much work can still matter to the variance, so it is kept.
        let variance_weight = model.work_moments(counts)[1] / (HEAVY_STATE * work_square);
        visits[at] *= model.exposure(counts, phase) * variance_weight.max(1.0);
    }
    visits
}

/// The smallest of `visits` that must stay if those dropped may sum to `tolerance`.
fn pruning_threshold(mut visits: Vec<f64>, tolerance: f64) -> f64 {
    visits.sort_unstable_by(f64::total_cmp);
    let mut dropped = 0.0;
    let too_many = |visits: &f64| {
        dropped += visits;
        dropped > tolerance
    };
    visits.into_iter().find(too_many).unwrap_or(0.0)
}

/// The number of places where the tagged job can be among `counts`.
fn tag_positions(model: &Model, counts: State, phase: usize) -> f64 {
    if model.fcfs_gate(phase).is_some() {
        return 1.0;
    }
    let served =
        model.phases[phase].same_law.clone().filter(|&p| model.packing.count(counts, p) > 0);
    let waiting = model.gate_of(phase).map_or(0, |gate| model.packing.count(counts, gate.room));
    (served.count() + waiting) as f64
}
