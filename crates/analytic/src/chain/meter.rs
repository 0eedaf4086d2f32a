//! Counting work and memory, so that what is skipped never depends on the clock.

use fairq_model::{Metric, Monitor};

use crate::framework::{MAX_BYTES, Outcome, Problem, Refusal};

/// About an hour: past this nothing is attempted, asked for or not.
const MOST_WORK: f64 = 4e12;

/// Work is in steps of about a nanosecond, as in [`Problem::budget`].
pub(super) struct Meter<'a> {
    monitor: &'a dyn Monitor,
    /// The most work allowed, and what to say past it.
    budget: Option<(f64, Refusal)>,
    spent: f64,
    planned: f64,
    /// The total that was last asked for, granted or not.
    requested: f64,
    held_bytes: f64,
}

impl<'a> Meter<'a> {
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        Self { monitor, budget: None, spent: 0.0, planned: 0.0, requested: 0.0, held_bytes: 0.0 }
    }

    /// Starts counting afresh, against what `metric` is worth.
    pub fn begin(&mut self, problem: &Problem, metric: Metric) {
        let excuse = problem.afford(metric, f64::INFINITY).err();
        self.budget = excuse.map(|excuse| (problem.budget(metric), excuse));
        (self.spent, self.planned) = (0.0, 0.0);
    }

    /// Whether the work is for a row that nobody asked for.
    pub fn is_rationed(&self) -> bool {
        self.budget.is_some()
    }

    /// Announces work to come, and refuses it now if it would be refused later.
    pub fn plan(&mut self, work: f64) -> Outcome {
        let total = self.spent + work;
        self.requested = total;
        Refusal::unless(total <= MOST_WORK, "would take hours: simulate this queue instead")?;
        match &self.budget {
            Some((budget, excuse)) if total > *budget => return Err(excuse.clone()),
            // Work that outruns its plan has seldom reached its end.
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

    /// After a refusal that came only once work had been done: the least that a retry would take.
    pub fn lesson(&self) -> f64 {
        if self.spent > 0.0 { self.requested } else { 0.0 }
    }

    /// Refuses unless `bytes` more can be allocated for a while.
    pub fn fit(&self, bytes: f64) -> Outcome {
        if self.held_bytes + bytes <= MAX_BYTES { Ok(()) } else { Err(too_large()) }
    }

    /// Counts memory that is kept to the end.
    pub fn hold(&mut self, bytes: f64) -> Outcome {
        self.fit(bytes)?;
        self.held_bytes += bytes;
        Ok(())
    }
}

pub(super) fn too_large() -> Refusal {
    Refusal::because("its state space would pass the limit of 2 GiB")
}
