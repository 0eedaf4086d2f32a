use crate::support::{Sandbox, TWO_CLASSES};

#[test]
fn a_mistake_is_shown_with_its_file_and_line_unbroken() {
    let name = format!("{}/s.toml", "a-long-folder-name".repeat(7));
    let sandbox = Sandbox::new().with(&name, &TWO_CLASSES.replace("weight = 3", "wieght = 3"));
    let place = format!("{name}:12: unknown key `wieght`");
    for command in ["run", "solve"] {
        sandbox.refuses(&format!("{command} {name}"), &[&place, "wieght = 3", "`weight`"]);
    }
}

#[test]
fn a_bad_flag_is_named() {
    let sandbox = Sandbox::new();
    for (flags, phrases) in [
        ("--load 1.2", &["--load", "batch 0.6, web 0.6"][..]),
        ("--load nan", &["--load", "finite"]),
        ("--load -1", &["--load", "above 0"]),
        ("--jobs 2.5", &["--jobs", "whole number"]),
        ("--jobs 0", &["--jobs", "cannot be 0"]),
        ("--precision 5", &["--precision", "0.01 for 1%"]),
        ("--quantiles 99", &["--quantiles", "0.99"]),
        ("--policy dsp", &["--policy", "dps"]),
        ("--threads 0", &["--threads"]),
        ("--set class.wob.weight=2", &["--set", "web"]),
        ("--set class.web.weight=nan", &["--set", "weight"]),
        ("--set capacity", &["KEY=VALUE"]),
        ("--rank size", &["--set rank=VALUE"]),
        ("--weight web=2", &["--set class.NAME.weight=VALUE"]),
        ("--horizon 2s", &["--horizon", "leave out the unit"]),
        ("--precision-on p99", &["--precision-on", "sojourn_quantile@0.99"]),
        ("--precision-on x", &["conditional_var_sojourn"]),
    ] {
        sandbox.refuses(&format!("run s.toml {flags}"), phrases);
    }
}

#[test]
fn a_missing_file_or_command_exits_2() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run missing.toml", &["missing.toml", "no such file"]);
    sandbox.refuses("replay missing.csv --policy ps", &["missing.csv", "no such file"]);
    sandbox.refuses("", &["Usage"]);
    sandbox.refuses("replay missing.csv", &["--policy fcfs"]);
}

#[test]
fn run_says_which_command_judges_targets() {
    let target = "\n[[target]]\nclass = 'web'\nmetric = 'mean_sojourn'\nmax = 9\n";
    let sandbox = Sandbox::new().with("t.toml", &(TWO_CLASSES.to_owned() + target));
    let has_note =
        |file| sandbox.exits(0, &format!("run {file} --jobs 1e3")).err.contains("--keep-weights");
    assert!(has_note("t.toml") && !has_note("s.toml"));
}
