//! Quantiles of Student's law, by inverting its tail `P(|T| > t) = I_x(n / 2, 1 / 2)`.
//!
//! Here `n` is the degrees of freedom, `x = n / (n + t^2)`, and `I` is the regularised incomplete
//! beta function. statrs calls the system's maths library for it, and its own quantile is
//! inaccurate far in the tail, where simultaneous tests need it.

/// The `t` for which `P(|T| <= t) = confidence`; infinite with no degrees of freedom.
pub fn student_quantile(confidence: f64, degrees: usize) -> f64 {
    if degrees == 0 || confidence >= 1.0 {
        return f64::INFINITY;
    }
    // More degrees than this make no difference, but slow the beta function down.
    let (half, miss) = (degrees.min(100_000) as f64 / 2.0, 1.0 - confidence);
    let beta = libm::exp(libm::lgamma(half) + libm::lgamma(0.5) - libm::lgamma(half + 0.5));
    // The start is where the normal tail's bound, exp(-t^2 / 2), equals `miss`.
    let mut t = (-2.0 * libm::log(miss)).sqrt().max(1e-6);
    // Newton's method on log-log axes, where the tail is concave. It converges quadratically, so a
    // last step below 1e-6 leaves an error near 1e-12.
    for _ in 0..100 {
        let [x, rest] = [2.0 * half, t * t].map(|part| part / (2.0 * half + t * t));
        // `t` times the density at `t`.
        let factor = libm::pow(x, half) * rest.sqrt() / beta;
        let tail = match x < (half + 1.0) / (half + 2.5) {
            true => factor * beta_fraction(half, 0.5, x),
            false => 1.0 - factor * beta_fraction(0.5, half, rest),
        };
        let slope = 2.0 * factor / tail;
        let step = (libm::log(tail / miss) / slope).clamp(-1.0, 1.0);
        t *= libm::exp(step);
        if step.abs() < 1e-6 {
            break;
        }
    }
    t
}

/// `I_x(a, b) B(a, b) / (x^a (1 - x)^b)`, from its continued fraction by Lentz's method (1976).
/// It converges quickly for `x < (a + 1) / (a + b + 2)`.
fn beta_fraction(a: f64, b: f64, x: f64) -> f64 {
    let (mut c, mut d) = (1.0, 1.0 / (1.0 - (a + b) * x / (a + 1.0)));
    let mut value = d;
    for m in (1..1000).map(f64::from) {
        let middle = a + 2.0 * m;
        let even = m * (b - m) * x / ((middle - 1.0) * middle);
        let odd = -(a + m) * (a + b + m) * x / (middle * (middle + 1.0));
        for numerator in [even, odd] {
            (c, d) = (1.0 + numerator / c, 1.0 / (1.0 + numerator * d));
            value *= c * d;
        }
        if (c * d - 1.0).abs() < 1e-14 {
            break;
        }
    }
    value / a
}
