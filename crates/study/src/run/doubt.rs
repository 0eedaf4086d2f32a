//! Why a row is missing or cannot be trusted, in words.

use std::collections::BTreeMap;

use fairq_model::lists::{distinct, list};
use fairq_model::number::brief;
use fairq_model::{Metric, Queue, Severity, Warning};

use super::Quantity;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    InfiniteMean,
    InfiniteSlowdown,
    NoThroughput,
    Unstable,
    NoSteadyState,
    InfiniteVariance,
    FewCycles,
    FewJobs,
    RareSizes,
    RareArrivals,
    RareEvents,
    FewTailSamples,
    NoSamples,
    NoArrivals,
    NotMeasured,
}

/// A doubt, and how much longer a run must be to lift it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Shortage {
    pub doubt: Doubt,
    /// A factor on the length; infinite if no length will do.
    pub growth: f64,
}

impl Shortage {
    /// `doubt`, if the run has `found` of something of which it needs more.
    pub fn of(doubt: Doubt, found: f64, needed: f64) -> Option<Self> {
        (found < needed).then_some(Self { doubt, growth: needed / found })
    }

    /// For a sample with too few events to tell how rare they are. Fourfold steps waste at most a
    /// third of the work on the way.
    pub fn of_unknown_size(doubt: Doubt) -> Self {
        Self { doubt, growth: 4.0 }
    }

    pub fn incurable(doubt: Doubt) -> Self {
        Self { doubt, growth: f64::INFINITY }
    }
}

impl Doubt {
    pub fn code(self) -> &'static str {
        match self {
            Self::InfiniteMean | Self::InfiniteSlowdown | Self::NoThroughput => "infinite-mean",
            Self::InfiniteVariance => "infinite-variance",
            Self::Unstable => "unstable",
            Self::NoSteadyState => "unfinished",
            Self::FewCycles => "few-cycles",
            Self::FewJobs => "few-jobs",
            Self::RareSizes => "rare-sizes",
            Self::RareArrivals => "rare-arrivals",
            Self::RareEvents => "rare-events",
            Self::FewTailSamples => "few-tail-samples",
            Self::NoSamples | Self::NoArrivals => "no-samples",
            Self::NotMeasured => "not-measured",
        }
    }

    /// Whether one window can have it while another has not.
    pub fn depends_on_sample(self) -> bool {
        use Doubt::*;
        match self {
            FewJobs | RareSizes | RareArrivals | RareEvents | FewTailSamples | NoSamples => true,
            InfiniteMean | InfiniteSlowdown | NoThroughput | Unstable | NoSteadyState
            | InfiniteVariance | FewCycles | NoArrivals | NotMeasured => false,
        }
    }

    fn message(self, rows: &str, needed_jobs: f64) -> String {
        let distrust = format!("The intervals for {rows} cannot be trusted");
        match self {
            Self::InfiniteMean => format!(
                "The true value is infinite for {rows}: the sizes have too heavy a tail. \
                 Read the quantiles, or bound the sizes with `bounded-pareto`."
            ),
            Self::InfiniteSlowdown => format!(
                "The true value is infinite for {rows}: jobs of next to no size can have to wait. \
                 Read slowdown_quantile in its place."
            ),
            Self::NoThroughput => format!(
                "The true value is 0 for {rows}, as the mean sojourn is infinite. \
                 Read slowdown_quantile in its place."
            ),
            Self::InfiniteVariance => format!(
                "{distrust}: the sizes or gaps lack the moments that an interval needs, however long \
                 the run. Use a bounded distribution such as `bounded-pareto`, or `fairq solve`."
            ),
            Self::Unstable => format!(
                "A backlog grows without end, so there is no finite value of {rows}. Lower the load, \
                 or give the class `max_present` or a `timeout`, or the run a `horizon`."
            ),
            Self::NoSteadyState => format!(
                "{distrust}: the backlog was still changing, or jobs were still present, when the \
                 simulation had to end. The load may be too near what the servers can carry. Lower it, \
                 lower `max_present` or the timeouts, or give a shorter `horizon`."
            ),
            Self::FewCycles => format!(
                "{distrust}: the run is too short for this load, these sizes and these bursts. \
                 Raise `jobs` to at least {needed_jobs:.0e}."
            ),
            Self::FewJobs => format!("{distrust}: they rest on too few jobs. Raise `jobs`."),
            Self::RareSizes => format!(
                "{distrust}: much of the answer comes from jobs that a run this long seldom meets. \
                 Raise `jobs` tenfold or more, or use `fairq solve` where a formula applies."
            ),
            Self::RareArrivals => format!(
                "{distrust}: much of the answer comes from bursts, batches or gaps that a run this \
                 long seldom meets. Raise `jobs` tenfold or more, or use `fairq solve` where a \
                 formula applies."
            ),
            Self::RareEvents => format!(
                "{distrust}: they rest on delays or waits that the run met seldom or never. \
                 Raise `jobs` tenfold or more, or use `fairq solve` where a formula applies."
            ),
            Self::FewTailSamples => format!(
                "{distrust}: too few independent samples fell that far out. \
                 Raise `jobs`, ask for a less extreme point, or use `fairq solve` where a formula \
                 applies."
            ),
            Self::NoSamples => format!(
                "There is no estimate of {rows}: too few jobs of that class or size were seen. \
                 Raise `jobs`, or ask for a size that jobs of the class can have."
            ),
            Self::NoArrivals => format!(
                "There is no estimate of {rows}: the arrival rate is 0. \
                 `fairq solve` gives what one such job would meet."
            ),
            Self::NotMeasured => format!(
                "There is no estimate of {rows}: it is not defined for classes of different sizes \
                 together, or the policy does not report it. Read the other rows of that metric."
            ),
        }
    }
}

