//! What a policy would have done with a recorded trace.

use fairq_model::number::brief;
use fairq_model::{
    ALL, Argument, ClassOverview, Discipline, Interrupted, Invalid, Kind, Measure, Metric, Monitor,
    Overview, Results, Row, Schedule, Share, Trace, Warning,
};
use fairq_sim::{Replayed, Served};
use fairq_stats::Design;
use serde_json::json;

use crate::Quantity;
use crate::run::sample::{Sample, zero_size_warning};

/// How fast the server is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Speed {
    /// This much work per unit time.
    Capacity(f64),
    /// The capacity at which the work offered between the first and last arrivals is this load.
    Load(f64),
}

/// The server that a trace is fed to.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ReplaySettings {
    /// The policy.
    pub policy: Discipline,
    /// Capacity 1 by default.
    pub speed: Speed,
    /// Weights by class name; 1 for a class that is not named.
    pub weights: Vec<(String, f64)>,
    /// Limits by class name, for `mps` and `mros`.
    pub limits: Vec<(String, u64)>,
    /// The limit of `lps`; under `mps` and `mros`, that of each class not in `limits`.
    pub limit: Option<u64>,
    /// For the policies that choose at random.
    pub seed: u64,
    /// The quantiles, tails and counts to report.
    pub measure: Measure,
}

impl ReplaySettings {
    /// `policy` with equal weights, no limits and capacity 1.
    pub fn new(policy: Discipline) -> Self {
        let (weights, limits, measure) = Default::default();
        Self { policy, speed: Speed::Capacity(1.0), weights, limits, limit: None, seed: 1, measure }
    }
}

/// A finished replay.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Replay {
    /// What was observed, by class.
    pub results: Results,
    /// What happened to each job, in the trace's order.
    pub jobs: Vec<Served>,
}

/// Why a replay gave no results.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// The trace or the settings cannot be used.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// The monitor cancelled it.
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

/// Serves every job of `trace` to its end.
pub fn replay(
    trace: &Trace,
    settings: &ReplaySettings,
    monitor: &dyn Monitor,
) -> Result<Replay, ReplayError> {
    check(trace)?;
    settings.measure.check()?;
    let schedule = schedule(trace, settings)?;
    let arrivals = trace.jobs.iter().map(|job| job.arrival);
    let span = arrivals.clone().fold(f64::MIN, f64::max) - arrivals.fold(f64::MAX, f64::min);
    let work: f64 = trace.jobs.iter().map(|job| job.size).sum();
    let capacity = capacity(settings.speed, work, span)?;
    let replayed = fairq_sim::replay(
        &trace.jobs,
        &schedule,
        capacity,
        &settings.measure,
        settings.seed,
        monitor,
    )?;

    let per_time = |amount: f64| (span > 0.0).then(|| amount / span);
    let classes = trace.classes.iter().zip(&replayed.tally.classes).zip(schedule.shares());
    let classes = classes.map(|((name, tally), share)| {
        let mut class = ClassOverview::default();
        (class.name, class.weight, class.limit) = (name.clone(), share.weight, share.limit);
        (class.arrival_rate, class.load) = (per_time(tally.sums.jobs), per_time(tally.sums.size));
        class.mean_size = tally.sums.size * capacity / tally.sums.jobs.max(1.0);
        class
    });
    let overview = Overview::new(Some(settings.policy), capacity, classes.collect());
    let load = match settings.speed {
        Speed::Load(load) => Some(load),
        Speed::Capacity(_) => per_time(work / capacity),
    };
    let mut results = Results::new(echo(trace, settings, &schedule, capacity), overview, load);
    results.jobs = Some(trace.jobs.len() as u64);
    results.rows = rows(trace, &replayed, &settings.measure, capacity);
    results.warnings = [trace.warnings.clone(), schedule.warnings(), notes(&results)].concat();
    results.warnings.extend(zero_size_warning(std::slice::from_ref(&replayed.tally)));
    Ok(Replay { results, jobs: replayed.jobs })
}

fn check(trace: &Trace) -> Result<(), Invalid> {
    if trace.jobs.is_empty() || u32::try_from(trace.jobs.len()).is_err() {
        let cause = format!("the trace has {} jobs", trace.jobs.len());
        return Err(Invalid::new("", cause, "give from one to four billion jobs"));
    }
    if trace.classes.iter().any(|name| name == ALL) {
        let cause = "the class name `all` is reserved for results about all jobs";
        return Err(Invalid::new(
            "class",
            cause,
            "rename that class, or the file that it is named after",
        ));
    }
    let is_sound = |job: &fairq_model::TraceJob| {
        job.arrival.abs() <= 1e60
            && (0.0..=1e60).contains(&job.size)
            && (job.class as usize) < trace.classes.len()
    };
    match trace.jobs.iter().position(|job| !is_sound(job)) {
        None => Ok(()),
        Some(index) => Err(Invalid::new(
            "",
            format!("job {} cannot be served: {:?}", index + 1, trace.jobs[index]),
            "each job needs a finite time, a size from 0 to 1e60, and one of the trace's classes",
        )),
    }
}

