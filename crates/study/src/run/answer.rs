//! The value and interval that one estimator gives for each metric of a class.

use std::cell::OnceCell;

use fairq_model::math::square;
use fairq_model::{Metric, Queue, Statistic};
use fairq_sim::Conditioning;
use fairq_stats::{Design, Estimate, Interval, Quantiles};

use super::Quantity;
use super::sample::Sample;

/// Sums are good to this fraction, so no interval is narrower.
pub(super) const ROUNDING: f64 = 1e-9;
/// With fewer jobs beyond a quantile, the few largest decide its interval.
const LEAST_BEYOND: f64 = 20.0;
/// A variance is a difference of squares, so its rounding error follows their size and not its own.
/// This fraction of the mean square stands in for the variance there; with [`ROUNDING`] it is 1e-12.
const SQUARES: f64 = 1e-3;
/// A probability this near 0 or 1 is so but for rounding, and rests on no events.
const NEGLIGIBLE: f64 = 1e-14;

/// One estimator's answer.
pub(super) struct Answer {
    pub estimate: Estimate,
    pub interval: Interval,
    /// For a probability or a quantile.
    pub tail: Option<TailPoint>,
    /// The part of the value that is known without simulation.
    pub certain_part: f64,
    /// The part of the class's jobs that the estimate counts.
    pub counted: f64,
}

/// The probability that a row reports, or that lies beyond its quantile.
#[derive(Debug, Clone, Copy)]
pub(super) struct TailPoint {
    pub probability: f64,
    /// The time, slowdown or count at which it is taken.
    pub at: f64,
    /// Its standard error. At a point mass, it is half of what would move the quantile.
    pub error: f64,
    /// How many independent rare events it rests on, in effect.
    pub events: f64,
}

impl Answer {
    fn new(estimate: Estimate, interval: Interval, tail: Option<TailPoint>) -> Self {
        Self { estimate, interval, tail, certain_part: 0.0, counted: 1.0 }
    }

    /// The standard error of its probability if it has one, and else of its value.
    pub fn error(&self) -> f64 {
        self.tail.map_or(self.estimate.standard_error(), |tail| tail.error)
    }
}

/// The most events that a run which met none could have expected: the rule of three.
pub(super) fn unseen_events(confidence: f64) -> f64 {
    -libm::log((1.0 - confidence) / 2.0)
}

/// What the quantities of one class share.
pub(super) struct Answers<'a> {
    pub sample: &'a Sample<'a>,
    queue: &'a Queue,
    conditioning: Conditioning,
    confidence: f64,
    /// The pooled histograms of sojourns, waits and slowdowns.
    quantiles: [OnceCell<Option<Quantiles<'a>>>; 3],
}

impl<'a> Answers<'a> {
    pub fn new(
        sample: &'a Sample<'a>,
        queue: &'a Queue,
        conditioning: Conditioning,
        confidence: f64,
    ) -> Self {
        Self { sample, queue, conditioning, confidence, quantiles: Default::default() }
    }

    /// `None` if the sample gives no estimate.
    pub fn answer(&self, quantity: Quantity, design: &Design) -> Option<Answer> {
        let Quantity { metric, at, .. } = quantity;
        if metric.is_quantile() {
            return self.quantile(quantity, design);
        }
        let (mut certain_part, mut counted) = (0.0, 1.0);
        let estimate = match (metric, at, self.conditioning) {
            (Metric::ConditionalSojourn, Some(size), Conditioning::Wait) => {
                let wait = self.sample.estimate(Metric::MeanWait, None, design)?;
                certain_part = size / self.queue.lone_speed();
                Estimate { value: wait.value + certain_part, ..wait }
            }
            (Metric::ConditionalVarSojourn, _, Conditioning::Wait) => {
                self.sample.estimate(Metric::VarWait, None, design)?
            }
            _ if metric.is_conditional() => {
                let point = self.sample.position(metric, at)?;
                counted = self.sample.total(|c| c.conditional[point][1])
                    / self.sample.total(|c| c.sums.jobs);
                self.sample.estimate(metric, at, design)?
            }
            _ => self.sample.estimate(metric, at, design)?,
        };
        if !metric.is_time_average() && metric.statistic() != Statistic::Fraction {
            counted *= self.completed();
        }
        if !(estimate.value >= -ROUNDING && estimate.standard_error().is_finite()) {
            return None;
        }
        if metric.is_probability() {
            return Some(Answer { counted, ..self.probability(quantity, estimate) });
        }
        let Interval { low, high } = estimate.positive_interval(self.confidence);
        let scale = match metric {
            Metric::VarSojourn => {
                SQUARES * self.sample.total(|c| c.sums.sojourn_squared)
                    / self.sample.total(|c| c.sums.jobs)
            }
            Metric::ConditionalVarSojourn => {
                estimate.value.max(SQUARES * square(at? / self.queue.lone_speed()))
            }
            _ => estimate.value,
        };
        let (low, high) = (
            low.min(estimate.value - ROUNDING * scale),
            high.max(estimate.value + ROUNDING * scale),
        );
        let interval = Interval { low: low.max(0.0), high };
        Some(Answer { certain_part, counted, ..Answer::new(estimate, interval, None) })
    }

