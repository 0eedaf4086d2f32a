//! The transform of the work that arrives.
//!
//! With `h(b)` the rate of jobs that are larger than `b`, every formula here is made of
//!
//! ```text
//! H(x) = integral over b > 0 of exp(-x b) h(b)         H(0) is the load
//! F(s) = the root x of x (1 - H(x)) = s                with a positive real part
//! ```
//!
//! `exp(-F(s) b)` is the transform of the busy period that work `b` starts (Takács 1962).

use fairq_model::math::square;

use super::lattice::{BEFORE, Lattice, STENCIL, Size};
use super::series::Frequencies;
use crate::framework::{Outcome, Refusal};
use crate::numeric::complex::{Complex, Fft, exp, modulus};
use crate::numeric::laws::excess_before;

/// Sizes are cut at `b` with `F b` at least this, for the real part of the frequencies. By
/// Chernoff's bound such work is cleared within the times asked with a probability under `e^-15`.
const REACH: f64 = 24.0;
/// With this many cells for each frequency, `exp(-F b)` turns by half a radian in a cell at the
/// frequency where the series' filter is one half.
pub(super) const CELLS_PER_TERM: usize = 8;
/// Newton's method doubles the correct digits, so one more step after a change this small is exact.
const NEARLY: f64 = 1e-8;
/// From the root beside it a few steps suffice, so after this many it has failed.
const MAX_STEPS: usize = 40;

/// The lattice for transforms that are taken at `F(s)`, the busy period's root for `sizes`.
pub(super) fn lattice_for(sizes: &[&Size], frequencies: Frequencies) -> Lattice {
    // `1 - exp(-x b)` is at most `min(1, x b)`, so this is above `x (1 - H(x))`. It is convex, and
    // within a factor of 1.6.
    let idle = 1.0 - sizes.iter().map(|size| size.rate * size.law.mean()).sum::<f64>();
    let above = |x: f64| {
        let capped = |size: &&Size| size.rate * excess_before(&size.law, 1.0 / x);
        x * idle + square(x) * sizes.iter().map(capped).sum::<f64>()
    };
    let damping = frequencies.damping();
    let (mut low, mut high) = (damping, damping / idle.max(f64::EPSILON));
    while high > 1.02 * low {
        let middle = (low * high).sqrt();
        *if above(middle) < damping { &mut low } else { &mut high } = middle;
    }
    let cells = CELLS_PER_TERM * frequencies.terms;
    Lattice { step: REACH / low / cells as f64, cells: 0..cells }
}

/// `H` on a lattice that starts at 0. Its arguments are per cell: `x` times the step.
#[derive(Clone)]
pub(super) struct Traffic {
    /// The load at each node.
    weights: Vec<f64>,
}

impl Traffic {
    pub fn new<'a>(sizes: impl IntoIterator<Item = &'a Size>, lattice: &Lattice) -> Self {
        let mut traffic = Self { weights: Vec::new() };
        sizes.into_iter().for_each(|size| traffic.add(size, size.rate, lattice));
        traffic
    }

    /// The transform of one law's survival function, which is `H` for a rate of 1.
    pub fn of_law(size: &Size, lattice: &Lattice) -> Self {
        let mut traffic = Self { weights: Vec::new() };
        traffic.add(size, 1.0, lattice);
        traffic
    }

    fn add(&mut self, size: &Size, rate: f64, lattice: &Lattice) {
        let weights = lattice.weights(size);
        // At a high load the total matters far more than the rest, and it is known exactly.
        let factor = rate * size.law.capped_mean(lattice.end()) / weights.iter().sum::<f64>();
        let used = weights.iter().rposition(|&weight| weight != 0.0).map_or(0, |last| last + 1);
        self.weights.resize(self.weights.len().max(used).max(STENCIL), 0.0);
        self.weights.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += factor * weight);
    }

    /// `H(x)`.
    pub fn at(&self, x: Complex) -> Complex {
        self.with_slope(x).0
    }

    /// `H(x)` and its derivative, by Horner's rule.
    fn with_slope(&self, x: Complex) -> (Complex, Complex) {
        let (ratio, mut sum, mut slope) = (exp(-x), Complex::ZERO, Complex::ZERO);
        for &weight in self.weights.iter().rev() {
            (sum, slope) = (sum * ratio + weight, slope * ratio + sum);
        }
        let shift = exp(x * BEFORE as f64);
        (sum * shift, (sum * BEFORE as f64 - slope * ratio) * shift)
    }

    /// `H` at `real + 2 pi i k / length`, for each `k` below `length`.
    pub fn along_line(&self, real: f64, length: usize, fft: &Fft) -> Vec<Complex> {
        let mut values = vec![Complex::ZERO; length];
        for (index, weight) in self.weights.iter().enumerate() {
            let node = index as f64 - BEFORE as f64;
            values[(length + BEFORE - index) % length].re += weight * libm::exp(-real * node);
        }
        fft.apply(&mut values);
        values
    }

    /// `F` at each of `frequencies`, on the [`lattice_for`] them.
    pub fn roots(&self, frequencies: Frequencies, lattice: &Lattice) -> Outcome<Vec<Root>> {
        let (step, guess) = (lattice.step, REACH / lattice.cells.end as f64);
        // Each root is a good guess at the next, since the frequencies lie close together.
        let mut last =
            Root { s: (frequencies.damping() * step).into(), x: guess.into(), slope: Complex::ONE };
        let next = |s: Complex| {
            last = self.root(s * step, last.x + (s * step - last.s) / last.slope)?;
            Ok(last)
        };
        frequencies.iter().map(next).collect()
    }

    fn root(&self, s: Complex, mut x: Complex) -> Outcome<Root> {
        let mut is_near = false;
        for _ in 0..MAX_STEPS {
            let (load, load_slope) = self.with_slope(x);
            let slope = 1.0 - load - x * load_slope;
            if is_near && x.re > 0.0 {
                return Ok(Root { s, x, slope });
            }
            let change = (x * (1.0 - load) - s) / slope;
            is_near = modulus(change) <= NEARLY * modulus(x);
            x -= change;
        }
        Err(Refusal::because("the transform of the busy period does not converge"))
    }
}

/// `x = F(s)`, with both per cell.
#[derive(Clone, Copy)]
pub(super) struct Root {
    pub s: Complex,
    pub x: Complex,
    /// The derivative of `x (1 - H(x))` there.
    pub slope: Complex,
}
