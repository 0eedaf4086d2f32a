//! The three verdicts, and what they may rest on.

use serde_json::json;

use super::{QUEUE, RIGHT, WRONG, checking, column, mean, outcome};
use crate::support::{Sandbox, assert_close, assert_holds};

#[test]
fn a_right_formula_passes_once_the_interval_is_within_the_resolution() {
    let passed = outcome(&checking(RIGHT), 0, "v.toml");
    assert_eq!(column(&passed, "class"), ["batch", "web"]);
    for (check, truth) in passed["checks"].as_array().unwrap().iter().zip([2.0 / 0.7, 1.0 / 0.7]) {
        let number = |key: &str| check[key].as_f64().unwrap();
        assert_eq!((&check["scenario"], &check["verdict"]), (&json!("v.toml"), &json!("pass")));
        assert_close(number("expected"), truth, 1e-12);
        assert_holds(check, truth);
        assert!(number("high") - number("low") <= 0.02 * number("value"), "{check}");
    }
}

#[test]
fn a_failure_outranks_an_inconclusive_check() {
    let sandbox = checking(RIGHT).with("wrong.toml", &mean(WRONG));
    assert_eq!(outcome(&sandbox, 3, "v.toml --jobs 3e4")["verdict"], "inconclusive");
    let both = outcome(&sandbox, 1, "v.toml wrong.toml --jobs 3e4");
    assert_eq!(column(&both, "verdict"), ["inconclusive", "inconclusive", "fail", "fail"]);
}

#[test]
fn a_tolerance_and_a_direction_change_the_claim() {
    for (keys, code) in [
        ("tolerance = 0.3", 0),
        ("tolerance = 0.1", 1),
        ("expect = 'differ'", 0),
        ("expect = 'less'", 0),
        ("expect = 'greater'", 1),
    ] {
        checking(&format!("{WRONG}\n{keys}")).exits(code, "validate v.toml --resolution 0.05");
    }
    checking(&format!("{RIGHT}\nexpect = 'differ'")).exits(1, "validate v.toml --resolution 0.05");
}

#[test]
fn an_interval_that_the_run_distrusts_gives_no_verdict() {
    let pareto =
        mean(RIGHT).replace(r#""exponential", mean = 2"#, r#""pareto", shape = 1.5, mean = 2"#);
    for text in [pareto.replace(RIGHT, "value = 1000"), pareto] {
        let found = outcome(&Sandbox::new().with("v.toml", &text), 3, "v.toml --resolution 10");
        assert_eq!(column(&found, "verdict"), ["inconclusive"; 2]);
    }
    for keys in [RIGHT, "value = 1e6"] {
        let args = "v.toml --load 0.95 --jobs 3000 --resolution 10";
        let found = outcome(&checking(keys), 3, args);
        assert!(found["checks"][0]["reason"].as_str().unwrap().contains("raise `jobs`"), "{found}");
    }
}

#[test]
fn more_checks_and_more_looks_widen_each_interval() {
    let sandbox = checking(WRONG).with("copy.toml", &mean(WRONG));
    let first = |args| {
        let check = outcome(&sandbox, 1, args)["checks"][0].take();
        (check["value"].clone(), check["high"].as_f64().unwrap())
    };
    let alone = first("v.toml --jobs 1e6");
    for wider in [first("v.toml copy.toml --jobs 1e6"), first("v.toml --jobs 1e9")] {
        assert!(wider.0 == alone.0 && wider.1 > alone.1, "{wider:?} against {alone:?}");
    }
    assert_eq!(first("v.toml copy.toml --jobs 1e6 --false-failure-rate 0.002"), alone);
}

#[test]
fn a_wrong_distribution_with_the_right_mean_fails() {
    // The sojourn is exponential under FCFS, but not under PS.
    let check = "[[check]]\nmetric = 'sojourn_tail'\nclass = 'all'\nat = [0.5, 1, 2]\n\
                 formula = 'exp(-(1 - load) * at)'";
    let sandbox = Sandbox::new().with("v.toml", &(QUEUE.replace("mean = 2", "mean = 1") + check));
    sandbox.exits(0, "validate v.toml --policy fcfs --resolution 0.03");
    sandbox.exits(1, "validate v.toml --resolution 0.03");
}

#[test]
fn with_no_checks_the_means_and_distributions_of_solve_are_tested() {
    let found = outcome(&Sandbox::new().with("v.toml", QUEUE), 0, "v.toml --resolution 0.2");
    for metric in ["mean_sojourn", "mean_number", "sojourn_tail", "number_probability"] {
        assert!(column(&found, "metric").contains(&&json!(metric)), "{metric}");
    }
}

#[test]
fn with_no_checks_a_lone_class_is_not_tested_again_as_all() {
    let classes = |text: &str| {
        let found = outcome(&Sandbox::new().with("v.toml", text), 0, "v.toml --resolution 0.2");
        ["batch", "all"].map(|class| column(&found, "class").contains(&&json!(class)))
    };
    assert_eq!(classes(QUEUE), [true, true]);
    assert_eq!(classes(QUEUE.rsplit_once("[[class]]").unwrap().0), [true, false]);
}

#[test]
fn with_no_checks_means_that_cannot_be_tested_are_not_a_pass() {
    let pareto = QUEUE.replace(r#""exponential", mean = 2"#, r#""pareto", shape = 1.5, mean = 2"#);
    let table = Sandbox::new().with("v.toml", &pareto).exits(3, "validate v.toml").out;
    assert!(table.contains("lack the moments"), "{table}");
}

#[test]
fn an_infinite_value_is_skipped_aloud() {
    let sandbox = checking(&format!("{RIGHT}\n[[check]]\nmetric = 'mean_number'\nvalue = inf"));
    let table = sandbox.out("validate v.toml --resolution 0.05");
    assert!(table.contains("infinite") && table.contains("2 passed, 2 skipped"), "{table}");
}

#[test]
fn control_variates_never_help_to_test_what_they_assume() {
    let estimators = |keys, flags: &str| {
        let found = outcome(&checking(keys), 0, &format!("v.toml --resolution 0.05 {flags}"));
        found["checks"][0]["method"].clone()
    };
    assert_eq!(estimators(RIGHT, ""), "plain");
    assert_eq!(estimators(RIGHT, "--estimator controlled"), "controlled");
    assert_eq!(estimators("method = 'product-form'", "--estimator controlled"), "plain");
}

#[test]
fn a_second_simulation_can_agree_or_differ() {
    let check = "[[check]]\nmetric = 'mean_number'\nresolution = 0.03\n\
                 against = { metric = 'mean_sojourn', factor = 'arrival_rate' }";
    let little = Sandbox::new().with("v.toml", &format!("{QUEUE}{check}"));
    let found = outcome(&little, 0, "v.toml");
    assert_ne!(column(&found, "value"), column(&found, "expected"), "each is measured apart");
    checking("against = { set = { policy = 'fcfs' } }").exits(1, "validate v.toml");
}
