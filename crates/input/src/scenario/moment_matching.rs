//! The parameter that gives a law a wanted moment, where no closed form does. Each moment is
//! monotone in that parameter, so bisection finds it.

use fairq_model::MAGNITUDES;
use fairq_model::distribution::{BoundedPareto, Distribution};
use fairq_model::math::bisect;

/// The Weibull shape k for which `1 + scv = Γ(1 + 2/k) / Γ(1 + 1/k)²`.
pub(super) fn weibull_shape(scv: f64) -> f64 {
    // Exactly 1, so that the law is recognised as an exponential.
    if scv == 1.0 {
        return 1.0;
    }
    let log_ratio = |k: f64| libm::lgamma(1.0 + 2.0 / k) - 2.0 * libm::lgamma(1.0 + 1.0 / k);
    bisect(0.05, 1e6, |k| log_ratio(k) <= libm::log1p(scv))
}

/// A law, or the least and greatest means that were possible.
type Matched = Result<BoundedPareto, [f64; 2]>;

/// The bounded Pareto law with this shape, mean and greatest value.
pub(super) fn bounded_pareto_below(shape: f64, mean: f64, max: f64) -> Matched {
    with_mean(mean, *MAGNITUDES.start(), max.next_down(), |min| BoundedPareto { shape, min, max })
}

/// The bounded Pareto law with this shape, mean and least value.
pub(super) fn bounded_pareto_above(shape: f64, mean: f64, min: f64) -> Matched {
    with_mean(mean, min.next_up(), *MAGNITUDES.end(), |max| BoundedPareto { shape, min, max })
}

/// The mean of `law(bound)` rises as the free bound goes from `low` to `high`.
fn with_mean(mean: f64, low: f64, high: f64, law: impl Fn(f64) -> BoundedPareto) -> Matched {
    let mean_at = |bound| Distribution::new(law(bound)).map_or(law(bound).min, |it| it.mean());
    let [least, most] = [low, high].map(mean_at);
    match least < mean && mean < most {
        true => Ok(law(bisect(low, high, |bound| mean_at(bound) >= mean))),
        false => Err([least, most]),
    }
}
