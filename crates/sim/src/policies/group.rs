//! `group-ps`: the busy classes share by weight, and each splits its share evenly.
//!
//! There are two levels of virtual time. A class catches up with the outer one only at its own
//! events, so an event costs a logarithm of the number of classes.

use std::collections::BTreeSet;

use fairq_model::Schedule;

use super::fluid::Fluid;
use super::tags::WideTags;
use crate::real::{Real, Wide};
use crate::{Completion, Job, Now, Policy};

/// Outer virtual time, and the integral of the clock over it.
#[derive(Clone, Copy, Default)]
struct Progress {
    time: Wide,
    moment: Wide,
}

struct Group<'a> {
    jobs: Fluid<'a, WideTags>,
    weight: f64,
    updated: Progress,
    /// The outer time of its next completion.
    due: Wide,
}

pub(super) struct Groups<'a> {
    groups: Vec<Group<'a>>,
    busy: BTreeSet<(Wide, usize)>,
    busy_weight: Wide,
    progress: Progress,
}

impl<'a> Groups<'a> {
    pub fn new(schedule: &Schedule, marks: &'a [f64]) -> Self {
        let (updated, due) = Default::default();
        let group = |weight| Group { jobs: Fluid::new(marks), weight, updated, due };
        let groups = schedule.shares().map(|share| group(share.weight)).collect();
        Self { groups, busy: BTreeSet::new(), busy_weight: due, progress: updated }
    }

    /// The work that a class has had since its last event, and the mean instant of that work.
    fn catch_up(&mut self, class: usize, now: Now) -> (f64, f64) {
        let group = &mut self.groups[class];
        let since = std::mem::replace(&mut group.updated, self.progress);
        let Progress { time, moment } = self.progress;
        let step = time.minus(since.time);
        (
            group.weight * step,
            if step > 0.0 { moment.minus(since.moment) / step } else { now.clock() },
        )
    }

    fn reschedule(&mut self, class: usize) {
        let group = &mut self.groups[class];
        group.due = self.progress.time.plus(group.jobs.work_to_next() / group.weight);
        self.busy.insert((group.due, class));
    }
}

impl Policy for Groups<'_> {
    fn admit(&mut self, job: Job, now: Now) {
        let (work, midpoint) = self.catch_up(job.class(), now);
        let group = &mut self.groups[job.class()];
        if group.jobs.is_empty() {
            self.busy_weight = self.busy_weight.plus(group.weight);
        } else {
            self.busy.remove(&(group.due, job.class()));
            group.jobs.serve(work, midpoint);
        }
        group.jobs.enter(job, 1.0, now);
        self.reschedule(job.class());
    }

    fn next_completion(&self) -> f64 {
        self.busy.first().map_or(f64::INFINITY, |(due, _)| {
            (due.minus(self.progress.time) * self.busy_weight.value()).max(0.0)
        })
    }

    fn serve(&mut self, duration: f64, now: Now) {
        let (Progress { time, moment }, weight) = (self.progress, self.busy_weight.value());
        self.progress.time = time.plus(duration / weight);
        self.progress.moment = moment.plus(now.midpoint(duration) * duration / weight);
    }

    fn complete(&mut self, duration: f64, now: Now) -> Completion {
        self.serve(duration, now);
        let (due, class) = self.busy.pop_first().expect("a completion was due");
        self.progress.time = due;
        let (_, midpoint) = self.catch_up(class, now);
        let group = &mut self.groups[class];
        let done = group.jobs.complete(midpoint);
        if !group.jobs.is_empty() {
            self.reschedule(class);
        } else if self.busy.is_empty() {
            (self.progress, self.busy_weight) = Default::default();
        } else {
            self.busy_weight = self.busy_weight.plus(-group.weight);
        }
        done
    }
}
