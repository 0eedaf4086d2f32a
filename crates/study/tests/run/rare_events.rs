//! Answers that rest on events which a run seldom meets: each row warns, or holds the true value.

use fairq_model::Metric::*;
use fairq_model::{Kind, Severity};

use super::*;

const SEEDS: u64 = 12;
/// Sound 95% intervals miss more often than this, among 12 seeds, once in 5,000 cases.
const MOST_MISSES: usize = 4;

fn deterministic(value: f64) -> Value {
    json!({ "dist": "deterministic", "value": value })
}

fn poisson(name: &str, weight: f64, rate: f64, size: Value) -> Value {
    json!({ "name": name, "weight": weight, "arrival_rate": rate, "size": size })
}

fn periodic(name: &str, gap: f64, size: Value) -> Value {
    json!({ "name": name, "interarrival": deterministic(gap), "size": size })
}

fn runs(file: Value, seeds: u64) -> Vec<Results> {
    let mut scenario = Document::from_json(file, ".").unwrap().scenario().unwrap();
    let with_seed = |seed| {
        scenario.run.seed = seed;
        run(&scenario)
    };
    (1..=seeds).map(with_seed).collect()
}

/// Returns how many of the runs gave the row with no warning.
#[track_caller]
fn assert_honest(
    runs: &[Results],
    class: &str,
    metric: Metric,
    at: Option<f64>,
    truth: f64,
) -> usize {
    let rows: Vec<&Row> = runs.iter().map(|results| row(results, class, metric, at)).collect();
    assert!(rows.iter().all(|row| row.low < row.high), "an interval of width 0: {rows:?}");
    let trusted = || rows.iter().filter(|row| row.warning.is_none());
    let misses: Vec<_> =
        trusted().filter(|row| !(row.low..=row.high).contains(&Some(truth))).collect();
    assert!(misses.len() <= MOST_MISSES, "{misses:?} miss {truth}");
    trusted().count()
}

/// The mean sojourn of the second of two `dps` classes with exponential sizes (Fayolle et al. 1980).
fn second_of_two([g1, g2]: [f64; 2], [rate1, rate2]: [f64; 2], [mean1, mean2]: [f64; 2]) -> f64 {
    let (load1, load2) = (rate1 * mean1, rate2 * mean2);
    let denominator = g1 / mean1 * (1.0 - load1) + g2 / mean2 * (1.0 - load2);
    mean2 / (1.0 - load1 - load2) * (1.0 + load1 * (g1 - g2) / mean2 / denominator)
}

#[test]
fn a_rare_long_job_matters_as_far_as_its_weight_lets_it() {
    let trusted = |weight: f64, rate: f64, size: f64| {
        let classes = [
            poisson("a", weight, rate, exponential(size)),
            poisson("b", 1.0, 0.5, exponential(1.0)),
        ];
        let file = json!({ "policy": "dps", "class": classes, "run": { "jobs": 3e5 } });
        let truth = second_of_two([weight, 1.0], [rate, 0.5], [size, 1.0]);
        assert_honest(&runs(file, SEEDS), "b", MeanSojourn, None, truth)
    };
    assert!((second_of_two([1e3, 1.0], [2e-7, 0.5], [500.0, 1.0]) - 2.08034).abs() < 1e-5);
    assert_eq!(trusted(1000.0, 2e-7, 500.0), 0);
    trusted(30.0, 1e-5, 100.0);
    assert_eq!(trusted(0.01, 2e-7, 500.0), SEEDS as usize);
}

#[test]
fn a_mean_slowdown_that_rests_on_the_smallest_jobs_is_warned_of() {
    let warning = |weight| {
        let size = || exponential(1.0);
        let classes = [poisson("a", 1.0, 0.1, size()), poisson("b", weight, 0.2, size())];
        let file = json!({ "policy": "dps", "class": classes, "run": { "jobs": 1e5 } });
        row(&runs(file, 1)[0], "a", MeanSlowdown, None).warning.clone()
    };
    assert_eq!((warning(1e5), warning(10.0)), (Some("rare-sizes".to_owned()), None));
}

#[test]
fn long_jobs_that_seldom_meet_carry_the_wait_under_srpt() {
    let size = json!({ "dist": "hyperexponential", "mean": 1, "scv": 150 });
    let file = json!({ "policy": "srpt", "class": [poisson("a", 1.0, 0.04, size)], "run": { "jobs": 5e4 } });
    assert!(runs(file, SEEDS).iter().all(|it| row(it, "a", MeanWait, None).warning.is_some()));
}

