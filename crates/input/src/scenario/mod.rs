//! A tree to a checked scenario.

mod arrivals;
mod check;
mod distribution;
mod family;
mod fields;
mod figure;
mod formula;
mod functions;
pub(crate) mod keys;
mod moment_matching;
mod other_tools;
mod paper;
mod parameters;
mod property;
pub(crate) mod range;
mod schema;
mod settings;
mod target;
pub(crate) mod trace;

use fairq_model::{ALL, Class, Invalid, Queue, QueueBuilder, Scenario, Warning};

pub(crate) use arrivals::PROCESSES;
pub use check::{Against, Check, Expected};
pub(crate) use distribution::FAMILIES;
pub(crate) use fields::{Field, Fields, unknown_key};
pub(crate) use figure::figures;
pub use figure::{Coordinate, Figure, Selection};
pub use formula::Formula;
pub use functions::{parse_rank, parse_speedup};
pub(crate) use other_tools::key_advice;
pub use other_tools::parse_policy;
pub use paper::{LegendPlace, Paper};
pub(crate) use parameters::Parameters;
pub use schema::schema;
pub use target::Target;
pub(crate) use target::targets;
pub use trace::TraceScenario;

use crate::data::Files;
use crate::tree::Node;
use crate::{InputError, Result};
use family::Loader;
use keys::{AGAINST, CHECK, CLASS, ROOT, TARGET};

pub(crate) fn scenario(root: Fields, files: &Files, allows_overload: bool) -> Result<Scenario> {
    scenario_of(root, files, |loader| queue(root, loader, allows_overload))
}

fn scenario_of(
    root: Fields,
    files: &Files,
    queue: impl FnOnce(&mut Loader) -> Result<Queue>,
) -> Result<Scenario> {
    // The queue comes last, so that an overload is reported only when nothing else is wrong.
    let (run, measure) = (settings::run(root)?, settings::measure(root)?);
    let mut loader = Loader { files, warnings: headings(root)? };
    loader.warnings.extend(parameters::mistaken_for_keys(root.node));
    root.tables("target", &TARGET)?;
    for check in root.tables("check", &CHECK)? {
        check.tables("against", &AGAINST)?;
    }
    let mut scenario = Scenario::new(queue(&mut loader)?);
    (scenario.run, scenario.measure, scenario.warnings) = (run, measure, loader.warnings);
    scenario.check().map_err(|fault| placed(root, &fault))?;
    scenario.echo = settings::echo(root.node, &scenario.run);
    Ok(scenario)
}

/// The error for a fault that is of no one class, at its key in `[run]`, `[measure]` or the top.
fn placed(root: Fields, fault: &Invalid) -> InputError {
    let setting = ["run", "measure"].iter().find_map(|table| root.node.get(table)?.get(fault.key));
    setting.map_or_else(|| root.invalid(fault), |setting| setting.location.invalid(fault))
}

/// Checks the title and description. No result depends on them, so characters that were lost
/// to an unknown code page give only a warning.
fn headings(root: Fields) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    for Field { key, node, .. } in
        ["title", "description"].into_iter().filter_map(|key| root.get(key))
    {
        let text = node.as_text().ok_or_else(|| node.mistyped(key, "text in quotes"))?;
        if text.contains(char::REPLACEMENT_CHARACTER) {
            let message =
                format!("Some characters of the {key} were lost. Save the file as UTF-8.");
            warnings.push(Warning::new("encoding", message));
        }
    }
    Ok(warnings)
}

fn queue(root: Fields, loader: &mut Loader, allows_overload: bool) -> Result<Queue> {
    let tables = root.tables("class", &CLASS)?;
    let builder = builder(root)?;
    let classes = tables.iter().map(|&table| class(table, loader)).collect::<Result<_>>()?;
    let builder = (builder.classes(classes))
        .load(root.optional("load", Field::number)?)
        .traffic(root.optional("traffic", Field::number)?)
        .horizon(settings::horizon(root)?)
        .allow_overload(allows_overload);
    builder.build().map_err(|fault| match fault.class {
        Some(class) => tables[class].invalid(&fault),
        None if fault.key.is_empty() => tables[0].invalid(&fault),
        None => placed(root, &fault),
    })
}

/// The servers and their policy, with no classes yet.
fn builder(root: Fields) -> Result<QueueBuilder> {
    let named = root.need("policy")?;
    let policy = parse_policy(named.text()?).map_err(|it| named.error(it.cause(), it.remedy()))?;
    Ok(Queue::builder(policy, Vec::new())
        .capacity(root.optional("capacity", Field::number)?.unwrap_or(1.0))
        .servers(root.optional("servers", Field::count)?.unwrap_or(1))
        .speedup(root.optional("speedup", functions::speedup)?)
        .max_present(root.optional("max_present", Field::limit)?.flatten())
        .total_limit(root.optional("limit", Field::limit)?.flatten())
        .quantum(root.optional("quantum", Field::number)?)
        .rank(root.optional("rank", functions::rank)?)
        .preemptive(root.optional("preemptive", Field::truth)?.unwrap_or(false)))
}

fn class(table: Fields, loader: &mut Loader) -> Result<Class> {
    let name = table.need("name")?.text()?;
    let arrivals = arrivals::read(table, loader)?;
    let mut class = Class::new(name, arrivals, distribution::read(table.need("size")?, loader)?);
    class.batch = table.optional("batch", arrivals::batch)?;
    with_service_keys(class, table, loader)
}

/// `class` with the keys of its `table` that say how its jobs are with_service_keys.
fn with_service_keys(mut class: Class, table: Fields, loader: &mut Loader) -> Result<Class> {
    class.weight = table.optional("weight", Field::number)?.unwrap_or(class.weight);
    class.cost = table.optional("cost", Field::number)?.unwrap_or(class.cost);
    class.max_present = table.optional("max_present", Field::limit)?.flatten();
    let mut deadline = |key| table.optional(key, |it| distribution::deadline(it, loader));
    class.patience = deadline("patience")?.unwrap_or(class.patience);
    class.timeout = deadline("timeout")?.unwrap_or(class.timeout);
    Ok(class.with_limit(table.optional("limit", Field::limit)?.flatten()))
}

fn class_names<'a>(root: Fields<'a>) -> Result<Vec<&'a str>> {
    root.tables("class", &CLASS)?.iter().map(|class| class.need("name")?.text()).collect()
}

/// One of `classes`, or `all`.
fn class_or_all<'a>(field: Field<'a>, classes: &[&'a str]) -> Result<String> {
    field.choice(&[classes, &[ALL]].concat(), |name| name).map(str::to_owned)
}

/// The top-level table of a document.
pub(crate) fn root<'a>(node: &'a Node, parameters: &'a Parameters) -> Result<Fields<'a>> {
    Field { key: "scenario", node, parameters }.table(&ROOT)
}
