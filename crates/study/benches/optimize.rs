//! How long `optimize` takes, from the scenario to its confirmed answer, on all cores.
//!
//! `cargo bench -p fairq-study --bench optimize`

use std::time::Instant;

use fairq_input::Document;
use fairq_model::Unwatched;
use fairq_study::{OptimizeOptions, optimize};
use serde_json::{Value, json};

/// Ten classes of 25 phases in all. The targets of the five largest hold them back from c-mu order.
fn ten_classes() -> Value {
    let mean = |k: i32| 1.5f64.powi(k);
    let class = |k| {
        let size = match k % 2 {
            0 => json!({ "dist": "erlang", "phases": 3, "mean": mean(k) }),
            _ => json!({ "dist": "hyperexponential", "scv": 4, "mean": mean(k) }),
        };
        json!({ "name": format!("c{k}"), "arrival_rate": 0.08 / mean(k), "size": size })
    };
    // Under equal weights every job is slowed down five times.
    let target = |k| {
        let max = mean(k) * if k == 7 { 3.0 } else { 8.0 };
        json!({ "class": format!("c{k}"), "metric": "mean_sojourn", "max": max })
    };
    json!({
        "policy": "dps",
        "class": Vec::from_iter((0..10).map(class)),
        "target": Vec::from_iter((5..10).map(target)),
    })
}

/// The target is on the middle class, which the objective alone would not favour enough.
fn percentile_under_wfq() -> Value {
    let class = |name, rate, mean| json!({ "name": name, "arrival_rate": rate, "size": { "dist": "exponential", "mean": mean } });
    json!({
        "policy": "wfq",
        "class": [class("small", 0.6, 0.5), class("middle", 0.3, 1.0), class("large", 0.1, 2.0)],
        "target": [{ "class": "middle", "metric": "sojourn_quantile", "at": 0.99, "max": 12 }],
    })
}

fn main() {
    let problems = [
        ("10 phase-type classes, 5 mean targets", ten_classes()),
        ("3 classes under wfq, a p99 target", percentile_under_wfq()),
    ];
    for (name, scenario) in problems {
        let document = Document::from_json(scenario, "").unwrap();
        let start = Instant::now();
        let optimum = optimize(&document, &OptimizeOptions::default(), &Unwatched).unwrap();
        let (seconds, threads) = (start.elapsed().as_secs_f64(), rayon::current_num_threads());
        let weights: Vec<f64> = optimum.weights.iter().map(|&(_, weight)| weight).collect();
        println!(
            "{name:<38} {seconds:6.2} s on {threads} threads: {:?} at {weights:?}",
            optimum.status
        );
    }
}
