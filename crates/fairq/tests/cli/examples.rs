//! `example`, `schema`, `completions` and help.

use std::fs;
use std::path::Path;

use fairq::Discipline;

use crate::support::{Sandbox, finish};

fn names(sandbox: &Sandbox) -> Vec<String> {
    let listing = sandbox.out("example");
    listing.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn the_built_in_scenarios_are_those_in_configs() {
    let sandbox = Sandbox::new();
    let configs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../configs");
    let files = fs::read_dir(&configs).unwrap().map(|entry| entry.unwrap().path());
    let files = files.filter(|path| path.extension().is_some_and(|extension| extension == "toml"));
    let names = names(&sandbox);
    assert_eq!(files.count(), names.len(), "list each of configs/*.toml in commands/example.rs");
    for name in names {
        let text = fs::read_to_string(configs.join(format!("{name}.toml"))).unwrap();
        let printed = sandbox.out(&format!("example {name}"));
        assert_eq!(printed, text.replace('\r', ""), "copy {name}.toml to crates/fairq/scenarios");
    }
}

#[test]
fn every_example_runs_from_standard_input() {
    for name in names(&Sandbox::new()) {
        let text = Sandbox::new().out(&format!("example {name}"));
        let sandbox = Sandbox::new().with("s.toml", &text);
        let file = fs::File::open(sandbox.path("s.toml")).unwrap();
        let table = finish(sandbox.command("run - --jobs 1e4").stdin(file), 0).out;
        assert!(table.contains("mean sojourn"), "{name}");
        assert!(table.lines().all(|line| line.chars().count() <= 100), "{table}");
    }
}

#[test]
fn the_schema_and_completions_describe_the_interface() {
    let sandbox = Sandbox::new();
    let schema: serde_json::Value = serde_json::from_str(&sandbox.out("schema")).unwrap();
    assert!(schema["properties"]["policy"].is_object());
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(sandbox.out(&format!("completions {shell}")).contains("jobs-out"), "{shell}");
    }
}

#[test]
fn help_states_the_rule_of_each_policy() {
    for command in ["", "run", "solve", "replay"] {
        let help = Sandbox::new().out(&format!("{command} --help"));
        let help = help.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(Discipline::ALL.iter().all(|policy| help.contains(policy.rule())), "{help}");
    }
}
