//! Serving a scenario that has a `[trace]`.

use fairq_input::TraceScenario;
use fairq_model::{ALL, Class, Limit, Monitor, Quiet};

use super::{
    Replay, ReplaySettings, Speed, Stretch, classes, ends, replay, rows, serve, variation,
};
use crate::RunError;

/// Serves every job of `scenario`. Its rows are observations of one period, and have no intervals:
/// the note `varies` says how much they change within it.
///
/// # Errors
///
/// As for [`replay`].
pub fn replay_scenario(
    scenario: &TraceScenario,
    monitor: &dyn Monitor,
) -> Result<Replay, RunError> {
    let settings = settings_of(scenario);
    let mut replay = replay(&scenario.trace, &settings, monitor)?;
    let width = settings.measure.window.or_else(|| usual_window(scenario).map(|it| it.0));
    let varies =
        width.and_then(|width| variation::note(&settings.sped_up(&scenario.trace), &replay, width));
    let results = &mut replay.results;
    results.scenario = scenario.nominal.echo.clone();
    results.warnings.extend(scenario.nominal.warnings.iter().cloned().chain(varies));
    Ok(replay)
}

/// As [`replay_scenario`], with about ten windows if the scenario asks for none.
///
/// # Errors
///
/// As for [`replay`].
pub fn replay_scenario_by_window(
    scenario: &TraceScenario,
    monitor: &dyn Monitor,
) -> Result<Replay, RunError> {
    let mut settings = settings_of(scenario);
    let (None, Some((width, end))) = (settings.measure.window, usual_window(scenario)) else {
        return replay_scenario(scenario, monitor);
    };
    // With no end, a long backlog would add many windows in which nothing arrives. The rows of the
    // whole must follow it to its end, so they come from a replay of their own.
    (settings.measure.window, settings.to) = (Some(width), Some(end));
    let quiet = Quiet(monitor);
    let look = |it: &Stretch| (rows::by_window(it, &settings.measure, &quiet), classes(it));
    let (whole, windowed) = rayon::join(
        || replay_scenario(scenario, monitor),
        || serve(&scenario.trace, &settings, &quiet, look).map(|served| served.0),
    );
    let (mut whole, (windows, classes)) = (whole?, windowed?);
    whole.results.windows = windows?;
    for (class, windowed) in whole.results.overview.classes.iter_mut().zip(classes) {
        class.window_loads = windowed.window_loads;
    }
    Ok(whole)
}

/// A round width that cuts the arrivals measured into 5 to 12 windows, and where the last one ends.
fn usual_window(scenario: &TraceScenario) -> Option<(f64, f64)> {
    let (first, last) = ends(&scenario.trace);
    let end = scenario.to.unwrap_or(f64::INFINITY).min((last - first) / scenario.traffic);
    let least = Some((end - scenario.from) / 12.0).filter(|&least| least > 1e-50)?;
    let decade = libm::floor(libm::log10(least));
    let widths = [1, 2, 5, 10].map(|digit| format!("{digit}e{decade}").parse().unwrap_or(least));
    let width = widths.into_iter().find(|&width| width >= least)?;
    // The last window ends with the log, or it would show a fall in the load. It is never a sliver,
    // whose load would be that of a job or two.
    let last_end = (end * (1.0 + 1e-9)).max(((end / width).floor() + 0.1) * width);
    Some((width, scenario.to.unwrap_or(f64::INFINITY).min(last_end)))
}

/// The settings under which [`replay`] serves the trace of `scenario`.
pub fn settings_of(scenario: &TraceScenario) -> ReplaySettings {
    fn given<T>(classes: &[Class], value: impl Fn(&Class) -> Option<T>) -> Vec<(String, T)> {
        classes.iter().filter_map(|class| Some((class.name.clone(), value(class)?))).collect()
    }
    let TraceScenario { nominal, traffic, from, to, .. } = scenario;
    let (queue, classes) = (&nominal.queue, nominal.queue.classes());
    let (schedule, station) = (queue.schedule(), queue.station());
    let room = station.max_present().map(|room| (ALL.to_owned(), room));
    // Every field is named, so that one more cannot be forgotten here.
    ReplaySettings {
        policy: queue.discipline(),
        speed: Speed::Capacity(queue.capacity()),
        weights: given(classes, |class| Some(class.weight).filter(|&weight| weight != 1.0)),
        limits: given(classes, |class| class.limit),
        // In a replay, that would be the limit of each class.
        limit: schedule.given_total_limit().filter(|_| schedule.facts().limit != Limit::PerClass),
        seed: nominal.run.seed,
        measure: nominal.measure.clone(),
        servers: station.pool().servers(),
        speedup: station.pool().given_speedup(),
        quantum: schedule.options().quantum,
        rank: schedule.options().rank.clone(),
        preemptive: schedule.options().preemptive,
        max_present: given(classes, |class| class.max_present).into_iter().chain(room).collect(),
        patience: given(classes, |class| class.patience.clone()),
        timeout: given(classes, |class| class.timeout.clone()),
        traffic: *traffic,
        from: *from,
        to: *to,
        written: Default::default(),
    }
}
