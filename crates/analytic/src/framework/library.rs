//! What the library's own entry points share, for results that do not fit a row.

use fairq_model::{Interrupted, Invalid, Measure};

use super::{Refusal, SolveError, Value};

/// A computed number, with a range that holds the true one.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Bounded {
    /// The best value.
    pub value: f64,
    /// The lower bound.
    pub low: f64,
    /// The upper bound.
    pub high: f64,
}

impl Bounded {
    pub(crate) fn of(Value { value, low, high, .. }: Value) -> Self {
        Self { value, low, high }
    }
}

impl Refusal {
    /// The error for a caller who asked `method` directly.
    pub fn by(self, method: &'static str) -> SolveError {
        match self {
            Self::Because(_, reason) => SolveError::NotApplicable { method, reason },
            Self::Interrupted => Interrupted.into(),
        }
    }
}

/// Checks a time as a scenario's `tail_at` would be.
pub(crate) fn check_time(time: f64) -> Result<(), Invalid> {
    let mut measure = Measure::default();
    measure.tail_at.push(time);
    measure.check()
}

/// Checks a level as a scenario's `quantiles` would be.
pub(crate) fn check_level(level: f64) -> Result<(), Invalid> {
    let mut measure = Measure::default();
    measure.quantiles = Some(vec![level]);
    measure.check()
}
