//! Weights found by simulation, against exact distributions.

use fairq_model::optimum::{Status, Verdict};
use fairq_study::Evaluation::{Formula, Simulation};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::support::*;

const CLASSES: [(f64, f64); 2] = [(0.4, 1.0), (0.1, 2.0)];

/// The objective wants the small jobs first, so the target on the large ones binds.
fn percentile_problem(seed: u64, jobs: u64) -> Value {
    let target = bound("c1", "sojourn_quantile", 0.99, 27.0);
    let mut scenario = with_targets(queue("dps", &CLASSES), [target]);
    scenario["run"] = json!({ "seed": seed, "jobs": jobs });
    scenario
}

/// Of `seeds` searches: how many report the target met, and how many of those truly meet it.
fn met_and_true(seeds: u64, jobs: u64) -> (usize, usize) {
    let attempt = |seed| {
        let scenario = percentile_problem(seed, jobs);
        let optimum = best_with(&scenario, &by(Simulation));
        let target = &optimum.targets[0];
        (optimum.status, truth(&scenario, &weights(&optimum), &target.row) / target.max)
    };
    let outcomes: Vec<(Status, f64)> = (1..=seeds).into_par_iter().map(attempt).collect();
    let met = outcomes.iter().filter(|outcome| outcome.0 == Status::Met);
    let mut ratios: Vec<f64> = met.map(|outcome| outcome.1).collect();
    ratios.sort_by(f64::total_cmp);
    let (met, truly) = (ratios.len(), ratios.partition_point(|&ratio| ratio <= 1.0));
    let [least, median, most] = [0, met / 2, met - 1].map(|rank| ratios[rank]);
    println!("{met} of {seeds} reported as met, {truly} truly so");
    println!("true value over target: {least:.3} to {most:.3}, median {median:.3}");
    assert!(median > 0.8, "the margin is wasteful");
    (met, truly)
}

/// About 1 search in 50 is not confirmed, so this fails by chance less than once in 5,000.
#[test]
fn weights_reported_as_meeting_a_target_truly_meet_it() {
    let (met, truly) = met_and_true(6, 400_000);
    assert!(met >= 4 && truly == met);
}

#[test]
#[ignore = "a study, for docs/optimize.md"]
fn study_of_100_seeds_against_the_exact_distribution() {
    assert!(met_and_true(100, 1_000_000).1 >= 95);
}

#[test]
fn simulation_comes_near_the_optimum_of_the_formulas() {
    let classes = [(0.4, 0.5), (0.2, 1.0), (0.05, 4.0)];
    let mut scenario = with_targets(queue("dps", &classes), [mean("c2", 10.0), mean("c1", 2.2)]);
    scenario["run"]["jobs"] = json!(500_000);
    let [exact, found] = [Formula, Simulation].map(|way| best_with(&scenario, &by(way)));
    let overall = exact.results.row("all", fairq_model::Metric::MeanSojourn, None).unwrap();
    let excess = truth(&scenario, &weights(&found), overall) / overall.value.unwrap();
    // The margins, of about 3% on each target, cost about twice that.
    assert!((1.0..1.12).contains(&excess), "{excess} {:?} {:?}", found.weights, exact.weights);
}

#[test]
fn every_weighted_policy_gives_a_class_the_weight_that_it_needs() {
    for policy in ["dps", "gps", "mps", "group-ps", "dros", "wfq", "mros", "pgps"] {
        // At equal weights the mean is above 2.1 under each, and priority takes it below 1.7.
        let mut scenario =
            with_targets(queue(policy, &[(0.25, 1.0), (0.3, 1.0)]), [mean("c0", 2.0)]);
        if policy.starts_with('m') {
            scenario["class"][1]["limit"] = json!(2);
        }
        let optimum = best_with(&scenario, &by(Simulation));
        assert!(weights(&optimum)[0] > 1.0, "{policy}");
        assert_ne!(optimum.targets[0].verdict, Verdict::Missed, "{policy}");
    }
}

#[test]
fn a_target_with_no_room_for_a_margin_is_too_close_to_tell() {
    let mut scenario = with_targets(queue("dps", &[(0.5, 1.0)]), [mean("c0", 2.0)]);
    scenario["run"]["confidence"] = json!(0.9999);
    let optimum = best_with(&scenario, &by(Simulation));
    assert_eq!(
        (optimum.status, optimum.targets[0].verdict),
        (Status::Undecided, Verdict::TooClose)
    );
}

#[test]
fn the_confirmation_is_the_run_of_the_scenarios_own_seed() {
    let scenario = percentile_problem(7, 20_000);
    let optimum = best_with(&scenario, &by(Simulation));
    let mut again = document(&scenario).scenario().unwrap();
    again.queue = again.queue.with_weights(&weights(&optimum)).unwrap();
    let run = fairq_study::run(&again, &fairq_model::Unwatched).unwrap();
    assert_eq!(run.results.rows, optimum.results.rows);
}

#[test]
fn a_tail_that_is_never_reached_meets_its_target() {
    let scenario = with_targets(queue("dps", &CLASSES), [bound("c0", "sojourn_tail", 500.0, 0.05)]);
    let optimum = best_with(&scenario, &by(Simulation));
    assert_eq!((optimum.status, optimum.targets[0].row.value), (Status::Met, Some(0.0)));
}
