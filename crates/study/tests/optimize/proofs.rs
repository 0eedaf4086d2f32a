//! "Impossible" is said just beyond each textbook bound, and never within it.

use fairq_model::optimum::{Proof, Status};
use serde_json::{Value, json};

use crate::support::{best, best_with, bound, mean, queue, weights, with_targets, within};

/// Loads 0.2 and 0.4. The mean residual work is 0.2 * 1 + 0.4 * 2 = 1.
const CLASSES: [(f64, f64); 2] = [(0.2, 1.0), (0.2, 2.0)];

fn proofs(scenario: &Value, targets: impl Into<Vec<Value>>) -> Vec<(Vec<usize>, Proof)> {
    let mut scenario = with_targets(scenario.clone(), targets);
    scenario["run"]["jobs"] = json!(100);
    // A proof does not depend on the ratio, and this one leaves nothing to search.
    let optimum = best_with(&scenario, &within(1.0));
    let proved = optimum.conflicts.iter().filter_map(|c| Some((c.targets.clone(), c.proof?)));
    let proved: Vec<_> = proved.collect();
    assert_eq!(optimum.status == Status::Impossible, !proved.is_empty());
    proved
}

#[track_caller]
fn assert_least(scenario: &Value, target: impl Fn(f64) -> Value, least: f64, proof: Proof) {
    assert_eq!(proofs(scenario, [target(0.999 * least)]), [(vec![0], proof)], "{scenario}");
    assert!(proofs(scenario, [target(1.001 * least)]).iter().all(|p| p.1 != proof), "{scenario}");
}

#[test]
fn a_mean_is_bounded_by_the_strict_priority_that_goes_with_the_policy() {
    let (alone, cobham) = (1.0 / 0.8, 1.0 + 1.0 / 0.8);
    let sharing = ["dps", "gps", "mps", "group-ps", "pgps"].map(|policy| (policy, alone));
    for (policy, least) in sharing.into_iter().chain(["dros", "wfq", "mros"].map(|p| (p, cobham))) {
        let scenario = queue(policy, &CLASSES);
        assert_least(&scenario, |max| mean("c0", max), least, Proof::StrictPriority);
    }
}

#[test]
fn with_steady_sizes_the_order_within_the_class_decides_the_bound() {
    // M/D/1 at load 0.2, under ps and under fcfs.
    for (policy, least) in [("dps", 1.25), ("group-ps", 1.25), ("gps", 1.125), ("pgps", 1.125)] {
        let mut scenario = queue(policy, &CLASSES);
        scenario["class"][0]["size"] = json!({ "dist": "deterministic", "value": 1 });
        assert_least(&scenario, |max| mean("c0", max), least, Proof::StrictPriority);
    }
}

#[test]
fn a_quantile_is_bounded_by_the_class_alone_unless_its_order_is_random() {
    let p99 = |max| bound("c0", "sojourn_quantile", 0.99, max);
    let (service, alone) = (100f64.ln(), 100f64.ln() / 0.8);
    for policy in ["gps", "wfq", "pgps"] {
        assert_least(&queue(policy, &CLASSES), p99, alone, Proof::StrictPriority);
    }
    assert_least(&queue("dros", &CLASSES), p99, service, Proof::ServiceTime);
    assert_eq!(proofs(&queue("dros", &CLASSES), [p99(1.001 * service)]), []);
}

#[test]
fn no_target_can_be_below_the_service_time() {
    let mut scenario = queue("pgps", &CLASSES);
    scenario["capacity"] = json!(2);
    let least = |target: &dyn Fn(f64) -> Value, least| {
        assert_least(&scenario, target, least, Proof::ServiceTime);
    };
    let tail = ((-4f64).exp() + (-2f64).exp()) / 2.0;
    least(&|max| mean("all", max), 0.75);
    least(&|max| bound("c1", "conditional_sojourn", 3.0, max), 1.5);
    least(&|max| bound("all", "sojourn_tail", 2.0, max), tail);
    least(&|max| bound("all", "sojourn_quantile", 1.0 - tail, max), 2.0);
}

#[test]
fn the_mean_of_all_is_bounded_by_the_c_mu_rule() {
    let preemptive = (1.0 / 0.8 + 2.0 / 0.8 + 1.0 / (0.8 * 0.4)) / 2.0;
    let cobham = (1.0 + 1.0 / 0.8 + 2.0 + 1.0 / (0.8 * 0.4)) / 2.0;
    for (policy, least) in [("dps", preemptive), ("dros", cobham)] {
        let scenario = queue(policy, &CLASSES);
        assert_least(&scenario, |max| mean("all", max), least, Proof::StrictPriority);
    }
}

#[test]
fn the_conservation_law_names_the_classes_that_conflict() {
    // With priority over the third class, two alike share a mean sojourn of 1 / (1 - 0.4).
    let classes = [(0.2, 1.0), (0.1, 3.0), (0.2, 1.0)];
    let targets = |max| [mean("c0", max), mean("c1", 100.0), mean("c2", max)];
    let scenario = queue("dps", &classes);
    assert_eq!(proofs(&scenario, targets(1.665)), [(vec![0, 2], Proof::Conservation)]);
    assert_eq!(proofs(&scenario, targets(1.668)), []);

    // The law is not about the means when the policy reads sizes, or preempts jobs with memory.
    assert_eq!(proofs(&queue("pgps", &classes), targets(1.6)), []);
    let mut steady = queue("gps", &classes);
    steady["class"][0]["size"] = json!({ "dist": "deterministic", "value": 1 });
    assert_eq!(proofs(&steady, targets(1.6)), []);
}

#[test]
fn a_target_that_only_the_ratio_forbids_is_not_impossible() {
    let scenario = with_targets(queue("dps", &CLASSES), [mean("c1", 9.0), mean("c0", 1.3)]);
    let held = best_with(&scenario, &within(5.0));
    assert_eq!((held.status, weights(&held)), (Status::NotFound, vec![5.0, 1.0]));
    assert_eq!((&held.conflicts[0].targets, held.conflicts[0].proof), (&vec![1], None));
    assert_eq!(best(&scenario).status, Status::Met);
}

#[test]
fn without_a_proof_the_targets_that_hold_each_other_back_are_named() {
    let mut scenario = queue("dps", &[(0.3, 1.0), (0.3, 1.0), (0.1, 1.0)]);
    for k in 0..3 {
        scenario["class"][k]["size"] = json!({ "dist": "erlang", "phases": 2, "mean": 1 });
    }
    let optimum =
        best(&with_targets(scenario, [mean("c0", 2.0), mean("c2", 50.0), mean("c1", 2.0)]));
    assert_eq!((optimum.status, &optimum.conflicts[0].targets), (Status::NotFound, &vec![0, 2]));
    // The two tend to processor sharing at load 0.6.
    assert!((optimum.targets[0].row.value.unwrap() - 2.5).abs() < 0.01);
}
