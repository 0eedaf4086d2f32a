//! Running totals in one float or two.

use ordered_float::OrderedFloat;

/// A total to which floats are added, and from which only differences are read.
pub(crate) trait Real: Copy + Default {
    fn plus(self, term: f64) -> Self;
    fn minus(self, other: Self) -> f64;
    fn value(self) -> f64;

    /// Zero if `reset`, else unchanged.
    #[inline(always)]
    fn unless(self, reset: bool) -> Self {
        if reset { Self::default() } else { self }
    }
}

impl Real for f64 {
    #[inline]
    fn plus(self, term: f64) -> Self {
        self + term
    }

    #[inline]
    fn minus(self, other: Self) -> f64 {
        self - other
    }

    #[inline]
    fn value(self) -> f64 {
        self
    }

    #[inline(always)]
    fn unless(self, reset: bool) -> Self {
        // Through the bits, as a choice between floats compiles to a branch.
        Self::from_bits(std::hint::select_unpredictable(reset, 0, self.to_bits()))
    }
}

/// A float and its rounding error: about 32 digits, so a large total cannot swallow a small term.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Wide(OrderedFloat<f64>, OrderedFloat<f64>);

impl Wide {
    pub const INFINITY: Self = Self(OrderedFloat(f64::INFINITY), OrderedFloat(0.0));
}

/// The rounded sum and its exact error (Knuth's two-sum).
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

impl Real for Wide {
    #[inline]
    fn plus(self, term: f64) -> Self {
        let (sum, error) = two_sum(*self.0, term);
        let (high, low) = two_sum(sum, error + *self.1);
        Self(high.into(), low.into())
    }

    #[inline]
    fn minus(self, other: Self) -> f64 {
        (*self.0 - *other.0) + (*self.1 - *other.1)
    }

    #[inline]
    fn value(self) -> f64 {
        *self.0
    }
}

// Unlike `f64::min` and `f64::max`, which allow for NaN, these are one instruction each.
#[inline]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
