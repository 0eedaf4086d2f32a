//! `mros`, and its special cases `dros`, `wfq` and `ros`.
//!
//! The draw is a race. A job that becomes eligible gets an exponential tag whose rate is its
//! weight, counted from the last winner's tag, and the least tag wins. As the exponential has no
//! memory, each draw has odds in proportion to the weights, whatever the number of classes.

use fairq_model::Schedule;

use super::gates::Gates;
use super::one_at_a_time::Line;
use super::slots::Slots;
use super::tags::Tags;
use super::weights;
use crate::real::Real;
use crate::{Job, Random};

/// Every waiting job is eligible.
pub(super) struct Lottery<T: Tags> {
    tags: T,
    jobs: Slots<Job>,
    last_tag: T::Tag,
    inverse_weights: Vec<f64>,
    random: Random,
}

impl<T: Tags> Lottery<T> {
    pub fn new(schedule: &Schedule, random: Random) -> Self {
        let (tags, jobs, last_tag) = Default::default();
        let inverse_weights = weights(schedule).into_iter().map(f64::recip).collect();
        Self { tags, jobs, last_tag, inverse_weights, random }
    }
}

impl<T: Tags> Line for Lottery<T> {
    #[inline(always)]
    fn push(&mut self, job: Job) {
        let span = self.random.exponential() * self.inverse_weights[job.class()];
        self.tags.push(self.last_tag.plus(span), self.jobs.insert(job));
    }

    #[inline(always)]
    fn pop(&mut self) -> Job {
        let tag = self.tags.least();
        let slot = self.tags.pop();
        self.jobs.release(slot);
        self.last_tag = tag.unless(self.jobs.is_empty());
        self.jobs[slot]
    }
}

/// Jobs past their class's limit are not yet eligible.
pub(super) struct LimitedLottery<T: Tags> {
    eligible: Lottery<T>,
    gates: Gates,
}

impl<T: Tags> LimitedLottery<T> {
    pub fn new(schedule: &Schedule, random: Random) -> Self {
        Self { eligible: Lottery::new(schedule, random), gates: Gates::new(schedule) }
    }
}

impl<T: Tags> Line for LimitedLottery<T> {
    #[inline(always)]
    fn push(&mut self, job: Job) {
        if self.gates.lets_in(job) {
            self.eligible.push(job);
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Job {
        let job = self.eligible.pop();
        if let Some(next) = self.gates.replace(&job) {
            self.eligible.push(next);
        }
        job
    }
}
