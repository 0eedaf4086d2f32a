//! Quantiles from the replications' histograms.
//!
//! The tail probability at the pooled quantile is a ratio of sums, so it has an ordinary interval.
//! Carrying that interval through the pooled distribution gives one for the quantile (Woodruff
//! 1952), with no estimate of the density.
//!
//! Two tails appear here. The *pooled* tail is the plain fraction of all values above a place. The
//! *estimated* tail weights the replications by a [`Design`], so control variates can move it.

use crate::{Design, Estimate, Histogram, Interval, student_quantile};

/// The place where the estimated tail has its wanted value is sought in at most this many steps,
const MAX_STEPS: usize = 3;
/// and to this relative error. Both are choices: the last step is corrected for by [`shift`].
const TOLERANCE: f64 = 1e-6;
/// A bucket holds a point mass if over this part of its density is in excess of its neighbours'.
const POINT_MASS_EXCESS: f64 = 0.5;

/// The histograms of one quantity, ready for its quantiles to be estimated.
#[derive(Debug, Clone)]
pub struct Quantiles<'a> {
    /// Each replication's histogram, and how many values it saw, zeros included.
    replications: Vec<(&'a Histogram, f64)>,
    pooled: Histogram,
    /// The pooled count above each bucket.
    above: Vec<f64>,
    total: f64,
}

/// An estimated quantile.
#[derive(Debug, Clone)]
pub struct Quantile {
    /// The value, with errors that are linear in those of `tail`.
    pub estimate: Estimate,
    /// The confidence interval, widened by what the buckets hide.
    pub interval: Interval,
    /// The probability of exceeding the value: its precision shows how well the tail was sampled.
    pub tail: Estimate,
    /// By how much that probability would have to rise to take the value past `interval`.
    pub margin: f64,
    /// The bucket that holds the value, if it is mostly one point mass.
    pub point_mass: Option<Interval>,
}

/// A place in the pooled distribution: `part` of the bucket's count lies above it.
#[derive(Debug, Clone, Copy)]
struct Place {
    bucket: usize,
    part: f64,
}

