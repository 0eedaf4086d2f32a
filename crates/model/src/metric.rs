//! The quantities that fairq reports.

use serde::{Deserialize, Serialize};

/// What the `at` of a row means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Argument {
    /// The level of a quantile.
    Probability,
    /// The time of a tail probability.
    Time,
    /// The size of a job.
    Size,
    /// A number of jobs.
    Count,
}

macro_rules! metrics {
    ($($(#[$doc:meta])* $variant:ident $name:literal)*) => {
        /// A quantity that can be estimated or computed. Rows are listed in this order.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Metric {
            $($(#[$doc])* #[serde(rename = $name)] $variant,)*
        }

        impl Metric {
            /// Every metric.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in files.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

metrics! {
    /// The mean time from arrival to departure.
    MeanSojourn "mean_sojourn"
    /// The variance of the sojourn time.
    VarSojourn "var_sojourn"
    /// The sojourn time that a fraction `at` of jobs do not exceed.
    SojournQuantile "sojourn_quantile"
    /// The probability that the sojourn time exceeds `at`.
    SojournTail "sojourn_tail"
    /// The mean sojourn time of a job of size `at`.
    ConditionalSojourn "conditional_sojourn"
    /// The mean time from arrival to first service.
    MeanWait "mean_wait"
    /// The wait that a fraction `at` of jobs do not exceed.
    WaitQuantile "wait_quantile"
    /// The probability that the wait exceeds `at`.
    WaitTail "wait_tail"
    /// The mean of sojourn time over service time, among jobs of positive size.
    MeanSlowdown "mean_slowdown"
    /// The slowdown that a fraction `at` of jobs of positive size do not exceed.
    SlowdownQuantile "slowdown_quantile"
    /// The time-average number of jobs present.
    MeanNumber "mean_number"
    /// The variance over time of the number present.
    VarNumber "var_number"
    /// The fraction of time with exactly `at` jobs present.
    NumberProbability "number_probability"
    /// The mean size over the mean sojourn time.
    FlowThroughput "flow_throughput"
    /// The time-average unfinished work, in units of size.
    MeanWorkload "mean_workload"
    /// The fraction of the capacity in use.
    Utilisation "utilisation"
}

impl Metric {
    /// The metric of that name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|metric| metric.name() == name)
    }

    /// What its `at` means, if it has one.
    pub fn argument(self) -> Option<Argument> {
        use Metric::*;
        match self {
            SojournQuantile | WaitQuantile | SlowdownQuantile => Some(Argument::Probability),
            SojournTail | WaitTail => Some(Argument::Time),
            ConditionalSojourn => Some(Argument::Size),
            NumberProbability => Some(Argument::Count),
            _ => None,
        }
    }

    /// Whether its value is the probability of an event.
    pub fn is_probability(self) -> bool {
        matches!(self, Self::SojournTail | Self::WaitTail | Self::NumberProbability)
    }
}

impl std::fmt::Display for Metric {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}
