//! What the policies without preemption have in common.

use crate::{Completion, Job, Now, Policy};

/// The waiting jobs, and the order in which they are taken.
pub(super) trait Line {
    fn push(&mut self, job: Job);

    /// Takes the next job; there is one.
    fn pop(&mut self) -> Job;

    /// The server has worked for `duration`.
    fn elapse(&mut self, duration: f64) {
        let _ = duration;
    }
}

pub(super) struct OneAtATime<L> {
    line: L,
    job: Job,
    wait: f64,
    /// Infinite while no job is in service.
    remaining: f64,
}

impl<L> OneAtATime<L> {
    pub fn new(line: L) -> Self {
        Self { line, job: Job::default(), wait: 0.0, remaining: f64::INFINITY }
    }
}

impl<L: Line> Policy for OneAtATime<L> {
    #[inline(always)]
    fn admit(&mut self, job: Job, _: Now) {
        self.line.push(job);
    }

    #[inline(always)]
    fn choose(&mut self, now: Now) {
        if self.remaining == f64::INFINITY {
            self.job = self.line.pop();
            (self.wait, self.remaining) = (now.age(&self.job), self.job.size);
        }
    }

    #[inline(always)]
    fn next_completion(&self) -> f64 {
        self.remaining
    }

    #[inline(always)]
    fn serve(&mut self, duration: f64, _: Now) {
        self.remaining -= duration;
        self.line.elapse(duration);
    }

    #[inline(always)]
    fn complete(&mut self, duration: f64, _: Now) -> Completion {
        self.remaining = f64::INFINITY;
        self.line.elapse(duration);
        Completion::uninterrupted(self.job, self.wait)
    }
}
