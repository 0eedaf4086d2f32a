//! The outcome of `optimize`, for a terminal and as a page.

mod figures;
mod names;
mod sizing;
mod tables;
mod words;

use fairq_model::optimum::Optimum;
use fairq_model::{Row, Warning};

use crate::summary;
use crate::text::{printable, wrap};
use crate::{Page, terminal};

/// The verdict, the weights, each target, and what the weights are compared with.
pub fn table(optimum: &Optimum) -> String {
    let results = &optimum.results;
    let mut parts = vec![
        wrap("", &summary::rule(results.overview.policy)) + &wrap("", &summary::setting(results)),
        wrap("", &(words::headline(optimum) + ":")),
    ];
    parts.extend(Some(settings(optimum)).filter(|lines| !lines.is_empty()));
    if !optimum.targets.is_empty() {
        parts.push(tables::targets(optimum).to_string());
    }
    parts.extend(words::reservations(optimum).map(|sentence| wrap("", &sentence)));
    parts.extend(words::conflicts(optimum).iter().map(terminal::notes));
    parts.push(tables::comparison(optimum).to_string());
    parts.extend(words::gains(optimum).map(|gains| wrap("", &gains)));
    parts.push(terminal::notes(&words::notes(optimum, tables::doubts(optimum))));
    parts.join("\n")
}

/// The warnings of `optimum`, less those that concern only rows which [`table`] leaves out.
pub fn table_warnings(optimum: &Optimum) -> Vec<Warning> {
    let is_shown = |row: &Row| {
        tables::is_summarised(optimum, row) || optimum.targets.iter().any(|it| it.row == *row)
    };
    let matters = |warning: &&Warning| {
        let rows = optimum.results.rows.iter();
        let mut rows = rows.filter(|row| row.warning.as_ref() == Some(&warning.code)).peekable();
        rows.peek().is_none() || rows.any(is_shown)
    };
    optimum.results.warnings.iter().filter(matters).cloned().collect()
}

/// The answer as lines of TOML, to paste into the scenario.
pub fn settings(optimum: &Optimum) -> String {
    let size = optimum.sizing.iter().map(|found| sizing::settings(optimum, found));
    Vec::from_iter(size.chain(sizing::shows_weights(optimum).then(|| weights(optimum)))).join("\n")
}

/// A line for each class, to go in its table. A trace needs no tables, so it gets whole ones.
fn weights(optimum: &Optimum) -> String {
    if sizing::is_observed(optimum) {
        let table = |(name, weight): &(String, f64)| {
            let name = serde_json::Value::from(printable(name).as_ref());
            format!("[[class]]\nname = {name}\nweight = {weight}\n")
        };
        return Vec::from_iter(optimum.weights.iter().map(table)).join("\n");
    }
    let width = optimum.weights.iter().map(|(_, weight)| weight.to_string().len()).max();
    let line = |(name, weight): &(String, f64)| {
        format!("weight = {weight:<0$}  # {1}\n", width.unwrap_or(0), printable(name))
    };
    optimum.weights.iter().map(line).collect()
}

/// The report, which has plots if `optimum` has curves.
pub fn page(optimum: &Optimum) -> Page {
    let results = &optimum.results;
    let mut page = Page::new("fairq optimize");
    page.subtitle(summary::rule(results.overview.policy)).subtitle(summary::setting(results));
    let conflicts = words::conflicts(optimum).into_iter().flat_map(|notes| notes.items);
    let findings = [words::headline(optimum) + "."].into_iter().chain(conflicts);
    for finding in findings.chain(words::reservations(optimum)).chain(words::gains(optimum)) {
        page.finding(finding);
    }
    page.warnings(&results.warnings);
    if optimum.sizing.is_some() || !optimum.kept_weights {
        let heading = if optimum.sizing.is_some() { "Answer" } else { "Weights" };
        page.heading(heading).code(settings(optimum));
    }
    page.heading("Targets").table(tables::targets(optimum));
    page.heading("Plots").plots(figures::plots(optimum));
    page.heading("Comparison")
        .table(tables::comparison(optimum))
        .notes([words::notes(optimum, tables::doubts(optimum))]);
    let heading = if sizing::shows_weights(optimum) { "At these weights" } else { "All results" };
    page.heading(heading).table(summary::class_table(results));
    page.table(summary::metric_table(results)).notes(summary::notes(results));
    let find = optimum.sizing.iter().map(|sizing| format!("--find {} ", sizing.find.name()));
    let how = format!(
        "Save this as a `.json` file beside the original, and give it to \
         `fairq optimize {}{} --by {}`.",
        String::from_iter(find),
        match optimum.kept_weights {
            true => "--keep-weights".to_owned(),
            false => format!("--max-ratio {}", optimum.max_ratio),
        },
        if optimum.simulated { "simulation" } else { "formula" }
    );
    page.source(how, &results.scenario);
    page
}

/// The classes, the targets and the comparison, for [`markup`](crate::markup).
pub fn tables(optimum: &Optimum) -> Vec<crate::markup::Captioned> {
    let opening = [words::headline(optimum) + "."].into_iter().chain(words::reservations(optimum));
    vec![
        (opening.collect::<Vec<_>>().join(" "), summary::class_table(&optimum.results), Vec::new()),
        (
            "Targets.".to_owned(),
            tables::targets(optimum),
            words::conflicts(optimum).into_iter().collect(),
        ),
        (
            "Comparison.".to_owned(),
            tables::comparison(optimum),
            vec![words::notes(optimum, tables::doubts(optimum))],
        ),
    ]
}
