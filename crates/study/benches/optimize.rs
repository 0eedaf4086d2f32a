//! How long `optimize` takes, from the scenario to its confirmed answer, on all cores.
//!
//! `cargo bench -p fairq-study --bench optimize`. With `-- pools`, it times the longer searches by
//! simulation on eight servers instead.

use std::time::Instant;

use fairq_input::Document;
use fairq_model::Unwatched;
use fairq_model::optimum::Find;
use fairq_study::{OptimizeOptions, optimize};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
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

/// Three tenants on a pool, each with a p99 target. Their traffic needs 6.8 servers on average.
fn pool() -> Value {
    let tenants =
        [("search", 60, 0.04, 0.4), ("checkout", 25, 0.08, 0.8), ("reports", 12, 0.2, 2.2)];
    let class = |(name, rate, mean, _)| json!({ "name": name, "arrival_rate": rate, "size": { "dist": "gamma", "mean": mean, "scv": 2 } });
    let target = |(name, _, _, max)| json!({ "class": name, "metric": "sojourn_quantile", "at": 0.99, "max": max });
    json!({ "policy": "wfq", "servers": 8, "class": tenants.map(class), "target": tenants.map(target) })
}

/// A million requests of three tenants, whose rate doubles for a part of each hour.
fn log(folder: &std::path::Path) -> Value {
    let (mut rng, mut time) = (Pcg64Dxsm::seed_from_u64(1), 0.0_f64);
    let mut text = String::from("arrival,size,class\n");
    for _ in 0..1_000_000 {
        let [gap, size] = [(); 2].map(|()| -rng.random::<f64>().ln());
        time += gap / if time % 3600.0 < 600.0 { 20.0 } else { 10.0 };
        let (class, mean) =
            [("search", 0.02), ("checkout", 0.05), ("reports", 0.2)][rng.random_range(0..3)];
        text += &format!("{time:.4},{:.5},{class}\n", size * mean);
    }
    let file = folder.join("log.csv");
    std::fs::write(&file, text).unwrap();
    let target = |(name, max)| json!({ "class": name, "metric": "sojourn_quantile", "at": 0.99, "max": max });
    let targets = [("search", 0.2), ("checkout", 0.5), ("reports", 5.0)].map(target);
    json!({ "policy": "dps", "trace": { "files": [file] }, "target": targets })
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let problems = match std::env::args().any(|argument| argument == "pools") {
        false => [
            ("a log of 1e6 rows, the least capacity", log(folder.path()), Some(Find::Capacity)),
            ("10 phase-type classes, 5 mean targets", ten_classes(), None),
            ("3 classes under wfq, a p99 target", percentile_under_wfq(), None),
        ],
        true => [
            ("8 servers, three p99 targets", pool(), None),
            ("the same, the fewest servers", pool(), Some(Find::Servers)),
            ("the same, the least capacity", pool(), Some(Find::Capacity)),
        ],
    };
    for (name, scenario, find) in problems {
        let document = Document::from_json(scenario, "").unwrap();
        let mut options = OptimizeOptions::default();
        options.find = find;
        let start = Instant::now();
        let optimum = optimize(&document, &options, &Unwatched).unwrap();
        let (seconds, threads) = (start.elapsed().as_secs_f64(), rayon::current_num_threads());
        let weights: Vec<f64> = optimum.weights.iter().map(|&(_, weight)| weight).collect();
        let size = optimum.sizing.map(|it| format!("{} and ", it.shown)).unwrap_or_default();
        println!(
            "{name:<38} {seconds:6.2} s on {threads} threads: {:?} at {size}{weights:?}",
            optimum.status
        );
    }
}
