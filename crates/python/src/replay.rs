//! `replay` and `fit`, of files or of columns in memory.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use fairq::frontend::settings::{delays, set_rank, set_speedup};
use fairq::frontend::{Answer, Failure, Format, Result, commands, parse_policy};
use fairq::trace::{self, Column, FitOptions, Served, Trace, TraceOptions};
use fairq::{ALL, InputError, Monitor, ReplaySettings, Speed};
use fairq_report::{json, terminal};
use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::input::{Json, option};
use crate::outcome::{Outcome, written};
use crate::watch::Watch;

/// What errors call a trace in memory, and the class of its jobs if it names none.
const NAME: &str = "trace";

/// A column: a NumPy type code and its bytes, or else text.
#[derive(Clone)]
pub enum Cells {
    Floats(Vec<f64>),
    Integers(Vec<i64>),
    DateTimes(Vec<i64>),
    Text(Vec<String>),
}

impl FromPyObject<'_, '_> for Cells {
    type Error = PyErr;

    fn extract(column: Borrowed<PyAny>) -> PyResult<Self> {
        let (code, cells): (char, Bound<PyAny>) = column.extract()?;
        let words = || cells.extract::<&[u8]>().map(|bytes| bytes.as_chunks().0.iter().copied());
        Ok(match code {
            'f' => Self::Floats(words()?.map(f64::from_ne_bytes).collect()),
            'i' => Self::Integers(words()?.map(i64::from_ne_bytes).collect()),
            'M' => Self::DateTimes(words()?.map(i64::from_ne_bytes).collect()),
            _ => Self::Text(cells.extract()?),
        })
    }
}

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

/// The scenario and the command's output as JSON, and its tables.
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

pub fn from_columns(
    columns: &[(String, Cells)],
    reading: &TraceOptions,
) -> std::result::Result<Trace, InputError> {
    let borrowed = columns.iter().map(|(name, cells)| match cells {
        Cells::Floats(cells) => (name.as_str(), Column::Floats(cells)),
        Cells::Integers(cells) => (name.as_str(), Column::Integers(cells)),
        Cells::DateTimes(cells) => (name.as_str(), Column::DateTimes(cells)),
        Cells::Text(cells) => (name.as_str(), Column::Text(cells)),
    });
    trace::from_columns(NAME, &borrowed.collect::<Vec<_>>(), reading)
}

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
