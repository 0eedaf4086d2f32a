//! An estimate with its uncertainty.

use crate::student_quantile;

// A skew ratio is the skewness of an estimate over its relative standard error.

/// The skew ratio of the time average of reflected Brownian motion.
const MEAN_SKEW_RATIO: f64 = 7.5;
/// The skew ratio of a queue's time above a high level. That of events that come singly is 1.
const CLUSTER_SKEW_RATIO: f64 = 3.0;
/// A sample that met few long excursions also understates its error. So the ratio above is raised by
/// this many times the relative error, which is a choice that the coverage study tests.
const FEW_CLUSTERS: f64 = 3.0;
/// The most skewness that is assumed beyond what a sample shows: that of one exponential value.
const MAX_ASSUMED_SKEWNESS: f64 = 2.0;

/// A confidence interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Interval {
    /// Half of its length.
    pub fn half_width(&self) -> f64 {
        (self.high - self.low) / 2.0
    }

    /// Whether `value` lies in it.
    pub fn contains(&self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }
}

/// A value, with each independent replication's part in its error.
#[derive(Debug, Clone, PartialEq)]
pub struct Estimate {
    /// The point estimate.
    pub value: f64,
    /// Each replication's jackknife influence on the value. Their squares sum to its variance.
    pub influence: Vec<f64>,
    /// The degrees of freedom of that variance.
    pub degrees: usize,
}

impl Estimate {
    /// The standard deviation of the value.
    pub fn standard_error(&self) -> f64 {
        self.influence.iter().map(|part| part * part).sum::<f64>().sqrt()
    }

    /// The skewness of the value's distribution.
    pub fn skewness(&self) -> f64 {
        match self.standard_error() {
            0.0 => 0.0,
            error => self.influence.iter().map(|part| part / error).map(|z| z * z * z).sum(),
        }
    }

    /// Student's interval, lengthened on the side to which the estimate is skewed.
    ///
    /// A run that misses its rare large values has a low mean and a low variance at once. The
    /// allowance is the first Edgeworth term (Johnson 1978). The other side is not shortened,
    /// since the skewness is itself a noisy estimate.
    pub fn interval(&self, confidence: f64) -> Interval {
        self.skewed_interval(confidence, 0.0)
    }

    /// The interval for the time average of a process that cannot be negative.
    ///
    /// A sample with no long excursion cannot show how skewed such an average is. So it is assumed to
    /// be at least as skewed as that of reflected Brownian motion.
    pub fn positive_interval(&self, confidence: f64) -> Interval {
        self.interval_above_zero(confidence, MEAN_SKEW_RATIO)
    }

    fn interval_above_zero(&self, confidence: f64, skew_ratio: f64) -> Interval {
        let least_skewness =
            (skew_ratio * self.standard_error() / self.value).min(MAX_ASSUMED_SKEWNESS);
        let Interval { low, high } = self.skewed_interval(confidence, least_skewness);
        Interval { low: low.max(0.0), high }
    }

    fn skewed_interval(&self, confidence: f64, least_skewness: f64) -> Interval {
        let (t, error) = (student_quantile(confidence, self.degrees), self.standard_error());
        let (skewness, allowance) = (self.skewness(), (2.0 * t * t + 1.0) / 6.0);
        Interval {
            low: self.value - error * (t - allowance * skewness.min(0.0)),
            high: self.value + error * (t + allowance * skewness.max(least_skewness)),
        }
    }

    /// The interval for the fraction of `trials` that showed an event. They may be correlated, and
    /// are infinite for a fraction of time.
    pub fn probability_interval(&self, confidence: f64, trials: f64) -> Interval {
        if self.value > 0.5 {
            let opposite = Self { value: 1.0 - self.value, ..self.clone().scaled(-1.0) };
            let Interval { low, high } = opposite.probability_interval(confidence, trials);
            return Interval { low: 1.0 - high, high: 1.0 - low };
        }
        let error = self.standard_error();
        let clustered = CLUSTER_SKEW_RATIO * (1.0 + FEW_CLUSTERS * error / self.value);
        // The part of the variance that independent trials would have.
        let single = (self.value * (1.0 - self.value) / trials / (error * error)).min(1.0);
        let ratio = single + (1.0 - single) * clustered;
        let Interval { low, high } = self.interval_above_zero(confidence, ratio);
        Interval { low, high: high.min(1.0) }
    }

    /// The estimate of `factor` times the quantity.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.value *= factor;
        self.influence.iter_mut().for_each(|part| *part *= factor);
        self
    }

    /// The estimate of this quantity less another, with replications paired by position.
    ///
    /// It is valid whether or not the pairs share random numbers, and tight when they do.
    /// `None` if the numbers of replications differ.
    pub fn minus(&self, other: &Self) -> Option<Self> {
        (self.influence.len() == other.influence.len()).then(|| Self {
            value: self.value - other.value,
            influence: self.influence.iter().zip(&other.influence).map(|(a, b)| a - b).collect(),
            degrees: self.degrees.min(other.degrees),
        })
    }
}
