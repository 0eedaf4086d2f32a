//! Flags that override the keys of a scenario, and the values that flags take.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, Args, Command};
use fairq_input::{Document, parse_count, parse_policy};
use fairq_model::{Discipline, Measure};
use serde_json::{Value, json};

use crate::frontend::{Overrides, Result};

/// Sets each key whose flag was given. The flag is named after the key's last part.
fn set_given<const N: usize>(document: &mut Document, keys: [(&str, Value); N]) -> Result<()> {
    for (key, value) in keys.into_iter().filter(|(_, value)| !value.is_null()) {
        let flag = format!("--{}", key.rsplit('.').next().unwrap_or(key).replace('_', "-"));
        document.set_from(&flag, key, value)?;
    }
    Ok(())
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Scenario")]
pub struct ModelFlags {
    /// The scheduling policy
    #[arg(long, value_parser = policy(), ignore_case = true)]
    policy: Option<Discipline>,

    /// Scale all arrival rates together to reach this load
    #[arg(long, value_name = "RHO", value_parser = number, allow_negative_numbers = true)]
    load: Option<f64>,

    /// Multiply the traffic of the open classes, in place of --load
    #[arg(long, value_name = "FACTOR", value_parser = number, allow_negative_numbers = true)]
    traffic: Option<f64>,

    /// How many servers there are; a job uses at most one
    #[arg(long, value_name = "N", value_parser = count)]
    servers: Option<u64>,

    /// Start empty, and stop arrivals at this time
    #[arg(long, value_name = "T", value_parser = number, allow_negative_numbers = true)]
    horizon: Option<f64>,

    /// Set any key, such as class.web.weight=5 or capacity=2; the value null removes it
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<(String, Value)>,
}

impl Overrides for ModelFlags {
    fn apply(&self, document: &mut Document) -> Result<()> {
        for (key, value) in &self.set {
            document.set_from(&format!("--set {key}"), key, value.clone())?;
        }
        let keys = [
            ("policy", json!(self.policy)),
            ("load", json!(self.load)),
            ("scenario.traffic", json!(self.traffic)),
            ("scenario.servers", json!(self.servers)),
            ("run.horizon", json!(self.horizon)),
        ];
        set_given(document, keys)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Simulation", allow_negative_numbers = true)]
pub struct RunFlags {
    /// The seed of every random stream [default: 1]
    #[arg(long, value_name = "N", value_parser = count)]
    seed: Option<u64>,

    /// Stop at this relative half-width, by default of each class's mean sojourn [default: 0.01]
    #[arg(long, value_name = "FRACTION", value_parser = number)]
    precision: Option<f64>,

    /// The rows that --precision governs, such as sojourn_quantile@0.99 or web:mean_wait; may be repeated
    #[arg(long, value_name = "[CLASS:]METRIC[@AT]")]
    precision_on: Option<Vec<String>>,

    /// Jobs in total, such as 1e7: the run's length, or with a precision its budget
    #[arg(long, value_name = "N", value_parser = count)]
    jobs: Option<u64>,

    /// Independent replications that share the jobs [default: 32]
    #[arg(long, value_name = "N", value_parser = count)]
    replications: Option<u64>,

    /// The confidence level of the intervals [default: 0.95]
    #[arg(long, value_name = "FRACTION", value_parser = number)]
    confidence: Option<f64>,

    /// Whether control variates sharpen the means, where they are valid
    #[arg(long, value_parser = ["controlled", "plain"])]
    estimator: Option<String>,
}

impl Overrides for RunFlags {
    fn apply(&self, document: &mut Document) -> Result<()> {
        let keys = [
            ("run.seed", json!(self.seed)),
            ("run.precision", json!(self.precision)),
            ("run.precision_on", json!(self.precision_on)),
            ("run.jobs", json!(self.jobs)),
            ("run.replications", json!(self.replications)),
            ("run.confidence", json!(self.confidence)),
            ("run.estimator", json!(self.estimator)),
        ];
        set_given(document, keys)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "What to measure", allow_negative_numbers = true)]
pub struct MeasureFlags {
    /// Quantile levels [default: 0.5,0.9,0.99,0.999]
    #[arg(long, value_name = "P,...", value_parser = number, value_delimiter = ',')]
    quantiles: Option<Vec<f64>>,

    /// Times t for P(sojourn > t) and P(wait > t)
    #[arg(long, value_name = "T,...", value_parser = number, value_delimiter = ',')]
    tail_at: Option<Vec<f64>>,

    /// Sizes for the mean sojourn of a job of that size
    #[arg(long, value_name = "SIZE,...", value_parser = number, value_delimiter = ',')]
    sizes: Option<Vec<f64>>,

    /// Counts n for the probability that n jobs are present
    #[arg(long, value_name = "N,...", value_parser = count, value_delimiter = ',')]
    numbers: Option<Vec<u64>>,

    /// Also give results for each stretch of time of this length
    #[arg(long, value_name = "T", value_parser = number)]
    window: Option<f64>,
}

impl MeasureFlags {
    /// The flags alone, where there is no scenario file.
    pub fn measure(&self) -> Result<Measure> {
        let mut measure = Measure::default();
        measure.quantiles = self.quantiles.clone();
        measure.tail_at = self.tail_at.clone().unwrap_or_default();
        measure.sizes = self.sizes.clone().unwrap_or_default();
        measure.numbers = self.numbers.clone().unwrap_or_default();
        measure.window = self.window;
        measure.check()?;
        Ok(measure)
    }
}

impl Overrides for MeasureFlags {
    fn apply(&self, document: &mut Document) -> Result<()> {
        let keys = [
            ("measure.quantiles", json!(self.quantiles)),
            ("measure.tail_at", json!(self.tail_at)),
            ("measure.sizes", json!(self.sizes)),
            ("measure.numbers", json!(self.numbers)),
            ("measure.window", json!(self.window)),
        ];
        set_given(document, keys)
    }
}

/// A policy's name. Help gives the rule of each.
pub fn policy() -> impl TypedValueParser<Value = Discipline> {
    PolicyParser
}

/// Unlike clap's own list of values, it knows that the advice for `lifo` is not the nearest name.
#[derive(Clone)]
struct PolicyParser;

impl TypedValueParser for PolicyParser {
    type Value = Discipline;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> std::result::Result<Discipline, clap::Error> {
        let parse = |name: &str| parse_policy(name).map_err(|error| error.remedy().to_owned());
        parse.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(
            Discipline::ALL.iter().map(|it| PossibleValue::new(it.name()).help(it.rule())),
        ))
    }
}

/// A finite number, which may have underscores.
pub fn number(text: &str) -> std::result::Result<f64, String> {
    let number = text.trim().replace('_', "").parse().ok().filter(|x: &f64| x.is_finite());
    let has_unit =
        text.starts_with(|c: char| c.is_ascii_digit()) && text.ends_with(char::is_alphabetic);
    let remedy = if text.contains('%') {
        "write a fraction, like 0.01 for 1%"
    } else if has_unit {
        "leave out the unit; where a log has units, they become seconds and bytes"
    } else {
        "write a finite number, like 0.8 or 2e9"
    };
    number.ok_or_else(|| remedy.to_owned())
}

/// A whole number, written like `250`, `1e7` or `10_000_000`.
pub fn count(text: &str) -> std::result::Result<u64, String> {
    parse_count(text).map_err(|error| error.reason())
}

/// `KEY=VALUE`.
fn assignment(text: &str) -> std::result::Result<(String, Value), String> {
    let (key, given) = text.split_once('=').ok_or("write KEY=VALUE, like class.web.weight=5")?;
    Ok((key.trim().to_owned(), value(given)?))
}

/// JSON, TOML or else bare text.
pub fn value(text: &str) -> std::result::Result<Value, String> {
    let value = text.trim();
    let from_toml = || {
        let toml: toml::Value = value.parse().ok()?;
        // JSON would turn `nan` and `inf` into null, and so silently remove the key.
        serde_json::to_value(&toml).ok().filter(|json| toml::Value::try_from(json) == Ok(toml))
    };
    Ok(serde_json::from_str(value).ok().or_else(from_toml).unwrap_or_else(|| value.into()))
}

#[test]
fn a_value_is_json_or_toml_or_text() {
    for (text, value) in [
        ("k=5", json!(5)),
        ("k = 1_000", json!(1000)),
        ("k=null", json!(null)),
        ("k=gps", json!("gps")),
        ("k=nan", json!("nan")),
        ("k=[0.5, 0.9]", json!([0.5, 0.9])),
        ("k={ dist = 'erlang', phases = 2 }", json!({ "dist": "erlang", "phases": 2 })),
    ] {
        assert_eq!(assignment(text), Ok(("k".to_owned(), value)));
    }
}
