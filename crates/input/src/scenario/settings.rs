//! The `[run]` and `[measure]` tables.

use fairq_model::{Estimator, Measure, PrecisionOn, RunSettings};
use serde_json::{Value as Json, json};

use super::keys::{MEASURE, PRECISION_ON, RUN};
use super::{Field, Fields, class_names, class_or_all};
use crate::Result;
use crate::tree::{Node, Value};

pub(super) fn run(root: Fields) -> Result<RunSettings> {
    let mut run = RunSettings::default();
    let Some(table) = root.optional("run", |run| run.table(&RUN))? else { return Ok(run) };
    run.seed = table.optional("seed", Field::count)?.unwrap_or(run.seed);
    run.precision = table.optional("precision", Field::number)?;
    for row in table.get("precision_on").iter().flat_map(Field::items) {
        run.precision_on.push(precision_on(row, &class_names(root)?)?);
    }
    run.jobs = table.optional("jobs", Field::count)?;
    run.replications =
        table.optional("replications", Field::small_count)?.unwrap_or(run.replications);
    run.confidence = table.optional("confidence", Field::number)?.unwrap_or(run.confidence);
    run.estimator = (table.optional("estimator", |name| name.listed(&RUN))?)
        .map(|name| if name == "plain" { Estimator::Plain } else { Estimator::Controlled });
    run.check().map_err(|fault| table.invalid(&fault))?;
    Ok(run)
}

/// The `horizon` under `[run]`, which belongs to the queue: it changes what is simulated.
pub(super) fn horizon(root: Fields) -> Result<Option<f64>> {
    let table = root.optional("run", |run| run.table(&RUN))?;
    table.and_then(|run| run.get("horizon")).map(Field::number).transpose()
}

/// One row of `precision_on`: a table, or `CLASS:METRIC@AT` with the class and the point optional.
fn precision_on(row: Field, classes: &[&str]) -> Result<PrecisionOn> {
    let read = |metric: Field, at: Option<Field>, class: Option<Field>| {
        let name = metric.metric().map_err(|error| match is_percentile(metric) {
            true => metric.error(error.cause(), "write a quantile like `sojourn_quantile@0.99`"),
            false => error,
        })?;
        if name.argument().is_some() && at.is_none() {
            let remedy = format!(
                "say where, as in `{name}@{}`",
                if name.is_quantile() { "0.99" } else { "2" }
            );
            return Err(
                metric.error(format!("`{name}` needs the point at which it is taken"), remedy)
            );
        }
        let mut row =
            PrecisionOn::new(name, at.map(|at| at.argument(name, at.number()?)).transpose()?);
        row.class = class.map(|class| class_or_all(class, classes)).transpose()?;
        Ok(row)
    };
    let Some(text) = row.node.as_text() else {
        let table = row.table(&PRECISION_ON)?;
        return read(table.need("metric")?, table.get("at"), table.get("class"));
    };
    let (class, rest) = text.rsplit_once(':').map_or((None, text), |(it, rest)| (Some(it), rest));
    let (metric, at) = rest.split_once('@').map_or((rest, None), |(it, at)| (it, Some(at)));
    let node = |text: &str| row.node.with(Value::Text(text.trim().into()));
    let (metric, at, class) = (node(metric), at.map(node), class.map(node));
    let field = |key, node| Field { key, node, ..row };
    read(
        field("metric", &metric),
        at.as_ref().map(|node| field("at", node)),
        class.as_ref().map(|node| field("class", node)),
    )
}

/// Whether `name` is written like `p99`, as tables show a quantile.
fn is_percentile(name: Field) -> bool {
    let mut words = name.node.as_text().unwrap_or_default().split(['_', ' ', '-']);
    words
        .any(|word| word.strip_prefix(['p', 'P']).is_some_and(|level| level.parse::<f64>().is_ok()))
}

pub(super) fn measure(root: Fields) -> Result<Measure> {
    let mut measure = Measure::default();
    let Some(table) = root.optional("measure", |it| it.table(&MEASURE))? else {
        return Ok(measure);
    };
    let metrics = |field: Field| field.items().map(Field::metric).collect();
    measure.quantiles = table.optional("quantiles", Field::numbers)?;
    measure.tail_at = table.optional("tail_at", Field::numbers)?.unwrap_or_default();
    measure.sizes = table.optional("sizes", Field::numbers)?.unwrap_or_default();
    measure.numbers = table.optional("numbers", Field::counts)?.unwrap_or_default();
    measure.metrics = table.optional("metrics", metrics)?.unwrap_or_default();
    measure.window = table.optional("window", Field::number)?;
    measure.check().map_err(|fault| table.invalid(&fault))?;
    Ok(measure)
}

/// The input, for the `scenario` of the results. A default is filled in only where writing it
/// out changes nothing: `precision`, for one, would turn `jobs` into a budget.
pub(super) fn echo(root: &Node, run: &RunSettings) -> Json {
    fn fill(table: &mut Json, key: &str, default: Json) {
        if table[key].is_null() {
            table[key] = default;
        }
    }
    let mut echo = root.to_json();
    if let Json::String(policy) = &mut echo["policy"] {
        *policy = policy.trim().to_lowercase();
    }
    fill(&mut echo, "capacity", json!(1));
    for class in echo["class"].as_array_mut().into_iter().flatten() {
        fill(class, "weight", json!(1));
    }
    if !run.precision_on.is_empty() {
        let table = |row: &PrecisionOn| {
            let keys =
                [("metric", json!(row.metric)), ("at", json!(row.at)), ("class", json!(row.class))];
            keys.into_iter().filter(|(_, value)| !value.is_null()).collect::<Json>()
        };
        echo["run"]["precision_on"] = run.precision_on.iter().map(table).collect();
    }
    fill(&mut echo["run"], "seed", json!(run.seed));
    fill(&mut echo["run"], "replications", json!(run.replications));
    fill(&mut echo["run"], "confidence", json!(run.confidence));
    echo
}