    /// The part of the class's jobs that were completed.
    fn completed(&self) -> f64 {
        self.sample.total(|c| c.sums.jobs) / self.sample.total(|c| c.sums.arrivals)
    }

    fn probability(&self, Quantity { metric, at, .. }: Quantity, mut estimate: Estimate) -> Answer {
        estimate.value = estimate.value.clamp(0.0, 1.0);
        let trials = match metric {
            Metric::SojournTail | Metric::WaitTail => self.sample.total(|c| c.sums.jobs),
            _ if metric.is_time_average() => f64::INFINITY,
            _ => self.sample.total(|c| c.sums.arrivals),
        };
        let Interval { low, high } = estimate.probability_interval(self.confidence, trials);
        // Even an event that was never seen could come once in this many busy periods.
        let unseen = (unseen_events(self.confidence) / self.sample.cycles()).min(1.0);
        let interval = Interval { low: low.min(1.0 - unseen), high: high.max(unseen) };
        let tail = TailPoint {
            probability: estimate.value,
            at: at.unwrap_or_default(),
            error: estimate.standard_error(),
            events: events(&estimate),
        };
        Answer::new(estimate, interval, Some(tail))
    }

    fn quantile(&self, quantity: Quantity, design: &Design) -> Option<Answer> {
        let (queue, metric) = (self.queue, quantity.metric);
        let slot = match metric {
            Metric::SojournQuantile => 0,
            Metric::WaitQuantile => 1,
            _ => 2,
        };
        let quantiles =
            self.quantiles[slot].get_or_init(|| self.sample.quantiles(metric)).as_ref()?;
        let mut found = quantiles.estimate(quantity.at?, design, self.confidence);
        if let (Some(bucket), Metric::SojournQuantile) = (found.point_mass, metric) {
            // The point mass is that of a job served alone, if just one such size lies there.
            let sizes =
                quantity.classes(queue).flat_map(|class| queue.classes()[class].size.breakpoints());
            let mut times =
                sizes.map(|size| size / queue.lone_speed()).filter(|&time| bucket.contains(time));
            if let Some(time) = times.next().filter(|&time| times.all(|other| other == time)) {
                found.estimate.value = time.clamp(found.interval.low, found.interval.high);
            }
        }
        // The last bucket can reach past a timeout, and no job's time does.
        let longest = quantity.longest_time(queue);
        if found.interval.low < longest {
            found.estimate.value = found.estimate.value.min(longest);
            found.interval.high = found.interval.high.min(longest);
        }
        let events =
            if found.tail.standard_error() > 0.0 { events(&found.tail) } else { f64::INFINITY };
        let beyond =
            self.sample.total(|c| c.sums.jobs) * found.tail.value.min(1.0 - found.tail.value);
        let tail = TailPoint {
            probability: 1.0 - quantity.at?,
            at: found.estimate.value,
            error: found.tail.standard_error().max(found.margin / 2.0),
            events: if beyond < LEAST_BEYOND { 0.0 } else { events.min(beyond) },
        };
        let answer = Answer {
            counted: self.completed(),
            ..Answer::new(found.estimate, found.interval, Some(tail))
        };
        answer.estimate.standard_error().is_finite().then_some(answer)
    }
}

/// The number of independent events that would give the rarer outcome this relative error.
fn events(probability: &Estimate) -> f64 {
    match probability.value.min(1.0 - probability.value) {
        ..NEGLIGIBLE => 0.0,
        rare => square(rare / probability.standard_error()),
    }
}
