//! The steps of `fit`, whose folder holds a scenario, and a report on its self-test.

mod report;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use fairq_model::number::brief;
use fairq_model::{Metric, Monitor, Trace, Warning};
use fairq_report::{Cell, Folder, Table, csv, digits, json, text};
use fairq_study::{Comparison, Fit, FitOptions, FittedClass, ReplaySettings};
use serde_json::Value;

use crate::frontend::folder::refuse_input;
use crate::frontend::source::title_with_files;
use crate::frontend::{Answer, Failure, Format, Result};

/// The name of the scenario in the folder.
pub const SCENARIO: &str = "scenario.toml";
/// The report has a folder of its own, so that a run of the model can write its report beside it.
pub const SELF_TEST: &str = "self-test";

/// Fits a model to the trace that `read` makes of `files`, and writes it to the folder `out`.
pub fn fit(
    files: &[PathBuf],
    read: impl FnOnce() -> Result<Trace>,
    (settings, options): (&ReplaySettings, &FitOptions),
    out: Option<&Path>,
    monitor: &dyn Monitor,
) -> Result<Fit> {
    let folder = out.map(|out| Folder::open_for_model(out, &[SCENARIO])).transpose()?;
    let mut fit = fairq_study::fit(&read()?, settings, options, monitor)?;
    if let Some(folder) = folder {
        let texts = fit.files().into_iter().chain([(SCENARIO.into(), to_toml(&fit)?)]);
        let mut written: Vec<_> = texts.map(|(name, text)| (name, text.into())).collect();
        let tables = [classes(&fit.classes), self_test(&fit.self_test)];
        let report = report::page(&fit, title_with_files("Model", files), tables).files();
        written.extend(report.into_iter().map(|(name, it)| (format!("{SELF_TEST}/{name}"), it)));
        written.iter().try_for_each(|(name, _)| refuse_input(&folder.path().join(name), files))?;
        folder.write(&written)?;
        fit.warnings.extend(folder.warning().cloned());
    }
    Ok(fit)
}

/// The scenario as a person would write it: a `[[class]]` for each class, with inline tables.
fn to_toml(fit: &Fit) -> Result<String> {
    let keys = |table: &Value| -> Result<String> {
        let entries = table.as_object().into_iter().flatten();
        let entries =
            entries.filter(|(key, _)| !["class", "run", "measure"].contains(&key.as_str()));
        entries.map(|(key, value)| Ok(format!("{key} = {}\n", inline(value)?))).collect()
    };
    let jobs: u64 = fit.classes.iter().map(|class| class.jobs).sum();
    let mut text = format!("# Fitted by `fairq fit` to {} jobs.\n", digits::count(jobs));
    if fit.self_test.iter().any(|it| it.is_poor) {
        text +=
            "# Its self-test gave the warning `poor-fit`: it does not reproduce their delays.\n";
    }
    text += &keys(&fit.scenario)?;
    for table in ["run", "measure"].into_iter().filter(|&table| !fit.scenario[table].is_null()) {
        text += &format!("\n[{table}]\n{}", keys(&fit.scenario[table])?);
    }
    for class in fit.scenario["class"].as_array().into_iter().flatten() {
        text += &format!("\n[[class]]\n{}", keys(class)?);
    }
    Ok(text)
}

fn inline(value: &Value) -> Result<String> {
    // TOML's integers stop at 2^63, and a seed may be larger. It is read from text too.
    if value.is_u64() && !value.is_i64() {
        return Ok(format!("\"{value}\""));
    }
    let refuse =
        |error: toml::ser::Error| Failure::new(SCENARIO, error.to_string(), "change that setting");
    Ok(toml::Value::try_from(value).map_err(refuse)?.to_string())
}

impl Answer for Fit {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => {
                let verdict = text::wrap("", &report::verdict(self));
                write!(out, "{}\n{}\n{verdict}", classes(&self.classes), self_test(&self.self_test))
            }
            Format::Json => json::write(out, self),
            Format::Csv => self_test_csv(out, &self.self_test),
            Format::Markdown | Format::Latex => {
                let tables = [
                    ("What was fitted to each class.", classes(&self.classes)),
                    ("The trace and the model side by side.", self_test(&self.self_test)),
                ];
                format.typeset(&tables.map(|(caption, it)| (caption.into(), it, Vec::new())), out)
            }
        }
    }

    fn warnings(&self, _: Format) -> Vec<Warning> {
        self.warnings.clone()
    }
}

fn classes(classes: &[FittedClass]) -> Table {
    let mut table = Table::new(1, ["class", "jobs", "rate", "mean size", "arrivals", "sizes"]);
    for class in classes {
        table.push([
            Cell::text(&class.name),
            Cell::number(digits::count(class.jobs)),
            digits::number(class.arrival_rate),
            digits::number(class.mean_size),
            Cell::text(&class.arrivals),
            Cell::text(&class.size_law),
        ]);
    }
    table
}

fn self_test(comparisons: &[Comparison]) -> Table {
    let header = ["capacity", "load", "class", "metric", "trace", "model", "difference", ""];
    let mut table = Table::new(4, header);
    // A short simulation is good to no more.
    let short = |value: f64| Cell::number(brief(format!("{value:.2e}").parse().unwrap_or(value)));
    for it in comparisons {
        let metric = match it.metric {
            Metric::MeanSojourn => "mean sojourn",
            Metric::SojournQuantile => "p99 sojourn",
            _ => "P(lost)",
        };
        let difference = match it.metric.is_probability() {
            true => Some(format!("{:+.3}", it.model - it.trace)),
            false => {
                (it.trace > 0.0).then(|| format!("{:+.0}%", 100.0 * (it.model / it.trace - 1.0)))
            }
        };
        table.push([
            digits::number(it.capacity),
            short(it.load),
            Cell::text(&it.class),
            Cell::text(metric),
            short(it.trace),
            short(it.model),
            Cell::number(difference.unwrap_or_default()),
            Cell::text(if it.is_poor { "poor" } else { "" }),
        ]);
    }
    table
}

fn self_test_csv(out: &mut dyn Write, comparisons: &[Comparison]) -> io::Result<()> {
    let header =
        ["class", "metric", "at", "capacity", "load", "trace", "model", "spread", "is_poor"];
    let mut csv = csv::Writer::new(out, header)?;
    for it in comparisons {
        [&it.class, it.metric.name()].into_iter().try_for_each(|text| csv.text(text))?;
        csv.number(it.at)?;
        [it.capacity, it.load, it.trace, it.model, it.spread]
            .into_iter()
            .try_for_each(|it| csv.number(it))?;
        csv.value(&it.is_poor.into())?;
        csv.end_record()?;
    }
    csv.finish()
}
