//! From findings at capacity 1 to the rows that users read.

use std::collections::BTreeSet;

use fairq_model::number::brief;
use fairq_model::{ALL, Argument, Kind, Metric, Row, Scenario, Warning};

use super::findings::Quantity;
use super::{Findings, SolveOptions, Value, Whose};

/// A finding, with the method that gave it.
pub(super) struct Entry {
    pub quantity: Quantity,
    pub value: Value,
    pub method: &'static str,
}

/// The rows in order, with each approximation's error against `truths`.
pub(super) fn rows(scenario: &Scenario, mut entries: Vec<Entry>, truths: &Findings) -> Vec<Row> {
    let error = |entry: &Entry| {
        let truth = truths.values.get(&entry.quantity).filter(|_| !entry.value.kind.is_truth())?;
        Some(entry.value.value / truth.value - 1.0).filter(|error| error.is_finite())
    };
    let order = |entry: &Entry| {
        let distance = error(entry).map_or(u64::MAX, |error| error.abs().to_bits());
        (entry.quantity, !entry.value.kind.is_truth(), distance, entry.value.rank())
    };
    entries.sort_by_cached_key(order);
    let sizes: Vec<f64> =
        scenario.measure.points(Metric::ConditionalSojourn).into_iter().flatten().collect();
    let to_row = |entry: &Entry| {
        let mut row = row(scenario, &sizes, entry);
        row.relative_error = error(entry);
        row
    };
    entries.iter().map(to_row).collect()
}

fn row(scenario: &Scenario, sizes: &[f64], entry: &Entry) -> Row {
    let Entry { quantity, value, method } = *entry;
    let capacity = scenario.queue.lone_speed();
    let class = match quantity.whose {
        Whose::Class(index) => &scenario.queue.classes()[index].name,
        Whose::All => ALL,
    };
    let at = quantity.at().map(|at| match quantity.metric.argument() {
        // Looked up, since multiplying back could change the last bit of what the user wrote.
        Some(Argument::Size) => sizes[sizes.partition_point(|size| size / capacity < at)],
        _ => at,
    });
    let value = match quantity.metric {
        Metric::MeanWorkload | Metric::FlowThroughput => value.times(capacity),
        metric if metric.is_probability() => value.map(|prob| prob.clamp(0.0, 1.0)),
        _ => value,
    };
    let row = Row::new(class, quantity.metric, at, value.kind, method).with_value(value.value);
    if value.kind == Kind::Numerical { row.with_bounds(value.low, value.high) } else { row }
}

/// Marks the tails and quantiles that miss the precision, and gives the warning for them.
pub(super) fn mark_imprecise(rows: &mut [Row], options: &SolveOptions) -> Option<Warning> {
    const CODE: &str = "bounds-only";
    let precision = options.precision();
    let falls_short = |row: &&mut Row| match (row.value, row.low, row.high) {
        (Some(value), Some(low), Some(high)) => {
            Value::between(value, low, high).falls_short(row.metric, precision)
        }
        _ => false,
    };
    let mut causes = BTreeSet::new();
    for row in rows.iter_mut().filter(falls_short) {
        row.warning = Some(CODE.into());
        let method = crate::methods().iter().find(|method| method.name() == row.method);
        causes.insert(method.and_then(|it| it.shortfall).map_or("", |why| why(row, options)));
    }
    let message = format!(
        "Some tails or quantiles are not known to {} of their value: read only their bounds. {}",
        brief(precision),
        Vec::from_iter(causes.iter().copied()).join(" ").trim_start()
    );
    (!causes.is_empty()).then(|| Warning::new(CODE, message.trim_end()))
}
