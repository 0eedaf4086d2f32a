//! `mps`, and its special cases `dps`, `ps`, `gps` and `lps`.

use fairq_model::Schedule;

use super::fluid::Fluid;
use super::gates::Gates;
use super::tags::Tags;
use super::weights;
use crate::{Completion, Job, Now, Policy};

/// Every job is in service from its arrival.
pub(super) struct Unlimited<'a, T: Tags> {
    fluid: Fluid<'a, T>,
    weights: Vec<f64>,
}

impl<'a, T: Tags> Unlimited<'a, T> {
    pub fn new(schedule: &Schedule, marks: &'a [f64]) -> Self {
        Self { fluid: Fluid::new(marks), weights: weights(schedule) }
    }
}

impl<T: Tags> Policy for Unlimited<'_, T> {
    #[inline(always)]
    fn admit(&mut self, job: Job, now: Now) {
        self.fluid.enter(job, self.weights[job.class()], now);
    }

    #[inline(always)]
    fn next_completion(&self) -> f64 {
        self.fluid.work_to_next()
    }

    #[inline(always)]
    fn serve(&mut self, duration: f64, now: Now) {
        self.fluid.serve(duration, now.midpoint(duration));
    }

    #[inline(always)]
    fn complete(&mut self, duration: f64, now: Now) -> Completion {
        self.fluid.complete(now.midpoint(duration))
    }
}

/// Jobs past a limit wait their turn.
pub(super) struct Limited<'a, T: Tags> {
    served: Unlimited<'a, T>,
    gates: Gates,
}

impl<'a, T: Tags> Limited<'a, T> {
    pub fn new(schedule: &Schedule, marks: &'a [f64]) -> Self {
        Self { served: Unlimited::new(schedule, marks), gates: Gates::new(schedule) }
    }
}

impl<T: Tags> Policy for Limited<'_, T> {
    #[inline(always)]
    fn admit(&mut self, job: Job, now: Now) {
        if self.gates.lets_in(job) {
            self.served.admit(job, now);
        }
    }

    #[inline(always)]
    fn next_completion(&self) -> f64 {
        self.served.next_completion()
    }

    #[inline(always)]
    fn serve(&mut self, duration: f64, now: Now) {
        self.served.serve(duration, now);
    }

    #[inline(always)]
    fn complete(&mut self, duration: f64, now: Now) -> Completion {
        let done = self.served.complete(duration, now);
        if done.mark.is_none()
            && let Some(next) = self.gates.replace(&done.job)
        {
            self.served.admit(next, now);
        }
        done
    }
}
