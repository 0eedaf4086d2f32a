//! What a caller can ask of [`solve`](crate::solve), and how it can fail.

use fairq_model::number::brief;
use fairq_model::{Interrupted, Invalid, Metric};

/// How much work to spend. It is predicted, so results never depend on the clock.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// True values that take a few milliseconds at most, whatever `[measure]` lists.
    Cheap,
    /// Whatever takes a few seconds at most, whether or not `[measure]` lists it.
    Moderate,
    /// For one point of many: seconds for the means and for the points that `[measure]` lists,
    /// milliseconds for the rest, and no limit only for its `metrics`.
    Frugal,
    /// Whatever is quick, and whatever `[measure]` or the options ask for, however slow.
    #[default]
    Ordinary,
    /// Whatever takes at most about this many nanoseconds for each metric, asked for or not.
    Within(u64),
}

/// Which methods to use, and for what.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct SolveOptions {
    /// Use this one of [`methods`](crate::methods) alone. It is an error if it does not apply.
    pub method: Option<String>,
    /// How much work to spend.
    pub effort: Effort,
    /// Give these metrics alone, each from the first method with a true value for it.
    pub only: Option<Vec<Metric>>,
    /// The fraction of a numerical tail or quantile that its bounds may be apart, from 1e-6 to 0.1.
    /// `None` is [`SolveOptions::DEFAULT_PRECISION`], with about ten seconds at most for far tails.
    pub precision: Option<f64>,
}

impl SolveOptions {
    /// The precision, unless another is asked for.
    pub const DEFAULT_PRECISION: f64 = 1e-3;

    pub(crate) fn precision(&self) -> f64 {
        self.precision.unwrap_or(Self::DEFAULT_PRECISION)
    }

    /// Whether the caller wants that precision however long it takes.
    pub(crate) fn insists_on_precision(&self) -> bool {
        self.effort == Effort::Ordinary && (self.precision.is_some() || self.method.is_some())
    }
}

/// Refuses a relative precision that is out of range.
pub(crate) fn check_precision(precision: f64) -> Result<(), Invalid> {
    if (1e-6..=0.1).contains(&precision) {
        return Ok(());
    }
    let cause = format!("formulas cannot be solved to a precision of {}", brief(precision));
    Err(Invalid::new("precision", cause, "give a fraction from 1e-6 to 0.1"))
}

/// Why there are no results.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// No method has the name given.
    #[error("there is no method `{name}`")]
    UnknownMethod {
        /// The name given.
        name: String,
        /// The nearest name, if one is near.
        nearest: Option<&'static str>,
    },
    /// The method named gives nothing for this scenario.
    #[error("the method `{method}` does not apply: {reason}")]
    NotApplicable {
        /// Its name.
        method: &'static str,
        /// Why not.
        reason: String,
    },
    /// The precision, or a point of the scenario's measure, is out of range.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// The monitor asked to stop.
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

impl SolveError {
    /// What to do about it.
    pub fn remedy(&self) -> Option<String> {
        match self {
            Self::UnknownMethod { nearest, .. } => {
                let names: Vec<_> = crate::methods().iter().map(|method| method.name()).collect();
                let guess = nearest.map(|name| format!("did you mean `{name}`? "));
                Some(format!("{}the methods are {}", guess.unwrap_or_default(), names.join(", ")))
            }
            Self::NotApplicable { .. } => Some("name no method, to use all that apply".into()),
            Self::Invalid(invalid) => Some(invalid.remedy.clone()),
            Self::Interrupted(_) => None,
        }
    }
}
