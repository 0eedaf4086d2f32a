//! The `self_test` example under a few seeds.
//!
//! An experiment that should pass raises a false alarm with chance 0.05 at most if it has one seed,
//! and 0.001 if it has many. The seeds are fixed.

use crate::experiments::{self, Counts, Experiment, Goal};

fn assert_met(experiments: Vec<Experiment>, seeds: u64) {
    for experiment in experiments {
        let counts = experiment.run(seeds);
        assert!(counts.meet(experiment.goal), "{}: {counts:?}", experiment.name);
    }
}

#[test]
fn right_formulas_seldom_fail() {
    assert_met(experiments::right_formulas(), 10);
}

#[test]
fn a_mean_that_is_two_percent_off_fails() {
    assert_met(experiments::wrong_means(), 20);
}

#[test]
fn three_thousand_jobs_decide_nothing() {
    assert_met(experiments::short_runs(), 20);
}

#[test]
fn each_broken_policy_is_caught_and_its_sound_twin_is_not() {
    assert_met(experiments::broken_policies(), 1);
}

#[test]
fn too_many_false_failures_miss_the_goal() {
    // Of 1,000 trials at 0.05, 73 or more come up with chance 0.00101, and 74 with 0.00065.
    let meets =
        |failed| Counts { passed: 1000 - failed, failed, inconclusive: 0 }.meet(Goal::Passes);
    assert_eq!([meets(73), meets(74)], [true, false]);
}
