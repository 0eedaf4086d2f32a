//! `preemptive-priority`: processor sharing within the highest level present.

use fairq_model::Schedule;

use super::fluid::Fluid;
use super::levels::Levels;
use super::tags::WideTags;
use crate::{Completion, Job, Now, Policy};

struct Level<'a> {
    started: Fluid<'a, WideTags>,
    /// Jobs that have arrived since the level was last served.
    waiting: Vec<Job>,
}

pub(super) struct Preemptive<'a>(Levels<Level<'a>>);

impl<'a> Preemptive<'a> {
    pub fn new(schedule: &Schedule, marks: &'a [f64]) -> Self {
        Self(Levels::new(schedule, || Level { started: Fluid::new(marks), waiting: Vec::new() }))
    }
}

impl Policy for Preemptive<'_> {
    fn admit(&mut self, job: Job, _: Now) {
        self.0.occupy(job.class()).waiting.push(job);
    }

    fn choose(&mut self, now: Now) {
        if let Some(Level { started, waiting }) = self.0.top_mut() {
            waiting.drain(..).for_each(|job| started.enter(job, 1.0, now));
        }
    }

    fn next_completion(&self) -> f64 {
        self.0.top().map_or(f64::INFINITY, |level| level.started.work_to_next())
    }

    fn serve(&mut self, duration: f64, now: Now) {
        if let Some(level) = self.0.top_mut() {
            level.started.serve(duration, now.midpoint(duration));
        }
    }

    fn complete(&mut self, duration: f64, now: Now) -> Completion {
        let level = self.0.top_mut().expect("a completion was due");
        let done = level.started.complete(now.midpoint(duration));
        if level.started.is_empty() && level.waiting.is_empty() {
            self.0.vacate_top();
        }
        done
    }
}
