//! An optimum in sentences.

use fairq_model::Discipline;
use fairq_model::number::brief;
use fairq_model::optimum::{
    Baseline, Conflict, Find, Objective, Optimum, Status, TargetResult, Verdict,
};

use super::names::MOST_NAMED;
use super::sizing;
use crate::digits::percent;
use crate::summary::{ClassNames, Notes, quantity};
use crate::text::list;

/// A difference is called "about" so much once its two intervals together span this fraction of it.
const ROUGH: f64 = 0.02;
/// Objectives that agree to this fraction differ only by rounding.
const ROUNDING: f64 = 1e-9;
/// Follows a value that a warning puts in doubt.
pub(super) const DOUBT: &str = "[?]";

/// The verdict, for the caller to punctuate.
pub(super) fn headline(optimum: &Optimum) -> String {
    if let Some(found) = &optimum.sizing {
        return sizing::headline(optimum, found);
    }
    if optimum.kept_weights {
        return match optimum.feasible {
            Some(true) => "The scenario meets every target as it stands".to_owned(),
            Some(false) => "The scenario does not meet its targets as it stands".to_owned(),
            None => "Not every target of the scenario could be confirmed".to_owned(),
        };
    }
    let closest = || {
        let ratio = |target: &TargetResult| Some(target.row.value? / target.max);
        match optimum.targets.iter().filter_map(ratio).fold(0.0, f64::max) {
            _ if optimum.weights.len() == 1 => "A lone class's weight has no effect".to_owned(),
            worst if worst > 1.0 && worst.is_finite() => {
                let bound = if optimum.simulated { "about" } else { "at most" };
                format!(
                    "Of those tried, these come closest, and miss by {bound} {}",
                    unsigned_percent(worst - 1.0)
                )
            }
            _ => "Of those tried, these come closest".to_owned(),
        }
    };
    match optimum.status {
        Status::Met if optimum.targets.is_empty() => {
            format!(
                "There are no targets. These weights minimise the {}",
                objective_name(&optimum.objective)
            )
        }
        Status::Met => "These weights meet every target".to_owned(),
        Status::Impossible => format!("The targets are impossible for any weights. {}", closest()),
        Status::NotFound => format!("No weights were found that meet every target. {}", closest()),
        _ => "These are the best weights found, but not every target could be confirmed".to_owned(),
    }
}

fn objective_name(objective: &Objective) -> &'static str {
    if objective.is_cost { "cost" } else { "mean sojourn of all jobs" }
}

pub(super) fn conflicts(optimum: &Optimum) -> Option<Notes> {
    let names = ClassNames::of(&optimum.results);
    let target = |&position: &usize| {
        let TargetResult { row, max, .. } = &optimum.targets[position];
        let (class, what) = (names.label(&row.class), quantity(row.metric, row.at));
        format!("{class}'s {what} ≤ {}", brief(*max))
    };
    let item = |Conflict { targets, proof, reason, .. }: &Conflict| {
        let targets: Vec<String> = targets.iter().map(target).collect();
        if targets.is_empty() {
            return reason.clone();
        }
        let together = if targets.len() > 1 { " together" } else { "" };
        let fate = if proof.is_some() { "Impossible" } else { "Not met" };
        format!("{fate}{together}: {}. {reason}", list(&targets, MOST_NAMED))
    };
    let items: Vec<String> = optimum.conflicts.iter().map(item).collect();
    (!items.is_empty()).then_some(Notes { heading: "Conflicts", items })
}

/// How firm the answer is: against one server fewer, and on each half of a trace.
pub(super) fn reservations(optimum: &Optimum) -> impl Iterator<Item = String> {
    sizing::one_fewer(optimum).into_iter().chain(sizing::halves(optimum))
}

/// Whether the weights were chosen for the objective, and not to save capacity or to allow traffic.
fn minimises_objective(optimum: &Optimum) -> bool {
    !optimum.kept_weights && optimum.sizing.as_ref().is_none_or(|it| it.find == Find::Servers)
}

/// The objective against equal weights and against strict priority, as a sentence.
pub(super) fn gains(optimum: &Optimum) -> Option<String> {
    let own = &optimum.objective;
    if optimum.flat && optimum.weights.len() > 1 && minimises_objective(optimum) {
        return Some(format!(
            "No weights change the {}, so the most even were sought.",
            objective_name(own)
        ));
    }
    let baselines = [
        (&optimum.equal_weights, "with equal weights"),
        (&optimum.strict_priority, "under strict priority in the order of these weights"),
    ];
    let part = |(baseline, what): (&Option<Baseline>, &str)| {
        Some(format!("{} {what}", compared(own, &baseline.as_ref()?.objective)?))
    };
    let parts: Vec<String> = baselines.into_iter().filter_map(part).collect();
    (!parts.is_empty()).then(|| format!("The {} is {}.", objective_name(own), parts.join(", and ")))
}

