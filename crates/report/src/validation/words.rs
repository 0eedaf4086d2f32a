//! Checks in words.

use fairq_model::number::brief;
use fairq_model::{Checked, Expect, Subject, Sweep, Validation, Verdict};

use crate::summary::{Notes, quantity};
use crate::text::{distinct, grouped, list};
use crate::windows::span;
use crate::{Cell, digits};

const MAX_NOTES: usize = 12;

/// The check's name, or else what it says of its metric.
pub(super) fn claim(check: &Checked) -> String {
    let Subject { name, metric, reference, source, .. } = &check.subject;
    let sign = match check.expect {
        Expect::Agree if check.tolerance > 0.0 => "≈",
        Expect::Agree => "=",
        Expect::Differ => "≠",
        Expect::Less => "<",
        Expect::Greater => ">",
    };
    let reference = if reference.is_empty() { source } else { reference };
    name.clone().unwrap_or_else(|| format!("{metric} {sign} {reference}"))
}

/// `mean sojourn of web with load = 0.5`.
pub(super) fn place(subject: &Subject) -> String {
    let mut place = format!("{} of {}", quantity(subject.metric, subject.at), subject.class);
    place.extend(subject.window().map(|ends| format!(" in {}", span(ends))));
    match subject.point.is_empty() {
        true => place,
        false => format!("{place} with {}", Sweep::describe(&subject.point)),
    }
}

pub(super) fn found(check: &Checked) -> Cell {
    match (check.value, check.low, check.high) {
        (Some(value), Some(low), Some(high)) => {
            // `±` reaches as far as the farther end, so it can seem to hold what the interval does not.
            let reach = 1.1 * (value - low).max(high - value);
            let misleads = |it: f64| !(low..=high).contains(&it) && (it - value).abs() <= reach;
            match check.expected.is_some_and(misleads) {
                true => digits::with_ends(value, low, high),
                false => digits::interval(value, low, high),
            }
        }
        (None, Some(low), Some(high)) => digits::range(low, high),
        (value, ..) => digits::number(value),
    }
}

pub(super) fn expected(check: &Checked) -> Cell {
    match (check.expected, check.expected_low, check.expected_high) {
        (None, Some(low), Some(high)) => digits::range(low, high),
        (value, ..) => digits::number(value),
    }
}

/// The numbers of a check, and why it did not pass.
pub(super) fn account(check: &Checked) -> String {
    let (expected, found) = (expected(check), found(check));
    let numbers = match (check.value, check.low) {
        (Some(_), _) => format!("Expected {expected}, found {found}"),
        (None, Some(_)) => format!("Expected {expected}, and the true value lies in {found}"),
        (None, None) => format!("Expected {expected}"),
    };
    match &check.reason {
        Some(reason) => format!("{numbers}: {reason}."),
        None => numbers + ".",
    }
}

/// Whether the true value came from `solve`. A check that was interrupted before its first look
/// has no `jobs` either, but it has no interval.
pub(super) fn is_solved(check: &Checked) -> bool {
    check.jobs.is_none() && check.low.is_some()
}

pub(super) fn count(checks: &[&Checked], verdict: Verdict) -> usize {
    checks.iter().filter(|check| check.verdict == verdict).count()
}

/// `pass`, or how many did not.
pub(super) fn tally(checks: &[&Checked]) -> String {
    let parts = [(Verdict::Fail, "FAIL"), (Verdict::Inconclusive, "inconclusive")];
    let parts = parts.into_iter().filter_map(|(verdict, word)| match count(checks, verdict) {
        0 => None,
        _ if checks.len() == 1 => Some(word.to_owned()),
        count => Some(format!("{count} {word}")),
    });
    Some(parts.collect::<Vec<_>>().join(", "))
        .filter(|text| !text.is_empty())
        .unwrap_or("pass".into())
}

/// The verdict on the whole, with its counts.
pub(super) fn headline(validation: &Validation) -> String {
    let checks: Vec<_> = validation.checks.iter().collect();
    let counts = [
        (count(&checks, Verdict::Pass), "passed"),
        (count(&checks, Verdict::Fail), "failed"),
        (count(&checks, Verdict::Inconclusive), "inconclusive"),
        (validation.skipped.len(), "skipped"),
    ];
    let counts = counts.into_iter().filter(|&(count, _)| count > 0);
    let counts: Vec<_> =
        counts.map(|(count, word)| format!("{} {word}", digits::count(count as u64))).collect();
    format!("{}: {}.", validation.verdict.name().to_uppercase(), counts.join(", "))
}

/// What the verdicts rest on.
pub(super) fn basis(validation: &Validation) -> String {
    match validation.scenarios.iter().map(|scenario| scenario.jobs).sum() {
        0 if !validation.checks.iter().all(is_solved) => "Nothing was simulated.".to_owned(),
        0 => "Nothing was simulated: formulas were compared with formulas.".to_owned(),
        jobs => format!(
            "{} jobs were simulated. The chance of any false failure is at most {}.",
            digits::count(jobs),
            brief(validation.false_failure_rate)
        ),
    }
}

/// The checks that did not pass: failures first, and the largest errors first among them.
pub(super) fn problems(validation: &Validation) -> Vec<&Checked> {
    let mut problems: Vec<_> =
        validation.checks.iter().filter(|c| c.verdict != Verdict::Pass).collect();
    let size = |check: &Checked| match check.verdict {
        Verdict::Fail => check.relative_error.map_or(f64::INFINITY, f64::abs),
        _ => -1.0,
    };
    problems.sort_by(|a, b| size(b).total_cmp(&size(a)));
    problems
}

/// What was skipped, by scenario and reason.
pub(super) fn skipped(validation: &Validation) -> Option<Notes> {
    let all = validation.skipped.iter().map(|it| ((&it.subject.scenario, &it.reason), &it.subject));
    let item = |((scenario, reason), subjects): ((&String, &String), Vec<&Subject>)| {
        let what = distinct(subjects.iter().map(|subject| {
            let when = if subject.from.is_some() { " in some windows" } else { "" };
            quantity(subject.metric, subject.at) + when
        }));
        let whose = distinct(subjects.iter().map(|subject| subject.class.as_str()));
        let file =
            if validation.scenarios.len() > 1 { format!("{scenario}: ") } else { String::new() };
        format!("{file}{} of {}: {reason}", list(&what, 4), list(&whose, 4))
    };
    let mut items: Vec<String> = grouped(all).into_iter().map(item).collect();
    if let more @ 2.. = items.len().saturating_sub(MAX_NOTES) {
        items.truncate(MAX_NOTES);
        items.push(format!("and {more} more, which the JSON output lists"));
    }
    (!items.is_empty()).then_some(Notes { heading: "Skipped", items })
}
