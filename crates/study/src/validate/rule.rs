//! The decision rule: from an interval to a verdict.
//!
//! A claim of agreement fails only if an interval misses the truth. It passes only with an interval
//! that reaches the expected value and is at most two resolutions long, so an error larger than
//! that passes only if an interval misses the truth too.

use fairq_model::{Class, Dimension, Expect, Metric, Queue, RunSettings, Verdict};

use super::bounded::Bounded;
use crate::Quantity;

/// The relative rounding error allowed to formulas and to sums over a run.
const ROUNDING: f64 = 1e-9;
/// The default resolution of a mean, which is the default precision of `run`.
const MEAN_RESOLUTION: f64 = RunSettings::DEFAULT_PRECISION;
/// The default resolution of a variance or a quantile. It is coarser, as their estimates are
/// noisier than those of means from a run of the same length.
const SPREAD_RESOLUTION: f64 = 0.03;
/// By default a probability passes with this absolute half-width, which is 1% of 0.2.
const PROBABILITY_RESOLUTION: f64 = 0.002;
/// A small probability also needs this many half-widths between it and 0.
const MIN_HALF_WIDTHS_FROM_ZERO: f64 = 10.0;

/// Where the interval found lies, relative to the values that agree with the expected one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Below,
    /// It overlaps them.
    Among,
    Above,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Rule {
    pub expect: Expect,
    pub tolerance: f64,
    pub resolution: Option<f64>,
    metric: Metric,
    /// The scale on which an expected 0 is compared.
    unit: f64,
}

impl Rule {
    /// Agreement with no tolerance, at the default resolution.
    pub fn new(queue: &Queue, quantity: Quantity) -> Self {
        let classes = &queue.classes()[quantity.classes(queue)];
        // A closed class has no rate beforehand. Only a scale is needed, so its users stand in.
        let share = |class: &Class| {
            class.arrivals.kind().users().map_or(class.arrival_rate(), |it| it.count() as f64)
        };
        let total: f64 = classes.iter().map(share).sum();
        let size = match classes {
            [class] => class.size.mean(),
            _ => classes.iter().map(|class| share(class) / total * class.size.mean()).sum(),
        };
        let service = size / queue.lone_speed();
        let unit = match quantity.metric.dimension() {
            Dimension::Number => 1.0,
            Dimension::Time => service,
            Dimension::TimeSquared => service * service,
            Dimension::Work => size,
            Dimension::Speed => queue.lone_speed(),
            Dimension::Rate => 1.0 / service,
        };
        let metric = quantity.metric;
        Self { expect: Expect::Agree, tolerance: 0.0, resolution: None, metric, unit }
    }

    /// The true values of which `expected` is within the tolerance. As everywhere in fairq, a
    /// relative error is a fraction of the true value.
    pub fn accepted(&self, expected: Bounded) -> Bounded {
        let inward = |end: f64| end / (1.0 + self.tolerance + ROUNDING);
        let outward = |end: f64| end / (1.0 - self.tolerance - ROUNDING).max(0.0);
        let upper = |end: f64| match end {
            0.0 => ROUNDING * self.unit,
            _ if end > 0.0 => outward(end),
            _ => inward(end),
        };
        Bounded { value: expected.value, low: -upper(-expected.low), high: upper(expected.high) }
    }

    pub fn side(&self, found: Bounded, expected: Bounded) -> Side {
        let accepted = self.accepted(expected);
        if found.high < accepted.low {
            Side::Below
        } else if found.low > accepted.high {
            Side::Above
        } else {
            Side::Among
        }
    }

    /// The greatest half-width with which agreement counts as shown.
    pub fn required_half_width(&self, found: f64, expected: f64) -> f64 {
        let scale = if expected == 0.0 { self.unit } else { found.abs() };
        match self.resolution {
            Some(resolution) => resolution * scale,
            None if self.metric.is_probability() && expected <= 0.0 => PROBABILITY_RESOLUTION,
            None if self.metric.is_probability() => {
                PROBABILITY_RESOLUTION.min(expected / MIN_HALF_WIDTHS_FROM_ZERO)
            }
            None if self.metric.is_quantile() || self.metric.is_variance() => {
                SPREAD_RESOLUTION * scale
            }
            None => MEAN_RESOLUTION * scale,
        }
    }

