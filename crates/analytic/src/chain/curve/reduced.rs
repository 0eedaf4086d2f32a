//! The small differential equation that stands for the chain during a leap.

use nalgebra::{DMatrix, DVector};

/// `y' = rates y`, solved for any time up to a span. Times are fractions of that span.
pub(super) struct Reduced {
    rates: DMatrix<f64>,
    /// `exp(rates t) - I` for `t` = 1, 1/2, 1/4, ... The identity would swallow the small ones.
    changes: Vec<DMatrix<f64>>,
}

/// Enough for full precision once `rates t` is below 1/32.
const SERIES_TERMS: u32 = 8;

/// The grid of [`Reduced::integrate`] has this many times in each doubling, as a power of two.
const GRID_BITS: usize = 4;

impl Reduced {
    pub fn new(rates: DMatrix<f64>) -> Option<Self> {
        let halvings = (32.0 * rates.norm()).log2().ceil();
        let halvings = (halvings < 80.0).then_some(halvings.max(GRID_BITS as f64 + 1.0) as i32)?;
        let scaled = &rates * 0.5_f64.powi(halvings);
        let term = |later, k| (&scaled * later + &scaled) / f64::from(k);
        let shortest = (1..=SERIES_TERMS).rev().fold(&scaled * 0.0, term);
        let doubled = |half: &DMatrix<f64>| Some(half * half + half * 2.0);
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
        let term = |later, k| &state + &self.rates * later * (time / f64::from(k));
        (1..=SERIES_TERMS).rev().fold(state.clone(), term)
    }

    /// How far the integral of `size` along the solution stays within `most`, and its value
    /// there. Each interval of a grid that is fine at early times counts at its larger end.
    pub fn integrate(&self, size: impl Fn(&DVector<f64>) -> f64, most: f64) -> (f64, f64) {
        let (mut state, mut time, mut integral) = (self.start(), 0.0, 0.0);
        let (mut halvings, mut before) = (self.changes.len() - 1, size(&state));
        while time < 1.0 {
            let span = 0.5_f64.powi(halvings as i32);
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
        0.3 * (self.rates.len() * (self.changes.len() + SERIES_TERMS as usize)) as f64 + 2e3
    }

    fn start(&self) -> DVector<f64> {
        DVector::from_fn(self.rates.nrows(), |row, _| f64::from(row == 0))
    }
}
