//! A recorded list of jobs.

use crate::Warning;

/// One job of a [`Trace`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TraceJob {
    /// Time since the trace's origin.
    pub arrival: f64,
    /// The work that it brings.
    pub size: f64,
    /// Its class, as a position in [`Trace::classes`].
    pub class: u32,
}

/// Jobs in the order in which they were read, which need not be that of their arrivals.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The names of the classes.
    pub classes: Vec<String>,
    /// The jobs.
    pub jobs: Vec<TraceJob>,
    /// What the trace's own clock reads when `arrival` is 0. It is kept apart because a time
    /// stamp such as 1.7e9 leaves a float too few digits for short sojourns.
    pub origin: f64,
    /// What came up while the trace was read.
    pub warnings: Vec<Warning>,
}

impl Trace {
    /// A trace whose clock starts at 0.
    pub fn new(classes: Vec<String>, jobs: Vec<TraceJob>) -> Self {
        Self { classes, jobs, ..Self::default() }
    }
}
