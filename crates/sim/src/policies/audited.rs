//! A check that a caller's policy conserves work, and reports waits that are possible.

use crate::{Completion, Job, Now, Policy};

/// Panics where `policy` would otherwise give wrong numbers with confident intervals.
pub(crate) struct Audited<P> {
    policy: P,
    present: usize,
    /// In this busy period.
    work_admitted: f64,
    time_served: f64,
}

impl<P> Audited<P> {
    pub fn new(policy: P) -> Self {
        Self { policy, present: 0, work_admitted: 0.0, time_served: 0.0 }
    }
}

impl<P: Policy> Policy for Audited<P> {
    fn admit(&mut self, job: Job, now: Now) {
        self.present += 1;
        self.work_admitted += job.size;
        self.policy.admit(job, now);
    }

    fn choose(&mut self, now: Now) {
        self.policy.choose(now);
    }

    fn next_completion(&self) -> f64 {
        self.policy.next_completion()
    }

    fn serve(&mut self, duration: f64, now: Now) {
        self.time_served += duration;
        self.policy.serve(duration, now);
    }

    fn complete(&mut self, duration: f64, now: Now) -> Completion {
        self.time_served += duration;
        self.present -= 1;
        if self.present == 0 || !duration.is_finite() {
            let (work, time) = (self.work_admitted, self.time_served);
            assert!(
                (time - work).abs() <= 1e-6 * work,
                "the policy does not conserve work: it took {time} to serve {work}"
            );
            (self.work_admitted, self.time_served) = (0.0, 0.0);
        }
        let done = self.policy.complete(duration, now);
        let (wait, sojourn) = (done.wait, now.age(&done.job));
        assert!(
            wait >= 0.0 && wait <= sojourn + 1e-9 * now.clock(),
            "the policy gave a wait of {wait} to a job whose sojourn was {sojourn}"
        );
        done
    }
}
