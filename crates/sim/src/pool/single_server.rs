//! A rule of the second engine as a policy of the first, so that it is written only once.

use super::rule::Rule;
use super::rules::AnyRule;
use super::system::System;
use crate::real::Wide;
use crate::{Completion, Job, Now, Policy};

pub(crate) struct SingleServer<'a> {
    rule: Box<dyn Rule + 'a>,
    system: System<'a>,
}

impl<'a> SingleServer<'a> {
    pub fn new(rule: AnyRule<'a>, classes: usize, marks: &'a [f64]) -> Self {
        Self { rule: rule.into_dyn(), system: System::new(classes, 1, marks) }
    }

    fn set_clock(&mut self, now: Now) {
        self.system.now = Wide::two_sum(now.last_arrival, now.elapsed);
    }
}

impl Policy for SingleServer<'_> {
    fn admit(&mut self, job: Job, now: Now) {
        self.set_clock(now);
        let slot = self.system.insert(job);
        self.rule.admit(slot, &mut self.system);
    }

    fn choose(&mut self, now: Now) {
        self.set_clock(now);
        self.rule.choose(&mut self.system);
    }

    fn next_completion(&self) -> f64 {
        self.rule.next(&self.system).service
    }

    fn serve(&mut self, duration: f64, _: Now) {
        self.rule.serve(duration, duration, &self.system);
        self.system.elapse(duration, duration);
    }

    fn complete(&mut self, duration: f64, now: Now) -> Completion {
        let due = self.rule.next(&self.system);
        self.serve(duration, now);
        self.set_clock(now);
        let Some(slot) = due.slot else {
            self.rule.choose(&mut self.system);
            return Completion::nothing();
        };
        let record = self.system.jobs[slot];
        let done = Completion::new(record.job, record.wait.unwrap_or_default());
        if let Some(mark) = self.system.attain(slot) {
            self.rule.prolong(slot, &self.system);
            return Completion { mark: Some(mark as u32), ..done };
        }
        let left = self.rule.remove(slot, false, &mut self.system);
        self.system.remove(slot, left);
        // The tally keeps only each class's sum, so this job can carry the work of the others too.
        let work = &mut self.system.classes[record.job.class()].integrals.work;
        Completion { work_area: std::mem::take(work), ..done }
    }
}