/// How `own` compares with `other`, such as `28% lower than`. `None` unless both are finite and
/// trusted.
fn compared(own: &Objective, other: &Objective) -> Option<String> {
    let ends = |objective: &Objective| {
        let value = objective.value.filter(|v| v.is_finite() && objective.warning.is_none())?;
        Some((objective.low.unwrap_or(value), value, objective.high.unwrap_or(value)))
    };
    let ((low, value, high), (other_low, other, other_high)) = (ends(own)?, ends(other)?);
    let change = value / other - 1.0;
    let is_rough = (high - low) + (other_high - other_low) > ROUGH * (value - other).abs();
    let about = if is_rough { "about " } else { "" };
    Some(match change {
        _ if change.abs() < ROUNDING => "the same as".to_owned(),
        _ if low <= other_high && other_low <= high => "about the same as".to_owned(),
        ..0.0 => format!("{about}{} lower than", unsigned_percent(change)),
        _ => format!("{about}{} higher than", unsigned_percent(change)),
    })
}

fn unsigned_percent(fraction: f64) -> String {
    percent(fraction.abs()).trim_start_matches('+').to_owned()
}

/// How to read the tables, which have these `doubts`.
pub(super) fn notes(optimum: &Optimum, doubts: Option<String>) -> Notes {
    let mut items = Vec::new();
    if optimum.objective.is_cost {
        items.push("The cost is the sum of `cost` times throughput times mean sojourn.".into());
    }
    let has_chosen = !optimum.kept_weights && optimum.weights.len() > 1;
    let policy = optimum.results.overview.policy.filter(|_| has_chosen);
    if let Some(policy @ (Discipline::Drr | Discipline::Rank)) = policy {
        items.push(format!(
            "Under `{policy}` the scale of the weights matters too. The search holds the smallest at 1."
        ));
    }
    if has_chosen && optimum.equal_weights.is_none() && optimum.feasible == Some(true) {
        items.push(
            "With equal weights, a backlog grows without end or is too slow to settle.".into(),
        );
    }
    let is_at_limit = optimum.weights.iter().any(|&(_, weight)| weight >= optimum.max_ratio);
    if has_chosen && optimum.max_ratio > 1.0 && is_at_limit {
        let ratio = brief(optimum.max_ratio);
        items.push(format!(
            "The weights are {ratio} times apart, the most that --max-ratio allows."
        ));
    }
    if optimum.targets.iter().any(|target| target.favoured.is_some()) {
        let ratio = brief(optimum.max_ratio);
        items.push(format!("A favoured class has {ratio} times the weight of every other."));
    }
    items.extend(optimum.osipova.map(|holds| osipova_note(holds).to_owned()));
    items.push(method_note(optimum));
    if optimum.targets.iter().any(is_met_by_formula_alone) {
        items.push(
            "The answer only just meets a target, so a simulation of it may come out on either \
             side. For room to spare, lower the target's `max`."
                .into(),
        );
    }
    items.extend(doubts);
    if optimum.targets.iter().any(|target| target.verdict == Verdict::TooClose) {
        items.push("To settle a target that is too close to tell, raise `jobs`.".into());
    }
    Notes { heading: "Notes", items }
}

/// Whether the formula meets the target, while the simulated interval reaches past it.
fn is_met_by_formula_alone(target: &TargetResult) -> bool {
    target.verdict == Verdict::Met && target.confirmation.high.is_some_and(|high| high > target.max)
}

fn osipova_note(holds: bool) -> &'static str {
    if holds {
        "Osipova's condition holds: the mean sizes are far enough apart that more skew towards the \
         smaller jobs is certain to lower the mean sojourn of all jobs."
    } else {
        "Osipova's condition does not hold: the mean sizes are too close, at this load, for her \
         theorem to promise that more skew towards the smaller jobs helps."
    }
}

fn method_note(optimum: &Optimum) -> String {
    let level = brief(100.0 * optimum.results.confidence.unwrap_or(0.0));
    match (optimum.simulated, optimum.targets.is_empty()) {
        _ if sizing::is_observed(optimum) => {
            "The results are what a replay of this one period gives, with no margin. Another \
             period will differ, and the two halves hint by how much."
                .to_owned()
        }
        (true, _) if optimum.kept_weights && optimum.sizing.is_none() => {
            format!("The results are from a simulation, with {level}% confidence intervals.")
        }
        (true, _) => format!(
            "The search ran on simulations, and sought a margin for their noise. The results are \
             from a further run with fresh seeds, with {level}% confidence intervals."
        ),
        (false, true) => "The search ran on formulas.".to_owned(),
        (false, false) => format!(
            "The search ran on formulas, and they give the verdicts. A simulation checks them, \
             with {level}% confidence intervals."
        ),
    }
}
