//! A scenario whose jobs come from the log that its `[trace]` names.

use std::collections::HashMap;
use std::sync::Arc;

use fairq_model::distribution::Deterministic;
use fairq_model::{
    Arrivals, Class, Distribution, Invalid, MAGNITUDES, Monitor, Queue, Scenario, Trace, Warning,
};

use super::family::Loader;
use super::keys::{CLASS, TRACE};
use super::{Field, Fields, distribution, placed};
use crate::data::{Files, Recording, Request};
use crate::error::Kind;
use crate::text::quoted;
use crate::{Flag, InputError, Result, TraceOptions, suggest};

/// Recorded jobs, with the servers that they are fed to and what to report.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TraceScenario {
    /// The jobs.
    pub trace: Arc<Trace>,
    /// The servers, the policy, the settings and the classes, in the trace's order.
    ///
    /// Its queue is no model of the trace: each class has only its mean rate and its mean size.
    #[doc(hidden)]
    pub nominal: Scenario,
    /// How many times as fast the trace is played.
    pub traffic: f64,
    /// When measuring begins, counted from the first arrival on the faster clock.
    pub from: f64,
    /// When it ends; `None` for the last departure.
    pub to: Option<f64>,
}

/// The error for a command that needs a model.
pub(crate) fn refusal(trace: Field) -> InputError {
    if let Err(error) = trace.table(&TRACE) {
        return error;
    }
    trace.error(
        "a [trace] is one recorded period, and this needs a model of arrivals and sizes",
        "use `run`, `campaign` or `optimize`, or make a model with `fairq fit`",
    )
}

/// What the `[trace]` of `root` asks to be read.
pub(crate) fn request(root: Fields) -> Result<Request> {
    let table = root.need("trace")?.table(&TRACE)?;
    let text = |key| table.optional(key, |it| it.text().map(str::to_owned));
    let truth = |key| table.optional(key, Field::truth).map(Option::unwrap_or_default);
    let mut options = TraceOptions::default();
    (options.time, options.size, options.class) = (text("time")?, text("size")?, text("class")?);
    (options.gaps, options.filter) = (truth("gaps")?, text("where")?);
    (options.skip_bad_rows, options.separator) = (truth("skip_bad_rows")?, text("separator")?);
    (options.decimal, options.dates) = (text("decimal")?, text("dates")?);
    options.encoding = text("encoding")?;
    let step = |it: Field| it.number_if(|x| (0.0..=1e60).contains(&x), "give a time of 0 or more");
    options.spread = table.optional("spread", step)?.map(|step| step.to_string());
    let files = table.need("files")?;
    let paths: Vec<String> =
        files.items().map(|it| it.path().map(str::to_owned)).collect::<Result<_>>()?;
    if paths.is_empty() {
        return Err(files.error("`files` is empty", "name one or more files"));
    }
    Ok(Request { paths, options })
}

/// The jobs of the `[trace]` of `root`. Errors name its keys, in place of the flags of `replay`.
pub(crate) fn recording(
    root: Fields,
    files: &Files,
    monitor: &dyn Monitor,
) -> Result<Arc<Recording>> {
    let spell = |flag| match flag {
        Flag::Named(name) => format!("trace.{name}"),
        Flag::Switch(name) => format!("trace.{} = true", name.replace('-', "_")),
        Flag::With(name, value) => format!("trace.{name} = \"{value}\""),
    };
    let named = root.need("trace")?.table(&TRACE)?.need("files")?;
    files.trace(&request(root)?, monitor).map_err(|error| named.unopened(error.respelt(spell)))
}

/// `root` has a `[[class]]` for each class of `recording`.
pub(crate) fn scenario(
    root: Fields,
    files: &Files,
    recording: &Recording,
) -> Result<TraceScenario> {
    let table = root.need("trace")?.table(&TRACE)?;
    let ignored = check_keys(root)?;
    let mut nominal =
        super::scenario_of(root, files, |loader| queue(root, table, recording, loader))?;
    nominal.warnings.extend(ignored);
    if root.get("load").is_some() {
        nominal.echo.as_object_mut().map(|echo| echo.shift_remove("capacity"));
    }
    let is_magnitude = |x: f64| MAGNITUDES.contains(&x);
    let positive = |field: Field| field.number_if(is_magnitude, "give a finite number above 0");
    nominal.measure.window = nominal.measure.window.or(table.optional("window", positive)?);
    let from =
        |it: Field| it.number_if(|x| x == 0.0 || is_magnitude(x), "give a time of 0 or more");
    let from = table.optional("from", from)?.unwrap_or(0.0);
    let to = |it: Field| it.number_if(|x| x > from && is_magnitude(x), "give a time after `from`");
    Ok(TraceScenario {
        trace: Arc::clone(&recording.trace),
        nominal,
        traffic: root.optional("traffic", positive)?.unwrap_or(1.0),
        from,
        to: table.optional("to", to)?,
    })
}

