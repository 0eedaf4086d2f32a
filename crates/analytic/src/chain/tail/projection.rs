//! The projection of the chain on a Krylov space: a small dense system `y' = rates y`, solved by
//! scaling and squaring, `exp(A) = exp(A / 2^k)^(2^k)` (Moler and Van Loan 2003).

use fairq_model::math::powi;
use fairq_model::matrix_exponential::{Taylor, square_m1};
use nalgebra::{DMatrix, DVector};

/// Times are fractions of the Krylov step's span.
pub(super) struct Projection {
    rates: DMatrix<f64>,
    /// `exp(rates t) - I` for `t` = 1, 1/2, 1/4, ...
    changes: Vec<DMatrix<f64>>,
}

/// The shortest step has a norm below 1/32, and `32^-9 / 9!` is 8e-20.
const TAYLOR: Taylor = Taylor { degree: 8 };

/// The grid of [`Projection::integrate`] has this many times in each doubling, as a power of two.
const GRID_BITS: usize = 4;

impl Projection {
    pub fn new(rates: DMatrix<f64>) -> Option<Self> {
        let halvings = libm::log2(32.0 * rates.norm()).ceil();
        let halvings = (halvings < 80.0).then_some(halvings.max(GRID_BITS as f64 + 1.0) as i32)?;
        let scaled = &rates * powi(0.5, halvings);
        let shortest = TAYLOR.exp_m1(&scaled, |sum| &scaled * sum);
        let doubled = |half: &DMatrix<f64>| Some(square_m1(half, |a, b| a * b));
        let mut changes: Vec<_> =
            std::iter::successors(Some(shortest), doubled).take(halvings as usize + 1).collect();
        changes.reverse();
        Some(Self { rates, changes })
    }

    /// The solution at `time`, from the first unit vector.
    pub fn at(&self, mut time: f64) -> DVector<f64> {
        let (mut state, mut span) = (self.start(), 1.0);
        for change in &self.changes {
            if time >= span {
                state += change * &state;
                time -= span;
            }
            span /= 2.0;
        }
        TAYLOR.exp(time, &state, |sum| &self.rates * sum)
    }

    /// The time up to which the integral of `size(y)` stays within `most`, and the integral there.
    /// The grid is finer at early times, and each interval counts at the larger of its two ends.
    pub fn integrate(&self, size: impl Fn(&DVector<f64>) -> f64, most: f64) -> (f64, f64) {
        let (mut state, mut time, mut integral) = (self.start(), 0.0, 0.0);
        let (mut halvings, mut before) = (self.changes.len() - 1, size(&state));
        while time < 1.0 {
            let span = powi(0.5, halvings as i32);
            state += &self.changes[halvings] * &state;
            let after = size(&state);
            let further = integral + span * before.max(after);
            if further > most || after.is_nan() {
                break;
            }
            (time, integral, before) = (time + span, further, after);
            halvings -= usize::from(time >= span * f64::from(2 << GRID_BITS));
        }
        (time, integral)
    }

    pub fn work(&self) -> f64 {
        0.3 * (self.rates.len() * (self.changes.len() + TAYLOR.degree as usize)) as f64 + 2e3
    }

    fn start(&self) -> DVector<f64> {
        DVector::from_fn(self.rates.nrows(), |row, _| f64::from(row == 0))
    }
}
