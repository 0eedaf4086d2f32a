//! The `[run]` and `[measure]` tables.

use fairq_model::{Estimator, Measure, RunSettings};
use serde_json::{Value as Json, json};

use super::keys::{MEASURE, RUN};
use super::{Field, Fields};
use crate::Result;
use crate::tree::Node;

pub(super) fn run(root: Fields) -> Result<RunSettings> {
    let mut run = RunSettings::default();
    let Some(table) = root.optional("run", |run| run.table(&RUN))? else { return Ok(run) };
    run.seed = table.optional("seed", Field::count)?.unwrap_or(run.seed);
    run.precision = table.optional("precision", Field::number)?;
    run.jobs = table.optional("jobs", Field::count)?;
    run.replications =
        table.optional("replications", Field::small_count)?.unwrap_or(run.replications);
    run.confidence = table.optional("confidence", Field::number)?.unwrap_or(run.confidence);
    run.estimator = (table.optional("estimator", |name| name.listed(&RUN))?)
        .map(|name| if name == "plain" { Estimator::Plain } else { Estimator::Controlled });
    run.check().map_err(|fault| table.invalid(&fault))?;
    Ok(run)
}

pub(super) fn measure(root: Fields) -> Result<Measure> {
    let mut measure = Measure::default();
    let Some(table) = root.optional("measure", |it| it.table(&MEASURE))? else {
        return Ok(measure);
    };
    let counts = |field: Field| field.numbers()?.into_iter().map(|n| field.whole(n)).collect();
    let metrics = |field: Field| field.items().map(Field::metric).collect();
    measure.quantiles = table.optional("quantiles", Field::numbers)?;
    measure.tail_at = table.optional("tail_at", Field::numbers)?.unwrap_or_default();
    measure.sizes = table.optional("sizes", Field::numbers)?.unwrap_or_default();
    measure.numbers = table.optional("numbers", counts)?.unwrap_or_default();
    measure.metrics = table.optional("metrics", metrics)?.unwrap_or_default();
    measure.check().map_err(|fault| table.invalid(&fault))?;
    Ok(measure)
}

/// The input with those defaults filled in whose presence changes nothing.
pub(super) fn echo(root: &Node, run: &RunSettings) -> Json {
    fn fill(table: &mut Json, key: &str, default: Json) {
        if table[key].is_null() {
            table[key] = default;
        }
    }
    let mut echo = root.to_json();
    fill(&mut echo, "capacity", json!(1));
    for class in echo["class"].as_array_mut().into_iter().flatten() {
        fill(class, "weight", json!(1));
    }
    fill(&mut echo["run"], "seed", json!(run.seed));
    fill(&mut echo["run"], "replications", json!(run.replications));
    fill(&mut echo["run"], "confidence", json!(run.confidence));
    echo
}
