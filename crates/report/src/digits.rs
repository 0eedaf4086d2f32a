//! Numbers rounded to the digits that are known.

use fairq_model::number::{brief, rounded};
use fairq_model::{Kind, Row};

use crate::Cell;

pub use fairq_model::number::with_commas as count;

/// The most significant digits shown; JSON and CSV have them all.
const MAX_DIGITS: i32 = 6;

/// A numerical value is shown without its bounds if they are within this fraction of it.
const TIGHT_BOUND: f64 = 1e-4;

/// The code of the warning on the rows of a class whose backlog grows without end.
pub(crate) const UNSTABLE: &str = "unstable";

/// Whether `row` is of such a class.
pub(crate) fn is_unstable(row: &Row) -> bool {
    row.warning.as_deref() == Some(UNSTABLE)
}

/// A row's value and its interval.
pub fn row(row: &Row) -> Cell {
    match (row.value, row.low, row.high) {
        (None, ..) if is_unstable(row) => Cell::text(UNSTABLE),
        (_, Some(low), Some(high)) if row.is_unresolved() => range(low, high),
        (Some(value), Some(low), Some(high)) if row.kind == Kind::Numerical => {
            bounded(value, low, high)
        }
        (Some(value), Some(low), Some(high)) => interval(value, low, high),
        (value, ..) => number(value),
    }
}

/// As [`row`], for a sentence. What one period showed has no interval, and three digits say enough.
pub(crate) fn in_words(of: &Row) -> String {
    match of.value {
        Some(value) if of.kind == Kind::Observed => brief(rounded(value, 3)),
        _ => row(of).to_string(),
    }
}

/// A number to six significant digits, or `n/a`.
pub fn number(value: impl Into<Option<f64>>) -> Cell {
    Cell::number(value.into().map_or_else(|| "n/a".to_owned(), brief))
}

/// A number of which only the bounds are known: `0 to 9.1e-12`. They are rounded outwards.
pub fn range(low: f64, high: f64) -> Cell {
    Cell::number(two_digits(low, down)).note(format!("to {}", two_digits(high, up)))
}

/// An upper bound, rounded up to two digits.
pub fn at_most(bound: f64) -> String {
    two_digits(bound, up)
}

fn two_digits(value: f64, rounding: fn(f64) -> f64) -> String {
    match value.is_normal() {
        true => at_place(value, exponent(value) - 1, value.abs(), rounding),
        false => brief(value),
    }
}

/// `value ± half-width`, both to the place of the half-width's second digit.
///
/// The half-width is the distance to the farther end, rounded up. If one end is more than twice as
/// far as the other, both ends are given instead.
pub fn interval(value: f64, low: f64, high: f64) -> Cell {
    with_interval(value, low, high, true)
}

/// As [`interval`], but always with both ends.
pub(crate) fn with_ends(value: f64, low: f64, high: f64) -> Cell {
    with_interval(value, low, high, false)
}

fn with_interval(value: f64, low: f64, high: f64, allows_half_width: bool) -> Cell {
    let (below, above) = (value - low, high - value);
    let half_width = below.max(above);
    if !value.is_finite() || half_width <= value.abs() * 10f64.powi(-MAX_DIGITS) {
        return number(value);
    }
    let would_cross_zero = low >= 0.0 && half_width > value;
    let is_symmetric =
        half_width.is_finite() && half_width <= 2.0 * below.min(above) && !would_cross_zero;
    let known_to = if half_width.is_finite() { half_width } else { below.min(above) };
    if known_to <= 0.0 || !known_to.is_finite() {
        return number(value).note(format!("({} to {})", brief(low), brief(high)));
    }
    let mut place = exponent(known_to) - 1;
    if value != 0.0 {
        place = place.max(exponent(value) + 1 - MAX_DIGITS);
    }
    let show = |number, rounding| at_place(number, place, value.abs().max(known_to), rounding);
    Cell::number(show(value, f64::round)).note(if is_symmetric && allows_half_width {
        format!("± {}", show(half_width, up))
    } else {
        format!("({} to {})", show(low, down), show(high, up))
    })
}

/// A value with a tight error bound needs no interval: it is right to one in its last digit.
fn bounded(value: f64, low: f64, high: f64) -> Cell {
    let half_width = (value - low).max(high - value);
    if !(value.is_finite() && half_width > 0.0 && half_width < TIGHT_BOUND * value.abs()) {
        return interval(value, low, high);
    }
    match exponent(2.0 * half_width) + 1 {
        place if place <= exponent(value) + 1 - MAX_DIGITS => number(value),
        place => Cell::number(at_place(value, place, value.abs(), f64::round)),
    }
}

