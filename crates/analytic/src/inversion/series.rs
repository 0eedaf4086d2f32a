//! The Fourier-series method of inversion (Abate and Whitt 1992), for an octave of times at once.
//!
//! The trapezoidal rule on the line `s = a + 2 pi i k / period` gives the Fourier series of
//! `exp(-a t) f(t)`, made periodic. A smooth filter in place of Euler's summation makes the series
//! converge at every time where `f` is smooth, so one set of terms serves all times from a quarter
//! to a half of the period.

use std::f64::consts::TAU;

use crate::numeric::complex::{Complex, exp, modulus};

/// `a` times the period. A later period adds `exp(-18)` of its own, smaller, tail. Rounding errors
/// grow by `exp(a t)`, which is at most `exp(9)`.
const DAMPING: f64 = 18.0;
/// The filter is `erfc(x) / 2`, with `x` from minus this to this.
const FILTER_RANGE: f64 = 6.0;

/// The factor on the change from the coarser lattice. Near load 1, the error for jobs smaller than a
/// cell can fall by only a quarter with each halving. This allows for a fall of a seventh.
const LATTICE_SAFETY: f64 = 6.0;
/// The factor on the upper band. [`Series::at`] derives it.
const BAND_SAFETY: f64 = 3.0;

/// The values of `s` at which a transform is needed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Frequencies {
    /// The times served are above 2 to this power, and at most twice that.
    octave: i32,
    pub terms: usize,
}

impl Frequencies {
    /// Those that serve a positive `time`.
    pub fn around(time: f64, terms: usize) -> Self {
        Self { octave: libm::ilogb(time.next_down()), terms }
    }

    pub fn halved(self) -> Self {
        Self { terms: self.terms / 2, ..self }
    }

    /// The real part of each.
    pub fn damping(self) -> f64 {
        DAMPING / self.period()
    }

    pub fn iter(self) -> impl Iterator<Item = Complex> {
        (0..self.terms).map(move |k| Complex::new(DAMPING, TAU * k as f64) / self.period())
    }

    fn period(self) -> f64 {
        libm::ldexp(4.0, self.octave)
    }

    /// The weight of each term in the series.
    fn filter(self) -> impl Iterator<Item = f64> {
        (0..self.terms).map(move |k| match k {
            0 => 1.0,
            _ => libm::erfc(FILTER_RANGE * (2.0 * k as f64 / self.terms as f64 - 1.0)),
        })
    }
}

/// A function of time, from its transform with some number of terms and with half as many.
pub(super) struct Series {
    frequencies: Frequencies,
    /// The filtered terms.
    terms: Vec<Complex>,
    /// The part of each that the filter for half as many terms would remove.
    upper_band: Vec<Complex>,
    /// The change in each of the lower terms from the transform on the coarser lattice.
    changes: Vec<Complex>,
}

impl Series {
    pub fn new(frequencies: Frequencies, fine: &[Complex], coarse: &[Complex]) -> Self {
        let filtered = |values: &[Complex], by: Frequencies| -> Vec<Complex> {
            values.iter().zip(by.filter()).map(|(value, weight)| value * weight).collect()
        };
        let (terms, lower) = (filtered(fine, frequencies), filtered(fine, frequencies.halved()));
        let mut upper_band = terms.clone();
        upper_band.iter_mut().zip(&lower).for_each(|(term, lower)| *term -= lower);
        let coarse = filtered(coarse, frequencies.halved());
        let changes = lower.iter().zip(coarse).map(|(fine, coarse)| fine - coarse).collect();
        Self { frequencies, terms, upper_band, changes }
    }

    /// The value at `time`, and an estimate of its error from the series and from the lattice.
    ///
    /// The upper band counts by its modulus, and not by its real part. At a jump the series gives
    /// the midpoint with any number of terms, so the real part would show no error there. The
    /// modulus is `ln 2 / pi` of the jump, and three times that covers the half that is missed.
    pub fn at(&self, time: f64) -> (f64, f64) {
        let period = self.frequencies.period();
        let turn = exp(Complex::new(0.0, TAU * time / period));
        let sum = |terms: &[Complex]| {
            let sum = terms.iter().rev().fold(Complex::ZERO, |sum, term| sum * turn + term);
            sum * (self.amplification(time) / period)
        };
        (
            sum(&self.terms).re,
            BAND_SAFETY * modulus(sum(&self.upper_band))
                + LATTICE_SAFETY * sum(&self.changes).re.abs(),
        )
    }

    /// The factor by which errors in the transform grow at `time`.
    pub fn amplification(&self, time: f64) -> f64 {
        libm::exp(self.frequencies.damping() * time)
    }
}
