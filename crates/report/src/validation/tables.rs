//! Verdicts in tables: by folder, by claim and one by one.

use std::path::Path;

use fairq_model::{Checked, Expect, Sweep, Validated, Validation};

use super::{by_claim, by_scenario, limits, swept_keys, words};
use crate::summary::quantity;
use crate::text::grouped;
use crate::windows::span;
use crate::{Cell, Table, digits};

pub(super) const ERROR_CAPTION: &str = "The error is the expected value over the value found, less 1. A pass does not rule out an error \
     as large as that left open.";

/// A line for each scenario, under the name of its folder.
pub(super) fn scenarios(validation: &Validation) -> Table {
    let mut table = totals("scenario");
    for (folder, scenarios) in by_folder(validation) {
        table.push([folder.as_str(), "", "", "", ""].map(Cell::text));
        for (scenario, checks) in scenarios {
            let file =
                Path::new(&scenario.scenario).file_name().unwrap_or_default().to_string_lossy();
            table.push(total(Cell::indented(scenario.title.as_deref().unwrap_or(&file)), &checks));
        }
    }
    table
}

/// A line for each folder, if there are several.
pub(super) fn folders(validation: &Validation) -> Option<Table> {
    let (mut table, folders) = (totals("folder"), by_folder(validation));
    for (folder, scenarios) in &folders {
        let checks: Vec<_> = scenarios.iter().flat_map(|(_, checks)| checks).copied().collect();
        table.push(total(Cell::text(folder), &checks));
    }
    (folders.len() > 1).then_some(table)
}

type Scenarios<'a> = Vec<(&'a Validated, Vec<&'a Checked>)>;

fn by_folder(validation: &Validation) -> Vec<(String, Scenarios<'_>)> {
    let folder = |scenario: &Validated| {
        let parent = Path::new(&scenario.scenario).parent().filter(|it| *it != Path::new(""));
        parent.unwrap_or(Path::new(".")).display().to_string()
    };
    grouped(by_scenario(validation).into_iter().map(|each| (folder(each.0), each)))
}

fn totals(of: &str) -> Table {
    Table::new(1, [of, "verdict", "checks", "simulated", "meant to differ"])
}

fn total(name: Cell, checks: &[&Checked]) -> [Cell; 5] {
    let count = |holds: fn(&Checked) -> bool| match checks.iter().filter(|c| holds(c)).count() {
        0 => Cell::number("-"),
        count => Cell::number(digits::count(count as u64)),
    };
    [
        name,
        words::tally(checks).into(),
        count(|_| true),
        count(|check| check.jobs.is_some()),
        count(|check| check.expect == Expect::Differ),
    ]
}

/// A line for each claim of a scenario.
pub(super) fn claims(checks: &[&Checked]) -> Table {
    let header =
        ["claim".into(), "checks".into(), Cell::text("largest").note("error"), "verdict".into()];
    let last = limits::loosest(checks.iter().copied()).map(|_| "left open".into());
    let mut table = Table::new(1, header.into_iter().chain(last));
    for (claim, checks) in by_claim(checks) {
        let errors = checks.iter().filter_map(|check| check.relative_error);
        let largest = errors.max_by(|a, b| a.abs().total_cmp(&b.abs()));
        let count = Cell::number(digits::count(checks.len() as u64));
        let open =
            limits::loosest(checks.iter().copied()).map(limits::left_open).unwrap_or_default();
        table.push([claim.into(), count, error(largest), words::tally(&checks).into(), open]);
    }
    table
}

/// A line for each of `checks`.
pub(super) fn each(checks: &[&Checked]) -> Table {
    let keys = swept_keys(checks.iter().copied());
    let rest = ["class", "quantity", "expected", "found", "error", "verdict"];
    let last = limits::loosest(checks.iter().copied()).map(|_| "left open");
    let window = checks.iter().find_map(|check| check.subject.window()).map(|_| "window");
    let header = keys.iter().copied().chain(window).chain(rest).chain(last);
    let mut table = Table::new(keys.len() + window.iter().len() + 2, header);
    for &check in checks {
        let subject = &check.subject;
        let setting = |&key| subject.point.get(key).map(Sweep::label).unwrap_or_default().into();
        let when = window.map(|_| subject.window().map_or("whole run".to_owned(), span).into());
        table.push(keys.iter().map(setting).chain(when).chain([
            subject.class.as_str().into(),
            quantity(subject.metric, subject.at).into(),
            words::expected(check),
            words::found(check),
            error(check.relative_error),
            words::tally(&[check]).into(),
            limits::left_open(check),
        ]));
    }
    table
}

fn error(relative: Option<f64>) -> Cell {
    Cell::number(relative.map(digits::percent).unwrap_or_default())
}
