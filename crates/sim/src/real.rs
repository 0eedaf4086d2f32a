//! Running totals in one float or two.

/// About 31 digits, so that a large total cannot swallow a small term.
pub(crate) type Wide = fairq_model::DoubleDouble;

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
    #[inline(always)]
    fn plus(self, term: f64) -> Self {
        self + term
    }

    #[inline(always)]
    fn minus(self, other: Self) -> f64 {
        self - other
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self
    }

    #[inline(always)]
    fn unless(self, reset: bool) -> Self {
        // Through the bits, as a choice between floats compiles to a branch.
        Self::from_bits(std::hint::select_unpredictable(reset, 0, self.to_bits()))
    }
}

impl Real for Wide {
    #[inline(always)]
    fn plus(self, term: f64) -> Self {
        let sum = Self::two_sum(self.high, term);
        // The rest is small beside the sum, so Dekker's shorter two-sum is exact.
        let rest = sum.low + self.low;
        let high = sum.high + rest;
        Self { high, low: rest - (high - sum.high) }
    }

    #[inline(always)]
    fn minus(self, other: Self) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self.high
    }
}

/// Whether `a < b`, where neither is NaN. That saves the tests of the total order.
#[inline(always)]
pub(crate) fn precedes(a: Wide, b: Wide) -> bool {
    if a.high == b.high {
        std::hint::cold_path();
        return a.low < b.low;
    }
    a.high < b.high
}

// Unlike `f64::min` and `f64::max`, which allow for NaN, these are one instruction each.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A count as a float. By way of a signed number, that is one instruction.
#[inline(always)]
pub(crate) fn count(number: u64) -> f64 {
    number as i64 as f64
}
