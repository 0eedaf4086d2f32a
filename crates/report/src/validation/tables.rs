//! Verdicts in tables: by folder, by claim and one by one.

use std::path::Path;

use fairq_model::{Checked, Expect, Validated, Validation, Verdict};

use super::{by_claim, by_scenario, swept_keys, words};
use crate::summary::quantity;
use crate::text::grouped;
use crate::{Cell, Sweep, Table, digits};

pub(super) const READING: &str = "The error is that of the expected value, over the value found.";

/// A line for each folder, and under it one for each scenario.
pub(super) fn folders(validation: &Validation) -> Table {
    let header = [
        Cell::text("scenario"),
        Cell::text("checks"),
        Cell::text("of them").note("simulated"),
        Cell::text("shown").note("to differ"),
        Cell::text("verdict"),
    ];
    let mut table = Table::new(1, header);
    let mut push = |name: String, checks: &[&Checked]| {
        let count = |holds: fn(&Checked) -> bool| match checks.iter().filter(|c| holds(c)).count() {
            0 => Cell::number("-"),
            count => Cell::number(digits::count(count as u64)),
        };
        table.push([
            name.into(),
            count(|_| true),
            count(|check| check.jobs.is_some()),
            count(|check| check.expect == Expect::Differ && check.verdict == Verdict::Pass),
            words::tally(checks).into(),
        ]);
    };
    let scenarios = by_scenario(validation);
    let folder = |scenario: &Validated| Path::new(&scenario.scenario).parent().map(Path::to_owned);
    for (folder, scenarios) in grouped(scenarios.iter().map(|each| (folder(each.0), each))) {
        let checks: Vec<_> = scenarios.iter().flat_map(|(_, checks)| checks).copied().collect();
        let folder = folder.filter(|folder| folder != Path::new("")).unwrap_or(".".into());
        push(folder.display().to_string(), &checks);
        for (scenario, checks) in scenarios {
            let file =
                Path::new(&scenario.scenario).file_name().unwrap_or_default().to_string_lossy();
            push(format!("  {}", scenario.title.as_deref().unwrap_or(&file)), checks);
        }
    }
    table
}

/// A line for each claim of a scenario.
pub(super) fn claims(checks: &[&Checked]) -> Table {
    let header =
        ["claim".into(), "checks".into(), Cell::text("largest").note("error"), "verdict".into()];
    let mut table = Table::new(1, header);
    for (claim, checks) in by_claim(checks) {
        let errors = checks.iter().filter_map(|check| check.relative_error);
        let largest = errors.max_by(|a, b| a.abs().total_cmp(&b.abs()));
        let count = Cell::number(digits::count(checks.len() as u64));
        table.push([claim.into(), count, error(largest), words::tally(&checks).into()]);
    }
    table
}

/// A line for each of `checks`.
pub(super) fn each(checks: &[&Checked]) -> Table {
    let keys = swept_keys(checks.iter().copied());
    let rest = ["class", "quantity", "expected", "found", "error", "verdict"];
    let mut table = Table::new(keys.len() + 2, keys.iter().copied().chain(rest));
    for &check in checks {
        let subject = &check.subject;
        let setting = |&key| subject.point.get(key).map(Sweep::label).unwrap_or_default().into();
        table.push(keys.iter().map(setting).chain([
            subject.class.as_str().into(),
            quantity(subject.metric, subject.at).into(),
            digits::number(check.expected),
            words::found(check),
            error(check.relative_error),
            words::tally(&[check]).into(),
        ]));
    }
    table
}

fn error(relative: Option<f64>) -> Cell {
    Cell::number(relative.map(digits::percent).unwrap_or_default())
}