// Rounds up. The small margin keeps 0.30000000000000004 from becoming 0.31.
fn up(units: f64) -> f64 {
    (units - 1e-6).ceil()
}

fn down(units: f64) -> f64 {
    -up(-units)
}

/// The power of ten of the first digit.
fn exponent(value: f64) -> i32 {
    (value.abs().log10() + 1e-9).floor() as i32
}

/// `value` as a multiple of `10^place`, in the notation that suits numbers near `scale`.
fn at_place(value: f64, place: i32, scale: f64, rounding: fn(f64) -> f64) -> String {
    let unit = 10f64.powi(place);
    let rounded = rounding(value / unit) * unit + 0.0;
    if !rounded.is_finite() {
        brief(value)
    } else if rounded == 0.0 {
        "0".to_owned()
    } else if (1e-3..1e7).contains(&scale) && rounded.abs() < 1e9 {
        format!("{rounded:.*}", (-place).max(0) as usize)
    } else {
        format!("{rounded:.*e}", (exponent(rounded) - place).clamp(0, MAX_DIGITS - 1) as usize)
    }
}

/// A signed fraction in percent, to about two digits: `+3.2%`.
pub fn percent(fraction: f64) -> String {
    let percent = 100.0 * fraction;
    match percent.abs() {
        size if size < 1e-7 => "0%".to_owned(),
        size if !(0.001..1e5).contains(&size) => format!("{percent:+.1e}%"),
        size => format!("{percent:+.*}%", (1 - exponent(size)).max(0) as usize),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_stop_where_their_intervals_do() {
        for (value, low, high, shown) in [
            (13.80952, 13.7561, 13.86294, "13.810 ± 0.054"),
            (20.9, 20.7, 21.1, "20.90 ± 0.20"),
            (123456.0, 122222.0, 124690.0, "123500 ± 1300"),
            (1.23456e-6, 1.2e-6, 1.26912e-6, "1.235e-6 ± 3.5e-8"),
            (9.87654e9, 9.8e9, 9.95308e9, "9.877e9 ± 7.7e7"),
            (0.0, 0.0, 3.1e-6, "0 (0 to 3.1e-6)"),
            (10.123, 9.9, 14.01, "10.1 (9.9 to 14.1)"),
            (2.4, 0.0, 7.1, "2.4 (0 to 7.1)"),
            (5.4321, 4.0, f64::INFINITY, "5.4 (4.0 to inf)"),
            (0.0, 0.0, f64::INFINITY, "0 (0 to inf)"),
            (1.0 / 3.0, 0.33333333, 0.33333334, "0.333333"),
            (0.0, 0.0, 0.0, "0"),
            (f64::INFINITY, f64::INFINITY, f64::INFINITY, "inf"),
        ] {
            assert_eq!(interval(value, low, high).to_string(), shown);
        }
    }

    #[test]
    fn both_ends_can_be_asked_for() {
        assert_eq!(interval(58.1, 53.53, 63.54).to_string(), "58.1 ± 5.5");
        assert_eq!(with_ends(58.1, 53.53, 63.54).to_string(), "58.1 (53.5 to 63.6)");
    }

    #[test]
    fn a_tight_bound_costs_digits_and_a_loose_one_is_shown() {
        let shown =
            |half_width: f64| bounded(11.11834, 11.11834, 11.11834 + half_width).to_string();
        assert_eq!([1e-9, 2e-4, 8e-4].map(shown), ["11.1183", "11.118", "11.12"]);
        assert_eq!(shown(0.5), "11.12 (11.11 to 11.62)");
    }

    #[test]
    fn a_numerical_value_with_no_correct_digit_shows_only_its_bounds() {
        let tail =
            Row::new("a", fairq_model::Metric::SojournTail, Some(600.0), Kind::Numerical, "");
        let shown = row(&tail.with_value(4.5e-18).with_bounds(0.0, 9.01e-12));
        assert_eq!(shown.to_string(), "0 to 9.1e-12");
    }

    #[test]
    fn percents_and_counts() {
        assert_eq!([0.0321, -0.5, 1e-16, 4.2e-4].map(percent), ["+3.2%", "-50%", "0%", "+0.042%"]);
        assert_eq!([7, 1000, 10_000_123].map(count), ["7", "1,000", "10,000,123"]);
    }
}
