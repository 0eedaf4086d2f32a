//! Uniformisation (Sericola et al. 2005, section 3.3): the chain as equal steps that come at the
//! times of a Poisson process.

use super::poisson::Poisson;
use super::{NEGLIGIBLE, Survival};
use crate::chain::linear::{Generator, add_scaled, dot, flow, sum};
use crate::chain::meter::Meter;
use crate::chain::tagged::Tagged;
use crate::framework::Outcome;

pub(super) struct Steps {
    rate: f64,
    /// A chance too small to take more steps for.
    negligible: f64,
    law: Vec<f64>,
    spare: Vec<f64>,
    /// After each step so far, the chance that the job remains, and that it has leaked.
    history: Vec<(f64, f64)>,
    /// The time at which leaps take over, and the law then, summed as the steps pass.
    pub handover: f64,
    handover_steps: Poisson,
    pub handover_law: Vec<f64>,
}

pub(super) fn step_work(generator: &Generator) -> f64 {
    generator.product_work() + generator.states() as f64
}

impl Steps {
    /// Prepares to hand over after about this many `steps`.
    pub fn new(chain: &Tagged, steps: f64, precision: f64) -> Self {
        let rate = chain.generator.outflow.iter().copied().fold(0.0, f64::max);
        let zeros = vec![0.0; chain.initial.len()];
        Self {
            rate,
            negligible: NEGLIGIBLE * precision,
            law: chain.initial.clone(),
            spare: zeros.clone(),
            history: vec![(sum(&chain.initial, |chance| chance), 0.0)],
            handover: steps / rate,
            handover_steps: Poisson::new(steps),
            handover_law: zeros,
        }
    }

    /// Whether the job has all but surely gone in the steps taken.
    pub fn are_done(&self) -> bool {
        self.latest().0 <= self.negligible
    }

    /// The work of the steps still to be taken before `time`.
    pub fn work_until(&self, time: f64, generator: &Generator) -> f64 {
        (self.rate * time - self.history.len() as f64).max(0.0) * step_work(generator)
    }

    /// Takes the steps that complete `handover_law`.
    pub fn reach_handover(&mut self, generator: &Generator, meter: &mut Meter) -> Outcome {
        self.take(self.handover_steps.last(0.0), generator, meter)
    }

    pub fn at(&mut self, time: f64, generator: &Generator, meter: &mut Meter) -> Outcome<Survival> {
        let mean = self.rate * time;
        // No smaller count of steps has a chance above rounding error.
        let fewest = (mean.sqrt() * (mean.sqrt() - 10.0)) as usize;
        self.take(fewest, generator, meter)?;
        let mut survival = Survival::default();
        let mut beyond = 1.0;
        if fewest < self.history.len() {
            let counts = Poisson::new(mean);
            meter.spend(10.0 * counts.chances.len() as f64)?;
            self.take(counts.last(self.negligible), generator, meter)?;
            for (chance, (remains, leaked)) in
                counts.chances.iter().zip(self.history.iter().skip(counts.first))
            {
                survival.remains += chance * remains;
                survival.lost += chance * leaked;
                beyond -= chance;
            }
        }
        let (remains, leaked) = self.latest();
        survival.lost += beyond.max(0.0) * (remains + leaked);
        survival.error = 4.0 * f64::EPSILON * self.history.len() as f64;
        Ok(survival)
    }

    fn latest(&self) -> (f64, f64) {
        self.history[self.history.len() - 1]
    }

    /// Goes on to step number `last`, unless the job is gone before.
    fn take(&mut self, last: usize, generator: &Generator, meter: &mut Meter) -> Outcome {
        while self.history.len() <= last && !self.are_done() {
            meter.spend(step_work(generator))?;
            meter.hold(32.0)?;
            self.step(generator);
        }
        Ok(())
    }

    fn step(&mut self, generator: &Generator) {
        let span = 1.0 / self.rate;
        let leaked = self.latest().1 + span * dot(&self.law, &generator.leak);
        for (state, next) in self.spare.iter_mut().enumerate() {
            let stays = self.law[state] * (self.rate - generator.outflow[state]);
            let chance = span * (stays + flow(generator.inflows(state), &self.law));
            // Subnormal numbers are slow.
            *next = if chance > 1e-200 { chance } else { 0.0 };
        }
        std::mem::swap(&mut self.law, &mut self.spare);
        if let Some(chance) = self.handover_steps.chance(self.history.len()) {
            add_scaled(&mut self.handover_law, chance, &self.law);
        }
        self.history.push((sum(&self.law, |chance| chance), leaked));
    }
}
