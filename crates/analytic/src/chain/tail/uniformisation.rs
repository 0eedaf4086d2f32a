//! Uniformisation (Sericola et al. 2005, section 3.3).
//!
//! With `rate` the fastest rate out of any state, the chain jumps by `P = I + Q / rate` at the
//! times of a Poisson process:
//!
//! ```text
//! p exp(Q t) = sum over n of Poisson(n; rate t) p P^n
//! ```

use super::poisson::{LEFT_OUT, Poisson};

use crate::chain::budget::Budget;
use crate::chain::linear::{Generator, add_scaled, dot, flow, flushed, sum};
use crate::chain::tagged::Tagged;
use crate::framework::Outcome;

/// What has become of the tagged job at some time.
#[derive(Debug, Default)]
pub(super) struct Survival {
    /// The probability that it is still present, within the truncation.
    pub remains: f64,
    /// A bound on the probability that it has left the truncation, so that its fate is unknown.
    pub lost: f64,
    /// How far these may be off either way.
    pub error: f64,
}

pub(super) struct Uniformisation {
    rate: f64,
    /// A probability too small to take more jumps for.
    negligible: f64,
    law: Vec<f64>,
    spare: Vec<f64>,
    /// After each jump: the probability that the job remains, and that it has left the truncation.
    history: Vec<(f64, f64)>,
    /// The time at which Krylov steps take over. The distribution then is summed jump by jump.
    pub handover: f64,
    handover_jumps: Poisson,
    pub handover_law: Vec<f64>,
}

pub(super) fn jump_work(generator: &Generator) -> f64 {
    generator.product_work() + generator.states() as f64
}

impl Uniformisation {
    /// Prepares to hand over after about this many `jumps`.
    pub fn new(chain: &Tagged, jumps: f64, negligible: f64) -> Self {
        let rate = chain.generator.outflow.iter().copied().fold(0.0, f64::max);
        let zeros = vec![0.0; chain.initial.len()];
        Self {
            rate,
            negligible,
            law: chain.initial.clone(),
            spare: zeros.clone(),
            history: vec![(sum(&chain.initial, |prob| prob), 0.0)],
            handover: jumps / rate,
            handover_jumps: Poisson::new(jumps),
            handover_law: zeros,
        }
    }

    /// Whether the job has almost surely left within the jumps taken.
    pub fn is_done(&self) -> bool {
        self.latest().0 <= self.negligible
    }

    /// The work of the jumps still to be taken before `time`.
    pub fn work_until(&self, time: f64, generator: &Generator) -> f64 {
        (self.rate * time - self.history.len() as f64).max(0.0) * jump_work(generator)
    }

    /// Takes the jumps that complete `handover_law`.
    pub fn reach_handover(&mut self, generator: &Generator, budget: &mut Budget) -> Outcome {
        self.take(self.handover_jumps.last(0.0), generator, budget)
    }

    pub fn at(
        &mut self,
        time: f64,
        generator: &Generator,
        budget: &mut Budget,
    ) -> Outcome<Survival> {
        let mean = self.rate * time;
        // Twelve standard deviations below the mean. Fewer jumps have a probability under 1e-31.
        let fewest = (mean.sqrt() * (mean.sqrt() - 12.0)) as usize;
        self.take(fewest, generator, budget)?;
        let mut survival = Survival::default();
        let mut beyond = 1.0;
        if fewest < self.history.len() {
            let counts = Poisson::new(mean);
            budget.spend(10.0 * counts.probs.len() as f64)?;
            self.take(counts.last(self.negligible), generator, budget)?;
            for (prob, (remains, leaked)) in
                counts.probs.iter().zip(self.history.iter().skip(counts.first))
            {
                survival.remains += prob * remains;
                survival.lost += prob * leaked;
            }
            beyond =
                counts.probs.iter().skip(self.history.len().saturating_sub(counts.first)).sum();
        }
        let (remains, leaked) = self.latest();
        survival.lost += beyond * (remains + leaked) + LEFT_OUT;
        // Every term is positive, so rounding changes the sums by a fraction of themselves.
        survival.error = 4.0
            * f64::EPSILON
            * (self.history.len() + 8) as f64
            * (survival.remains + survival.lost);
        Ok(survival)
    }

    fn latest(&self) -> (f64, f64) {
        self.history[self.history.len() - 1]
    }

    /// Goes on to jump number `last`, unless the job is gone before.
    fn take(&mut self, last: usize, generator: &Generator, budget: &mut Budget) -> Outcome {
        while self.history.len() <= last && !self.is_done() {
            budget.spend(jump_work(generator))?;
            budget.hold_memory(32.0)?;
            self.jump(generator);
        }
        Ok(())
    }

    fn jump(&mut self, generator: &Generator) {
        let span = 1.0 / self.rate;
        let leaked = self.latest().1 + span * dot(&self.law, &generator.leak);
        for (state, next) in self.spare.iter_mut().enumerate() {
            let stays = self.law[state] * (self.rate - generator.outflow[state]);
            let prob = span * (stays + flow(generator.inflows(state), &self.law));
            *next = flushed(prob);
        }
        std::mem::swap(&mut self.law, &mut self.spare);
        if let Some(prob) = self.handover_jumps.prob(self.history.len()) {
            add_scaled(&mut self.handover_law, prob, &self.law);
        }
        self.history.push((sum(&self.law, |prob| prob), leaked));
    }
}
