//! The chain that follows one job from its arrival to its departure.

use super::linear::{Generator, Solver, dot, norm};
use super::meter::Meter;
use super::model::Model;
use super::population::Population;
use super::space::{Space, cost_per_state};
use super::state::{State, untagged};
use crate::framework::{Outcome, Refusal, Value};

/// How many times longer than from an average state a lost job is supposed to stay, at worst.
const SAFETY: f64 = 3.0;

pub(super) struct Tagged {
    pub generator: Generator,
    /// A lower bound on the law of the state just after the arrival, but for `error`.
    pub initial: Vec<f64>,
    pub error: f64,
    /// The most probability that `initial` lacks.
    pub missing: f64,
    /// What goes with it of the workload's mean, and of its mean square.
    unseen: [Unseen; 2],
}

/// The part of a moment of the workload that a chain's arrivals do not meet.
struct Unseen {
    /// Over the part that they do.
    odds: f64,
    /// As a moment of the time that it takes to clear, with the work that arrives meanwhile.
    clearing: f64,
}

/// About what a quantile or a variance costs for each state of a tagged chain.
pub(super) fn following_work(model: &Model) -> f64 {
    (80.0 / model.idle).clamp(200.0, 4000.0) * model.degree()
}

impl Tagged {
    /// The chain of a job that starts in `phase`, less states that it enters with a chance of
    /// `tolerance` in all.
    pub fn new(
        model: &Model,
        law: &Population,
        phase: usize,
        tolerance: f64,
        meter: &mut Meter,
    ) -> Outcome<Self> {
        meter.spend(150.0 * law.states())?;
        let visits = visits(model, law, phase);
        let least = least_worth_keeping(visits.clone(), tolerance);
        let kept = |state| law.space.find(untagged(state)).is_some_and(|at| visits[at] >= least);

        let (_, bytes) = cost_per_state(model);
        let kept_counts = law.space.states.iter().zip(&visits).filter(|(_, seen)| **seen >= least);
        let states: f64 = kept_counts.map(|(&counts, _)| tags(model, counts, phase)).sum();
        meter.fit(bytes * states)?;
        meter.plan(following_work(model) * states)?;

        let arrivals = || law.iter().map(|(counts, chance)| (model.admit(counts, phase), chance));
        let moves = |state, go: &mut dyn FnMut(State, f64)| model.tagged_moves(state, phase, go);
        let seeds = arrivals().map(|(state, _)| state);
        let (space, generator) = Space::explore(model, seeds, kept, moves, meter)?;
        meter.hold(0.6 * bytes * states)?;
        let (mut initial, mut missing) = (vec![0.0; generator.states()], law.missing);
        let mut seen = [0.0; 2];
        for ((state, chance), &counts) in arrivals().zip(&law.space.states) {
            let Some(at) = space.find(state) else {
                missing += chance;
                continue;
            };
            initial[at] += chance;
            let work = model.work_moments(counts);
            seen = [0, 1].map(|order| seen[order] + chance * work[order]);
        }
        let unseen = [0, 1].map(|order| {
            let lacking = (model.workload_moments()[order] - seen[order]).max(0.0);
            let clearing = lacking / model.idle.powi(order as i32 + 1);
            Unseen { odds: lacking / seen[order], clearing }
        });
        Ok(Self { generator, initial, error: law.error, missing, unseen })
    }

    /// The mean and the mean square of the sojourn time.
    ///
    /// The time spent within the truncation is a lower bound. What a job that is lost would have
    /// added is estimated from the sojourn of one that starts in a state picked uniformly, which
    /// is most likely far out. To that is added what is lost of the workload's moments,
    /// which shows what the chain cannot: long jobs too rare to be in it.
    pub fn moments(&self, tolerance: f64, meter: &mut Meter) -> Outcome<[Value; 2]> {
        let mut solver = Solver::new(&self.generator, 0.0, 3.0, meter)?;
        let mut occupy = |law: &[f64], tolerance: f64| {
            let solution = solver.solve(law, tolerance * norm(law), meter)?;
            Outcome::Ok((solution.values, norm(&solution.residual)))
        };
        let (times, unsolved) = occupy(&self.initial, tolerance)?;
        let (ages, unsolved_ages) = occupy(&times, tolerance)?;
        let (far_times, _) = occupy(&vec![1.0 / times.len() as f64; times.len()], 1e-3)?;
        let (far, far_square) = (norm(&far_times), 2.0 * norm(&occupy(&far_times, 1e-3)?.0));

        let leaked = |law: &[f64]| dot(law, &self.generator.leak).max(0.0);
        let added = |chance: f64, age: f64, stretch: f64| {
            let (rest, rest_square) = (stretch * far, stretch * stretch * far_square);
            [chance * rest, chance * rest_square + 2.0 * age * rest]
        };
        let [likely, worst] = [1.0, SAFETY]
            .map(|stretch| added(self.missing + leaked(&times), leaked(&ages), stretch));
        let error = added(self.error + unsolved + 1e-13, unsolved_ages, SAFETY);
        let within = [times.iter().sum::<f64>(), 2.0 * ages.iter().sum::<f64>()];
        let unseen = [0, 1].map(|order| {
            (within[order] * self.unseen[order].odds).min(self.unseen[order].clearing)
        });
        let reason = "`var_sojourn` depends on long jobs that are too rare for its chain to hold";
        Refusal::unless(unseen[1] < 0.05 * within[1], reason)?;
        Ok([0, 1].map(|order| {
            let (within, error) = (within[order], error[order]);
            let low = (within - error).max(0.0);
            let high = within + SAFETY * unseen[order] + worst[order] + error;
            Value::between(within + likely[order], low, high)
        }))
    }
}

/// At least how often a job that starts in `phase` enters each state of the counts.
fn visits(model: &Model, law: &Population, phase: usize) -> Vec<f64> {
    let mut visits: Vec<f64> =
        law.iter().zip(&law.outflow).map(|((_, p), rate)| p * rate).collect();
    let (single_file, [_, work_square]) = (model.single_file(phase), model.workload_moments());
    for (at, &counts) in law.space.states.iter().enumerate().rev() {
        // In single file a state stands also for all those with more jobs behind.
        if let Some(gate) = single_file.filter(|gate| model.packing.count(counts, gate.room) > 0)
            && let Some(shorter) = law.space.find(counts - model.packing.one(gate.room))
        {
            visits[shorter] += visits[at];
        }
        // A rare state with a vast amount of work can still make much of a variance.
        let vastness = 1e-3 * model.work_moments(counts)[1] / work_square;
        visits[at] *= model.witnesses(counts, phase) * vastness.max(1.0);
    }
    visits
}

/// The smallest of `visits` that must stay if those dropped may sum to `tolerance`.
fn least_worth_keeping(mut visits: Vec<f64>, tolerance: f64) -> f64 {
    visits.sort_unstable_by(f64::total_cmp);
    let mut dropped = 0.0;
    let too_many = |visits: &f64| {
        dropped += visits;
        dropped > tolerance
    };
    visits.into_iter().find(too_many).unwrap_or(0.0)
}

/// The number of places where the tagged job can be among `counts`.
fn tags(model: &Model, counts: State, phase: usize) -> f64 {
    if model.single_file(phase).is_some() {
        return 1.0;
    }
    let served = model.phases[phase].kin.clone().filter(|&p| model.packing.count(counts, p) > 0);
    let waiting = model.gate_of(phase).map_or(0, |gate| model.packing.count(counts, gate.room));
    (served.count() + waiting) as f64
}
