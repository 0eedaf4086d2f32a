//! Why a model could not be built.

use crate::number::brief;

/// A value that a model cannot have.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Invalid {
    /// The scenario key at fault, or empty when no single key is.
    pub key: &'static str,
    /// The position of the class at fault, where there is one.
    pub class: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
    /// Whether the only fault is a load of 1 or more.
    pub overload: bool,
}

impl Invalid {
    /// A fault at `key`.
    pub fn new(key: &'static str, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { key, class: None, cause: cause.into(), remedy: remedy.into(), overload: false }
    }

    pub(crate) fn in_class(self, class: usize) -> Self {
        Self { class: Some(class), ..self }
    }
}

/// Magnitudes are held to this range so that their fourth powers and their ratios stay finite.
pub const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-60..=1e60;

/// By how much a sum that must be 1 or 0 may miss, so that numbers written to ten digits pass.
pub(crate) const SUM_TOLERANCE: f64 = 1e-9;

pub(crate) fn positive(key: &'static str, value: f64) -> Result<(), Invalid> {
    if MAGNITUDES.contains(&value) {
        return Ok(());
    }
    let remedy = if value > 0.0 && value.is_finite() {
        "keep it between 1e-60 and 1e60, in other units if need be"
    } else {
        "give a finite number above 0"
    };
    Err(Invalid::new(key, format!("`{key}` cannot be {}", brief(value)), remedy))
}

pub(crate) fn not_negative(key: &'static str, value: f64) -> Result<(), Invalid> {
    if (0.0..=*MAGNITUDES.end()).contains(&value) {
        return Ok(());
    }
    let cause = format!("`{key}` cannot be {}", brief(value));
    Err(Invalid::new(key, cause, "give a number from 0 to 1e60"))
}

pub(crate) fn fraction(key: &'static str, value: f64, example: &str) -> Result<(), Invalid> {
    if value > 0.0 && value < 1.0 {
        return Ok(());
    }
    let cause = format!("`{key}` cannot be {}", brief(value));
    Err(Invalid::new(key, cause, format!("give a fraction above 0 and below 1, such as {example}")))
}

/// Checks that `values` sum to 1 but for rounding, and takes that rounding out.
pub(crate) fn probabilities(key: &'static str, values: &[f64]) -> Result<Vec<f64>, Invalid> {
    if let Some(&bad) = values.iter().find(|p| !(0.0..=1.0).contains(*p)) {
        let cause = format!("`{key}` holds {}, which is not a probability", brief(bad));
        return Err(Invalid::new(key, cause, "give numbers from 0 to 1"));
    }
    let total: f64 = values.iter().sum();
    if (total - 1.0).abs() > SUM_TOLERANCE {
        let cause = format!("the probabilities in `{key}` sum to {total:.10}, not 1");
        return Err(Invalid::new(key, cause, "make them sum to 1, to at least nine decimals"));
    }
    Ok(values.iter().map(|p| p / total).collect())
}
