//! Names, formats and parameters that come from other tools and from papers.

use fairq_input::{Document, InputError, parse_policy, schema};
use fairq_model::{Discipline, Distribution};
use serde_json::{Value, json};

use crate::{Folder, TWO_CLASSES, parse, refused, with};

/// Asserts that the advice is `ours` if fairq has it, and otherwise says that it has not.
#[track_caller]
fn advises(error: InputError, ours: &str, exists: bool) {
    let expected = if exists { format!("use `{ours}`") } else { "is not modelled".into() };
    assert!(error.remedy().contains(&expected), "{error}: {}", error.remedy());
}

#[test]
fn a_key_of_another_tool_gets_its_counterpart() {
    let keys = &schema()["properties"];
    for (key, ours) in [
        ("queue_capacity", "max_present"),
        ("buffer", "max_present"),
        ("workers", "servers"),
        ("Cores", "servers"),
        ("reneging", "patience"),
        ("service_rate", "size"),
        ("balking", "balking"),
    ] {
        let exists = keys.get(ours).or(keys["class"]["items"]["properties"].get(ours)).is_some();
        advises(parse(&format!("{key} = 5\n{TWO_CLASSES}")).unwrap_err(), ours, exists);
        advises(with(&format!("{key} = 5")).scenario().unwrap_err(), ours, exists);
        advises(with("").set(key, json!(5)).unwrap_err(), ours, exists);
    }
    refused(parse(&format!("max_load = 5\n{TWO_CLASSES}")), 1, "choose from");
    refused(size(json!({"dist": "gamma", "mean": 1, "cv": 2})), 0, "choose from");
}

#[test]
fn a_policy_of_another_tool_gets_its_counterpart() {
    for (name, ours) in [("FIFO", "fcfs"), ("lifo", "lcfs"), ("fb", "las"), ("round-robin", "ps")] {
        advises(parse_policy(name).unwrap_err(), ours, Discipline::from_name(ours).is_some());
    }
}

#[test]
fn a_policy_or_a_family_may_be_in_any_case() {
    let loud = parse(&TWO_CLASSES.replace("dps", "DPS").replace("exponential", "Exponential"));
    assert_eq!(loud.unwrap().scenario().unwrap().queue, with("").scenario().unwrap().queue);
    let points = with("[sweep]\npolicy = ['GPS', 'gps']").points().unwrap();
    assert!(points.iter().map(|point| point.values["policy"].clone()).eq(["gps"]));
}

#[test]
fn another_format_is_named() {
    refused(parse("# note\npolicy: dps\nclass:\n  - name: a\n"), 2, "YAML");
    refused(parse("arrival,size\n0,1\n"), 1, "fairq replay");
    refused(parse("---\npolicy: dps\n"), 1, "YAML");
    refused(parse("<?xml version=\"1.0\"?>\n<sim/>"), 1, "XML");
    refused(Document::open(Folder::new().write("s", b"BZh91AY&SY\x01")), 0, "bzip2");
    for number in [".4", "4.", "-.4"] {
        refused(parse(&TWO_CLASSES.replace("0.4", number)), 11, "a digit on each side");
    }
}

fn size(size: Value) -> Result<Distribution, InputError> {
    let mut document = with("");
    document.set("load", json!(0.5))?;
    document.set("class.web.size", size)?;
    Ok(document.scenario()?.queue.classes()[1].size.clone())
}

#[test]
fn the_parameters_of_papers_give_the_moments_of_their_definitions() {
    let ln4 = 4f64.ln();
    for (law, mean, second) in [
        (json!({"dist": "erlang", "phases": 4, "rate": 2}), 2.0, 5.0),
        (
            json!({"dist": "hyperexponential", "probs": [0.25, 0.75], "rates": [0.25, 0.5]}),
            2.5,
            14.0,
        ),
        (json!({"dist": "gamma", "scv": 2, "mean": 2}), 2.0, 12.0),
        (json!({"dist": "lognormal", "mean": 2, "sd": 3}), 2.0, 13.0),
        (json!({"dist": "bounded-pareto", "shape": 1, "mean": ln4, "max": 2}), ln4, 2.0),
        (json!({"dist": "bounded-pareto", "shape": 1, "mean": ln4, "min": 1}), ln4, 2.0),
    ] {
        let read = size(law.clone()).unwrap();
        let error = (read.mean() / mean - 1.0).abs() + (read.moment(2) / second - 1.0).abs();
        assert!(error < 1e-12, "{law}: {read:?}");
    }
    for scv in [1e-6, 0.01, 0.5, 1.0, 5.0, 1e4, 1e10] {
        let read = size(json!({"dist": "weibull", "scv": scv, "mean": 2})).unwrap();
        assert!(((1.0 + read.scv()) / (1.0 + scv) - 1.0).abs() < 1e-12, "{scv}: {read:?}");
    }
    for shape in [0.1, 0.9, 1.1, 2.0, 50.0] {
        let read =
            size(json!({"dist": "bounded-pareto", "shape": shape, "mean": 3000, "max": 1e10}));
        assert!((read.unwrap().mean() / 3000.0 - 1.0).abs() < 1e-12, "{shape}");
    }
}

#[test]
fn parameters_that_no_law_has_are_refused() {
    for (law, words) in [
        (json!({"dist": "bounded-pareto", "shape": 2, "mean": 3, "min": 1}), "between 1 and 2"),
        (json!({"dist": "bounded-pareto", "shape": 2, "mean": 3, "max": 2}), "`mean` cannot be 3"),
        (json!({"dist": "bounded-pareto", "shape": 2, "mean": 3, "min": 2, "max": 9}), "two of"),
        (json!({"dist": "hyperexponential", "probs": [1], "rates": [0]}), "`rates` cannot be 0"),
        (json!({"dist": "hyperexponential", "probs": [1], "rates": [1, 2]}), "2 `rates`"),
        (json!({"dist": "gamma", "scv": 1e30, "mean": 1}), "`scv` cannot be"),
        (json!({"dist": "weibull", "scv": 0, "mean": 1}), "`scv` cannot be 0"),
        (json!({"dist": "lognormal", "mean": 1, "sd": 1, "scv": 1}), "cannot both"),
    ] {
        refused(size(law), 0, words);
    }
}
