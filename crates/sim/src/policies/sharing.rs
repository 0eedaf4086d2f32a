//! `mps`, and its special cases `dps`, `ps`, `gps` and `lps`.

use std::collections::VecDeque;

use fairq_model::Schedule;

use super::fluid::Fluid;
use super::tags::Tags;
use super::{room, weights};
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
        self.fluid.serve(duration, now.moment_of_last(duration));
    }

    #[inline(always)]
    fn complete(&mut self, duration: f64, now: Now) -> Completion {
        self.fluid.complete(now.clock() - 0.5 * duration)
    }
}

/// The way into service for one class, or under `lps` for all.
struct Gate {
    vacancies: usize,
    waiting: VecDeque<Job>,
}

/// Jobs past a limit wait their turn.
pub(super) struct Limited<'a, T: Tags> {
    served: Unlimited<'a, T>,
    gates: Vec<Gate>,
}

impl<'a, T: Tags> Limited<'a, T> {
    pub fn new(schedule: &Schedule, marks: &'a [f64]) -> Self {
        let gate = |limit| Gate { vacancies: room(limit), waiting: VecDeque::new() };
        let gates = match schedule.total_limit() {
            Some(limit) => vec![gate(Some(limit))],
            None => schedule.shares().map(|share| gate(share.limit)).collect(),
        };
        Self { served: Unlimited::new(schedule, marks), gates }
    }

    #[inline]
    fn gate(&mut self, job: &Job) -> &mut Gate {
        let last = self.gates.len() - 1;
        &mut self.gates[job.class().min(last)]
    }
}

impl<T: Tags> Policy for Limited<'_, T> {
    #[inline(always)]
    fn admit(&mut self, job: Job, now: Now) {
        let gate = self.gate(&job);
        if gate.vacancies == 0 {
            gate.waiting.push_back(job);
        } else {
            gate.vacancies -= 1;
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
        if done.mark.is_none() {
            let gate = self.gate(&done.job);
            match gate.waiting.pop_front() {
                Some(next) => self.served.admit(next, now),
                None => gate.vacancies += 1,
            }
        }
        done
    }
}
