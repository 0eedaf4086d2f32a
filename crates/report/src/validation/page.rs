//! The report of a validation.

use fairq_model::{Checked, Validation, Verdict};

use super::{by_claim, by_scenario, limits, plots, tables, words};
use crate::Page;
use crate::summary::Notes;
use crate::text::distinct;

const MAX_FINDINGS: usize = 5;
const MAX_COMMANDS: usize = 20;
/// Checks listed one by one, in the whole page.
const MAX_ROWS: usize = 2000;
const MAX_PLOTS: usize = 120;

/// Findings first, then the verdicts, each scenario with its plots, and what reproduces them.
pub fn page(validation: &Validation) -> Page {
    let scenarios = by_scenario(validation);
    let is_alone = scenarios.len() == 1;
    let mut page = Page::new("fairq validate");
    findings(&mut page, validation);
    page.heading("Verdicts");
    if let Some(folders) = tables::folders(validation) {
        page.table(folders);
    }
    if !is_alone {
        page.table(tables::scenarios(validation));
    }
    for (scenario, checks) in &scenarios {
        let title = scenario.title.as_ref().unwrap_or(&scenario.scenario);
        if is_alone {
            page.title(title)
        } else {
            page.heading(title)
        };
        if let Some(description) = scenario.input["description"].as_str() {
            page.text(description.split_whitespace().collect::<Vec<_>>().join(" "));
        }
        page.table(tables::claims(checks));
        if is_alone {
            page.text(tables::ERROR_CAPTION).heading("Plots");
        }
        page.plots(plots::of(
            checks,
            (MAX_PLOTS / scenarios.len()).min(if is_alone { 12 } else { 2 }),
        ));
        let seed = scenario.input["run"].get("seed").map_or("1".to_owned(), ToString::to_string);
        page.source(
            format!("`{}`, with flags applied. The seed is {seed}.", scenario.scenario),
            &scenario.input,
        );
    }
    let problems = words::problems(validation);
    let listed = if is_alone { scenarios[0].1.clone() } else { problems.clone() };
    list(&mut page, if is_alone { "Every check" } else { "Checks that did not pass" }, &listed);
    let mut items = distinct(
        problems.iter().filter_map(|check| Some(format!("`{}`", check.reproduce.as_ref()?))),
    );
    items.truncate(MAX_COMMANDS);
    let commands = Notes { heading: "Commands that reproduce what did not pass", items };
    page.notes(words::skipped(validation))
        .notes(Some(commands).filter(|notes| !notes.items.is_empty()));
    page
}

fn findings(page: &mut Page, validation: &Validation) {
    page.subtitle(words::basis(validation)).finding(words::headline(validation));
    let problems = words::problems(validation);
    for check in problems.iter().take(MAX_FINDINGS) {
        let verdict = if check.verdict == Verdict::Fail { "Failed" } else { "Inconclusive" };
        let file = match validation.scenarios.len() {
            1 => String::new(),
            _ => format!(" in {}", check.subject.scenario),
        };
        page.finding(format!(
            "{verdict}{file}: {}. {}",
            words::place(&check.subject),
            words::account(check)
        ));
    }
    if let more @ 1.. = problems.len().saturating_sub(MAX_FINDINGS) {
        page.finding(format!("{more} more did not pass: see the list below."));
    }
    for sentence in limits::sentences(validation) {
        page.finding(sentence);
    }
    page.warnings(&validation.warnings);
}

fn list(page: &mut Page, heading: &str, checks: &[&Checked]) {
    page.heading(heading);
    for (claim, checks) in by_claim(&checks[..checks.len().min(MAX_ROWS)]) {
        page.text(format!("`{claim}`")).table(tables::each(&checks));
    }
    if checks.len() > MAX_ROWS {
        page.text(format!("These are the first {MAX_ROWS}. `results.csv` has every check."));
    }
}
