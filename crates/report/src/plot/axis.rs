//! Axes, and where values fall on them.

use super::Gap;
use super::ticks::{self, Tick};
use crate::text::shorten_all;

/// In terminal columns. Longer names are shortened, as far as they stay distinct.
const MAX_NAME_WIDTH: usize = 48;

#[derive(Debug, Clone, PartialEq)]
enum Scale {
    Linear,
    Log,
    Categories(Vec<String>),
}

/// A labelled axis. Its range comes from the data, unless it is given.
#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    pub(super) label: String,
    scale: Scale,
    anchor: Option<f64>,
    span: Option<[f64; 2]>,
    /// The ends that the user gave.
    range: Option<[f64; 2]>,
    /// Whether a `[[plot]]` gave the label, so that it may hold mathematics.
    pub(super) is_own: bool,
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<String>) -> Self {
        let (anchor, span, range, is_own) = Default::default();
        Self { label: label.into(), scale: Scale::Linear, anchor, span, range, is_own }
    }

    /// A logarithmic axis.
    pub fn log(label: impl Into<String>) -> Self {
        Self { scale: Scale::Log, ..Self::linear(label) }
    }

    /// A log axis if `values` are all positive and span more than a factor of 100, else linear.
    pub fn suiting(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        match extent(values.into_iter().filter(|value| value.is_finite())) {
            Some((least, most)) if least > 0.0 && most > 100.0 * least => Self::log(label),
            _ => Self::linear(label),
        }
    }

    /// An axis for the steps of a sweep. Unless `is_log` says, it has the scale on which they are
    /// the more evenly spaced.
    pub(crate) fn for_steps(
        label: String,
        is_log: Option<bool>,
        steps: impl Iterator<Item = f64>,
    ) -> Self {
        let mut steps: Vec<f64> = steps.filter(|step| step.is_finite()).collect();
        steps.sort_by(f64::total_cmp);
        steps.dedup();
        let suits = || match steps[..] {
            [least, .., most] if least > 0.0 && most > 10.0 * least => {
                // Compare where the middle step falls on each scale, as a fraction of the axis.
                let middle = steps[steps.len() / 2];
                (middle - least) / (most - least) + (middle / least).ln() / (most / least).ln()
                    < 1.0
            }
            _ => false,
        };
        if is_log.unwrap_or_else(suits) { Self::log(label) } else { Self::linear(label) }
    }

    /// The axis reaching at least from `low` to `high`, as those of other panels do.
    pub(crate) fn spanning(self, low: f64, high: f64) -> Self {
        Self { span: Some([low, high]), ..self }
    }

    /// The axis as a `[[plot]]` has it: perhaps with its own label, and perhaps with these ends.
    pub(crate) fn with_plot_options(self, is_own: bool, range: Option<[f64; 2]>) -> Self {
        let range = range.filter(|_| self.names().is_none());
        let fits = range.is_none_or(|[low, _]| self.can_show(low));
        Self { scale: if fits { self.scale } else { Scale::Linear }, range, is_own, ..self }
    }

    /// Names at the positions 0, 1, 2 and so on: left to right, or top to bottom.
    pub fn categories(label: impl Into<String>, names: Vec<String>) -> Self {
        Self { scale: Scale::Categories(names), ..Self::linear(label) }
    }

    /// The axis reaching at least to `value`, where it can, with a line drawn there.
    pub fn including(self, value: f64) -> Self {
        Self { anchor: self.can_show(value).then_some(value), ..self }
    }

    fn can_show(&self, value: f64) -> bool {
        value.abs() < 1e300 && (self.scale != Scale::Log || value > 1e-300)
    }

    /// Why `value` cannot be shown, if it cannot.
    pub(super) fn gap(&self, value: f64) -> Option<Gap> {
        match value {
            _ if self.can_show(value) => None,
            _ if value.is_nan() => Some(Gap::Missing),
            _ if value.abs() >= 1e300 => Some(Gap::Infinite),
            _ => Some(Gap::NotPositive),
        }
    }

    pub(super) fn names(&self) -> Option<&[String]> {
        if let Scale::Categories(names) = &self.scale { Some(names) } else { None }
    }

    /// The name of the category at `value`, on an axis of them.
    pub(super) fn name_at(&self, value: f64) -> Option<&str> {
        self.names()?.get(value.round() as usize).map(String::as_str)
    }

    /// The axis spanning `values`.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>) -> Fitted {
        let values = values.chain(self.anchor).chain(self.span.into_iter().flatten());
        let values = values.filter(|&value| self.can_show(value));
        let (least, most) = extent(values).unwrap_or((1.0, 1.0));
        let is_log = self.scale == Scale::Log;
        let (low, high) = match (&self.scale, self.range) {
            (Scale::Categories(names), _) => (-0.5, names.len().max(1) as f64 - 0.5),
            (Scale::Linear, Some([low, high])) => (low, high),
            (Scale::Log, Some([low, high])) => (low.log10(), high.log10()),
            (Scale::Linear, None) => {
                let (low, high) = padded(least, most, most.abs());
                (if self.anchor == Some(least) && least < most { least } else { low }, high)
            }
            (Scale::Log, None) => padded(least.log10(), most.log10(), 1.0),
        };
        let named = |(text, at)| Tick { value: f64::from(at), text, power: None };
        let (ticks, minor) = match &self.scale {
            Scale::Linear => (ticks::linear(low, high), Vec::new()),
            Scale::Log => (ticks::log(low, high), ticks::minor(low, high)),
            Scale::Categories(names) => {
                let names = shorten_all(names, MAX_NAME_WIDTH).into_iter();
                (names.zip(0_u32..).map(named).collect(), Vec::new())
            }
        };
        let mut fitted =
            Fitted { low, high, is_log, is_cut: self.range.is_some(), ticks, minor, anchor: None };
        fitted.anchor = self.anchor.filter(|&anchor| fitted.holds(anchor));
        fitted
    }
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// Room for markers at both ends. Values that differ by rounding only are drawn as equal.
fn padded(least: f64, most: f64, scale: f64) -> (f64, f64) {
    let scale = if scale > 1e-290 { scale } else { 1.0 };
    let margin = if most - least > 1e-6 * scale { 0.05 * (most - least) } else { 0.1 * scale };
    (least - margin, most + margin)
}

