//! Round values to mark an axis with.

/// Multiples of 1, 2 or 5 times a power of ten, from `low` to `high`.
pub(super) fn linear(low: f64, high: f64) -> Vec<(f64, String)> {
    let rough = (high - low) / 6.5;
    let decade = 10f64.powf(rough.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * decade);
    let largest = low.abs().max(high.abs());
    let multiples = (low / step).ceil() as i64..=(high / step).floor() as i64;
    multiples.map(|multiple| tick(multiple as f64 * step, (1e-3..1e5).contains(&largest))).collect()
}

/// Powers of ten from `10^low` to `10^high`, with finer steps over a short range.
pub(super) fn log(low: f64, high: f64) -> Vec<(f64, String)> {
    let (stride, factors): (i32, &[f64]) = match high - low {
        ..0.9 => return linear(10f64.powf(low), 10f64.powf(high)),
        ..2.4 => (1, &[1.0, 2.0, 5.0]),
        decades => ((decades / 7.0).ceil() as i32, &[1.0]),
    };
    (low.floor() as i32..=high.floor() as i32)
        .filter(|power| power % stride == 0)
        .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)))
        .filter(|value| (low..=high).contains(&value.log10()))
        .map(|value| tick(value, low > -4.0 && high < 5.0))
        .collect()
}

fn tick(value: f64, is_plain: bool) -> (f64, String) {
    let round: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    let label = if is_plain || round == 0.0 { round.to_string() } else { format!("{round:e}") };
    (round, label)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: Vec<(f64, String)>) -> String {
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_at_any_scale() {
        assert_eq!(labels(linear(-0.04, 0.63)), "0 0.2 0.4 0.6");
        assert_eq!(labels(linear(0.0, 3.2e-7)), "0 5e-8 1e-7 1.5e-7 2e-7 2.5e-7 3e-7");
        assert_eq!(labels(log(-3.1, 0.1)), "0.001 0.01 0.1 1");
        assert_eq!(labels(log(-0.1, 1.4)), "1 2 5 10 20");
        assert_eq!(labels(log(-1.0, 12.5)), "1e0 1e2 1e4 1e6 1e8 1e10 1e12");
    }
}
