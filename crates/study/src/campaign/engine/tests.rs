//! The digest in [`REVISION`], and the proof that its probes leave nothing out.
//!
//! Simulated results enter the digest to the last bit. So this is also the test that fails on a
//! machine whose simulations differ from everyone else's.

use std::collections::BTreeSet;

use fairq_input::{Document, schema};
use fairq_model::{Discipline, Unwatched};
use serde_json::{Value, json};

use super::REVISION;
use crate::campaign::record::{Formulas, PointRun, Record};
use crate::campaign::store::digest;

/// Keys that no record depends on, except through the values that they give to other keys.
const NOT_IN_RECORDS: [&str; 8] =
    ["$schema", "title", "description", "sweep", "check", "target", "plot", "measure.metrics"];

/// The keys that name a family of distributions or of arrivals.
const TAGS: [&str; 2] = ["dist", "process"];

/// Each policy with Poisson arrivals, with renewal arrivals, and on pools with and without losses.
/// Each kind of traffic with and without a horizon, and each way to give a distribution.
fn probes() -> Vec<Value> {
    let exponential = json!({ "dist": "exponential", "mean": 1 });
    let base = |policy: &str, size: &Value| {
        json!({
            "policy": policy, "capacity": 2, "load": 0.4, "limit": 2, "parameters": { "w": 3 },
            "quantum": 0.5, "rank": "arrival + size / weight",
            "class": [
                { "name": "a", "arrival_rate": 1, "size": size, "limit": 2, "cost": 2 },
                { "name": "b", "arrival_rate": 2, "size": exponential, "weight": "w" },
            ],
            "run": { "seed": 7, "precision": 0.05, "jobs": 1e5, "replications": 20,
                     "confidence": 0.9, "estimator": "controlled" },
            "measure": { "quantiles": [0.9], "tail_at": [2], "sizes": [1], "numbers": [1] },
        })
    };
    let short_run = json!({ "jobs": 1e4, "replications": 4 });
    let mut probes = Vec::new();
    for policy in Discipline::ALL {
        let poisson = base(policy.name(), &json!({ "dist": "exponential", "rate": 0.5 }));
        let mut renewal = poisson.clone();
        let gap = json!({ "dist": "uniform", "min": 0, "max": 2 });
        renewal["class"][0] = json!({ "name": "a", "interarrival": gap, "size": exponential });
        renewal["run"] = json!({ "jobs": 1e4, "replications": 4, "estimator": "plain" });
        probes.extend([poisson, renewal]);
        // Only long runs with the default metrics take the fast paths.
        for servers in [1, 3] {
            let mut fast = base(policy.name(), &exponential);
            (fast["servers"], fast["measure"]) = (json!(servers), json!({}));
            fast["run"] = json!({ "jobs": 2e4, "replications": 2 });
            probes.push(fast);
        }
    }
    let mut by_quantile = base("fcfs", &exponential);
    by_quantile["run"]["precision_on"] =
        json!([{ "metric": "sojourn_quantile", "at": 0.8, "class": "a" }]);
    probes.push(by_quantile);
    for policy in Discipline::ALL {
        let mut pool = base(policy.name(), &exponential);
        (pool["servers"], pool["speedup"]) = (json!(3), json!("n / (1 + 0.1 * (n - 1))"));
        (pool["max_present"], pool["preemptive"]) = (json!(9), json!(true));
        (pool["class"][0]["max_present"], pool["class"][0]["patience"]) = (json!(3), json!(0.5));
        (pool["class"][1]["timeout"], pool["run"]) = (exponential.clone(), short_run.clone());
        probes.push(pool);
    }
    for traffic in serde_json::from_str::<Vec<Value>>(include_str!("traffic.json")).unwrap() {
        let mut probe = base("dps", &exponential);
        (probe["load"], probe["traffic"]) = (Value::Null, json!(0.5));
        (probe["class"][0], probe["run"]) = (traffic, short_run.clone());
        (probe["class"][0]["name"], probe["class"][0]["size"]) = (json!("a"), exponential.clone());
        let mut transient = probe.clone();
        (transient["run"]["horizon"], transient["measure"]["window"]) = (json!(20), json!(10));
        probes.extend([probe, transient]);
    }
    let trace = json!({
        "files": ["log.csv"], "time": "gap", "size": "2 * work", "class": "who", "gaps": true,
        "where": "work < 9", "skip_bad_rows": true, "separator": ";", "decimal": "comma",
        "dates": "none", "encoding": "latin1", "from": 0.5, "to": 4, "window": 2,
        "patience": 1, "timeout": 3, "spread": 0.5,
    });
    probes.push(json!({ "policy": "fcfs", "trace": trace }));
    let sizes: Vec<Value> = serde_json::from_str(include_str!("sizes.json")).unwrap();
    probes.extend(sizes.iter().map(|size| base("dps", size)));
    probes
}

