//! Evenly spaced numbers: `{ from, to, points }` or `{ from, to, step }`.

use fairq_model::number;

use super::keys::RANGE;
use super::{Field, Fields};
use crate::Result;
use crate::tree::Node;

/// The most values in a range, and the most points in a sweep.
pub(crate) const MAX_POINTS: usize = 100_000;

pub(crate) fn is_range(node: &Node) -> bool {
    ["from", "to", "points", "step"].iter().any(|key| node.get(key).is_some())
}

impl Field<'_> {
    /// A list, a range, or one number.
    pub(crate) fn numbers(self) -> Result<Vec<f64>> {
        if self.node.is_table() { read(self) } else { self.items().map(Self::number).collect() }
    }

    /// As [`Field::numbers`], where each must be whole.
    pub(crate) fn counts(self) -> Result<Vec<u64>> {
        self.numbers()?.into_iter().map(|number| self.whole(number)).collect()
    }
}

pub(crate) fn read(field: Field) -> Result<Vec<f64>> {
    let range = field.table(&RANGE)?;
    let is_log = range.optional("scale", |scale| scale.listed(&RANGE))? == Some("log");
    let end = |key| match is_log {
        true => range
            .need(key)?
            .number_if(|x| x > 0.0 && x < 1e300, "a log scale needs both ends above 0"),
        false => range.need(key)?.number_if(|x| x.abs() < 1e300, "give a finite number"),
    };
    let from = end("from")?;
    let (to, steps) = extent(range, from, end("to")?, is_log)?;
    let value = |index: usize| {
        let (done, left, all) = (index as f64, (steps - index) as f64, steps as f64);
        match index {
            0 => from,
            _ if index == steps => to,
            _ if is_log => {
                let value = libm::pow(from, left / all) * libm::pow(to, done / all);
                rounded(value, value * (libm::log(to) - libm::log(from)) / all)
            }
            _ => rounded_sum(from * left / all, to * done / all, (to - from) / all),
        }
    };
    Ok((0..=steps).map(value).collect())
}

/// The last value, and how many steps lead to it.
fn extent(range: Fields, from: f64, to: f64, is_log: bool) -> Result<(f64, usize)> {
    let given = range.one_of(&["points", "step"])?;
    let (last, steps) = if given.key == "points" {
        let points = given.count()? as f64;
        if points < 2.0 && !(points == 1.0 && from == to) {
            return Err(given.refuse(points, "give 2 or more: the count includes both ends"));
        }
        (to, points - 1.0)
    } else if is_log {
        return Err(given.error("a log scale has no `step`", "give `points` instead"));
    } else {
        let reaches_end = |step: f64| step.is_finite() && step != 0.0 && (to - from) / step >= 0.0;
        let step = given.number_if(reaches_end, "give a step that leads from `from` to `to`")?;
        // The margin keeps `to` in the range when the division falls just short of a whole number.
        let steps = ((to - from) / step + 1e-9).floor();
        (rounded_sum(from, steps * step, step), steps)
    };
    if steps >= MAX_POINTS as f64 {
        return Err(given.error("this range is past the limit of 100,000 points", "take fewer"));
    }
    Ok((last, steps as usize))
}

/// `value` to 12 digits, so that 0.15 is the same float in any range that has it. It is left as it
/// is if rounding would move it by a thousandth of a `step`, or steps could merge.
fn rounded(value: f64, step: f64) -> f64 {
    let short = number::rounded(value, 12);
    if (short - value).abs() < 1e-3 * step.abs().max(1e-12 * value.abs()) { short } else { value }
}

/// The rounded sum of two terms. If they cancel to within rounding error, it is 0.
fn rounded_sum(first: f64, second: f64, step: f64) -> f64 {
    let sum = first + second;
    if sum.abs() < 1e-14 * first.abs() { 0.0 } else { rounded(sum, step) }
}
