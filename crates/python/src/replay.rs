//! `replay` and `fit`, of files or of columns in memory.
//!
//! Both take the trace as `paths`, or as `columns` if there are any; `options`, a JSON object of the
//! keyword arguments; and `out`, a folder for their files. `watch.over` does the work on other
//! threads with the GIL released, and gives it a `caller` that hears of Ctrl-C.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use fairq::frontend::settings::{delays, set_rank, set_speedup};
use fairq::frontend::{Answer, Failure, Format, Result, commands, parse_policy};
use fairq::trace::{self, FitOptions, Served, Trace, TraceOptions};
use fairq::{ALL, Monitor, ReplaySettings, Speed};
use fairq_report::{json, terminal};
use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::columns::{Cells, from_columns};
use crate::input::{Json, option};
use crate::outcome::{Outcome, written};
use crate::watch::Watch;

/// Serves a trace. Beside the usual forms, the outcome has `outcomes`, a JSON list of how each job
/// left, and `times`, the bytes of two floats for each job: its wait and its sojourn.
#[pyfunction]
pub fn replay(
    py: Python,
    paths: Vec<PathBuf>,
    columns: Vec<(String, Cells)>,
    options: Json,
    out: Option<PathBuf>,
    watch: Watch,
) -> PyResult<Outcome> {
    watch.over(py, move |caller| {
        let given = options.value()?;
        let (settings, reading) = (settings(&given)?, reading(&given)?);
        let read = || read(&paths, columns, &reading, caller);
        let outcome = commands::replay((&paths, &reading), read, settings, out.as_deref(), caller)?;
        let outcome = Arc::new(outcome);
        let shared = Arc::clone(&outcome);
        let outcomes = move |out: &mut Vec<u8>| {
            let names: Vec<_> = shared.found.0.jobs.iter().map(|job| job.outcome.name()).collect();
            written(json::write(out, &names))
        };
        let forms = Outcome::stored(Arc::clone(&outcome), caller)?.with("outcomes", outcomes);
        Ok(forms.with("times", move |out| {
            let pair = |job: &Served| [job.wait, job.sojourn];
            out.extend(outcome.found.0.jobs.iter().flat_map(pair).flat_map(f64::to_ne_bytes));
            Ok(())
        }))
    })
}

/// Fits a model. Returns its scenario as JSON, the command's JSON output, and the command's tables.
#[pyfunction]
pub fn fit(
    py: Python,
    paths: Vec<PathBuf>,
    columns: Vec<(String, Cells)>,
    options: Json,
    out: Option<PathBuf>,
    watch: Watch,
) -> PyResult<(String, String, String)> {
    watch.over(py, move |caller| {
        let given = options.value()?;
        let (settings, reading, mut options) =
            (settings(&given)?, reading(&given)?, FitOptions::default());
        options.arrivals = option(&given, "arrivals")?.unwrap_or_default();
        options.size_law = option(&given, "size_law")?.unwrap_or_default();
        let read = || read(&paths, columns, &reading, caller);
        let fit = commands::fit::fit(&paths, read, (&settings, &options), out.as_deref(), caller)?;
        let mut table = Vec::new();
        written(fit.write(Format::Table, &mut table))?;
        let text = String::from_utf8_lossy(&table).into_owned()
            + &terminal::warnings(&fit.warnings, false);
        Ok((fit.self_contained().to_string(), serde_json::json!(fit).to_string(), text))
    })
}

fn read(
    paths: &[PathBuf],
    columns: Vec<(String, Cells)>,
    reading: &TraceOptions,
    monitor: &dyn Monitor,
) -> Result<Trace> {
    Ok(if columns.is_empty() {
        trace::read(paths, reading, monitor)?
    } else {
        from_columns(&columns, reading)?
    })
}

/// How the jobs are served and measured, from the keyword arguments that are `given`.
fn settings(given: &Value) -> Result<ReplaySettings> {
    let name: String = option(given, "policy")?.unwrap_or_default();
    let mut settings = ReplaySettings::new(parse_policy(&name)?);
    settings.speed = match (option(given, "capacity")?, option(given, "load")?) {
        (None, None) => settings.speed,
        (Some(capacity), None) => Speed::Capacity(capacity),
        (None, Some(load)) => Speed::Load(load),
        _ => return Err(Failure::new("load", "`capacity` is given as well", "give one of them")),
    };
    settings.weights = by_class(option(given, "weight")?);
    match given["limit"].is_object() {
        true => settings.limits = by_class(option(given, "limit")?),
        false => settings.limit = option(given, "limit")?,
    }
    settings.servers = option(given, "servers")?.unwrap_or(settings.servers);
    set_speedup(&mut settings, "speedup", option(given, "speedup")?)?;
    settings.quantum = option(given, "quantum")?;
    set_rank(&mut settings, "rank", option(given, "rank")?)?;
    settings.preemptive = option(given, "preemptive")?.unwrap_or_default();
    settings.max_present = all_or_by_class(given, "max_present")?;
    settings.patience = delays("patience", all_or_by_class(given, "patience")?)?;
    settings.timeout = delays("timeout", all_or_by_class(given, "timeout")?)?;
    settings.traffic = option(given, "traffic")?.unwrap_or(settings.traffic);
    settings.from = option(given, "from_")?.unwrap_or_default();
    (settings.to, settings.measure.window) = (option(given, "to")?, option(given, "window")?);
    settings.seed = option(given, "seed")?.unwrap_or(settings.seed);
    settings.measure.quantiles = option(given, "quantiles")?;
    settings.measure.tail_at = option(given, "tail_at")?.unwrap_or_default();
    settings.measure.numbers = option(given, "numbers")?.unwrap_or_default();
    Ok(settings)
}

fn by_class<T>(values: Option<BTreeMap<String, T>>) -> Vec<(String, T)> {
    values.into_iter().flatten().collect()
}

/// The argument `key`, which is a dict by class, or one value for `all`.
fn all_or_by_class<T: DeserializeOwned>(given: &Value, key: &str) -> Result<Vec<(String, T)>> {
    Ok(match given[key].is_object() {
        true => by_class(option(given, key)?),
        false => option(given, key)?.map(|value| (ALL.to_owned(), value)).into_iter().collect(),
    })
}

/// How the trace is read, from the keyword arguments that are `given`.
fn reading(given: &Value) -> Result<TraceOptions> {
    let mut reading = TraceOptions::default();
    reading.gaps = option(given, "gaps")?.unwrap_or_default();
    reading.skip_bad_rows = option(given, "skip_bad_rows")?.unwrap_or_default();
    reading.spread = option::<f64>(given, "spread")?.map(|step| step.to_string());
    for (key, field) in [
        ("where", &mut reading.filter),
        ("time", &mut reading.time),
        ("size", &mut reading.size),
        ("class_", &mut reading.class),
        ("separator", &mut reading.separator),
        ("decimal", &mut reading.decimal),
        ("dates", &mut reading.dates),
        ("encoding", &mut reading.encoding),
    ] {
        *field = option(given, key)?;
    }
    Ok(reading)
}