    /// `None` while a narrower interval is needed.
    pub fn verdict(&self, found: Bounded, expected: Bounded) -> Option<Verdict> {
        let side = self.side(found, expected);
        // Loose bounds may hide a difference, so they must not refute a claim that there is one.
        let slack = if self.expect == Expect::Agree { 0.0 } else { expected.half_width() };
        let is_narrow =
            found.half_width() + slack <= self.required_half_width(found.value, expected.value);
        let holds = match self.expect {
            Expect::Agree => side == Side::Among,
            Expect::Differ => side != Side::Among,
            Expect::Less => side == Side::Below,
            Expect::Greater => side == Side::Above,
        };
        let verdict = if holds { Verdict::Pass } else { Verdict::Fail };
        (side != Side::Among || is_narrow).then_some(verdict)
    }
}

#[cfg(test)]
mod tests {
    use Verdict::{Fail, Pass};

    use super::*;

    fn rule(metric: Metric, expect: Expect, tolerance: f64) -> Rule {
        Rule { expect, tolerance, resolution: None, metric, unit: 2.0 }
    }

    fn around(value: f64, arm: f64) -> Bounded {
        Bounded { value, low: value - arm, high: value + arm }
    }

    #[test]
    fn each_claim_has_its_verdict_on_each_side() {
        let expects = [Expect::Agree, Expect::Differ, Expect::Less, Expect::Greater];
        for (found, expected, verdicts) in [
            (around(90.0, 5.0), around(100.0, 0.0), [Fail, Pass, Pass, Fail].map(Some)),
            (around(110.0, 5.0), around(100.0, 0.0), [Fail, Pass, Fail, Pass].map(Some)),
            (around(100.5, 1.0), around(100.0, 0.0), [Pass, Fail, Fail, Fail].map(Some)),
            (around(100.5, 1.1), around(100.0, 0.0), [None; 4]),
            (around(103.0, 0.5), around(100.0, 3.0), [Some(Pass), None, None, None]),
            (around(1.0, 0.0), Bounded::exact(f64::INFINITY), [Fail, Pass, Pass, Fail].map(Some)),
        ] {
            let verdict = |expect| rule(Metric::MeanSojourn, expect, 0.0).verdict(found, expected);
            assert_eq!(expects.map(verdict), verdicts, "{found:?} against {expected:?}");
        }
    }

    #[test]
    fn a_tolerance_is_a_fraction_of_the_true_value() {
        let side = |tolerance, found, expected| {
            rule(Metric::MeanSojourn, Expect::Agree, tolerance)
                .side(Bounded::exact(found), Bounded::exact(expected))
        };
        let sides = [74.9, 75.0, 125.0, 125.1].map(|expected| side(0.25, 100.0, expected));
        assert_eq!(sides, [Side::Above, Side::Among, Side::Among, Side::Below]);
        assert_eq!([side(1.5, 100.0, 1.0), side(0.5, 1.0, -1.0)], [Side::Among, Side::Above]);
    }

    #[test]
    fn default_resolutions_suit_the_metric() {
        for (metric, value, needed) in [
            (Metric::MeanSojourn, 100.0, 1.0),
            (Metric::MeanWait, 0.0, 0.02),
            (Metric::VarNumber, 100.0, 3.0),
            (Metric::WaitQuantile, 100.0, 3.0),
            (Metric::SojournTail, 0.5, 0.002),
            (Metric::SojournTail, 0.001, 0.0001),
            (Metric::WaitTail, 0.0, 0.002),
        ] {
            assert_eq!(
                rule(metric, Expect::Agree, 0.0).required_half_width(value, value),
                needed,
                "{metric}"
            );
        }
    }
}
