//! A scratch folder to run `fairq` in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use assert_cmd::prelude::*;
use serde_json::Value;

pub const TWO_CLASSES: &str = include_str!("../../scenarios/two-classes.toml");

/// A temporary folder that holds `s.toml`, the two-class scenario.
pub struct Sandbox(tempfile::TempDir);

/// What a command printed.
pub struct Printed {
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap()).with("s.toml", TWO_CLASSES)
    }

    pub fn with(self, name: &str, text: &str) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
        self
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    /// `fairq` with `args`, which are split at spaces.
    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fairq"));
        command.current_dir(self.0.path()).args(args.split_whitespace());
        command
    }

    /// Runs `fairq`, which must end with `code`.
    #[track_caller]
    pub fn exits(&self, code: i32, args: &str) -> Printed {
        finish(&mut self.command(args), code)
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn out(&self, args: &str) -> String {
        self.exits(0, args).out
    }

    #[track_caller]
    pub fn json(&self, args: &str) -> Value {
        serde_json::from_str(&self.out(&format!("{args} --format json"))).unwrap()
    }

    /// Checks that a command exits 2, prints no results, and says each of `phrases`.
    #[track_caller]
    pub fn refuses(&self, args: &str, phrases: &[&str]) {
        let Printed { out, err } = self.exits(2, args);
        assert_eq!(out, "", "{args}");
        assert!(phrases.iter().all(|phrase| err.contains(phrase)), "{args}: {phrases:?}\n{err}");
    }
}

#[track_caller]
pub fn finish(command: &mut Command, code: i32) -> Printed {
    let assert = command.assert().code(code);
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    Printed { out: text(&assert.get_output().stdout), err: text(&assert.get_output().stderr) }
}

/// The first row of JSON `results` for this class and metric.
#[track_caller]
pub fn row<'a>(results: &'a Value, class: &str, metric: &str) -> &'a Value {
    let mut rows = results["rows"].as_array().unwrap().iter();
    rows.find(|row| row["class"] == class && row["metric"] == metric).expect("a row")
}

#[track_caller]
pub fn mean_sojourn(results: &Value, class: &str) -> f64 {
    row(results, class, "mean_sojourn")["value"].as_f64().unwrap()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// Checks that the interval of `row` holds `truth`.
#[track_caller]
pub fn assert_holds(row: &Value, truth: f64) {
    let [low, high] = ["low", "high"].map(|end| row[end].as_f64().unwrap());
    assert!((low..=high).contains(&truth), "{row} does not hold {truth}");
}
