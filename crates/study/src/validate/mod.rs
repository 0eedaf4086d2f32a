//! Testing formulas against simulation, with known error rates.
//!
//! Every point of every scenario becomes a [`Plan`] of claims before anything is simulated, so bad
//! input is refused at once and the number of claims is known. The false-failure rate is the
//! family-wise error rate, and the Bonferroni correction keeps it: it is split evenly over the
//! claims that rest on a confidence interval, and each claim's share over the [looks] at its run.
//! All intervals then hold together, however the claims are correlated.

mod bounded;
mod claim;
mod comparison;
mod estimand;
mod evidence;
mod explicit;
mod implicit;
mod looks;
mod options;
mod outcome;
mod plan;
mod planner;
mod reason;
mod reproduce;
mod rule;
mod sequential;
mod solver;
mod stage;
mod table;
mod words;

use fairq_input::{Document, InputError};
use fairq_model::{Interrupted, Monitor, Quiet, Validated, Validation, Verdict, Warning};
use rayon::prelude::*;

pub use options::{OwnFormula, Question, ValidateOptions};
use outcome::Outcome;
use plan::Plan;
use stage::Stage;

type Result<T> = std::result::Result<T, InputError>;

/// No claim gets more of the false-failure rate than this, since its share also bounds the chance
/// that an error of twice the resolution passes.
const MAX_SHARE: f64 = 0.01;

/// Tests the checks of `documents` at each point of their sweeps, on the current rayon pool.
///
/// A document with no checks has every exact and numerical row of `solve` tested.
///
/// If `monitor` cancels the simulations and [wants partial results](Monitor::wants_partial_results),
/// the verdicts so far are returned with the warning `interrupted`, and the rest are inconclusive.
///
/// # Errors
///
/// If an option or a document is invalid, if a document has nothing that can be tested, or if
/// `monitor` cancels the work in any other case. A check that fails is a verdict, and not an error.
pub fn validate(
    documents: &[Document],
    options: &ValidateOptions,
    monitor: &dyn Monitor,
) -> Result<Validation> {
    options.check()?;
    if documents.is_empty() {
        return Err(InputError::new("", "there is nothing to check", "give a scenario"));
    }
    let quiet = Quiet(monitor);
    let planned: Vec<_> =
        documents.par_iter().map(|document| planner::plans(document, options, &quiet)).collect();
    let planned = planned.into_iter().collect::<Result<Vec<_>>>()?;

    let plans = || planned.iter().flat_map(|(plans, _)| plans);
    let claims: usize = plans().map(Plan::uncertain).sum();
    let share = share(options.false_failure_rate, claims);
    let count = plans().filter(|plan| plan.simulated() > 0).count();
    let mut stage = Stage { monitor, index: 0, count };
    let (mut checks, mut skipped, mut scenarios, mut warnings) = (vec![], vec![], vec![], vec![]);
    let mut is_interrupted = false;
    for (document, (plans, notes)) in documents.iter().zip(&planned) {
        let mut outcome = Outcome { warnings: notes.clone(), ..Outcome::default() };
        for plan in plans {
            let first = outcome.checks.len();
            match sequential::run(plan, share, options, &stage, &mut outcome) {
                Err(Interrupted) if monitor.wants_partial_results() => is_interrupted = true,
                ended => ended?,
            }
            stage.index += usize::from(plan.simulated() > 0);
            let not_passed =
                outcome.checks[first..].iter_mut().filter(|c| c.verdict != Verdict::Pass);
            not_passed.for_each(|check| {
                check.reproduce = reproduce::command(document, plan, share, options)
            });
        }
        if outcome.checks.is_empty() {
            return Err(planner::nothing_to_check(document, outcome.skipped.first()));
        }
        scenarios.push(validated(document, outcome.jobs));
        warnings.extend(once_each(document, outcome.warnings));
        checks.append(&mut outcome.checks);
        skipped.append(&mut outcome.skipped);
    }
    if is_interrupted {
        let message = "The validation was interrupted. The verdicts that were reached are valid, and \
                       the other checks are inconclusive. Run it again to decide them.";
        warnings.push(Warning::new("interrupted", message));
    }
    let mut validation = Validation::new(checks, options.false_failure_rate);
    (validation.scenarios, validation.skipped, validation.warnings) =
        (scenarios, skipped, warnings);
    Ok(validation)
}

/// Each claim's share of `rate`, rounded down to two digits so that a short flag reproduces it.
fn share(rate: f64, claims: usize) -> f64 {
    // The margin keeps a quotient such as 4.9999999999e-4 from being cut to 4.9e-4.
    let even = (rate / claims as f64).min(MAX_SHARE) * (1.0 + 1e-9);
    let digits = format!("{even:e}");
    let exponent = digits.find('e').unwrap_or(0);
    format!("{}{}", &digits[..exponent.min(3)], &digits[exponent..]).parse().unwrap_or(even)
}

fn validated(document: &Document, jobs: u64) -> Validated {
    let mut validated = Validated::default();
    validated.scenario = document.name().to_owned();
    validated.title = document.title().map(str::to_owned);
    (validated.jobs, validated.input) = (jobs, document.to_json());
    validated
}

/// The first warning of each kind, under the document's name.
fn once_each(document: &Document, warnings: Vec<Warning>) -> Vec<Warning> {
    let mut kept: Vec<Warning> = Vec::new();
    for warning in warnings {
        if kept.iter().all(|it| (&it.code, it.severity) != (&warning.code, warning.severity)) {
            let message = format!("{}: {}", document.name(), warning.message);
            kept.push(warning.with_message(message));
        }
    }
    kept
}
