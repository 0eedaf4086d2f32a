//! Arithmetic that gives the same bits on every machine, for what `libm` does not provide.
//!
//! `f64::powi` may round differently on each platform, and nalgebra multiplies matrices with fused
//! multiply-add on the CPUs that have it.

use nalgebra::DMatrix;

/// `x * x`.
pub fn square(x: f64) -> f64 {
    x * x
}

/// `x` to a whole power, by repeated squaring.
pub fn powi(x: f64, exponent: i32) -> f64 {
    let (mut power, mut base, mut bits) = (1.0, x, exponent.unsigned_abs());
    while bits > 0 {
        if bits & 1 == 1 {
            power *= base;
        }
        (base, bits) = (base * base, bits >> 1);
    }
    if exponent < 0 { 1.0 / power } else { power }
}

/// The least float from `low` to `high` at which the monotone test `holds`; else `high`. Neither end
/// may be negative.
pub fn bisect(low: f64, high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    // Such floats are ordered as their bits are, so 64 steps find the last bit.
    let (mut low, mut high) = (low.to_bits(), high.to_bits());
    while low < high {
        let middle = low.midpoint(high);
        if holds(f64::from_bits(middle)) { high = middle } else { low = middle + 1 }
    }
    f64::from_bits(low)
}

/// The product of two finite matrices, with each sum taken in order. Zeros in `right` cost nothing.
pub fn matrix_product(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DMatrix<f64> {
    /// This many columns of `left` are used at a time, so that they stay in the cache.
    const PANEL: usize = 32;
    let (rows, inner) = left.shape();
    assert_eq!(inner, right.nrows(), "the shapes of the matrices agree");
    let mut product = DMatrix::zeros(rows, right.ncols());
    for (index, panel) in left.as_slice().chunks(PANEL * rows).enumerate() {
        let columns = product.as_mut_slice().chunks_mut(rows);
        for (sums, factors) in columns.zip(right.as_slice().chunks(inner)) {
            let terms = panel.chunks(rows).zip(&factors[index * PANEL..]);
            for (column, factor) in terms.filter(|(_, factor)| **factor != 0.0) {
                sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * factor);
            }
        }
    }
    product
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_of_small_numbers_are_exact() {
        assert_eq!(
            [0, 1, 5, 30].map(|n| powi(-3.0, n)),
            [1.0, -3.0, -243.0, 205_891_132_094_649.0]
        );
        assert_eq!((powi(2.0, -3), powi(0.0, 0)), (0.125, 1.0));
    }

    #[test]
    fn a_product_of_several_panels_equals_nalgebras_where_nothing_rounds() {
        let left = DMatrix::from_fn(7, 70, |i, j| ((3 * i + j * j) % 11) as f64 - 5.0);
        let right = DMatrix::from_fn(70, 9, |i, j| ((i * j + i) % 5) as f64);
        assert_eq!(matrix_product(&left, &right), left * right);
    }
}
