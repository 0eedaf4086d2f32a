//! Finding a claim's row in a table from another program.

use fairq_input::{Location, RowTable, TableRow};
use fairq_model::Kind;
use fairq_model::number::brief;
use serde_json::{Map, Value};

use super::Result;
use super::bounded::Bounded;
use super::claim::Reference;
use super::estimand::Estimand;
use super::plan::Plan;
use super::words::{assignments, in_window};

/// Relative tolerances for the keys of a row, tried in turn: rounding error, and then the six
/// digits that many programs print.
const KEY_TOLERANCES: [f64; 2] = [1e-12, 1e-5];
/// The level of a table's intervals, unless it gives its own.
const DEFAULT_CONFIDENCE: f64 = 0.95;

/// Whether `table` has a value for `estimand` at the point of `plan`.
pub(super) fn has(table: &RowTable, plan: &Plan, estimand: Estimand) -> bool {
    matching(table, plan, estimand, KEY_TOLERANCES[1]).iter().any(|found| found.row.value.is_some())
}

/// The expected value of `estimand` at the point of `plan`. The table must give exactly one.
pub(super) fn look_up(
    table: &RowTable,
    plan: &Plan,
    estimand: Estimand,
    location: &Location,
) -> Result<Reference> {
    let mut found =
        KEY_TOLERANCES.iter().map(|&tolerance| matching(table, plan, estimand, tolerance));
    let Some(mut rows) = found.find(|rows| !rows.is_empty()) else {
        let cause = format!("{} has no row for {}", table.name, in_words(plan, estimand));
        return Err(location.error(cause, "add the row, or narrow the check with `class` and `at`"));
    };
    // The output of `solve` has approximations beside the true value.
    let is_inexact =
        |found: &&TableRow| matches!(found.row.kind, Kind::Approximation | Kind::Limit);
    if !rows.iter().all(is_inexact) {
        rows.retain(|found| !is_inexact(found));
    }
    let TableRow { row, point, location, .. } = rows[0];
    let refuse = |fault: &str, remedy| {
        Err(location.error(format!("the row for {} {fault}", in_words(plan, estimand)), remedy))
    };
    let bounded = Bounded::of(row);
    // In a campaign's CSV, a row with no warning has an empty cell.
    let warning = point.get("warning").and_then(Value::as_str).filter(|code| !code.is_empty());
    if let Some(other) = rows.iter().find(|other| other.row.value != row.value) {
        let remedy = "keep one, or tell them apart by a column for each swept key";
        refuse(&format!("has another value at {}", other.location), remedy)
    } else if row.value.is_none() {
        refuse("has no value", "fill it in, or narrow the check with `class` and `at`")
    } else if !(bounded.low..=bounded.high).contains(&bounded.value) {
        refuse("has a value outside its `low` and `high`", "give the ends of an interval around it")
    } else if let (Kind::Estimate, Some(code)) = (row.kind, warning) {
        refuse(&format!("is not to be trusted (`{code}`)"), "make the table from a longer run")
    } else if row.kind == Kind::Estimate && bounded.half_width() > 0.0 {
        Ok(Reference::Estimated {
            bounded,
            confidence: table.confidence.unwrap_or(DEFAULT_CONFIDENCE),
        })
    } else {
        Ok(Reference::Known(bounded))
    }
}

fn matching<'a>(
    table: &'a RowTable,
    plan: &Plan,
    estimand: Estimand,
    tolerance: f64,
) -> Vec<&'a TableRow> {
    let quantity = estimand.quantity;
    let is_in_window = |point: &Map<String, Value>| {
        let end = |key| point.get(key).filter(|it| it.is_number() && setting(plan, key).is_none());
        match (estimand.ends(), end("from").zip(end("to"))) {
            (Some((from, to)), Some(own)) => {
                is_same(&from.into(), own.0, tolerance) && is_same(&to.into(), own.1, tolerance)
            }
            (ends, own) => ends.is_none() && own.is_none(),
        }
    };
    let class = quantity.class_name(&plan.systems[0].queue);
    let is_at_point = |(key, cell): (&String, &Value)| {
        // Headings match in any case: to ignore `Load` would accept a row of the wrong point.
        let swept = || plan.point.iter().find(|(own, _)| own.eq_ignore_ascii_case(key));
        let own = setting(plan, key)
            .or_else(|| swept().map(|(_, own)| own.clone()))
            .or_else(|| setting(plan, &key.to_lowercase()));
        own.is_none_or(|own| is_same(&own, cell, tolerance))
    };
    let matches = |TableRow { row, point, .. }: &&TableRow| {
        row.metric == quantity.metric
            && row.class == class
            && is_same(&row.at.into(), &quantity.at.into(), tolerance)
            && is_in_window(point)
            && point.iter().all(is_at_point)
    };
    table.rows.iter().filter(matches).collect()
}

/// The scenario's value for a column, swept or not; `None` if the column is none of its keys.
fn setting(plan: &Plan, key: &str) -> Option<Value> {
    let scenario = &plan.systems[0];
    let within = |table: &Value, dotted: &str| {
        dotted.split('.').try_fold(table, |table, name| table.get(name)).cloned()
    };
    let of_class = |class: &Value| {
        let rest = key.strip_prefix("class.")?;
        let rest = rest.strip_prefix(class["name"].as_str()?).or(rest.strip_prefix('*'))?;
        within(class, rest.strip_prefix('.')?)
    };
    match key {
        _ if plan.point.contains_key(key) => plan.point.get(key).cloned(),
        "load" => Some(scenario.queue.load().into()),
        "servers" => Some(scenario.queue.station().pool().servers().into()),
        "policy" | "capacity" | "limit" | "speedup" | "max_present" | "quantum" | "rank"
        | "traffic" | "run.horizon" => within(&scenario.echo, key),
        _ => within(&scenario.echo["parameters"], key.trim_start_matches("parameters."))
            .or_else(|| scenario.echo["class"].as_array()?.iter().find_map(of_class)),
    }
}

fn is_same(own: &Value, cell: &Value, tolerance: f64) -> bool {
    match (own, cell) {
        (Value::Number(_), Value::Number(_)) => (own.as_f64().zip(cell.as_f64()))
            .is_some_and(|(own, cell)| (own - cell).abs() <= tolerance * own.abs()),
        (Value::String(own), Value::String(cell)) => own.eq_ignore_ascii_case(cell.trim()),
        (Value::Null, Value::String(cell)) => cell.is_empty(),
        (Value::Array(own), Value::Array(cell)) => {
            own.len() == cell.len() && own.iter().zip(cell).all(|(a, b)| is_same(a, b, tolerance))
        }
        (Value::Object(own), Value::Object(cell)) => {
            let has = |(key, own)| cell.get(key).is_some_and(|cell| is_same(own, cell, tolerance));
            own.len() == cell.len() && own.iter().all(has)
        }
        _ => own == cell,
    }
}

fn in_words(plan: &Plan, estimand: Estimand) -> String {
    let quantity = estimand.quantity;
    let class = quantity.class_name(&plan.systems[0].queue);
    let mut words = format!("`{}` of class `{class}`", quantity.metric);
    words.extend(quantity.at.map(|at| format!(" at {}", brief(at))));
    words.extend(estimand.ends().map(in_window));
    if !plan.point.is_empty() {
        words += &format!(" with {}", assignments(&plan.point));
    }
    words
}
