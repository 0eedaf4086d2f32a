//! The exponential and logarithm of a truncated power series.
//!
//! Both are the recurrences that come from equating coefficients in `(exp f)' = f' exp f` (Knuth,
//! *Seminumerical Algorithms*, section 4.7). Only the constant term may be negative, so nothing
//! cancels.

/// The terms are scaled down once one is this large, long before a product could overflow.
const RESCALE: f64 = 1e100;

/// The series of `exp(f)`.
pub(crate) fn exp(f: &[f64]) -> Vec<f64> {
    // The constant's factor is kept apart as a logarithm, since it may underflow when later
    // coefficients do not.
    let (mut terms, mut log_scale) = (vec![1.0], f[0]);
    for n in 1..f.len() {
        let term = (1..=n).map(|k| k as f64 * f[k] * terms[n - k]).sum::<f64>() / n as f64;
        terms.push(term);
        if term > RESCALE {
            terms.iter_mut().for_each(|earlier| *earlier /= term);
            log_scale += libm::log(term);
        }
    }
    terms.iter().map(|&term| libm::exp(libm::log(term) + log_scale)).collect()
}

/// The series of `-ln(1 - f)`.
pub(crate) fn minus_log_complement(f: &[f64]) -> Vec<f64> {
    let mut terms = vec![-libm::log1p(-f[0])];
    for n in 1..f.len() {
        let earlier = (1..n).map(|k| k as f64 * terms[k] * f[n - k]).sum::<f64>() / n as f64;
        terms.push((f[n] + earlier) / (1.0 - f[0]));
    }
    terms
}
