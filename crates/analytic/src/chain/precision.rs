//! The absolute precision of a chain: the greatest distance between the bounds of a probability.

use fairq_model::{Invalid, Metric};

use crate::framework::Problem;

/// The greatest distance between the bounds of a probability, unless another is asked for.
pub const DEFAULT_PRECISION: f64 = 1e-7;
/// The finest precision that rounding error allows a chain that subtracts.
const FINEST_PRECISION: f64 = 1e-11;
/// The coarsest that a caller of the library may ask for.
const COARSEST_PRECISION: f64 = 1e-3;

/// Whether a chain of this `precision` must subtract nothing, so that rounding changes each
/// probability by a fraction of itself. Such a chain costs more, and gives only tails.
pub(super) fn is_relative(precision: f64) -> bool {
    precision < FINEST_PRECISION
}

/// The default precision, or a finer one where the smaller tail at a level of `metrics` needs it.
pub(super) fn for_quantiles(problem: &Problem, metrics: &[Metric]) -> f64 {
    let levels = metrics.iter().flat_map(|&metric| problem.points(metric));
    let needed = levels.map(|level| problem.precision() * level.min(1.0 - level));
    needed.fold(DEFAULT_PRECISION, f64::min).max(FINEST_PRECISION)
}

/// Refuses a precision that a caller of the library cannot have.
pub(super) fn check_precision(precision: f64) -> Result<(), Invalid> {
    if (FINEST_PRECISION..=COARSEST_PRECISION).contains(&precision) {
        return Ok(());
    }
    let cause = format!("a chain cannot be solved to a precision of {precision:e}");
    Err(Invalid::new("precision", cause, "give one from 1e-11 to 1e-3"))
}
