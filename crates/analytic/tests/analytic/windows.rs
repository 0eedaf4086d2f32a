//! The forward equations, against closed forms and the steady state.

use fairq_model::Metric::{self, *};
use fairq_model::{Results, Row};
use serde_json::json;

use crate::pools::{assert_agree, bursts, exp, queue};
use crate::support::*;

const FORWARD: &str = "forward-equations";

fn window<'a>(results: &'a Results, from: f64, class: &str, metric: Metric) -> Option<&'a Row> {
    let rows =
        results.windows.iter().filter(|window| window.from == from).map(|window| &window.row);
    rows.into_iter().find(|row| row.is(class, metric, None))
}

#[test]
fn with_a_server_for_every_job_the_number_follows_a_linear_equation() {
    let arrivals = json!({ "process": "schedule", "times": [0, 2], "rates": [6, 0], "period": 4 });
    let class = json!({ "arrivals": arrivals });
    // The mean number relaxes at rate 1 towards the arrival rate, and `fall` is what 2 units leave.
    let fall = (-2.0f64).exp();
    for (run, first) in [(json!({ "horizon": 4 }), 0.0), (json!({}), 6.0 * fall / (1.0 + fall))] {
        let top =
            json!({ "policy": "fcfs", "servers": 80, "run": run, "measure": { "window": 2 } });
        let results = by(FORWARD, &queue(top, std::slice::from_ref(&class)));
        let middle = 6.0 + (first - 6.0) * fall;
        let means = [6.0 + (first - 6.0) * (1.0 - fall) / 2.0, middle * (1.0 - fall) / 2.0];
        for (from, mean) in [0.0, 2.0].into_iter().zip(means) {
            let row = window(&results, from, "a", MeanNumber).unwrap();
            assert_bounds(row, mean);
            assert_close(row.high.unwrap(), mean, 1e-6);
        }
        assert_bounds(results.row("a", MeanNumber, None).unwrap(), means[0].midpoint(means[1]));
        assert_bounds(window(&results, 0.0, "a", MeanSojourn).unwrap(), 1.0);
        assert!(window(&results, 2.0, "a", MeanSojourn).is_none(), "nothing arrives then");
    }
}

#[test]
fn a_flat_schedule_is_the_steady_state_in_every_window() {
    let flat = json!({ "process": "schedule", "times": [0, 3], "rates": [0.4, 0.4], "period": 10 });
    for policy in ["fcfs", "dps", "priority", "gps"] {
        let solved = |method, mut class: serde_json::Value, measure| {
            (class["weight"], class["timeout"]) = (json!(3), exp(4.0));
            let other = json!({ "arrivals": bursts(), "timeout": exp(4.0) });
            let top =
                json!({ "policy": policy, "servers": 2, "max_present": 5, "measure": measure });
            by(method, &queue(top, &[class, other]))
        };
        let periodic = solved(FORWARD, json!({ "arrivals": flat }), json!({ "window": 5 }));
        let steady = solved("general-chain", json!({ "arrival_rate": 0.4 }), json!({}));
        let rows = periodic.rows.iter().chain(periodic.windows.iter().map(|window| &window.row));
        let pairs = rows.filter_map(|row| Some((row, steady.row(&row.class, row.metric, row.at)?)));
        assert!(pairs.inspect(|(one, other)| assert_agree(one, other)).count() >= 60, "{policy}");
    }
}

#[test]
fn the_whole_run_follows_its_jobs_past_the_horizon() {
    // With exponential sizes the numbers, and so the pooled sojourn, are the same under both. One
    // comes from tagged jobs, and the other from Little's law and the time to drain.
    let [fcfs, ps] = ["fcfs", "ps"].map(|policy| {
        let top =
            json!({ "policy": policy, "run": { "horizon": 30 }, "measure": { "window": 10 } });
        by(FORWARD, &queue(top, &[json!({ "arrival_rate": 1.5 })]))
    });
    let [one, other] = [&fcfs, &ps].map(|results| results.row("a", MeanSojourn, None).unwrap());
    assert_agree(one, other);
    assert_close(value(&fcfs, "a", MeanSojourn), value(&fcfs, "a", MeanNumber) + 1.0, 1e-8);
    // The backward equations give the windows, which hold as many jobs each.
    let sojourn = |from| window(&ps, from, "a", MeanSojourn).unwrap().value.unwrap();
    assert_close(
        [0.0, 10.0, 20.0].map(sojourn).iter().sum::<f64>() / 3.0,
        other.value.unwrap(),
        1e-8,
    );
}

#[test]
fn the_backward_equations_agree_with_the_linear_solves() {
    let arrivals = json!({ "process": "schedule", "times": [0, 3], "rates": [1, 3], "period": 8 });
    let class = json!({ "arrivals": arrivals, "batch": 2, "patience": exp(2.0) });
    for run in [json!({ "horizon": 12 }), json!({})] {
        // Any speed-up lets later arrivals change a job's speed, however slightly.
        let [solved, backward] = ["n", "n^1.0000000000001"].map(|speedup| {
            let top = json!({
                "policy": "fcfs", "servers": 3, "speedup": speedup, "max_present": 9,
                "run": run, "measure": { "window": 4 },
            });
            by(FORWARD, &queue(top, std::slice::from_ref(&class)))
        });
        assert_eq!(solved.windows.len(), backward.windows.len());
        assert!(window(&backward, 4.0, "a", VarWait).is_some());
        for (one, other) in solved.windows.iter().zip(&backward.windows) {
            assert_agree(&one.row, &other.row);
        }
    }
}

#[test]
fn a_long_horizon_is_skipped_unless_its_means_are_asked_for() {
    let scenario = parsed(json!({
        "policy": "fcfs",
        "class": [{ "name": "a", "arrival_rate": 0.5, "size": { "dist": "exponential", "mean": 1 } }],
        "run": { "horizon": 1e8 },
    }));
    let skipped = solve_with(&scenario, |_| {}).skipped.unwrap();
    let forward = skipped.iter().find(|it| it.method == "forward-equations").unwrap();
    assert!(forward.reason.contains("`mean_sojourn` would be slow"), "{forward:?}");
}
