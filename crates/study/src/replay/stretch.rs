//! The part of a replay that is measured.

use fairq_model::{Schedule, Station, Trace, TraceJob};
use fairq_sim::{Replayed, Served};

/// A served trace, seen through the jobs that were measured.
pub(super) struct Stretch<'a> {
    /// As it was served, at its `traffic`.
    pub trace: &'a Trace,
    pub replayed: &'a Replayed,
    pub schedule: &'a Schedule,
    pub station: &'a Station,
    /// That of one server.
    pub capacity: f64,
    /// The time of the trace's first arrival, whether or not that job was measured.
    pub origin: f64,
    /// The time in which measured jobs can arrive.
    pub span: f64,
    /// Whether the user chose it with `from` or `to`.
    pub is_partial: bool,
}

impl Stretch<'_> {
    /// The work that a job gets in a unit of time when it is alone.
    pub fn lone_speed(&self) -> f64 {
        self.capacity * self.station.pool().speed(1)
    }

    /// The work that all the servers together do in a unit of time.
    pub fn full_capacity(&self) -> f64 {
        self.capacity * self.station.pool().full_speed()
    }

    /// The job at this position of the trace, and what happened to it.
    pub fn job(&self, id: u32) -> (TraceJob, Served) {
        (self.trace.jobs[id as usize], self.replayed.jobs[id as usize])
    }

    /// The measured jobs, in order of arrival.
    pub fn jobs(&self) -> impl Iterator<Item = (TraceJob, Served)> {
        self.replayed.measured.iter().map(|&id| self.job(id))
    }
}
