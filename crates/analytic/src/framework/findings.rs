//! What a method has found.

use std::collections::BTreeMap;

use fairq_model::{Metric, Warning};

use super::refusal::Cause;
use super::{Outcome, Refusal, Value};

/// The jobs that a finding is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Whose {
    Class(usize),
    All,
}

impl From<usize> for Whose {
    fn from(class: usize) -> Self {
        Self::Class(class)
    }
}

/// One row's class, metric and point. These sort in the order of the rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Quantity {
    pub whose: Whose,
    pub metric: Metric,
    /// Floats that are not negative are ordered as their bits are.
    at: Option<u64>,
}

impl Quantity {
    pub fn new(whose: impl Into<Whose>, metric: Metric, at: Option<f64>) -> Self {
        Self { whose: whose.into(), metric, at: at.map(|at| (at + 0.0).to_bits()) }
    }

    pub fn at(self) -> Option<f64> {
        self.at.map(f64::from_bits)
    }
}

/// Values at capacity 1, and the reasons for what was left out.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub(super) values: BTreeMap<Quantity, Value>,
    /// The ends of each window, and what was found for it.
    pub(super) windows: Vec<((f64, f64), Findings)>,
    pub(super) reasons: Vec<String>,
    /// The most serious cause among the reasons.
    pub(super) cause: Option<Cause>,
    pub(super) warnings: Vec<Warning>,
}

impl Findings {
    /// Records a metric that has no `at`, for a class's index or [`Whose::All`].
    pub fn add(&mut self, whose: impl Into<Whose>, metric: Metric, value: Value) {
        self.insert(Quantity::new(whose, metric, None), value);
    }

    /// Records a metric at one of its [`Problem::points`](super::Problem::points).
    pub fn add_at(&mut self, whose: impl Into<Whose>, metric: Metric, at: f64, value: Value) {
        self.insert(Quantity::new(whose, metric, Some(at)), value);
    }

    /// Records a metric at one of its [`Problem::rows`](super::Problem::rows).
    pub fn add_row(
        &mut self,
        whose: impl Into<Whose>,
        metric: Metric,
        at: Option<f64>,
        value: Value,
    ) {
        self.insert(Quantity::new(whose, metric, at), value);
    }

    /// Records the values of the window with these `ends`. Windows must be added in order.
    pub fn add_window(&mut self, ends: (f64, f64), mut window: Self) {
        window.reasons.drain(..).for_each(|reason| self.omit(reason));
        self.windows.push((ends, window));
    }

    /// Tells the user something about the rows, with its cause and remedy.
    pub fn warn(&mut self, code: &str, message: String) {
        self.warnings.push(Warning::new(code, message));
    }

    /// The value recorded for a quantity.
    pub fn get(&self, whose: impl Into<Whose>, metric: Metric, at: Option<f64>) -> Option<Value> {
        self.values.get(&Quantity::new(whose, metric, at)).copied()
    }

    pub fn has_values(&self) -> bool {
        !self.values.is_empty()
    }

    /// Says why some rows are missing, though the method applies.
    pub fn omit(&mut self, reason: impl Into<String>) {
        self.note(Cause::Failed, reason.into());
    }

    fn note(&mut self, cause: Cause, reason: String) {
        self.cause = self.cause.max(Some(cause));
        if !self.reasons.contains(&reason) {
            self.reasons.push(reason);
        }
    }

    /// Lets a method go on after one of its parts is refused: `None`, with the reason noted.
    pub fn attempt<T>(&mut self, part: Outcome<T>) -> Outcome<Option<T>> {
        match part {
            Err(Refusal::Because(cause, reason)) => {
                self.note(cause, reason);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Keeps the first value recorded for each quantity.
    pub(super) fn insert(&mut self, quantity: Quantity, value: Value) {
        if [value.value, value.low, value.high].iter().any(|number| number.is_nan()) {
            self.omit(format!("`{}` is past the range of floating point", quantity.metric));
        } else {
            self.values.entry(quantity).or_insert(value);
        }
    }
}
