//! Exact lumping (Kemeny and Snell 1960): from classes to a [`Model`] with as few phases as possible.
//!
//! A hyperexponential size is split into one part for each branch. Any other size is one part.
//! Parts with the same distribution, weight and gate are merged, whichever classes they come from.

use std::ops::Range;

use fairq_model::Discipline;
use fairq_model::distribution::PhaseType;
use nalgebra::DVector;

use super::model::{Gate, Membership, Model, Phase, Start};
use super::state::{MAX_PLACES, Packing};
use crate::framework::{JobClass, Outcome, Refusal, System};

/// The rounding error of a sum of shares: about 45 machine epsilons.
const ROUNDING: f64 = 1e-14;

/// Jobs that the chain need not tell apart.
struct Lump {
    law: PhaseType,
    weight: f64,
    gate: Option<usize>,
    phases: Range<usize>,
    rate: f64,
}

/// One branch of a class's size law.
struct Part {
    lump: usize,
    /// The number of its first phase within the class's law.
    first: usize,
    prob: f64,
}

impl Model {
    /// The chain of `system`, or of the sharing policy with the same weights and limits.
    pub fn of(system: &System) -> Outcome<Self> {
        let (mut limits, mut lumps, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        let common_limit =
            if system.policy == Discipline::Fcfs { Some(1) } else { system.total_limit };
        limits.extend(common_limit);
        for class in &system.classes {
            let own_limit =
                if system.policy == Discipline::GroupPs { Some(1) } else { class.limit };
            limits.extend(own_limit.filter(|_| common_limit.is_none()));
            let gate = common_limit.or(own_limit).map(|_| limits.len() - 1);
            parts.push(add_class(class, gate, &mut lumps)?);
            require_few_places(limits.len() + phase_count(&lumps))?;
        }
        let mut model = Self {
            phases: Vec::new(),
            gates: Vec::new(),
            classes: Vec::new(),
            work: Vec::new(),
            work_variance: Vec::new(),
            packing: Packing::new(limits.len() + phase_count(&lumps)),
            idle: system.idle,
            rate: system.rate,
        };
        lumps.iter().try_for_each(|lump| model.add_phases(lump))?;
        limits.into_iter().for_each(|limit| model.add_gate(limit));
        for (class, parts) in system.classes.iter().zip(parts) {
            model.classes.push(model.membership(class.rate, &parts, &lumps));
        }
        Ok(model)
    }

    fn add_phases(&mut self, lump: &Lump) -> Outcome {
        let generator = lump.law.generator();
        let Some(times) = (-generator).try_inverse() else {
            return Err(Refusal::because("a phase-type generator is too nearly singular"));
        };
        let mean = &times * DVector::repeat(times.nrows(), 1.0);
        let (square, visits) = (&times * &mean * 2.0, times.tr_mul(lump.law.initial()));
        for (own, place) in lump.phases.clone().enumerate() {
            let rates = lump.phases.clone().zip(generator.row(own).into_iter().copied());
            self.phases.push(Phase {
                weight: lump.weight,
                arrivals: lump.rate * lump.law.initial()[own],
                exit: lump.law.exit()[own],
                onward: rates.filter(|&(_, rate)| rate > 0.0).collect(),
                load: lump.rate * visits[own].max(0.0),
                same_law: lump.phases.clone(),
                gate: lump.gate,
            });
            self.work.push((place, mean[own]));
            self.work_variance.push((place, square[own] - mean[own] * mean[own]));
        }
        Ok(())
    }

    fn add_gate(&mut self, limit: u64) {
        let inside = |phase: &&Phase| phase.gate == Some(self.gates.len());
        let first = self.phases.iter().take_while(|phase| !inside(phase)).count();
        let phases = first..first + self.phases.iter().filter(inside).count();
        let arrivals: f64 = self.phases[phases.clone()].iter().map(|phase| phase.arrivals).sum();
        let (mut mean, mut square) = (0.0, 0.0);
        for phase in phases.clone() {
            let (prob, work) = (self.phases[phase].arrivals / arrivals, self.work[phase].1);
            mean += prob * work;
            square += prob * (work * work + self.work_variance[phase].1);
        }
        let (room, limit) = (self.places(), usize::try_from(limit).unwrap_or(usize::MAX));
        self.work.push((room, mean));
        self.work_variance.push((room, square - mean * mean));
        self.gates.push(Gate { limit, phases, room, arrivals });
    }

    fn membership(&self, rate: f64, parts: &[Part], lumps: &[Lump]) -> Membership {
        let (mut starts, mut phases, mut shares) =
            (Vec::new(), Vec::new(), vec![0.0; self.places()]);
        for part in parts {
            let lump = &lumps[part.lump];
            for (own, phase) in lump.phases.clone().enumerate() {
                let prob = part.prob * lump.law.initial()[own];
                starts.extend((prob > 0.0).then_some(Start { own: part.first + own, phase, prob }));
                phases.push((part.first + own, phase));
                shares[phase] += rate * part.prob / lump.rate;
            }
            if let Some(gate) = self.gate_of(lump.phases.start) {
                shares[gate.room] = rate / gate.arrivals;
            }
        }
        // A share of 1 that was rounded down would make the class's count look random.
        let whole = |share: f64| if share > 1.0 - ROUNDING { 1.0 } else { share };
        let shares = shares.into_iter().map(whole).enumerate().filter(|&(_, share)| share > 0.0);
        Membership { rate, starts, phases, shares: shares.collect() }
    }
}

fn add_class(class: &JobClass, gate: Option<usize>, lumps: &mut Vec<Lump>) -> Outcome<Vec<Part>> {
    let Some(law) = class.size.phase_type() else {
        let name = &class.name;
        return Err(Refusal::lacking("phase-type sizes", name));
    };
    Refusal::require(class.rate > 0.0, "arrivals in every class")?;
    let mut parts = Vec::new();
    for (first, prob, law) in branches(law) {
        let same = |lump: &Lump| (lump.weight, lump.gate, &lump.law) == (class.weight, gate, &law);
        let lump = lumps.iter().position(same).unwrap_or(lumps.len());
        if lump == lumps.len() {
            let phases = phase_count(lumps)..phase_count(lumps) + law.initial().len();
            lumps.push(Lump { law, weight: class.weight, gate, phases, rate: 0.0 });
        }
        lumps[lump].rate += class.rate * prob;
        parts.push(Part { lump, first, prob });
    }
    Ok(parts)
}

/// The first phase, probability and law of each branch.
fn branches(law: PhaseType) -> Vec<(usize, f64, PhaseType)> {
    if law.generator().iter().any(|&rate| rate > 0.0) {
        return vec![(0, 1.0, law)];
    }
    let branch = |(phase, &prob): (usize, &f64)| {
        let exponential = PhaseType::new(&[1.0], &[vec![-law.exit()[phase]]]).ok()?;
        (prob > 0.0).then_some((phase, prob, exponential))
    };
    law.initial().iter().enumerate().filter_map(branch).collect()
}

fn phase_count(lumps: &[Lump]) -> usize {
    lumps.last().map_or(0, |lump| lump.phases.end)
}

fn require_few_places(places: usize) -> Outcome {
    let reason = "its state space is too large: over 24 distinct phases and limits";
    Refusal::unless(places <= MAX_PLACES, reason)
}
