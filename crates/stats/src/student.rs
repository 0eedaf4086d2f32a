//! Quantiles of Student's law.

use statrs::function::beta::{beta_reg, ln_beta};

/// The `t` for which `P(|T| <= t) = confidence`; infinite with no degrees of freedom.
///
/// statrs's own quantile is inaccurate far in the tail, where simultaneous tests need it.
pub fn student_quantile(confidence: f64, degrees: usize) -> f64 {
    if degrees == 0 || confidence >= 1.0 {
        return f64::INFINITY;
    }
    // More degrees than this make no difference, but slow the beta function down.
    let (half, miss) = (degrees.min(100_000) as f64 / 2.0, 1.0 - confidence);
    let scale = 2.0 * libm::exp(-ln_beta(half, 0.5));
    let mut t = (-2.0 * libm::log(miss)).sqrt().max(1e-6);
    // Newton's method on log-log axes, where the tail is concave.
    for _ in 0..100 {
        let x = 2.0 * half / (2.0 * half + t * t);
        let tail = beta_reg(half, 0.5, x);
        let slope = scale * libm::pow(x, half) * (1.0 - x).sqrt() / tail;
        let step = (libm::log(tail / miss) / slope).clamp(-1.0, 1.0);
        t *= libm::exp(step);
        if step.abs() < 1e-6 {
            break;
        }
    }
    t
}
