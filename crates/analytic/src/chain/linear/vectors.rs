//! Sums and updates of long vectors.

/// Sums are split this many ways so that they vectorise, in the same order on every machine.
const LANES: usize = 8;

pub(in crate::chain) fn sum(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    sum_pairs(values, values, |value, _| term(value))
}

pub(in crate::chain) fn dot(left: &[f64], right: &[f64]) -> f64 {
    sum_pairs(left, right, |left, right| left * right)
}

/// The 1-norm: the sum of magnitudes.
pub(in crate::chain) fn norm(values: &[f64]) -> f64 {
    sum(values, f64::abs)
}

fn sum_pairs(left: &[f64], right: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((left, left_over), (right, right_over)) =
        (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        (0..LANES).for_each(|lane| lanes[lane] += term(left[lane], right[lane]));
    }
    let over = left_over.iter().zip(right_over).map(|(&left, &right)| term(left, right));
    lanes.into_iter().chain(over).sum()
}

/// Adds `factor` times `source` to the start of `target`.
pub(in crate::chain) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// `prob`, or 0 if it is so small that its products could be subnormal, which is slow.
pub(in crate::chain) fn flushed(prob: f64) -> f64 {
    const NEGLIGIBLE: f64 = 1e-200;
    if prob > NEGLIGIBLE { prob } else { 0.0 }
}
