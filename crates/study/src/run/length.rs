//! How long to simulate. Decisions fall between rounds, so they do not depend on the threads.
//!
//! A run to a precision looks at its estimates after each round. A half-width falls as the square
//! root of the length, which gives a forecast of the length needed. The constants are choices that
//! trade wasted jobs against the number of looks; the coverage study tests the whole rule.

use fairq_model::math::square;
use fairq_model::{ALL, Metric, RunSettings, Scenario};

use super::doubt::Doubt::NoSteadyState;
use super::{Measured, Quantity};

/// Unless a budget is given, a run grows to at most this length only to lift a doubt. It is about
/// ten seconds.
const MOST_JOBS_FOR_TRUST: u64 = RunSettings::DEFAULT_BUDGET / 4;
/// A round lengthens the run by at most this factor, as early forecasts are rough.
const MOST_GROWTH: f64 = 6.0;
/// A run aims this much beyond its forecast, and grows by at least the second factor, so that few
/// looks are needed.
const MARGIN: f64 = 1.15;
const LEAST_GROWTH: f64 = 1.3;
/// The first look is at this many jobs times the default precision over the one asked for, squared.
/// That is enough to sample the default quantiles too.
const FIRST_LOOK: f64 = 750_000.0;
/// A run longer than the first of these, about a second, starts with a round of the second length.
/// So it has results to give if it is interrupted.
const LONGEST_FIRST_ROUND: u64 = 20_000_000;
const SHORT_FIRST_ROUND: u64 = 1_000_000;
/// A run that stops at a precision has at least this many independent parts. With fewer, it tends
/// to stop when the variance happens to look small: two parts cover 87% of the time.
const LEAST_PARTS: u32 = 16;

/// The length to which a run grows next.
#[derive(Debug, Clone, Copy)]
pub(super) struct Round {
    pub jobs: u64,
    /// The length at which the run is expected to end, for reports of progress.
    pub forecast: f64,
}

/// When a run ends.
#[derive(Debug, Clone, Copy)]
pub(super) enum Goal {
    Length(u64),
    Precision { precision: f64, budget: u64, trust_budget: u64 },
}

impl Goal {
    pub fn of(settings: &RunSettings) -> Self {
        match settings.fixed_length() {
            Some(jobs) => Self::Length(jobs),
            None => Self::Precision {
                precision: settings.precision.unwrap_or(RunSettings::DEFAULT_PRECISION),
                budget: settings.jobs.unwrap_or(RunSettings::DEFAULT_BUDGET),
                trust_budget: settings.jobs.unwrap_or(MOST_JOBS_FOR_TRUST),
            },
        }
    }

    /// How many independent parts each replication is simulated in.
    pub fn parts(self, replications: u32) -> u32 {
        match self {
            Self::Length(_) => 1,
            Self::Precision { .. } => LEAST_PARTS.div_ceil(replications),
        }
    }

    /// The length that a run reaches before its results decide anything. A look at a run too short
    /// to trust could stop it wrongly.
    pub fn first_look(self, least_trusted: f64) -> u64 {
        match self {
            Self::Length(jobs) => jobs,
            Self::Precision { precision, budget, .. } => {
                let jobs = FIRST_LOOK * square(RunSettings::DEFAULT_PRECISION / precision).min(1.0);
                (jobs.max(least_trusted).ceil() as u64).min(budget)
            }
        }
    }

    /// What follows a look at `jobs` jobs, which gave `governed`; `None` if the run is done.
    pub fn after_look(self, jobs: u64, governed: &[Measured]) -> Option<Round> {
        let Self::Precision { precision, budget, trust_budget } = self else { return None };
        let grown = |growth: f64| jobs as f64 * (MARGIN * growth).max(LEAST_GROWTH);
        // Without a steady state, an interval has nothing to close in on.
        let is_unsteady = |it: &Measured| it.shortage.is_some_and(|it| it.doubt == NoSteadyState);
        let estimated = governed.iter().filter(|it| it.estimate.is_some() && !is_unsteady(it));
        let too_wide = estimated.map(relative_half_width).filter(|&width| width > precision);
        let to_precision = too_wide.map(|width| grown(square(width / precision)));
        // Events that even a long run would miss are warned of, not waited for.
        let growths = governed.iter().filter_map(|measured| Some(measured.shortage?.growth));
        let to_trust =
            growths.filter(|growth| jobs as f64 * growth <= trust_budget as f64).map(grown);
        let forecast = to_precision.chain(to_trust).reduce(f64::max)?.min(budget as f64);
        let next = (forecast.min(jobs as f64 * MOST_GROWTH).ceil() as u64).min(budget);
        (jobs < budget).then_some(Round { jobs: next, forecast })
    }
}

/// The next round of a run of `jobs` jobs that is to reach `target`. No round is shorter than
/// `warm_up`, the jobs that it would drop.
pub(super) fn towards(jobs: u64, target: u64, warm_up: u64) -> Round {
    let next = match jobs {
        0 if target <= LONGEST_FIRST_ROUND => target,
        0 => SHORT_FIRST_ROUND.max(warm_up),
        _ => (jobs as f64 * MOST_GROWTH) as u64,
    };
    let is_nearly_there = next as f64 * LEAST_GROWTH >= target as f64;
    Round { jobs: if is_nearly_there { target } else { next }, forecast: target as f64 }
}

/// The rows that `precision` governs: those of `precision_on`, or else each class's mean sojourn.
pub(super) fn governed(Scenario { queue, run, .. }: &Scenario) -> Vec<Quantity> {
    let named = run.precision_on.iter().map(|row| (row.metric, row.at, row.class.as_deref()));
    let default = run.precision_on.is_empty().then_some((Metric::MeanSojourn, None, None));
    let mut quantities = Vec::new();
    for (metric, at, name) in named.chain(default) {
        let classes = queue.classes().iter().enumerate();
        let classes = classes.filter(|(_, class)| name.is_none_or(|name| name == class.name));
        let classes =
            classes.map(|(index, _)| Some(index)).chain((name == Some(ALL)).then_some(None));
        quantities.extend(classes.map(|class| Quantity { class, metric, at }));
    }
    quantities.retain(|quantity| quantity.has_arrivals(queue));
    quantities.sort_by_key(|quantity| quantity.class);
    quantities
}

/// The widest relative half-width among `governed`; infinite if one that could have an estimate has none.
pub(super) fn reached(governed: &[Measured]) -> f64 {
    let possible = governed.iter().filter(|it| it.estimate.is_some() || it.needs_more_jobs());
    possible.map(relative_half_width).fold(0.0, f64::max)
}

fn relative_half_width(measured: &Measured) -> f64 {
    match (measured.row.value, measured.row.low, measured.row.high) {
        (Some(value), Some(low), Some(high)) if value > 0.0 => (high - low) / (2.0 * value),
        // The 0 is certain, or is a quantile within the jobs that do not wait.
        (Some(0.0), _, Some(high)) if measured.is_trusted() && high <= measured.negligible => 0.0,
        _ => f64::INFINITY,
    }
}