fn schedule(trace: &Trace, settings: &ReplaySettings) -> Result<Schedule, Invalid> {
    let by_class = matches!(settings.policy, Discipline::Mps | Discipline::Mros);
    let mut shares = vec![
        Share { weight: 1.0, limit: settings.limit.filter(|_| by_class) };
        trace.classes.len()
    ];
    let position = |key, name: &str| {
        trace.classes.iter().position(|class| class == name).ok_or_else(|| {
            let known: Vec<_> = trace.classes.iter().take(20).map(String::as_str).collect();
            let cause = format!("a {key} is given for `{name}`, but the trace has no such class");
            Invalid::new(key, cause, format!("its classes are {}", known.join(", ")))
        })
    };
    for (name, weight) in &settings.weights {
        shares[position("weight", name)?].weight = *weight;
    }
    for (name, limit) in &settings.limits {
        shares[position("limit", name)?].limit = Some(*limit);
    }
    Schedule::new(settings.policy, shares, settings.limit.filter(|_| !by_class))
}

fn capacity(speed: Speed, work: f64, span: f64) -> Result<f64, Invalid> {
    let (key, given, capacity) = match speed {
        Speed::Capacity(capacity) => ("capacity", capacity, capacity),
        Speed::Load(_) if span == 0.0 || work == 0.0 => {
            let cause = "a trace has no load when its jobs all arrive at once or bring no work";
            return Err(Invalid::new("load", cause, "give the capacity in place of the load"));
        }
        Speed::Load(load) => ("load", load, work / (load * span)),
    };
    if (1e-60..=1e60).contains(&capacity) {
        return Ok(capacity);
    }
    Err(Invalid::new(
        key,
        format!("the {key} cannot be {}", brief(given)),
        "give a finite number above 0",
    ))
}

fn echo(
    trace: &Trace,
    settings: &ReplaySettings,
    schedule: &Schedule,
    capacity: f64,
) -> serde_json::Value {
    let classes = trace.classes.iter().zip(schedule.shares());
    let classes: Vec<_> = classes
        .map(|(name, s)| json!({ "name": name, "weight": s.weight, "limit": s.limit }))
        .collect();
    json!({
        "policy": settings.policy,
        "capacity": capacity,
        "limit": schedule.total_limit(),
        "seed": settings.seed,
        "class": classes,
    })
}

fn rows(trace: &Trace, replayed: &Replayed, measure: &Measure, capacity: f64) -> Vec<Row> {
    let mut members = vec![Vec::new(); trace.classes.len()];
    trace.jobs.iter().enumerate().for_each(|(id, job)| members[job.class as usize].push(id as u32));
    let mut quantities = Quantity::every(trace.classes.len(), measure);
    quantities.retain(|quantity| quantity.metric != Metric::ConditionalSojourn);
    let mut rows = Vec::with_capacity(quantities.len());
    for of_class in quantities.chunk_by(|a, b| a.class == b.class) {
        let class = of_class[0].class;
        let sample = Sample::new(std::slice::from_ref(&replayed.tally), class, measure, capacity);
        let ids = class.map_or(&members[..], |class| &members[class..=class]).iter().flatten();
        let jobs =
            ids.map(|&id| (trace.jobs[id as usize].size / capacity, replayed.jobs[id as usize]));
        for of_metric in of_class.chunk_by(|a, b| a.metric == b.metric) {
            let metric = of_metric[0].metric;
            let mut values = observations(metric, jobs.clone());
            rows.extend(of_metric.iter().map(|&Quantity { at, .. }| {
                let value = match at.filter(|_| metric.argument() == Some(Argument::Probability)) {
                    Some(level) => order_statistic(&mut values, level),
                    None => sample
                        .estimate(metric, at, &Design::plain(1))
                        .map(|estimate| estimate.value),
                };
                let name = class.map_or(ALL, |class| &trace.classes[class]);
                Row::new(name, metric, at, Kind::Observed, "replay")
                    .with_value(value.unwrap_or(f64::NAN))
            }));
        }
    }
    rows
}

/// The values that a quantile is taken over, from each job's service time and fate.
fn observations(metric: Metric, jobs: impl Iterator<Item = (f64, Served)>) -> Vec<f64> {
    match metric {
        Metric::SojournQuantile => jobs.map(|(_, served)| served.sojourn).collect(),
        Metric::WaitQuantile => jobs.map(|(_, served)| served.wait).collect(),
        Metric::SlowdownQuantile => jobs
            .filter(|(service, _)| *service > 0.0)
            .map(|(service, served)| served.sojourn / service)
            .collect(),
        _ => Vec::new(),
    }
}

/// The least value that a fraction `level` of `values` do not exceed.
fn order_statistic(values: &mut [f64], level: f64) -> Option<f64> {
    // 0.9 times 10 must give the ninth value although the float is a little over.
    let rank = (level * values.len() as f64 * (1.0 - 1e-14)).ceil() as usize;
    Some(*values.select_nth_unstable_by(rank.checked_sub(1)?, f64::total_cmp).1)
}

fn notes(results: &Results) -> Vec<Warning> {
    let mut notes = Vec::new();
    match results.load {
        Some(load @ 1.0..) => {
            let message = format!(
                "The load is {}, so the queue grows for as long as the trace lasts, and the results \
                 depend on its length. Check the units, raise the capacity, or set a load below 1.",
                brief(load)
            );
            notes.push(Warning::new("overload", message));
        }
        Some(_) => {}
        None => {
            let message = "All jobs arrive at one instant, so there is no load or arrival rate. \
                           If that is a surprise, check the time column.";
            notes.push(Warning::new("no-span", message));
        }
    }
    if let Some(row) = results.rows.iter().find(|row| row.value.is_none()) {
        let message = format!(
            "Some rows have no value, such as {} of {}: there was no job of positive size to observe.",
            row.metric, row.class
        );
        notes.push(Warning::new("no-samples", message));
    }
    notes
}
