//! Each metric as a function of the replications' sums.

use std::borrow::Cow;

use fairq_model::{Measure, Metric, Warning};
use fairq_sim::{ClassTally, Tally};
use fairq_stats::{Design, Estimate, Quantiles};

/// What the replications saw of one class, or of all jobs.
pub(crate) struct Sample<'a> {
    tallies: &'a [Tally],
    pub parts: Vec<Cow<'a, ClassTally>>,
    measure: &'a Measure,
    capacity: f64,
}

impl<'a> Sample<'a> {
    pub fn new(
        tallies: &'a [Tally],
        class: Option<usize>,
        measure: &'a Measure,
        capacity: f64,
    ) -> Self {
        let part = |tally: &'a Tally| match class {
            Some(class) => Cow::Borrowed(&tally.classes[class]),
            None => Cow::Owned(tally.pooled()),
        };
        Self { tallies, parts: tallies.iter().map(part).collect(), measure, capacity }
    }

    pub fn total(&self, of: impl Fn(&ClassTally) -> f64) -> f64 {
        self.parts.iter().map(|part| of(part)).sum()
    }

    /// The number of busy periods.
    pub fn cycles(&self) -> f64 {
        self.tallies.iter().map(|tally| tally.cycles as f64).sum()
    }

    /// From each replication's tally and the time that it covers.
    fn each<const N: usize>(&self, sums: impl Fn(&ClassTally, f64) -> [f64; N]) -> Vec<[f64; N]> {
        self.parts.iter().zip(self.tallies).map(|(part, tally)| sums(part, tally.time)).collect()
    }

    /// The position of `at` among the points that were measured for `metric`.
    pub fn position(&self, metric: Metric, at: Option<f64>) -> Option<usize> {
        self.measure.points(metric).iter().position(|&point| point == at)
    }

    /// `None` for a quantile, or for a point that was not measured.
    pub fn estimate(&self, metric: Metric, at: Option<f64>, design: &Design) -> Option<Estimate> {
        let point = self.position(metric, at)?;
        let ratio = |sums: &dyn Fn(&ClassTally, f64) -> [f64; 2]| design.ratio(&self.each(sums));
        let variance = |sums: &dyn Fn(&ClassTally, f64) -> [f64; 3]| {
            design.estimate(&self.each(sums), |[squares, total, count]| {
                // Rounding can take a variance of 0 below it.
                (squares / count - (total / count).powi(2)).clamp(0.0, f64::INFINITY)
            })
        };
        let past = |counts: &[f64]| counts[point + 1..].iter().sum();
        Some(match metric {
            Metric::MeanSojourn => ratio(&|c, _| [c.sums.sojourn, c.sums.jobs]),
            Metric::VarSojourn => {
                variance(&|c, _| [c.sums.sojourn_squared, c.sums.sojourn, c.sums.jobs])
            }
            Metric::SojournTail => ratio(&|c, _| [past(&c.sojourns_past), c.sums.jobs]),
            Metric::ConditionalSojourn => ratio(&|c, _| c.conditional[point]),
            Metric::MeanWait => ratio(&|c, _| [c.sums.wait, c.sums.jobs]),
            Metric::WaitTail => ratio(&|c, _| [past(&c.waits_past), c.sums.jobs]),
            Metric::MeanSlowdown => {
                ratio(&|c, _| [c.sums.slowdown, c.sums.jobs - c.sums.empty_jobs])
            }
            Metric::MeanNumber => ratio(&|c, time| [c.occupancy.area, time]),
            Metric::VarNumber => {
                variance(&|c, time| [c.occupancy.area_squared, c.occupancy.area, time])
            }
            Metric::NumberProbability => ratio(&|c, time| [c.occupancy.time_at[point], time]),
            Metric::FlowThroughput => ratio(&|c, _| [c.sums.size * self.capacity, c.sums.sojourn]),
            Metric::MeanWorkload => ratio(&|c, time| [c.sums.work_area * self.capacity, time]),
            Metric::Utilisation => ratio(&|c, time| [c.sums.size, time]),
            _ => return None,
        })
    }

    /// `None` for a metric that is no quantile, or if no job was seen.
    pub fn quantiles(&self, metric: Metric) -> Option<Quantiles<'_>> {
        let histograms = self.parts.iter().map(|part| match metric {
            Metric::SojournQuantile => Some((&part.sojourns, part.sums.jobs)),
            Metric::WaitQuantile => Some((&part.waits, part.sums.jobs)),
            Metric::SlowdownQuantile => {
                Some((&part.slowdowns, part.sums.jobs - part.sums.empty_jobs))
            }
            _ => None,
        });
        Quantiles::new(histograms.collect::<Option<_>>()?)
    }
}

/// Counts the jobs that have no slowdown.
pub(crate) fn zero_size_warning(tallies: &[Tally]) -> Option<Warning> {
    let count: f64 =
        tallies.iter().flat_map(|tally| &tally.classes).map(|class| class.sums.empty_jobs).sum();
    let message = format!(
        "{count} jobs have size 0. They are left out of the slowdowns, and count in every other metric."
    );
    (count > 0.0).then(|| Warning::new("zero-size", message))
}
