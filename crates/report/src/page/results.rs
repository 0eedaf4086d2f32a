//! The pages of `run`, `solve` and `replay`.

use fairq_model::{Kind, Metric, Results, Row, Sweep};

use super::Page;
use crate::summary::{self, ClassNames, agreement, quantity};
use crate::text::{distinct, list};
use crate::windows::Timeline;
use crate::{digits, figures};

const MAX_FINDINGS: usize = 6;
const MAX_WINDOWS: usize = 200;

impl Page {
    /// The report on `results`, which `fairq COMMAND` gave.
    ///
    /// `curves` are results for the same system at more times and sizes. Plots use them, and
    /// their formulas stand beside any estimates that had none.
    pub fn of_results(command: &str, results: &Results, curves: Option<&Results>) -> Self {
        let completed = curves.map(|curves| figures::with_more_formulas(results, curves));
        let results = completed.as_ref().unwrap_or(results);
        let mut page = Self::new(format!("fairq {command}"));
        page.subtitle(summary::rule(results.overview.policy)).subtitle(summary::setting(results));
        page.findings = findings(results);
        page.warnings(&results.warnings);
        let timeline = Timeline::of(results);
        if let Some(timeline) = &timeline {
            page.findings.extend(timeline.findings());
            page.heading("Over time").plots(timeline.plots());
        }
        page.heading("Plots").plots(figures::of_results(results, curves));
        page.heading("Classes").table(summary::class_table(results));
        if let Some(caption) = summary::class_caption(results) {
            page.text(caption);
        }
        page.heading("Results").text(summary::caption(results) + ".");
        page.table(summary::metric_table(results)).notes(summary::notes(results));
        if let Some((caption, table, marks)) = timeline.map(|it| it.table(MAX_WINDOWS)) {
            page.heading("Windows").text(caption).table(table).notes([marks]);
        }
        let how = match results.rows.first().map(|row| row.kind) {
            Some(Kind::Observed) => format!("`fairq {command}` was given these settings."),
            _ => reproduction(command, &results.scenario, results.confidence.is_some()),
        };
        page.source(how, &results.scenario);
        page
    }

    /// The report on the mean sojourn times of `sweep`, which `fairq COMMAND` gave.
    pub fn of_sweep(command: &str, sweep: &Sweep) -> Self {
        let mut page = Self::new(format!("fairq {command}"));
        for policy in distinct(sweep.results().map(|(_, results)| results.overview.policy)) {
            page.subtitle(summary::rule(policy));
        }
        let solved = sweep.results().filter(|(_, results)| !results.rows.is_empty()).count();
        let (points, keys) = (sweep.points.len(), list(&sweep.keys(), usize::MAX));
        page.finding(format!("{solved} of {points} points over {keys} have results."));
        page.warnings(&sweep.warnings());
        page.heading("Plots").plots(figures::of_sweep(sweep, Metric::MeanSojourn, None));
        page.plots(figures::of_sweep(sweep, Metric::LossProbability, None)).points(sweep);
        let is_random = sweep.results().any(|(_, results)| results.confidence.is_some());
        page.source(reproduction(command, &sweep.scenario, is_random), &sweep.scenario);
        page
    }

    /// Adds the section with the tables of `sweep`.
    pub(crate) fn points(&mut self, sweep: &Sweep) {
        let (caption, table, notes) = summary::point_table(sweep);
        self.heading("Results").text(format!("{caption} `results.csv` has every row."));
        self.table(table).notes(notes);
        if let Some((caption, table, notes)) = summary::listed_table(sweep) {
            self.text(caption).table(table).notes(notes);
        }
    }
}

pub(crate) fn reproduction(command: &str, scenario: &serde_json::Value, is_random: bool) -> String {
    let how = format!(
        "Save this as a `.json` file beside the original, and give it to `fairq {command}`."
    );
    match &scenario["run"]["seed"] {
        _ if !is_random => how,
        serde_json::Value::Null => format!("{how} The seed is 1."),
        seed => format!("{how} The seed is {seed}."),
    }
}

fn findings(results: &Results) -> Vec<String> {
    let names = ClassNames::of(results);
    let chosen = names.up_to(MAX_FINDINGS);
    let mut findings: Vec<String> =
        chosen.iter().filter_map(|name| class_finding(results, name, &names)).collect();
    if summary::can_lose_jobs(results) {
        findings.push(format!("{}: read them with the loss.", summary::COMPLETED_ONLY));
    }
    let pairs = figures::with_formulas(results).into_iter();
    let trusted = pairs.filter(|(estimate, _)| results.doubt(estimate).is_none());
    findings.extend(agreement::sentence(trusted, "", "They come from one run"));
    findings.extend(agreement::errors(&results.rows));
    findings
}

fn class_finding(results: &Results, name: &str, names: &ClassNames) -> Option<String> {
    if results.row(name, Metric::MeanSojourn, None).is_some_and(digits::is_unstable) {
        let label = names.label(name);
        return Some(format!(
            "{label}: unstable. The backlog grows without end, so there is no finite mean sojourn."
        ));
    }
    let mut quantities = vec![(Metric::MeanSojourn, None), (Metric::SojournQuantile, Some(0.99))];
    quantities.extend(summary::can_lose_jobs(results).then_some((Metric::LossProbability, None)));
    let rows = quantities.into_iter().filter_map(|(metric, at)| results.row(name, metric, at));
    let part =
        |row: &Row| format!("{} {}", quantity(row.metric, row.at), summary::stated(results, row));
    let parts: Vec<String> = rows.map(part).collect();
    (!parts.is_empty()).then(|| format!("{}: {}.", names.label(name), parts.join(", ")))
}
