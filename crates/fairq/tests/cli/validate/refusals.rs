//! Bad input exits 2 with its cause, and is never a pass.

use super::{QUEUE, RIGHT, checking, mean};
use crate::support::Sandbox;

#[test]
fn a_faulty_check_is_refused_at_its_line() {
    for (keys, cause) in [
        ("formula = 'mean_sise / (1 - load)'", "mean_size"),
        ("formula = 'wbe.weight'", "web"),
        ("formula = 'sqrt(load - 1)'", "NaN"),
        ("formula = '0 / 0'", "NaN"),
        ("formula = 'mean_size / (1 - capacity)'", "division by zero"),
        ("value = nan", "number"),
        ("method = 'product-from'", "product-form"),
        ("method = 'cobham'", "cobham"),
        ("method = 'product-form'\nusing = 'solve'", "cannot fail"),
        ("against = { factor = 1 }", "with itself"),
        ("against = { set = { load = 1.5 } }", "second scenario"),
    ] {
        checking(keys).refuses("validate v.toml", &["v.toml:16", cause]);
    }
}

#[test]
fn a_fault_at_one_point_refuses_the_whole_sweep() {
    let sandbox = checking("formula = 'sqrt(0.5 - load)'\n[sweep]\nload = [0.3, 0.6]");
    sandbox.refuses("validate v.toml", &["v.toml:16", "NaN"]);
}

#[test]
fn nothing_to_check_is_not_a_pass() {
    let no_formula =
        QUEUE.replace("arrival_rate = 1", "interarrival = { dist = 'uniform', min = 0, max = 2 }");
    let sandbox =
        checking("value = inf").with("none.toml", &no_formula).with("empty/notes.txt", "");
    for path in ["v.toml", "empty"] {
        sandbox.refuses(&format!("validate {path}"), &[path, "nothing to check"]);
    }
    sandbox.refuses(
        "validate none.toml --set class.web.size={dist='pareto',shape=1.5,mean=1}",
        &["nothing to check"],
    );
}

#[test]
fn one_bad_file_refuses_its_folder_unless_it_is_set_aside() {
    let sandbox = Sandbox::new()
        .with("suite/good.toml", &mean(RIGHT))
        .with("suite/results.json", r#"{ "rows": [] }"#)
        .with("suite/drafts/bad.toml", "policy = ");
    sandbox.refuses("validate suite", &["bad.toml:1"]);
    let table =
        sandbox.with("suite/drafts/.fairqignore", "").out("validate suite --resolution 0.05");
    assert!(table.ends_with("PASS: 2 passed.\n"), "{table}");
}

#[test]
fn impossible_flags_are_refused() {
    let sandbox = checking(RIGHT);
    for (flags, cause) in [
        ("--false-failure-rate 0", "false-failure rate"),
        ("--false-failure-rate 1", "false-failure rate"),
        ("--resolution 0", "resolution"),
        ("--point 2", "no point 2"),
        ("--junit v.toml", "v.toml"),
        ("missing.toml", "missing.toml"),
    ] {
        sandbox.refuses(&format!("validate v.toml {flags}"), &[cause]);
    }
    assert_eq!(sandbox.read("v.toml"), mean(RIGHT));
}

#[test]
fn a_check_that_can_hardly_fail_gets_a_warning() {
    for (keys, code) in [
        (format!("{RIGHT}\ntolerance = 5"), "wide-tolerance"),
        ("against = { set = { policy = 'ps' } }".to_owned(), "same-scenario"),
    ] {
        assert!(checking(&keys).exits(0, "validate v.toml").err.contains(code), "{code}");
    }
}