/// An axis with its range and ticks chosen.
pub(super) struct Fitted {
    low: f64,
    high: f64,
    pub is_log: bool,
    /// Whether the user gave its ends, so that data may lie beyond them.
    pub is_cut: bool,
    pub ticks: Vec<Tick>,
    pub minor: Vec<f64>,
    pub anchor: Option<f64>,
}

impl Fitted {
    /// How far along `value` lies, from 0 to 1. An interval with no end runs to the edge. Beyond
    /// ends that the user gave, lines keep their direction for 20 times the length of the axis.
    pub fn fraction(&self, value: f64) -> f64 {
        let value = if self.is_log { value.max(0.0).log10() } else { value };
        let beyond = if self.is_cut { 20.0 } else { 0.0 };
        ((value - self.low) / (self.high - self.low)).clamp(-beyond, 1.0 + beyond)
    }

    pub fn holds(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.fraction(value))
    }

    /// The value at `fraction` of the way along.
    pub fn value(&self, fraction: f64) -> f64 {
        let value = self.low + fraction * (self.high - self.low);
        if self.is_log {
            10f64.powf(value.clamp(-307.0, 307.0))
        } else {
            value.clamp(-1e307, 1e307)
        }
    }

    /// `value`, or the nearest that [`Fitted::fraction`] allows.
    pub fn clamped(&self, value: f64) -> f64 {
        let fraction = self.fraction(value);
        if fraction > 0.0 && fraction < 1.0 { value } else { self.value(fraction) }
    }
}
