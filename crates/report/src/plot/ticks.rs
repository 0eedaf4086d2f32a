//! Round values to mark an axis with.

use fairq_model::number::rounded;

/// A marked value. Its label is `text`, and then `power` raised: `2×10` and -3.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Tick {
    pub value: f64,
    pub text: String,
    pub power: Option<i32>,
}

/// Multiples of 1, 2 or 5 times a power of ten, from `low` to `high`.
pub(super) fn linear(low: f64, high: f64) -> Vec<Tick> {
    let is_plain = (1e-3..1e6).contains(&low.abs().max(high.abs()));
    multiples(low, high).map(|value| tick(value, is_plain)).collect()
}

fn multiples(low: f64, high: f64) -> impl Iterator<Item = f64> {
    let rough = (high - low) / 6.5;
    let decade = 10f64.powf(rough.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * decade);
    // The margins keep a tick at an end that the user gave.
    let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    multiples.map(move |multiple| multiple as f64 * step)
}

/// Powers of ten from `10^low` to `10^high`, with finer steps over a short range. Every label has
/// an exponent, so that a log axis is never taken for a linear one.
pub(super) fn log(low: f64, high: f64) -> Vec<Tick> {
    let values: Vec<f64> = match high - low {
        ..0.7 => multiples(10f64.powf(low), 10f64.powf(high)).collect(),
        ..2.0 => powers((low, high), 1, &[1.0, 2.0, 5.0]),
        decades => powers((low, high), (decades / 7.0).ceil() as i32, &[1.0]),
    };
    values.into_iter().map(|value| tick(value, false)).collect()
}

/// The multiples of each power of ten, for marks with no labels, unless they would run together.
pub(super) fn minor(low: f64, high: f64) -> Vec<f64> {
    let factors = [2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];
    if high - low <= 7.0 { powers((low, high), 1, &factors) } else { Vec::new() }
}

fn powers((low, high): (f64, f64), stride: i32, factors: &[f64]) -> Vec<f64> {
    (low.floor() as i32..=high.ceil() as i32)
        .filter(|power| power % stride == 0)
        .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)))
        .filter(|value| (low - 1e-9..=high + 1e-9).contains(&value.log10()))
        .collect()
}

fn tick(value: f64, is_plain: bool) -> Tick {
    let value = rounded(value, 10) + 0.0;
    let scientific = format!("{value:e}");
    let (text, power) = match scientific.split_once('e') {
        Some(("1", power)) if !is_plain => ("10".to_owned(), power.parse().ok()),
        Some((factor, power)) if !is_plain && value != 0.0 => {
            (format!("{factor}×10"), power.parse().ok())
        }
        _ => (value.to_string(), None),
    };
    Tick { value, text, power }
}

#[test]
fn ticks_are_round_at_any_scale_and_those_of_log_axes_have_one_style() {
    let labels = |ticks: Vec<Tick>| {
        let label = |it: Tick| it.text + &it.power.map(|it| format!("^{it}")).unwrap_or_default();
        ticks.into_iter().map(label).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(labels(linear(-0.04, 0.63)), "0 0.2 0.4 0.6");
    assert_eq!(labels(linear(0.0, 1.6e-7)), "0 5×10^-8 10^-7 1.5×10^-7");
    assert_eq!(labels(log(-3.1, 0.1)), "10^-3 10^-2 10^-1 10^0");
    assert_eq!(labels(log(-0.1, 1.1)), "10^0 2×10^0 5×10^0 10^1");
    assert_eq!(labels(log(-1.0, 8.5)), "10^0 10^2 10^4 10^6 10^8");
}