#[test]
fn a_favoured_heavy_tail_is_warned_of() {
    let pareto = json!({ "dist": "pareto", "mean": 1, "shape": 2.1 });
    let classes = [poisson("a", 1000.0, 0.05, pareto), poisson("b", 1.0, 0.25, exponential(1.0))];
    let file = json!({ "policy": "dps", "class": classes, "run": { "jobs": 2e5 } });
    assert_eq!(assert_honest(&runs(file, 3), "b", MeanSojourn, None, 1.55373), 0);
}

#[test]
fn a_wait_that_almost_never_happens_is_not_called_zero() {
    let file = |limit| {
        json!({ "policy": "lps", "limit": limit, "class": [poisson("a", 1.0, 0.5, exponential(1.0))],
                "run": { "jobs": 2e5 } })
    };
    let trusted = |limit| {
        assert_honest(&runs(file(limit), SEEDS), "a", MeanWait, None, 0.5_f64.powi(limit) / 0.5)
    };
    assert_eq!((trusted(20), trusted(4)), (0, SEEDS as usize));
    trusted(10);
}

#[test]
fn a_run_to_a_precision_goes_on_until_the_jobs_of_a_rare_class_have_met() {
    let file = |size, jobs: f64| {
        let classes = [poisson("a", 2.0, 0.01, size), poisson("b", 1.0, 0.7, exponential(1.0))];
        json!({ "policy": "preemptive-priority", "class": classes,
                "run": { "precision": 0.1, "jobs": jobs } })
    };
    let trusted = |size, jobs| {
        assert_honest(&runs(file(size, jobs), SEEDS), "a", MeanSojourn, None, 1.0 / 0.99)
    };
    assert_eq!(trusted(deterministic(1.0), 1e7), SEEDS as usize);
    assert!(trusted(deterministic(1.0), 2e4) <= 1);
    // Controls would take out the noise of the sizes, and leave only that of the meetings.
    trusted(json!({ "dist": "uniform", "min": 0.9, "max": 1.1 }), 3e4);
}

#[test]
fn periodic_streams_are_averaged_over_enough_offsets() {
    let file = |size: f64, jobs: f64| {
        let classes = ["a", "b"].map(|name| periodic(name, 1.0, deterministic(size)));
        json!({ "policy": "fcfs", "class": classes, "run": { "jobs": jobs } })
    };
    let short = runs(file(0.005, 2e5), 4);
    assert_eq!(assert_honest(&short, "a", MeanWait, None, 1.25e-5), 0);
    assert_eq!(assert_honest(&short, "a", SojournQuantile, Some(0.999), 0.009), 0);
    // The other stream's job is in service with chance 0.1, and has half of its size left.
    let long = runs(file(0.1, 4e5), SEEDS);
    assert!(assert_honest(&long, "a", MeanWait, None, 0.005) >= 10);
    assert!(assert_honest(&long, "all", MeanSojourn, None, 0.105) >= 10);
}

#[test]
fn jobs_that_never_meet_have_certain_values_and_no_infinite_slowdown() {
    let size = json!({ "dist": "uniform", "min": 0, "max": 1 });
    let file = |gap| json!({ "policy": "fcfs", "class": [periodic("a", gap, size.clone())], "run": { "jobs": 1e5 } });
    let results = &runs(file(2.0), 1)[0];
    for (metric, value) in [(MeanSlowdown, 1.0), (MeanWait, 0.0)] {
        let row = row(results, "a", metric, None);
        assert_eq!((row.low, row.high, &row.warning), (Some(value), Some(value), &None));
    }
    let slowdown = row(&runs(file(0.9), 1)[0], "a", MeanSlowdown, None).clone();
    assert_eq!((slowdown.value, slowdown.kind), (Some(f64::INFINITY), Kind::Exact));
}

#[test]
fn a_rare_long_gap_puts_the_time_averages_in_doubt() {
    let gap = json!({ "dist": "hyperexponential", "probs": [0.999999, 1e-6], "means": [10, 2e5] });
    let class = json!({ "name": "a", "interarrival": gap, "size": exponential(1.0) });
    let file = json!({ "policy": "fcfs", "class": [class], "run": { "jobs": 1e5 } });
    assert_honest(&runs(file, SEEDS), "a", Utilisation, None, 1.0 / 10.2);
}

