//! Results for stretches of time.

use serde::{Deserialize, Serialize};

use crate::number::{brief, rounded};
use crate::{Invalid, Row};

/// The most windows that a run or a replay may have.
const MAX_WINDOWS: usize = 10_000;
/// An end within this fraction of a window's edge is on it. So 0.3 over 0.1 gives three windows, and
/// not a fourth of almost no length.
const ROUNDING: f64 = 1e-12;

/// A row about the jobs that arrived in one window, or about the time in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WindowRow {
    /// When the window begins.
    pub from: f64,
    /// When it ends.
    pub to: f64,
    /// The number.
    #[serde(flatten)]
    pub row: Row,
}

impl WindowRow {
    /// `row`, for the window with these ends.
    pub fn new((from, to): (f64, f64), row: Row) -> Self {
        Self { from, to, row }
    }
}

/// The ends of the windows of this `width`, counted from 0, as far as they lie from `from` to `to`.
///
/// # Errors
///
/// If there would be more than 10,000.
pub fn windows(width: f64, from: f64, to: f64) -> Result<Vec<(f64, f64)>, Invalid> {
    let (first, end) =
        ((from / width * (1.0 + ROUNDING)).floor(), (to / width * (1.0 - ROUNDING)).ceil());
    let count = (end - first).max(1.0);
    if count > MAX_WINDOWS as f64 {
        let cause = format!(
            "a `window` of {} gives {} windows, past the limit of 10,000",
            brief(width),
            brief(count)
        );
        // The last factor keeps the advice valid once it is rounded to six digits.
        let remedy =
            format!("give at least {}", brief((to - from) / (MAX_WINDOWS - 1) as f64 * 1.00001));
        return Err(Invalid::new("window", cause, remedy));
    }
    let edge = |index: usize| match index {
        0 => from,
        _ if index == count as usize => to,
        // To 15 digits, so that three tenths is 0.3 and not 0.30000000000000004.
        _ => rounded((first + index as f64) * width, 15),
    };
    Ok((0..count as usize).map(|index| (edge(index), edge(index + 1))).collect())
}

#[test]
fn windows_have_round_ends_and_are_cut_to_the_span() {
    assert_eq!(windows(0.1, 0.2, 0.45).unwrap(), [(0.2, 0.3), (0.3, 0.4), (0.4, 0.45)]);
    assert_eq!(windows(0.1, 0.0, 0.3).unwrap().len(), 3);
    assert_eq!(windows(40.0, 50.0, 70.0).unwrap(), [(50.0, 70.0)]);
    assert!(windows(1.0, 0.0, 10_000.0).is_ok() && windows(1.0, 0.0, 10_000.5).is_err());
}
