//! Lindley's (1952) recursion for one server: a job finds `max(0, w + s - gap)` of work, where the job
//! before it found `w` and had the size `s`.

use crate::Job;
use crate::engine::Arrival;
use crate::real::{greater, lesser};

/// The workload just after the last arrival, and the time of that from the start of its busy period.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Lindley {
    workload: f64,
    clock: f64,
}

impl Lindley {
    #[inline(always)]
    pub fn arrive(&mut self, gap: f64, class: u32, size: f64) -> Arrival {
        let seen = greater(self.workload - gap, 0.0);
        // The product is 0 if the server is idle, and else exceeds any clock. A branch on that would
        // often be mispredicted.
        self.clock = lesser(self.clock + gap, seen * f64::MAX * f64::MAX);
        self.workload = seen + size;
        Arrival { gap, seen, job: Job { arrival: self.clock, size, class, id: 0 } }
    }

    /// As [`Lindley::arrive`], where jobs can arrive together. One behind a job of size 0 finds no
    /// work, yet it starts no busy period: the choice of who is served must wait for it.
    #[inline(always)]
    pub fn arrive_or_join(&mut self, gap: f64, class: u32, size: f64) -> Arrival {
        let mut arrival = self.arrive(gap, class, size);
        if gap == 0.0 {
            arrival.seen = arrival.seen.max(f64::MIN_POSITIVE);
        }
        arrival
    }
}
