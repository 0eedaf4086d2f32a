//! One comparison to be made.

use fairq_model::{Row, Subject};

use super::rule::Rule;
use crate::Quantity;

/// A number, and the range in which it is known to lie.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Span {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Span {
    pub const UNKNOWN: Self = Self::exact(f64::NAN);

    pub const fn exact(value: f64) -> Self {
        Self { value, low: value, high: value }
    }

    pub fn of(row: &Row) -> Self {
        let value = row.value.unwrap_or(f64::NAN);
        Self { value, low: row.low.unwrap_or(value), high: row.high.unwrap_or(value) }
    }

    pub fn half_width(self) -> f64 {
        if self.low == self.high { 0.0 } else { (self.high - self.low) / 2.0 }
    }

    pub fn times(self, factor: f64) -> Self {
        let (one, other) = (self.low * factor, self.high * factor);
        Self { value: self.value * factor, low: one.min(other), high: one.max(other) }
    }

    /// With both arms `factor` times as long.
    pub fn stretched(self, factor: f64) -> Self {
        let end = |end: f64| self.value + factor * (end - self.value);
        Self { value: self.value, low: end(self.low), high: end(self.high) }
    }
}

/// What the true value is compared with.
#[derive(Debug, Clone)]
pub(super) enum Reference {
    /// A number within bounds that are certain.
    Known(Span),
    /// Another program's estimate, with its interval at level `confidence`.
    Estimated { span: Span, confidence: f64 },
    /// `factor` times a quantity of the plan's `system`th scenario.
    Simulated { system: usize, quantity: Quantity, factor: f64 },
}

#[derive(Debug, Clone)]
pub(super) struct Claim {
    pub subject: Subject,
    pub quantity: Quantity,
    pub reference: Reference,
    pub rule: Rule,
    /// The row that stands in for the simulation.
    pub solved: Option<Row>,
}

impl Claim {
    /// The scenarios of the plan that it needs simulated, with the quantity needed of each.
    pub fn needs(&self) -> impl Iterator<Item = (usize, Quantity)> + use<> {
        let second = match self.reference {
            Reference::Simulated { system, quantity, .. } => Some((system, quantity)),
            _ => None,
        };
        self.solved.is_none().then_some((0, self.quantity)).into_iter().chain(second)
    }
}
