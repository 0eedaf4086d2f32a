//! Progress through a search, whose length is not known beforehand.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fairq_model::Monitor;

/// Counts work, in jobs or their like. As a [`Monitor`] it passes on only cancellation, since the
/// progress of one reading says little of the whole.
pub(super) struct Pace<'a> {
    monitor: &'a dyn Monitor,
    done: AtomicU64,
    expected: AtomicU64,
}

impl<'a> Pace<'a> {
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        Self { monitor, done: AtomicU64::new(0), expected: AtomicU64::new(1) }
    }

    /// About this much `work` is left.
    pub fn expect(&self, work: u64) {
        self.expected.store(self.done.load(Relaxed).saturating_add(work), Relaxed);
    }

    pub fn advance(&self, work: u64) {
        let done = self.done.fetch_add(work, Relaxed) + work;
        self.monitor.progress((done as f64 / self.expected.load(Relaxed) as f64).min(0.99));
    }
}

impl Monitor for Pace<'_> {
    fn is_cancelled(&self) -> bool {
        self.monitor.is_cancelled()
    }
}
