//! `srpt`: the job with the least work left is served.

use super::ranking::Ranking;
use crate::real::{Real, Wide};
use crate::{Completion, Job, Now, Policy};

struct Progress {
    job: Job,
    remaining: Wide,
    wait: Option<f64>,
    work_area: f64,
}

impl Progress {
    fn serve(&mut self, duration: f64, now: Now) {
        self.remaining = self.remaining.plus(-duration);
        self.work_area += duration * (now.age(&self.job) - 0.5 * duration);
    }
}

#[derive(Default)]
pub(super) struct Srpt {
    waiting: Ranking<Progress>,
    /// With its place in the order of arrival.
    served: Option<(u64, Progress)>,
}

impl Policy for Srpt {
    fn admit(&mut self, job: Job, _: Now) {
        if let Some((order, served)) = self.served.take() {
            self.waiting.items.insert((served.remaining, order), served);
        }
        let remaining = Wide::default().plus(job.size);
        self.waiting.push(
            remaining,
            job.size,
            Progress { job, remaining, wait: None, work_area: 0.0 },
        );
    }

    fn choose(&mut self, now: Now) {
        if self.served.is_none()
            && let Some(((_, order), mut next)) = self.waiting.items.pop_first()
        {
            next.wait.get_or_insert(now.age(&next.job));
            self.served = Some((order, next));
        }
    }

    fn next_completion(&self) -> f64 {
        self.served.as_ref().map_or(f64::INFINITY, |(_, served)| served.remaining.value())
    }

    fn serve(&mut self, duration: f64, now: Now) {
        if let Some((_, served)) = &mut self.served {
            served.serve(duration, now);
        }
    }

    fn complete(&mut self, duration: f64, now: Now) -> Completion {
        let (_, mut done) = self.served.take().expect("a completion was due");
        done.serve(duration, now);
        let Progress { job, wait, work_area, .. } = done;
        Completion { job, wait: wait.unwrap_or(0.0), work_area, mark: None }
    }
}
