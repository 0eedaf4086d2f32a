//! `priority`, and `fcfs`, which is its case of one level.

use std::collections::VecDeque;

use fairq_model::Schedule;

use super::levels::Levels;
use super::one_at_a_time::Line;
use crate::Job;

pub(super) struct Priority(Levels<VecDeque<Job>>);

impl Priority {
    pub fn new(schedule: &Schedule) -> Self {
        Self(Levels::new(schedule, VecDeque::new))
    }
}

impl Line for Priority {
    #[inline]
    fn push(&mut self, job: Job) {
        self.0.occupy(job.class()).push_back(job);
    }

    #[inline]
    fn pop(&mut self) -> Job {
        let level = self.0.top_mut().expect("a job is waiting");
        let job = level.pop_front().expect("an occupied level holds a job");
        if level.is_empty() {
            self.0.vacate_top();
        }
        job
    }
}
