//! The budget of work and memory for a chain.
//!
//! Work is predicted and counted, never timed, so the same rows are skipped on every machine. Its
//! unit is about a nanosecond, as in [`Problem::budget`]. The coefficients in the `*_work`
//! functions are rough costs of their loops in that unit. They choose between algorithms and decide
//! what is skipped. No error bound rests on them.

use fairq_model::{Metric, Monitor};

use crate::framework::{Effort, MAX_BYTES, Outcome, Problem, Refusal};

/// About an hour. No more is attempted, even for a row that was asked for.
const MAX_WORK: f64 = 4e12;
/// `solve` spends this multiple of the usual work on rows that no other method can give.
const LAST_RESORT: f64 = 5.0;

pub(crate) struct Budget<'a> {
    pub monitor: &'a dyn Monitor,
    /// The most work allowed, and the refusal to give beyond it.
    limit: Option<(f64, Refusal)>,
    spent: f64,
    planned: f64,
    /// The total that was last asked for, granted or not.
    requested: f64,
    held_bytes: f64,
}

impl<'a> Budget<'a> {
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        Self { monitor, limit: None, spent: 0.0, planned: 0.0, requested: 0.0, held_bytes: 0.0 }
    }

    /// Restarts the count, with the limit that `problem` gives to `metric`.
    pub fn begin(&mut self, problem: &Problem, metric: Metric) {
        let refusal = problem.afford(metric, f64::INFINITY).err();
        self.limit = refusal.map(|refusal| (problem.budget(metric), refusal));
        (self.spent, self.planned) = (0.0, 0.0);
    }

    /// [`Budget::begin`], for rows that no other method can give.
    pub fn begin_as_last_resort(&mut self, problem: &Problem, metric: Metric) {
        self.begin(problem, metric);
        if let (Some((work, _)), Effort::Ordinary) = (&mut self.limit, problem.effort()) {
            *work *= LAST_RESORT;
        }
    }

    /// Restarts the count, with a limit of `work` and the `refusal` to give beyond it.
    pub fn restart_within(&mut self, work: f64, refusal: Refusal) {
        (self.limit, self.spent, self.planned) = (Some((work, refusal)), 0.0, 0.0);
    }

    /// The work done since the count began.
    pub fn spent(&self) -> f64 {
        self.spent
    }

    /// Whether there is a limit, as there is for a row that was not asked for.
    pub fn is_limited(&self) -> bool {
        self.limit.is_some()
    }

    /// Announces work to come, and refuses it now if it would be refused later.
    pub fn plan(&mut self, work: f64) -> Outcome {
        let total = self.spent + work;
        self.requested = total;
        Refusal::unless(total <= MAX_WORK, "would take hours: simulate this queue instead")?;
        match &self.limit {
            Some((limit, refusal)) if total > *limit => return Err(refusal.clone()),
            // Work that exceeds its plan usually has more to come, so the progress bar allows it.
            _ if total > self.planned => self.planned = total + 0.5 * self.spent,
            _ => {}
        }
        Ok(())
    }

    /// Counts work that is about to be done.
    pub fn spend(&mut self, work: f64) -> Outcome {
        self.plan(work)?;
        self.monitor.progress(self.spent / self.planned.max(1.0));
        self.spent += work;
        Ok(self.monitor.check()?)
    }

    /// After a refusal in the middle of some work: the least that a retry would need.
    pub fn retry_work(&self) -> f64 {
        if self.spent > 0.0 { self.requested } else { 0.0 }
    }

    /// Refuses unless `bytes` more can be allocated for a while.
    pub fn check_memory(&self, bytes: f64) -> Outcome {
        if self.held_bytes + bytes <= MAX_BYTES { Ok(()) } else { Err(too_large()) }
    }

    /// Counts memory that is kept to the end.
    pub fn hold_memory(&mut self, bytes: f64) -> Outcome {
        self.check_memory(bytes)?;
        self.held_bytes += bytes;
        Ok(())
    }
}

pub(super) fn too_large() -> Refusal {
    Refusal::because("its state space would pass the limit of 2 GiB")
}