/// One warning for each kind of doubt, naming the rows that it concerns, and then their `place`.
pub(super) fn warnings(
    queue: &Queue,
    doubts: impl Iterator<Item = (Quantity, Doubt)>,
    governed: &[Quantity],
    needed_jobs: f64,
    place: &str,
) -> Vec<Warning> {
    let mut by_doubt: BTreeMap<Doubt, Vec<Quantity>> = BTreeMap::new();
    doubts.for_each(|(quantity, doubt)| by_doubt.entry(doubt).or_default().push(quantity));
    // Rounded up to one digit.
    let unit = libm::pow(10.0, libm::log10(needed_jobs).floor());
    let needed_jobs = (needed_jobs / unit).ceil() * unit;
    let warn = |(doubt, rows): (Doubt, Vec<_>)| {
        let warning = Warning::new(
            doubt.code(),
            doubt.message(&(describe(queue, &rows) + place), needed_jobs),
        );
        match doubt {
            Doubt::NoArrivals => warning.with_severity(Severity::Note),
            // The run was asked for a precision that such a row cannot have.
            _ if rows.iter().any(|row| governed.contains(row)) => {
                warning.with_severity(Severity::Doubt)
            }
            _ => warning,
        }
    };
    by_doubt.into_iter().map(warn).collect()
}

fn describe(queue: &Queue, rows: &[Quantity]) -> String {
    const SHOWN: usize = 5;
    let mut points: BTreeMap<Metric, Vec<f64>> = BTreeMap::new();
    rows.iter().for_each(|row| points.entry(row.metric).or_default().extend(row.at));
    let metrics = points.into_iter().map(|(metric, mut points)| {
        points.sort_by(f64::total_cmp);
        points.dedup();
        match &points.into_iter().map(brief).collect::<Vec<_>>()[..] {
            [] => metric.to_string(),
            points => format!("{metric} at {}", list(points, SHOWN)),
        }
    });
    let classes = distinct(rows.iter().map(|row| row.class_name(queue)));
    format!("{} (in {})", list(&metrics.collect::<Vec<_>>(), SHOWN), list(&classes, SHOWN))
}
