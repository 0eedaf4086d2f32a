//! The exponential distribution.

use super::{Family, Gamma, Law, PhaseType};
use crate::Invalid;
use crate::invalid::positive;
use crate::math::powi;

/// The memoryless law: `P(X > x) = exp(-x / mean)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Exponential {
    /// The mean, which is one over the rate.
    pub mean: f64,
}

impl Family for Exponential {
    fn check(&self) -> Result<(), Invalid> {
        positive("mean", self.mean)
    }

    fn moment_above(&self, order: u32, x: f64) -> f64 {
        let survival = libm::exp(-x / self.mean);
        // Far in the tail `x^order` can overflow, and 0 times infinity is NaN.
        if survival == 0.0 {
            return 0.0;
        }
        // Integration by parts gives `E[X^k | X > x] = x^k + k mean E[X^(k - 1) | X > x]`.
        let given_above =
            (1..=order).fold(1.0, |lower, k| powi(x, k as i32) + f64::from(k) * self.mean * lower);
        survival * given_above
    }

    fn moment_below(&self, order: u32, x: f64) -> f64 {
        match order {
            0 => -libm::expm1(-x / self.mean),
            _ => Gamma { shape: 1.0, mean: self.mean }.moment_below(order, x),
        }
    }

    fn scaled(&self, factor: f64) -> Law {
        Self { mean: self.mean * factor }.into()
    }

    /// The density is positive at 0, so `E[1 / X]` is infinite.
    fn inverse_moment_bound(&self) -> f64 {
        1.0
    }

    fn phase_type(&self) -> Option<PhaseType> {
        Some(PhaseType::parallel(&[1.0], &[self.mean]))
    }
}
