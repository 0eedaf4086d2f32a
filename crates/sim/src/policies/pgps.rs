//! `pgps` (Parekh and Gallager 1993): jobs go in the order in which fluid `gps` would finish them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fairq_model::Schedule;

use super::one_at_a_time::Line;
use super::ranking::Ranking;
use crate::Job;
use crate::real::{Real, Wide};

/// A class in the fluid system.
struct Flow {
    weight: f64,
    jobs: usize,
    last_tag: Wide,
}

pub(super) struct FinishTags {
    waiting: Ranking<Job>,
    flows: Vec<Flow>,
    /// The tag and class of each job that the fluid system has not finished.
    unfinished: BinaryHeap<Reverse<(Wide, usize)>>,
    time: Wide,
    busy_weight: Wide,
}

impl FinishTags {
    pub fn new(schedule: &Schedule) -> Self {
        let (waiting, unfinished, zero) = Default::default();
        let flows = schedule.shares().map(|s| Flow { weight: s.weight, jobs: 0, last_tag: zero });
        Self { waiting, flows: flows.collect(), unfinished, time: zero, busy_weight: zero }
    }
}

impl Line for FinishTags {
    fn push(&mut self, job: Job) {
        if job.arrival == 0.0 && self.waiting.items.is_empty() {
            // A busy period starts: only rounding can have left anything in the fluid system.
            self.elapse(f64::INFINITY);
            self.time = Wide::default();
        }
        let flow = &mut self.flows[job.class()];
        if flow.jobs == 0 {
            flow.last_tag = self.time;
            self.busy_weight = self.busy_weight.plus(flow.weight);
        }
        let span = job.size / flow.weight;
        flow.jobs += 1;
        flow.last_tag = flow.last_tag.plus(span);
        self.unfinished.push(Reverse((flow.last_tag, job.class())));
        self.waiting.push(flow.last_tag, flow.last_tag.minus(self.time), job);
    }

    fn pop(&mut self) -> Job {
        self.waiting.items.pop_first().expect("a job is waiting").1
    }

    fn elapse(&mut self, mut duration: f64) {
        while let Some(&Reverse((tag, class))) = self.unfinished.peek() {
            let due = tag.minus(self.time) * self.busy_weight.value();
            if due > duration {
                self.time = self.time.plus(duration / self.busy_weight.value());
                return;
            }
            duration -= due;
            self.time = tag;
            self.unfinished.pop();
            let flow = &mut self.flows[class];
            flow.jobs -= 1;
            if flow.jobs == 0 {
                self.busy_weight = self.busy_weight.plus(-flow.weight);
            }
        }
        self.busy_weight = Wide::default();
    }
}
