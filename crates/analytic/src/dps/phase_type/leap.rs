//! What the chain of [`Phases`] does over a span of time that doubles.

use nalgebra::{DMatrix, DVector};

use super::phases::Phases;

/// Enough terms of a series for full precision over one step.
pub(super) const SERIES_TERMS: u32 = 16;

/// No chain is outlasted by fewer doublings than this.
pub(super) const FEWEST_DOUBLINGS: f64 = 9.0;

/// The chain's absorption over a span, from each phase.
#[derive(Clone)]
pub(super) struct Absorption {
    pub span: f64,
    /// The probability of being absorbed within the span.
    pub chance: DVector<f64>,
    /// The mean part of the span that is spent absorbed.
    pub time: DVector<f64>,
}

impl Absorption {
    /// Over a span of at most one step.
    pub fn soon(phases: &Phases, span: f64) -> Self {
        let integral = |times: u32| {
            (1..=SERIES_TERMS).rev().fold(phases.exit.clone(), |later, k| {
                &phases.exit + &phases.generator * later * (span / f64::from(k + times))
            })
        };
        Self { span, chance: integral(1) * span, time: integral(2) * (span * span / 2.0) }
    }
}

/// The chain over a span of one step times a power of two.
pub(super) struct Leap {
    /// The probability of each move: the exponential of the generator times the span.
    pub moves: DMatrix<f64>,
    pub absorption: Absorption,
}

impl Leap {
    pub fn first(phases: &Phases) -> Self {
        let step = phases.step();
        let identity = DMatrix::identity(phases.exit.len(), phases.exit.len());
        let moves = (1..=SERIES_TERMS).rev().fold(identity.clone(), |later, k| {
            &identity + &phases.generator * later * (step / f64::from(k))
        });
        Self { moves, absorption: Absorption::soon(phases, step) }
    }

    /// The absorption over this leap followed by `rest`.
    pub fn before(&self, rest: &Absorption) -> Absorption {
        let own = &self.absorption;
        Absorption {
            span: own.span + rest.span,
            chance: &own.chance + &self.moves * &rest.chance,
            time: &own.time + &own.chance * rest.span + &self.moves * &rest.time,
        }
    }

    pub fn double(&mut self) {
        self.absorption = self.before(&self.absorption);
        self.moves = &self.moves * &self.moves;
        // Rounding in a row's sum would double with each squaring, and swamp a slow absorption.
        // The chance of absorption is a sum of positive terms, so the row is fitted to that.
        let fit = self.absorption.chance.zip_map(&self.moves.column_sum(), |absorbed, kept| {
            if absorbed < 0.5 { (1.0 - absorbed) / kept } else { 1.0 }
        });
        for mut column in self.moves.column_iter_mut() {
            // Subnormal products are slow.
            column.zip_apply(&fit, |p, fit| *p = if *p < 1e-150 { 0.0 } else { *p * fit });
        }
    }

    /// Whether the chain is all but sure to be absorbed within the span.
    pub fn outlasts_chain(&self) -> bool {
        self.moves.iter().all(|chance| *chance < 1e-30 || chance.is_nan())
    }
}
