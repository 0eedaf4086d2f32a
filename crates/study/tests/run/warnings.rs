use fairq_model::Metric::*;

use super::*;

fn pareto(shape: f64) -> Value {
    json!({ "dist": "pareto", "shape": shape, "mean": 1 })
}

/// The warning on a metric of class `a`, which the results must also explain.
fn warning(file: Value, jobs: u64, metric: Metric, at: Option<f64>) -> String {
    let results = run(&scenario(file, jobs));
    let row = row(&results, "a", metric, at);
    let code = row.warning.clone().unwrap_or_default();
    assert!(code.is_empty() || results.warnings.iter().any(|warning| warning.code == code));
    assert_eq!(row.value == Some(f64::INFINITY), code == "infinite-mean");
    code
}

#[test]
fn the_moments_of_the_sizes_decide_what_can_be_estimated() {
    let cases = [
        ("dps", 1.5, MeanSojourn, "infinite-variance"),
        ("dps", 1.5, VarSojourn, "infinite-mean"),
        ("dps", 3.5, MeanSojourn, ""),
        ("dps", 3.5, VarSojourn, "infinite-variance"),
        ("srpt", 1.5, MeanSojourn, "infinite-variance"),
        ("fcfs", 2.0, MeanWait, "infinite-mean"),
        ("gps", 1.8, MeanSojourn, "infinite-mean"),
        ("wfq", 2.5, VarSojourn, "infinite-mean"),
        ("wfq", 3.5, MeanSojourn, "infinite-variance"),
        ("wfq", 9.0, MeanSojourn, ""),
        ("preemptive-priority", 1.8, MeanSojourn, "infinite-mean"),
    ];
    for (policy, shape, metric, code) in cases {
        let found = warning(two_classes(policy, 0.5, pareto(shape)), 100_000, metric, None);
        assert_eq!(found, code, "{policy} {shape} {metric}");
    }
}

#[test]
fn a_mean_is_infinite_only_if_long_jobs_can_overload_the_class() {
    let limited = |limit| {
        let mut file = two_classes("lps", 0.6, pareto(1.8));
        file["limit"] = json!(limit);
        warning(file, 10_000, MeanSojourn, None)
    };
    assert_eq!((limited(2).as_str(), limited(50).as_str()), ("infinite-mean", "infinite-variance"));
    // Class a is guaranteed a quarter of the server.
    let beside_heavy = |load| {
        let mut file = two_classes("gps", load, pareto(1.5));
        file["class"][0]["size"] = exponential(1.0);
        warning(file, 10_000, MeanSojourn, None)
    };
    assert_eq!(
        (beside_heavy(0.6).as_str(), beside_heavy(0.4).as_str()),
        ("infinite-mean", "infinite-variance")
    );
}

#[test]
fn the_mean_slowdown_is_infinite_where_tiny_jobs_wait() {
    let slowdown =
        |policy, size| warning(two_classes(policy, 0.5, size), 100_000, MeanSlowdown, None);
    assert_eq!(slowdown("gps", exponential(1.0)), "infinite-mean");
    assert_eq!(slowdown("fcfs", json!({ "dist": "uniform", "min": 0, "max": 1 })), "infinite-mean");
    assert_eq!(
        slowdown("fcfs", json!({ "dist": "erlang", "phases": 2, "mean": 1 })),
        "infinite-variance"
    );
    assert_eq!(slowdown("fcfs", json!({ "dist": "uniform", "min": 1, "max": 2 })), "");
    assert_eq!(slowdown("dps", exponential(1.0)), "");
}

#[test]
fn short_runs_and_far_tails_are_warned_of() {
    let mut file = two_classes("dps", 0.8, exponential(1.0));
    file["measure"] = json!({ "quantiles": [0.99999], "tail_at": [1000], "sizes": [100] });
    assert_eq!(warning(file.clone(), 3000, MeanSojourn, None), "few-cycles");
    assert_eq!(warning(file.clone(), 100_000, SojournQuantile, Some(0.99999)), "few-tail-samples");
    assert_eq!(warning(file.clone(), 100_000, SojournTail, Some(1000.0)), "few-tail-samples");
    assert_eq!(warning(file, 100_000, ConditionalSojourn, Some(100.0)), "no-samples");
    let wild = json!({ "dist": "lognormal", "mean": 1, "scv": 20 });
    assert_eq!(warning(two_classes("fcfs", 0.3, wild), 100_000, MeanWait, None), "rare-sizes");
}

#[test]
fn what_is_certain_is_not_estimated() {
    let mut file = two_classes("fcfs", 0.5, pareto(1.5));
    file["measure"] = json!({ "tail_at": [0, 0.3] });
    let results = run(&scenario(file, 10_000));
    assert_eq!(row(&results, "a", FlowThroughput, None).value, Some(0.0));
    for time in [0.0, 0.3] {
        let tail = row(&results, "all", SojournTail, Some(time));
        assert_eq!((tail.low, tail.high, &tail.warning), (Some(1.0), Some(1.0), &None));
    }
}

#[test]
fn a_class_with_no_arrivals_has_no_estimates_and_changes_no_others() {
    for policy in fairq_model::Discipline::ALL.iter().map(|policy| policy.name()) {
        let mut file = two_classes(policy, 0.5, exponential(1.0));
        (file["limit"], file["run"]) = (json!(2), json!({ "precision": 0.05 }));
        let mut with_absent = file.clone();
        let absent = json!({ "name": "c", "weight": 9, "arrival_rate": 0, "size": pareto(1.5) });
        with_absent["class"].as_array_mut().unwrap().push(absent);
        let [without, with] = [file, with_absent].map(|file| run(&scenario(file, 10_000_000)));
        let (absent, others): (Vec<_>, Vec<_>) = with.rows.iter().partition(|r| r.class == "c");
        assert!(absent.iter().all(|row| row.value.is_none() && row.warning.is_some()));
        for (row, expected) in others.into_iter().zip(&without.rows) {
            let is_close = row.value == expected.value
                || (row.value.unwrap() / expected.value.unwrap() - 1.0).abs() < 1e-6;
            assert!(is_close && row.warning == expected.warning, "{policy}: {row:?} {expected:?}");
        }
    }
}

#[test]
fn the_ordinary_case_has_no_warning() {
    let file = two_classes("dps", 0.8, exponential(1.0));
    let scenario = Document::from_json(file, ".").unwrap().scenario().unwrap();
    assert_eq!(run(&scenario).warnings, []);
}
