//! Why a method gives no values.

use fairq_model::{Interrupted, Unmet};

/// How a method ended. What it had found before a refusal is kept.
pub(crate) type Outcome<T = ()> = Result<T, Refusal>;

/// Why a method stopped.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Refusal {
    /// With the reason as users read it after the method's name: "needs Poisson arrivals".
    Because(Cause, String),
    Interrupted,
}

/// How near a method came to giving values, from the least to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// Another method gives the same rows for this queue.
    Redundant,
    /// It is for another kind of queue.
    Unsuited,
    /// It applies, but would cost too much or lose its accuracy.
    Failed,
}

impl Refusal {
    /// The method applies, and fails for `reason`.
    pub fn because(reason: impl Into<String>) -> Self {
        Self::Because(Cause::Failed, reason.into())
    }

    /// Fails for `reason` unless `condition` holds.
    pub fn unless(condition: bool, reason: &str) -> Outcome {
        if condition { Ok(()) } else { Err(Self::because(reason)) }
    }

    /// The queue lacks what is `wanted`.
    pub fn needs(wanted: &str) -> Self {
        Self::Because(Cause::Unsuited, format!("needs {wanted}"))
    }

    /// One `class` lacks what is `wanted`.
    pub fn lacking(wanted: &str, class: &str) -> Self {
        Self::needs(&format!("{wanted}, which `{class}` lacks"))
    }

    /// Refuses unless the queue `has` what is `wanted`.
    pub fn require(has: bool, wanted: &str) -> Outcome {
        if has { Ok(()) } else { Err(Self::needs(wanted)) }
    }
}

impl From<Unmet<'_>> for Refusal {
    fn from(unmet: Unmet) -> Self {
        Self::Because(Cause::Unsuited, unmet.to_string())
    }
}

impl From<Interrupted> for Refusal {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}