/// Intervals that cover 93% miss more than 26 times in 200 about once in 1,000 cases.
#[test]
fn stopping_with_two_replications_keeps_its_coverage() {
    let file = json!({ "policy": "ps", "class": [poisson("a", 1.0, 0.7, exponential(1.0))],
                       "run": { "replications": 2, "precision": 0.05 } });
    let runs = runs(file, 200);
    let rows = runs.iter().map(|results| row(results, "a", MeanSojourn, None));
    let holds =
        |row: &&Row| row.warning.is_none() && (row.low..=row.high).contains(&Some(1.0 / 0.3));
    assert!(rows.filter(holds).count() >= 174);
}

#[test]
fn ordinary_runs_have_no_doubt_on_the_mean_median_or_p90() {
    let sizes = [
        deterministic(1.0),
        exponential(1.0),
        json!({ "dist": "hyperexponential", "mean": 1, "scv": 4 }),
    ];
    for (index, policy) in fairq_model::Discipline::ALL.iter().enumerate() {
        let load = [0.05, 0.4, 0.7, 0.8][index % 4];
        let mut file = two_classes(policy.name(), load, sizes[index % 3].clone());
        file["limit"] = json!(30);
        let results = &runs(file, 1)[0];
        for class in ["a", "b", "all"] {
            for (metric, at) in
                [(MeanSojourn, None), (SojournQuantile, Some(0.5)), (SojournQuantile, Some(0.9))]
            {
                assert_eq!(
                    row(results, class, metric, at).warning,
                    None,
                    "{policy} {metric} {at:?}"
                );
            }
        }
    }
}

#[test]
fn an_infinite_row_is_a_note_unless_a_precision_was_asked_of_it() {
    let severity = |run: Value| {
        let mut file = two_classes("fcfs", 0.3, exponential(1.0));
        file["run"] = run;
        let results = runs(file, 1).remove(0);
        results.warnings.iter().find(|it| it.code == "infinite-mean").unwrap().severity
    };
    assert_eq!(severity(json!({ "precision": 0.05 })), Severity::Note);
    assert_eq!(
        severity(json!({ "precision": 0.05, "precision_on": "mean_slowdown" })),
        Severity::Doubt
    );
}

#[test]
fn the_favoured_classes_of_a_busy_pool_are_trusted_with_lognormal_sizes() {
    let tenants = [("a", 30.0, 60.0, 0.04), ("b", 10.0, 25.0, 0.08), ("c", 1.0, 12.0, 0.2)];
    let classes = tenants.map(|(name, weight, rate, mean)| {
        poisson(name, weight, rate, json!({ "dist": "lognormal", "mean": mean, "scv": 1 }))
    });
    for load in [0.85, 0.9] {
        let file = json!({ "policy": "wfq", "servers": 8, "load": load, "class": classes,
                           "run": { "jobs": 2e6 } });
        let results = &runs(file, 1)[0];
        for class in ["a", "b"] {
            assert_eq!(row(results, class, SojournQuantile, Some(0.99)).warning, None, "{load}");
            assert_eq!(row(results, class, MeanSojourn, None).warning, None, "{load}");
        }
    }
}

/// A run meets such a job once in ten, and it holds a server for a fifth of the run's time. The wait
/// is then 25 times as long at the light load, and 9 times at the heavy one.
#[test]
fn a_rare_long_job_that_does_not_overload_a_pool_is_still_warned_of() {
    for (servers, rate) in [(2, 0.2), (8, 6.8)] {
        let time = 3e5 / rate;
        let classes = [
            poisson("a", 1.0, rate, exponential(1.0)),
            poisson("b", 1.0, 0.1 / time, deterministic(0.2 * time)),
        ];
        let file = json!({ "policy": "fcfs", "servers": servers, "class": classes,
                           "run": { "jobs": 3e5 } });
        assert!(row(&runs(file, 1)[0], "a", MeanWait, None).warning.is_some(), "{servers}");
    }
}

#[test]
fn a_doubt_that_comes_from_the_arrivals_does_not_blame_the_sizes() {
    let gap = json!({ "dist": "hyperexponential", "probs": [0.99998, 2e-5], "means": [2, 2e3] });
    let class = json!({ "name": "a", "interarrival": gap, "size": exponential(1.0) });
    let file =
        json!({ "policy": "fcfs", "max_present": 5, "class": [class], "run": { "jobs": 2e5 } });
    let warning = row(&runs(file, 1)[0], "a", Throughput, None).warning.clone();
    assert_eq!(warning.as_deref(), Some("rare-arrivals"));
}
