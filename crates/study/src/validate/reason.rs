//! Why a claim did not pass, in words.

use fairq_model::number::brief;
use fairq_model::{Expect, Verdict};

use super::comparison::Comparison;
use super::evidence::{Doubt, Evidence};
use super::rule::Side;
use super::words::{percent, two_digits};

/// `None` for a pass. No run shorter than `least` jobs gives a verdict.
pub(super) fn reason(comparison: &Comparison, least: u64) -> Option<String> {
    let evidence = comparison.evidence.as_ref()?;
    Some(match (comparison.verdict, &evidence.doubt) {
        (Some(Verdict::Pass), _) => return None,
        (Some(_), _) => failure(comparison, evidence),
        (None, None) if comparison.is_interrupted => "the run was interrupted".to_owned(),
        (None, Some(_)) if comparison.is_interrupted => {
            "the run was interrupted before this interval could be trusted".to_owned()
        }
        (None, Some(doubt)) => distrust(doubt, evidence, least),
        (None, None) if comparison.is_unresolved() => format!(
            "`{}` only bounds this value, and its bounds are too wide to decide",
            evidence.method
        ),
        (None, None) => too_wide(comparison, evidence),
    })
}

fn failure(comparison: &Comparison, evidence: &Evidence) -> String {
    let (rule, Evidence { found, expected, .. }) = (comparison.claim.rule, evidence);
    let direction = match rule.side(*found, *expected) {
        Side::Below => "too high",
        Side::Above => "too low",
        Side::Among => {
            return format!(
                "the two agree, but `expect` is `{}`; a smaller difference needs a finer `resolution`",
                rule.expect.name()
            );
        }
    };
    let error = |truth: f64| (expected.value / truth - 1.0).abs();
    let (near, far) = (error(found.low), error(found.high));
    let amount = match (percent(near.min(far)), percent(near.max(far))) {
        _ if !(near + far).is_finite() || found.low <= 0.0 || expected.value == 0.0 => {
            String::new()
        }
        (least, most) if least == most => format!(" by {least}"),
        (least, most) if comparison.is_unresolved() => format!(" by {least} to {most}"),
        (least, most) => format!(" by {} ({least} to {most})", percent(error(found.value))),
    };
    let claim = match rule.expect {
        Expect::Agree if rule.tolerance == 0.0 => String::new(),
        Expect::Agree => format!(", past the tolerance of {}%", brief(100.0 * rule.tolerance)),
        expect => format!(", but `expect` is `{}`", expect.name()),
    };
    format!("the expected value is {direction}{amount}{claim}")
}

fn distrust(doubt: &Doubt, evidence: &Evidence, least: u64) -> String {
    let jobs = evidence.jobs.unwrap_or(0);
    let cause = match doubt.code.as_str() {
        "infinite-mean" => "the true value is infinite, as the sizes have too heavy a tail",
        "infinite-variance" => "the sizes or gaps lack the moments that an interval needs",
        "unstable" => "the backlog grows without end, so there is no steady state to measure",
        "unfinished" => "the backlog was still changing when the simulation had to end",
        "not-measured" => "the simulator does not measure this here",
        _ if jobs < least => {
            // The extra 5% keeps the rounded number from falling below the true one.
            let least = brief(two_digits(1.05 * least as f64));
            return format!(
                "the budget is too small to trust an interval; raise `jobs` to {least} or more"
            );
        }
        "few-tail-samples" => "the event is too rare",
        "rare-sizes" => "it depends on sizes that are too rare",
        "rare-arrivals" => "it depends on bursts, batches or gaps that are too rare",
        "rare-events" => "it depends on delays or waits that are too rare",
        _ => "too few jobs contribute to it",
    };
    match doubt.needs_more_jobs {
        true => {
            format!("{cause} for a run of {} jobs; raise `jobs`", brief(two_digits(jobs as f64)))
        }
        false => cause.to_owned(),
    }
}

fn too_wide(comparison: &Comparison, evidence: &Evidence) -> String {
    let reached = percent(evidence.found.half_width() / evidence.found.value.abs());
    match comparison.forecast().filter(|_| comparison.width_ratio() > Some(1.0)) {
        Some(forecast) => format!(
            "no difference shows within {reached}, but the resolution needs about {} jobs; \
             raise `jobs` or `resolution`",
            brief(two_digits(forecast))
        ),
        None => "the error bounds are wider than the resolution; raise `resolution`".to_owned(),
    }
}