impl<'a> Quantiles<'a> {
    /// From each replication's histogram and count. `None` if nothing was counted.
    pub fn new(replications: Vec<(&'a Histogram, f64)>) -> Option<Self> {
        let total: f64 = replications.iter().map(|(_, count)| count).sum();
        let ((first, _), rest) = replications.split_first()?;
        let mut pooled = (*first).clone();
        rest.iter().for_each(|(histogram, _)| pooled.merge(histogram));
        let mut left = pooled.count_from(0);
        let above = pooled.buckets().map(|bucket| {
            left -= pooled.count(bucket);
            left
        });
        let above = above.collect();
        (total > 0.0).then_some(Self { replications, pooled, above, total })
    }

    /// The value that a fraction `level` of the pooled sample does not exceed.
    pub fn pooled(&self, level: f64) -> f64 {
        self.value(self.place(1.0 - level)).0
    }

    /// The quantile at `level`, with replications weighted by `design`.
    pub fn estimate(&self, level: f64, design: &Design, confidence: f64) -> Quantile {
        let wanted = 1.0 - level;
        // Controls shift the tail, so the place where it equals `wanted` is found in a few steps.
        let mut pooled_tail = wanted;
        let mut tail = self.tail(pooled_tail, design);
        for _ in 0..MAX_STEPS {
            if (tail.value / wanted - 1.0).abs() < TOLERANCE {
                break;
            }
            pooled_tail = shift(pooled_tail, tail.value, wanted);
            tail = self.tail(pooled_tail, design);
        }
        // The quantile and its bucket's error, if the true tail at `pooled_tail` is `probability`.
        let at = |probability| self.value(self.place(shift(pooled_tail, probability, wanted)));
        let mut bounds = tail.probability_interval(confidence, self.total);
        let mut least_high = 0.0;
        if level > 0.5 {
            // A sample's tail ends at its largest value, and the true tail does not. So the effect of
            // multiplying the tail by a factor is taken to be at least that of dividing it by that
            // factor, which the sample does show.
            let mirrored = tail.value * tail.value / bounds.high;
            least_high = 2.0 * at(tail.value).0 - at(mirrored).0;
            bounds.low = bounds.low.max(mirrored);
        }
        let ((low, low_error), (high, high_error)) = (at(bounds.low), at(bounds.high));
        let interval =
            Interval { low: (low - low_error).max(0.0), high: (high + high_error).max(least_high) };
        // The change in the quantile for a unit change in the tail.
        let tail_width = student_quantile(confidence, tail.degrees) * tail.standard_error();
        let slope = if tail_width > 0.0 { interval.half_width() / tail_width } else { 0.0 };

        let place = self.place(shift(pooled_tail, tail.value, wanted));
        let point_mass = place
            .filter(|place| self.unevenness(place.bucket).0 > POINT_MASS_EXCESS)
            .map(|place| {
                let [low, _, high] = self.pooled.span(place.bucket);
                Interval { low, high }
            });
        let value = self.value(place).0.max(interval.low).min(interval.high);
        Quantile {
            estimate: Estimate { value, ..tail.clone().scaled(slope) },
            margin: pooled_tail - self.fraction_above(interval.high),
            interval,
            tail,
            point_mass,
        }
    }

    /// The fraction of the pooled sample above `value`. A value at a bucket's top leaves it out.
    fn fraction_above(&self, value: f64) -> f64 {
        let bucket = self.pooled.bucket(value);
        let [low, _, high] = self.pooled.span(bucket);
        let inside = self.pooled.count(bucket) * (high - value) / (high - low);
        (self.pooled.count_from(bucket + 1) + inside) / self.total
    }

    /// The place with a fraction `tail` of the pooled sample above it; `None` among the zeros.
    fn place(&self, tail: f64) -> Option<Place> {
        let count = tail * self.total;
        let offset = self.above.partition_point(|&above| above > count);
        let bucket = self.pooled.buckets().nth(offset)?;
        let inside = count - self.above[offset];
        (inside < self.pooled.count(bucket))
            .then(|| Place { bucket, part: inside / self.pooled.count(bucket) })
    }

    /// The probability of lying above the place where the pooled tail is `pooled_tail`.
    fn tail(&self, pooled_tail: f64, design: &Design) -> Estimate {
        let place = self.place(pooled_tail);
        let positive = self.pooled.count_from(0);
        let part_of_zeros =
            (pooled_tail * self.total - positive) / (self.total - positive).max(1.0);
        let sums = self.replications.iter().map(|&(histogram, count)| {
            let above = match place {
                Some(Place { bucket, part }) => {
                    histogram.count_from(bucket + 1) + part * histogram.count(bucket)
                }
                None => {
                    let positive = histogram.count_from(0);
                    positive + part_of_zeros * (count - positive)
                }
            };
            [above, count]
        });
        design.ratio(&sums.collect::<Vec<_>>())
    }

    /// The value at a place, and how far it may be off because the bucket is not evenly filled.
    fn value(&self, place: Option<Place>) -> (f64, f64) {
        let Some(Place { bucket, part }) = place else { return (0.0, 0.0) };
        let [low, centre, high] = self.pooled.span(bucket);
        let (excess, slope) = self.unevenness(bucket);
        if excess > POINT_MASS_EXCESS {
            return (centre, high - centre);
        }
        // Half the slope covers the worst case, in which the density steps inside the bucket.
        (high - part * (high - low), (high - low) * (excess.abs() + slope / 2.0).min(1.0))
    }

    /// How far a bucket's density stands above its neighbours', and how far theirs differ,
    /// both relative to its own.
    fn unevenness(&self, bucket: usize) -> (f64, f64) {
        let [before, own, after] = [bucket - 1, bucket, bucket + 1].map(|bucket| {
            let [low, _, high] = self.pooled.span(bucket);
            self.pooled.count(bucket) / (high - low)
        });
        (1.0 - (before + after) / (2.0 * own), (after - before).abs() / (2.0 * own))
    }
}

/// The pooled tail at which the true tail is `wanted`, given that it is `actual` at `pooled_tail`.
///
/// The two are taken to differ by a constant odds ratio nearby. The limits keep the odds finite and
/// above 0.
fn shift(pooled_tail: f64, actual: f64, wanted: f64) -> f64 {
    let odds = |p: f64| p.clamp(1e-100, 1.0 - 1e-15) / (1.0 - p).clamp(1e-15, 1.0);
    let shifted = odds(pooled_tail) * odds(wanted) / odds(actual);
    (shifted / (1.0 + shifted)).min(1.0 - 1e-15)
}
