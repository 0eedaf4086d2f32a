//! A campaign in a few sentences.

use fairq_model::{ALL, Kind, Metric, Results, Row};

use super::comparisons::Comparison;
use super::grid::Grid;
use crate::digits;
use crate::figures::repeats_the_class;
use crate::summary::agreement::{self, errors};
use crate::summary::{COMPLETED_ONLY, can_lose_jobs, quantity, stated};
use crate::text::{grouped, list};
use crate::windows::Timeline;

const MAX_CLASSES: usize = 4;
const MAX_COMPARISONS: usize = 3;
const MAX_TIMELINES: usize = 3;

pub(super) fn all(grid: &Grid, comparisons: &[Comparison]) -> Vec<String> {
    let mut findings = vec![extent(grid)];
    let classes = grid.classes.up_to(MAX_CLASSES);
    findings.extend(classes.iter().filter_map(|class| range(grid, class)));
    if grid.results().any(|(_, results)| can_lose_jobs(results)) {
        findings.push(format!("{COMPLETED_ONLY}: read them with the loss."));
    }
    let comparisons = grouped(comparisons.iter().map(|it| (&it.name, it)));
    for (_, comparisons) in comparisons.iter().take(MAX_COMPARISONS) {
        findings.extend(comparisons.chunk_by(|a, b| a.metric == b.metric).map(verdicts));
    }
    findings.extend(over_time(grid));
    findings.extend(agreement(grid));
    if !grid.is_brief() {
        let rows = grid.results().flat_map(|(_, results)| &results.rows);
        findings.extend(errors(rows.filter(|row| row.kind == Kind::Approximation)));
    }
    findings
}

/// How many points and jobs the campaign has.
fn extent(grid: &Grid) -> String {
    let campaign = grid.campaign;
    let (done, points) = (grid.results().count(), campaign.sweep.points.len());
    let jobs = grid.results().filter_map(|(_, results)| results.jobs).fold(0, u64::saturating_add);
    let shard = campaign.shard.as_ref().map(|it| format!("Shard {it}: ")).unwrap_or_default();
    let keys = list(&campaign.axes.concat(), usize::MAX);
    let over = if keys.is_empty() { keys } else { format!(" over {keys}") };
    let [done, points, jobs] = [done as u64, points as u64, jobs].map(digits::count);
    format!("{shard}{done} of {points} points{over} have results, from {jobs} simulated jobs.")
}

/// Where the mean sojourn of `class` is least and greatest, with the loss at those points.
fn range(grid: &Grid, class: &str) -> Option<String> {
    let means = grid.results().filter_map(|(point, results)| {
        let row = results.row(class, Metric::MeanSojourn, None)?;
        Some((row.value?, point, row, results))
    });
    let means: Vec<(f64, usize, &Row, &Results)> = means.collect();
    let least = means.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    let most = means.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let [from, to] = [least, most].map(|&(_, point, row, results)| {
        let mut remarks = vec![grid.describe(point)];
        let loss =
            results.row(class, Metric::LossProbability, None).filter(|it| it.value.is_some());
        remarks.extend(loss.map(|loss| format!("loss probability {}", stated(results, loss))));
        remarks.extend(results.doubt(row).map(|code| format!("see the warning `{code}`")));
        format!("{} ({})", digits::row(row), remarks.join("; "))
    });
    let class = grid.classes.label(class);
    (means.len() > 1).then(|| format!("{class}: mean sojourn from {from} to {to}."))
}

/// The worst window and the recovery of each point, or of those with the highest backlogs.
fn over_time(grid: &Grid) -> Vec<String> {
    let peaks = grid.results().filter_map(|(point, results)| {
        let backlogs = results.windows.iter().filter(|it| it.row.is(ALL, Metric::MeanNumber, None));
        Some((backlogs.filter_map(|it| it.row.value).reduce(f64::max)?, point, results))
    });
    let mut peaks: Vec<_> = peaks.collect();
    let count = peaks.len();
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    peaks.truncate(MAX_TIMELINES);
    peaks.sort_by_key(|peak| peak.1);
    let sentence = |&(_, point, results): &(f64, usize, &Results)| {
        let place = Some(grid.describe(point)).filter(|it| !it.is_empty());
        let findings = Timeline::of(results)?.findings().join(" ");
        let lead = place.map(|place| format!("With {place}. ")).unwrap_or_default();
        (!findings.is_empty()).then(|| lead + &findings)
    };
    let mut findings: Vec<String> = peaks.iter().filter_map(sentence).collect();
    findings.extend((count > MAX_TIMELINES).then(|| {
        format!("Of {count} points, those have the highest backlogs. `windows.csv` has them all.")
    }));
    findings
}

/// One comparison in a sentence, over its classes.
fn verdicts(classes: &[&Comparison]) -> String {
    let parts = classes.iter().map(|Comparison { class, counts, .. }| {
        let total: usize = counts.iter().sum();
        let everywhere = if total > 1 { " at every point" } else { "" };
        let class = if class == ALL { "all jobs" } else { class };
        match *counts {
            [0, 0, _] => format!("not shown to differ for {class}"),
            [_, 0, 0] => format!("lower for {class}{everywhere}"),
            [0, _, 0] => format!("higher for {class}{everywhere}"),
            [lower, 0, _] => format!("lower for {class} at {lower} of {total} points"),
            [0, higher, _] => format!("higher for {class} at {higher} of {total} points"),
            [lower, higher, _] => {
                format!("lower for {class} at {lower} of {total} points and higher at {higher}")
            }
        }
    });
    let parts = parts.take(MAX_CLASSES).collect::<Vec<_>>().join("; ");
    let rest = if classes.len() > MAX_CLASSES { " The report has the other classes." } else { "" };
    format!("{}: the {} is {parts}.{rest}", classes[0].name, quantity(classes[0].metric, None))
}

/// How many trusted intervals for a mean sojourn hold the value of their formula.
fn agreement(grid: &Grid) -> Option<String> {
    let pairs = grid
        .results()
        .flat_map(|(_, results)| results.rows.windows(2).map(move |it| (results, it)));
    let pairs = pairs.filter_map(|(results, pair)| {
        let [estimate, truth] = pair else { return None };
        let is_pair = estimate.kind == Kind::Estimate
            && estimate.warning.is_none()
            && truth.kind.is_truth()
            && truth.is(&estimate.class, Metric::MeanSojourn, None)
            && estimate.metric == truth.metric
            && !repeats_the_class(results, estimate);
        is_pair.then_some((estimate, truth))
    });
    agreement::sentence(pairs, " for a mean sojourn", "Points share their random numbers")
}
