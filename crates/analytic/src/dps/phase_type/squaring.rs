//! Scaling and squaring for the chain of [`Phases`]: its transitions and absorption over a span
//! that doubles.
//!
//! The Taylor series is that of [`matrix_exponential`](fairq_model::matrix_exponential), but the
//! squaring is not. That module squares `exp(Q t) - I`, whose entries have an absolute error of
//! 1e-16. The Lyapunov integral needs `exp(Q t)` itself, accurate as it decays to 1e-30.

use fairq_model::matrix_exponential::Taylor;
use nalgebra::{DMatrix, DVector};

use super::phases::Phases;

/// The product of two smaller probabilities could be subnormal, which is slow, so they count as 0.
const UNDERFLOW: f64 = 1e-150;

/// Over one step the generator has a norm of 1/4 at most, and `0.25^17 / 17!` is 2e-25.
pub(super) const TAYLOR: Taylor = Taylor { degree: 16 };

/// Once every transition probability is below this, the rest of an integral is lost in rounding.
const NEGLIGIBLE: f64 = 1e-30;

/// The chain's absorption over a span, from each phase.
#[derive(Clone)]
pub(super) struct Absorption {
    pub span: f64,
    /// The probability of being absorbed within the span.
    pub prob: DVector<f64>,
    /// The mean part of the span that is spent absorbed.
    pub time: DVector<f64>,
}

impl Absorption {
    /// Over a span of at most one step.
    pub fn over_short_span(phases: &Phases, span: f64) -> Self {
        let integral = |order| TAYLOR.phi(order, span, &phases.exit, |sum| &phases.generator * sum);
        Self { span, prob: integral(1) * span, time: integral(2) * (span * span / 2.0) }
    }
}

/// The chain over a span of one step times a power of two.
pub(super) struct Squaring {
    /// The probability of each move: the exponential of the generator times the span.
    pub transitions: DMatrix<f64>,
    pub absorption: Absorption,
}

impl Squaring {
    pub fn first(phases: &Phases) -> Self {
        let step = phases.step();
        let identity = DMatrix::identity(phases.exit.len(), phases.exit.len());
        let transitions = TAYLOR.exp(step, &identity, |sum| &phases.generator * sum);
        Self { transitions, absorption: Absorption::over_short_span(phases, step) }
    }

    /// The absorption over this span followed by `rest`.
    pub fn followed_by(&self, rest: &Absorption) -> Absorption {
        let own = &self.absorption;
        Absorption {
            span: own.span + rest.span,
            prob: &own.prob + &self.transitions * &rest.prob,
            time: &own.time + &own.prob * rest.span + &self.transitions * &rest.time,
        }
    }

    pub fn double(&mut self) {
        self.absorption = self.followed_by(&self.absorption);
        self.transitions = &self.transitions * &self.transitions;
        // Rounding in a row's sum would double with each squaring, and swamp a slow absorption.
        // The probability of absorption is a sum of positive terms, so the row is scaled to it.
        let scale =
            self.absorption.prob.zip_map(&self.transitions.column_sum(), |absorbed, kept| {
                if absorbed < 0.5 { (1.0 - absorbed) / kept } else { 1.0 }
            });
        for mut column in self.transitions.column_iter_mut() {
            column.zip_apply(&scale, |p, scale| *p = if *p < UNDERFLOW { 0.0 } else { *p * scale });
        }
    }

    /// Whether the chain is almost surely absorbed within the span.
    pub fn is_absorbed(&self) -> bool {
        self.transitions.iter().all(|prob| *prob < NEGLIGIBLE || prob.is_nan())
    }
}