/// Dotted names for the keys in `value`, and for the text that each holds: `run.estimator=plain`.
fn used(path: &str, value: &Value, names: &mut BTreeSet<String>) {
    names.insert(path.to_owned());
    match value {
        Value::String(text) => drop(names.insert(format!("{path}={text}"))),
        Value::Array(items) => items.iter().for_each(|item| used(path, item, names)),
        Value::Object(table) => {
            let path =
                TAGS.iter().find_map(|tag| table.get(*tag)).and_then(Value::as_str).unwrap_or(path);
            table.iter().for_each(|(key, item)| used(&child(path, key), item, names));
        }
        _ => {}
    }
}

/// The same names for all that a JSON `schema` allows.
fn allowed(path: &str, schema: &Value, names: &mut BTreeSet<String>) {
    let path =
        TAGS.iter().find_map(|tag| schema["properties"][tag]["const"].as_str()).unwrap_or(path);
    let list = |key: &str| schema[key].as_array().into_iter().flatten();
    names.extend(list("enum").filter_map(Value::as_str).map(|text| format!("{path}={text}")));
    for inner in ["oneOf", "anyOf", "allOf"].into_iter().flat_map(list).chain(schema.get("items")) {
        allowed(path, inner, names);
    }
    for (key, inner) in schema["properties"].as_object().into_iter().flatten() {
        let name = child(path, key);
        if !NOT_IN_RECORDS.contains(&name.as_str()) {
            // Every record has every metric, so the choices of `metric` need no probes.
            if key != "metric" {
                allowed(&name, inner, names);
            }
            names.insert(name);
        }
    }
}

fn child(path: &str, key: &str) -> String {
    if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") }
}

#[test]
fn the_probes_use_every_key_and_choice_of_the_schema() {
    let (schema, mut needed, mut found) = (schema(), BTreeSet::new(), BTreeSet::new());
    allowed("", &schema, &mut needed);
    // A range is only a way to write a list.
    let definitions = schema["definitions"].as_object().unwrap().iter();
    for (name, definition) in definitions.filter(|(name, _)| *name != "range") {
        allowed(name, definition, &mut needed);
    }
    probes().iter().for_each(|probe| used("", probe, &mut found));
    for name in ["policy=srpt", "class.interarrival", "empirical.interpolation=step"] {
        assert!(needed.contains(name), "the walk through the schema missed {name}");
    }
    let missing: Vec<_> = needed.difference(&found).collect();
    assert!(missing.is_empty(), "add probes that use {missing:?}");
}

#[test]
fn the_revision_changes_with_the_results() {
    let data = tempfile::tempdir().unwrap();
    std::fs::write(data.path().join("cdf.txt"), "0 0\n1 0.5\n3 1\n").unwrap();
    std::fs::write(data.path().join("samples.txt"), "0\n0.5\n2\n").unwrap();
    std::fs::write(data.path().join("log.csv"), "gap;work;who\n0;1;a\n1;0,5;b\n1;9;b\n0,5;2;a\n")
        .unwrap();
    let mut text = String::new();
    for probe in probes() {
        let points = Document::from_json(probe, data.path()).unwrap().points().unwrap();
        if let Some(record) = Record::observed(&points, 0, &Unwatched).unwrap() {
            text += &json!(record).to_string();
            continue;
        }
        let mut point_run = PointRun::at(&points, 0).unwrap();
        point_run.simulation.finish(&Unwatched).unwrap();
        text += &json!(point_run.record(Formulas::default())).to_string();
        // Formulas may differ between machines in their last digits, and their error bounds in all.
        for row in point_run.formulas(&Unwatched).unwrap().rows {
            text += &format!("{} {} {} {:.5?}\n", row.class, row.metric, row.method, row.value);
        }
    }
    let found = &digest(&[text.as_bytes()])[..8];
    let (number, _) = REVISION.split_once('-').unwrap();
    assert!(
        REVISION.ends_with(found),
        "results have changed, so stored work must be done again. In campaign/engine/mod.rs, write\n\
         const REVISION: &str = \"{number}-{found}\";"
    );
}
