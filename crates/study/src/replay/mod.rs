//! What a policy would have done with a recorded trace.

mod backlog;
mod censored;
mod hidden_load;
mod rows;
mod scenario;
mod settings;
mod stretch;
mod variation;

use fairq_model::number::brief;
use fairq_model::{
    ALL, ClassOverview, Interrupted, Invalid, Monitor, Overview, Results, Row, Trace, Waiting,
    Warning,
};
use fairq_sim::{ReplayError, ReplayPlan, Replayed, Served, Tally};

use crate::run::sample::{completed_only, zero_size_warning};
use crate::{Quantity, RunError};
pub use scenario::{replay_scenario, replay_scenario_by_window, settings_of};
pub use settings::{ReplaySettings, Speed};
use stretch::Stretch;

/// A finished replay.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Replay {
    /// What was observed, by class.
    pub results: Results,
    /// What happened to each job, in the trace's order.
    pub jobs: Vec<Served>,
    /// The positions in the trace of the jobs that the results are about, in order of arrival.
    pub measured: Vec<u32>,
}

/// Serves every job of `trace` until it leaves.
///
/// # Errors
///
/// [`RunError::Invalid`] if the trace or a setting cannot be used, and [`RunError::Interrupted`] if
/// `monitor` cancels it.
pub fn replay(
    trace: &Trace,
    settings: &ReplaySettings,
    monitor: &dyn Monitor,
) -> Result<Replay, RunError> {
    let (results, replayed) = serve(trace, settings, monitor, |it| results(it, settings, monitor))?;
    Ok(Replay { results: results?, jobs: replayed.jobs, measured: replayed.measured })
}

/// The rows of [`replay`] for `quantities` alone, which `settings` must measure. A search needs no
/// others, and they would cost more than the replay itself.
pub(crate) fn observe(
    trace: &Trace,
    settings: &ReplaySettings,
    quantities: &[Quantity],
    monitor: &dyn Monitor,
) -> Result<Vec<Row>, RunError> {
    Ok(serve(trace, settings, monitor, |it| rows::whole(it, &settings.measure, quantities))?.0)
}

/// Serves the trace, and gives what `look` finds in it.
fn serve<T>(
    trace: &Trace,
    settings: &ReplaySettings,
    monitor: &dyn Monitor,
    look: impl FnOnce(&Stretch) -> T,
) -> Result<(T, Replayed), RunError> {
    check(trace)?;
    settings.measure.check_for(trace.classes.len())?;
    settings.check_times()?;
    let (schedule, station) = (settings.schedule(trace)?, settings.station(trace)?);
    let capacity = settings.capacity(trace, station.pool())?;
    let trace = &*settings.sped_up(trace);
    let plan = ReplayPlan {
        schedule: &schedule,
        station: &station,
        capacity,
        measure: &settings.measure,
        from: settings.from,
        to: settings.to,
        seed: settings.seed,
    };
    let replayed = fairq_sim::replay(&trace.jobs, &plan, monitor).map_err(|error| match error {
        ReplayError::Invalid(fault) => RunError::from(fault),
        ReplayError::Interrupted(interrupted) => interrupted.into(),
    })?;

    let ((origin, last), is_partial) = (ends(trace), settings.is_partial());
    let found = look(&Stretch {
        trace,
        replayed: &replayed,
        schedule: &schedule,
        station: &station,
        capacity,
        origin,
        span: settings.to.unwrap_or(last - origin) - settings.from,
        is_partial,
    });
    Ok((found, replayed))
}

fn results(
    stretch: &Stretch,
    settings: &ReplaySettings,
    monitor: &dyn Monitor,
) -> Result<Results, Interrupted> {
    let Stretch { trace, schedule, station, capacity, span, .. } = *stretch;
    let overview = Overview::new(Some(settings.policy), capacity, classes(stretch));
    let work: f64 = stretch.jobs().map(|(job, _)| job.size).sum();
    let load = match settings.speed {
        Speed::Load(load) if !stretch.is_partial => Some(load * settings.traffic),
        // Adding zero makes the sum of no sizes 0, and not -0.
        _ => (span > 0.0).then(|| work / stretch.full_capacity() / span + 0.0),
    };
    let (echo, measure) = (settings.echo(trace, schedule, station, capacity), &settings.measure);
    let mut results = Results::new(echo, overview.at(station), load);
    results.jobs = Some(stretch.replayed.measured.len() as u64);
    results.rows = rows::whole(stretch, measure, &rows::listed(stretch, measure));
    results.windows = rows::by_window(stretch, measure, monitor)?;
    results.warnings = [
        trace.warnings.clone(),
        schedule.warnings(),
        warnings(stretch, &results),
        notes(stretch, settings.traffic),
    ]
    .concat();
    Ok(results)
}

