//! Simulating the chosen weights with fresh seeds, and judging each target.

use fairq_analytic::{Effort, SolveOptions, solve};
use fairq_model::optimum::{Conflict, Optimum, Status, TargetResult, Verdict};
use fairq_model::{Results, Row, Scenario, Unwatched, Warning};

use super::gauge::{Gauge, Reading, Stop};
use super::pace::Pace;
use super::problem::Problem;
use super::search::Found;
use crate::{Measured, Quantity, Simulation};

/// A formula is doubted only if it lies outside an interval at this level.
const CERTAINTY: f64 = 1.0 - 1e-6;

pub(super) fn confirm(
    problem: &Problem,
    found: &Found,
    proofs: Vec<Conflict>,
    pace: &Pace,
) -> Result<Optimum, Stop> {
    let mut scenario = problem.scenario.clone();
    scenario.queue = problem.weighted(&found.weights);
    let jobs = match found.gauge {
        Gauge::Formula(_) => found.lengths.check,
        Gauge::Simulation(jobs) => jobs.saturating_mul(2).min(found.lengths.most),
    };
    let mut simulation = Simulation::new(&scenario);
    let is_formula = matches!(found.gauge, Gauge::Formula(_));
    let mut fresh = found.reading.clone();
    if !(is_formula && problem.targets.is_empty()) {
        pace.expect(2 * jobs);
        simulation.extend(jobs, pace)?;
        pace.advance(jobs);
        fresh = Reading::of(problem, &simulation);
    }
    let (reading, mut results) = match is_formula {
        true => (&found.reading, solved(&scenario, &found.reading)),
        false => (&fresh, simulation.results()),
    };
    let judged = problem.targets.iter().zip(&reading.targets).zip(&fresh.targets);
    let mut targets: Vec<TargetResult> = judged
        .map(|((target, own), fresh)| {
            TargetResult::new(own.row.clone(), target.max, fresh.row.clone())
        })
        .collect();
    if is_formula && !targets.is_empty() {
        results.confidence = Some(scenario.run.confidence);
        results.warnings.extend(cross_check(problem, &simulation, &mut targets));
    }
    results.warnings.extend(found.cost.warning.clone());

    let status = if proofs.is_empty() { status(&targets) } else { Status::Impossible };
    let mut optimum =
        Optimum::new(status, results, found.cost.objective(reading), problem.max_ratio);
    (optimum.targets, optimum.conflicts, optimum.flat) = (targets, proofs, found.cost.is_flat);
    Ok(optimum)
}

fn status(targets: &[TargetResult]) -> Status {
    if targets.iter().all(|target| target.verdict == Verdict::Met) {
        Status::Met
    } else if targets.iter().any(|target| target.verdict == Verdict::Missed) {
        Status::NotFound
    } else {
        Status::Undecided
    }
}

/// The rows of `reading`, and whatever other true values are cheap.
fn solved(scenario: &Scenario, reading: &Reading) -> Results {
    let mut cheap = SolveOptions::default();
    cheap.effort = Effort::Cheap;
    let others = solve(scenario, &cheap, &Unwatched).map(|solved| solved.rows).unwrap_or_default();
    let known = [reading.rows(), others].concat();
    let row = |quantity: Quantity| {
        let class = quantity.class_name(&scenario.queue);
        known.iter().find(|row| row.kind.is_truth() && row.is(class, quantity.metric, quantity.at))
    };
    let quantities = Quantity::every(scenario.queue.classes().len(), &scenario.measure);
    let mut results = Results::of(scenario);
    results.rows = quantities.into_iter().filter_map(row).cloned().collect();
    results
}

/// An optimum sits on its targets, so no simulation can tell on which side. The formula decides,
/// unless the simulation shows it to be wrong.
fn cross_check(
    problem: &Problem,
    simulation: &Simulation,
    targets: &mut [TargetResult],
) -> Vec<Warning> {
    let quantities: Vec<Quantity> = problem.targets.iter().map(|t| t.quantity).collect();
    let mut warnings = Vec::new();
    for (target, wide) in targets.iter_mut().zip(simulation.measure(&quantities, CERTAINTY)) {
        if refutes(&wide, &target.row) {
            target.verdict = Verdict::Untrusted;
            let Row { class, metric, method, .. } = &target.row;
            let message = format!(
                "Simulation and the method `{method}` disagree on the {metric} of `{class}`, which \
                 is a fault in fairq. Search by simulation, and please report the scenario."
            );
            warnings.push(Warning::new("disagreement", message));
        }
    }
    warnings
}

fn refutes(simulated: &Measured, formula: &Row) -> bool {
    let (low, high) = (formula.low.or(formula.value), formula.high.or(formula.value));
    simulated.is_trusted() && (high < simulated.row.low || simulated.row.high < low)
}