/// Refuses the keys that describe jobs or paths. Gives a note on those that only shape intervals.
fn check_keys(root: Fields) -> Result<Option<Warning>> {
    for class in root.tables("class", &CLASS)? {
        let keys = ["arrival_rate", "interarrival", "arrivals", "batch", "size"];
        if let Some(given) = keys.into_iter().find_map(|key| class.get(key)) {
            let cause =
                format!("a class cannot have `{}`: its jobs come from the [trace]", given.key);
            return Err(given.error(cause, "remove it, or remove the [trace]"));
        }
    }
    let within = |table, key| root.node.get(table)?.get(key);
    if let Some(horizon) = within("run", "horizon") {
        let cause = "a [trace] ends with its last job, and has no `horizon`";
        return Err(horizon.location.error(cause, "give `to` under [trace] to measure less of it"));
    }
    if let Some(sizes) = within("measure", "sizes") {
        let cause = "a trace need not have jobs of these `sizes`";
        return Err(sizes
            .location
            .error(cause, "remove it: the report plots slowdown against size"));
    }
    let run = root.node.get("run").into_iter().flat_map(|run| run.entries());
    let unused: Vec<&str> = run.map(|entry| &*entry.key).filter(|&key| key != "seed").collect();
    let message = || {
        format!("A [trace] is served once, so these have no effect: {}.", suggest::list(&unused))
    };
    Ok((!unused.is_empty()).then(|| Warning::new("ignored-key", message())))
}

fn queue(root: Fields, trace: Fields, recording: &Recording, loader: &mut Loader) -> Result<Queue> {
    let tables = in_order(root, &recording.trace.classes)?;
    // The means only stand in for the jobs, so they are kept in the range that a model allows.
    let span = recording.span.clamp(1e-20, 1e20);
    let mut deadline = |key| trace.optional(key, |it| distribution::deadline(it, loader));
    let (patience, timeout) = (deadline("patience")?.flatten(), deadline("timeout")?.flatten());
    let class = |((table, name), &(jobs, work)): ((&Fields, &String), &(f64, f64))| {
        let size = Distribution::new(Deterministic { value: (work / jobs).clamp(1e-30, 1e30) });
        let size = size.map_err(|fault| table.invalid(&fault))?;
        let mut class = Class::new(name, Arrivals::Poisson(jobs / span), size);
        (class.patience, class.timeout) = (patience.clone(), timeout.clone());
        super::with_service_keys(class, *table, loader)
    };
    let classes = tables.iter().zip(&recording.trace.classes).zip(&recording.totals).map(class);
    let builder =
        super::builder(root)?.classes(classes.collect::<Result<_>>()?).horizon(Some(span));
    let refusal = |fault: Invalid| match fault.class {
        Some(class) => tables[class].invalid(&fault),
        None => placed(root, &fault),
    };
    let queue = builder.build().map_err(refusal)?;
    let Some(load) = root.get("load") else { return Ok(queue) };
    let work: f64 = recording.trace.jobs.iter().map(|job| job.size).sum();
    if root.get("capacity").is_some() {
        let remedy = "remove one of them; `traffic` plays the trace faster";
        return Err(
            load.error("with a [trace], `load` chooses the `capacity`, which is given too", remedy)
        );
    }
    if recording.span == 0.0 || work == 0.0 {
        let cause = "a trace has no load when its jobs all arrive at once or bring no work";
        return Err(load.error(cause, "give the `capacity` in place of the `load`"));
    }
    let load = load.number_if(|x| MAGNITUDES.contains(&x), "give a finite number above 0")?;
    let capacity = work / (load * recording.span) / queue.station().pool().full_speed();
    queue.to_builder().capacity(capacity).build().map_err(refusal)
}

/// The `[[class]]` of each of `names`.
fn in_order<'a>(root: Fields<'a>, names: &[String]) -> Result<Vec<Fields<'a>>> {
    let places: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let mut ordered = vec![None; names.len()];
    for table in root.tables("class", &CLASS)? {
        let given = table.need("name")?;
        let name = given.text()?;
        let Some(&place) = places.get(name) else {
            let remedy = suggest::remedy(name, names.iter().map(String::as_str));
            // Another point of a sweep may read other rows, and have the class.
            let error = given.error(format!("the trace has no class {}", quoted(name)), remedy);
            return Err(error.of_kind(Kind::Value));
        };
        if ordered[place].replace(table).is_some() {
            return Err(
                given.error(format!("two classes are named {}", quoted(name)), "remove one")
            );
        }
    }
    Ok(ordered.into_iter().flatten().collect())
}