/// The times of the first and the last arrival.
pub(crate) fn ends(trace: &Trace) -> (f64, f64) {
    let widen = |(first, last): (f64, f64), time: f64| (first.min(time), last.max(time));
    trace.jobs.iter().map(|job| job.arrival).fold((f64::MAX, f64::MIN), widen)
}

/// What each class offered, whatever became of its jobs.
fn classes(stretch: &Stretch) -> Vec<ClassOverview> {
    let Stretch { schedule, span, .. } = *stretch;
    let per_time = |amount: f64| (span > 0.0).then(|| amount / span);
    let speed = stretch.lone_speed();
    let classes = stretch.trace.classes.iter().zip(&stretch.replayed.tally.classes);
    let classes = classes.zip(schedule.shares()).zip(0..).map(
        |(((name, tally), share), index): (_, usize)| {
            let mut class = ClassOverview::default();
            (class.name, class.weight, class.limit) = (name.clone(), share.weight, share.limit);
            class.arrival_rate = per_time(tally.sums.arrivals);
            class.load = per_time(tally.sums.offered * (speed / stretch.full_capacity()));
            class.mean_size = tally.sums.offered * speed / tally.sums.arrivals.max(1.0);
            let load = |it: &Tally| {
                it.classes[index].sums.offered * (speed / stretch.full_capacity()) / it.time
            };
            let loads = stretch.replayed.tally.windows.iter().map(load);
            class.window_loads =
                loads.map(|load| if load.is_finite() { load } else { 0.0 }).collect();
            class
        },
    );
    classes.collect()
}

pub(crate) fn check(trace: &Trace) -> Result<(), Invalid> {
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
    let is_valid = |job: &fairq_model::TraceJob| {
        job.arrival.abs() <= 1e60
            && (0.0..=1e60).contains(&job.size)
            && (job.class as usize) < trace.classes.len()
    };
    match trace.jobs.iter().position(|job| !is_valid(job)) {
        None => Ok(()),
        Some(index) => Err(Invalid::new(
            "",
            format!("job {} cannot be served: {:?}", index + 1, trace.jobs[index]),
            "each job needs a finite time, a size from 0 to 1e60, and one of the trace's classes",
        )),
    }
}

fn warnings(stretch: &Stretch, results: &Results) -> Vec<Warning> {
    let mut warnings = match results.load {
        Some(load) => hidden_load::warnings(stretch, load),
        None if stretch.is_partial => {
            let message = "Measuring begins at or after the last arrival, so there is no load or \
                           arrival rate. `from` is counted from the first arrival.";
            vec![Warning::new("no-span", message)]
        }
        None => {
            let message = "All jobs arrive at one instant, so there is no load or arrival rate. \
                           If that is a surprise, check the time column.";
            vec![Warning::new("no-span", message)]
        }
    };
    warnings.extend(censored::warning(stretch));
    if let Some(row) = results.rows.iter().find(|row| row.value.is_none()) {
        let message = format!(
            "Some rows have no value, such as {} of {}: there was no {}job of positive size to observe{}.",
            row.metric,
            row.class,
            if stretch.station.can_lose_jobs() { "completed " } else { "" },
            if stretch.is_partial {
                " in the time measured, which is counted from the first arrival"
            } else {
                ""
            },
        );
        warnings.push(Warning::new("no-samples", message));
    }
    warnings
}

/// How the results were obtained, and the settings that had no effect.
fn notes(stretch: &Stretch, traffic: f64) -> Vec<Warning> {
    let schedule = stretch.schedule;
    let sped_up = (traffic != 1.0).then(|| {
        let (bursts, real) =
            if traffic > 1.0 { ("shorter", "worse") } else { ("longer", "better") };
        let message = format!(
            "The trace is played {} times as fast, so its bursts are {bursts} too. If real bursts \
             kept their length, delays could be {real} than these.",
            brief(traffic)
        );
        Warning::new("sped-up", message)
    });
    let never_waits = |class: usize| match schedule.facts().waiting {
        Waiting::AtLimit => schedule.total_limit().or(schedule.share(class).limit).is_none(),
        waiting => waiting == Waiting::Never,
    };
    let mut classes = stretch.station.losses().iter().enumerate();
    let idle = classes.find(|(class, losses)| losses.patience.is_some() && never_waits(*class));
    let idle = idle.map(|(class, _)| {
        let message = format!(
            "Under `{}` no job of `{}` waits, so its patience has no effect. Give it a timeout.",
            schedule.discipline(),
            stretch.trace.classes[class]
        );
        Warning::new("ignored-key", message)
    });
    let zero_size = zero_size_warning(std::slice::from_ref(&stretch.replayed.tally));
    let losses = stretch.station.can_lose_jobs().then(completed_only);
    [zero_size, losses, sped_up, idle].into_iter().flatten().collect()
}
