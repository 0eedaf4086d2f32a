//! Numbers and settings as they appear in messages.

use fairq_model::number::{brief, rounded};
use serde_json::{Map, Value};

/// `value` rounded to two significant digits.
pub(super) fn two_digits(value: f64) -> f64 {
    rounded(value, 2)
}

pub(super) fn percent(fraction: f64) -> String {
    format!("{}%", brief(two_digits(100.0 * fraction)))
}

/// `load = 0.5, policy = dps`, with every digit, since a table's rows are matched against these.
pub(super) fn assignments(keys: &Map<String, Value>) -> String {
    let pair = |(key, value): (&String, &Value)| match value {
        Value::String(text) => format!("{key} = {text}"),
        _ => format!("{key} = {value}"),
    };
    keys.iter().map(pair).collect::<Vec<_>>().join(", ")
}

/// Words to follow a quantity.
pub(super) fn in_window((from, to): (f64, f64)) -> String {
    format!(" in the window from {from} to {to}")
}
