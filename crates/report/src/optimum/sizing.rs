//! The outcome of a search for capacity, servers or traffic, in sentences.

use fairq_model::Kind;
use fairq_model::number::brief;
use fairq_model::optimum::{Find, FindKind, Optimum, Sizing, Status, Verdict};

use super::names::{MOST_NAMED, subject};
use crate::summary::ClassNames;
use crate::text::list;

/// A value of `find` in words, such as `8 servers`.
pub(super) fn phrase(find: Find, value: f64) -> String {
    match find.kind() {
        FindKind::Servers if value == 1.0 => "1 server".to_owned(),
        FindKind::Servers => format!("{value} servers"),
        FindKind::Capacity | FindKind::Traffic => format!("{} {}", find.name(), brief(value)),
    }
}

/// The verdict, for the caller to punctuate.
pub(super) fn headline(optimum: &Optimum, sizing: &Sizing) -> String {
    let (best, any) = match sizing.find.kind() {
        FindKind::Capacity => ("least capacity", "capacity"),
        FindKind::Servers => ("least number of servers", "number of servers"),
        FindKind::Traffic => ("most traffic", "traffic"),
    };
    let (value, closest) = (brief(sizing.shown), "Of those tried, this comes closest");
    let weights = if shows_weights(optimum) { ", with these weights" } else { "" };
    match optimum.status {
        Status::Met if is_fewer_open(sizing) => {
            format!("{} meet every target{weights}", phrase(sizing.find, sizing.shown))
        }
        Status::Met => format!("The {best} that meets every target is {value}{weights}"),
        Status::Impossible => format!("The targets are impossible for any {any}. {closest}"),
        Status::NotFound => format!("No {any} was found that meets every target. {closest}"),
        _ => format!("The {best} found is {value}, but not every target could be confirmed"),
    }
}

/// Whether the answer is for a trace, and not for a model.
pub(super) fn is_observed(optimum: &Optimum) -> bool {
    optimum.results.rows.iter().any(|row| row.kind == Kind::Observed)
}

/// Whether weights were chosen, and matter.
pub(super) fn shows_weights(optimum: &Optimum) -> bool {
    !optimum.kept_weights && (optimum.sizing.is_none() || optimum.weights.len() > 1)
}

/// Whether one server fewer was neither confirmed nor ruled out.
fn is_fewer_open(sizing: &Sizing) -> bool {
    sizing.one_fewer.as_ref().is_some_and(|targets| {
        !targets.is_empty() && targets.iter().all(|target| target.verdict != Verdict::Missed)
    })
}

/// What happens with one server fewer.
pub(super) fn one_fewer(optimum: &Optimum) -> Option<String> {
    let sizing = optimum.sizing.as_ref()?;
    let (fewer, targets) = (phrase(sizing.find, sizing.shown - 1.0), sizing.one_fewer.as_ref()?);
    if targets.is_empty() {
        return Some(format!(
            "With {fewer}, a backlog grows without end or is too slow to settle."
        ));
    }
    let names = ClassNames::of(&optimum.results);
    let with = |verdict| {
        let found = targets.iter().filter(|target| target.verdict == verdict);
        Vec::from_iter(found.map(|target| subject(&names, &target.row)))
    };
    let (missed, untrusted) = (with(Verdict::Missed), with(Verdict::Untrusted));
    let weights = if shows_weights(optimum) { " and the weights that suit them best" } else { "" };
    let outcome = match missed.len() {
        0 if untrusted.is_empty() => {
            "the targets are too close to tell. To settle that, lower `precision` or raise `jobs`"
                .to_owned()
        }
        0 => "the runs are too short to judge every target. Raise `jobs`".to_owned(),
        1 => format!("a target is missed ({})", missed[0]),
        count => format!("{count} targets are missed ({})", list(&missed, MOST_NAMED)),
    };
    Some(format!("With {fewer}{weights}, {outcome}."))
}

/// The lines of TOML that give the scenario the answer.
pub(super) fn settings(optimum: &Optimum, sizing: &Sizing) -> String {
    let own = format!("{} = {}\n", sizing.find.name(), brief(sizing.shown));
    // A `load` that stayed in the file would undo the answer.
    match optimum.results.load.filter(|_| !optimum.results.scenario["load"].is_null()) {
        None => own,
        Some(_) if is_observed(optimum) => format!(
            "capacity = {}  # in place of `load`\n{}",
            brief(optimum.results.overview.capacity),
            if sizing.find == Find::Capacity { "" } else { &own }
        ),
        Some(load) if sizing.find == Find::Traffic => {
            format!("load = {}  # {} times the file's traffic\n", brief(load), brief(sizing.shown))
        }
        Some(load) => format!("{own}load = {}  # the file's traffic\n", brief(load)),
    }
}

/// Whether the answer holds on each half of a trace, and what a half needs if it does not.
pub(super) fn halves(optimum: &Optimum) -> Option<String> {
    let ([first, second], Some(true)) = (&optimum.halves[..], optimum.feasible) else {
        return None;
    };
    let failed = [("first", first), ("second", second)].into_iter().filter(|it| !it.1.holds);
    let sentences: Vec<String> = failed
        .map(|(which, half)| {
            let need = optimum.sizing.as_ref().zip(half.needs).map(|(sizing, value)| {
                let verb = if sizing.find == Find::Traffic { "allows only" } else { "needs" };
                format!(", which {verb} {}", phrase(sizing.find, value))
            });
            let need = need.unwrap_or_default();
            format!("The answer does not hold on the {which} half of the trace{need}.")
        })
        .collect();
    Some(match sentences.is_empty() {
        true => "The answer also holds on each half of the trace.".to_owned(),
        false => sentences.join(" "),
    })
}
