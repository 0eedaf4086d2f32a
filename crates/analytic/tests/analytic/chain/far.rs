//! Far tails, to a fraction of their own value.

use fairq_analytic::{Effort, SolveOptions};
use fairq_model::Discipline::{Dps, Fcfs, Gps, Ps, Ros};
use fairq_model::Metric::{SojournTail, WaitTail};
use fairq_model::distribution::Erlang;
use fairq_model::{Metric, Scenario};
use serde_json::json;

use crate::pools::{bursts, queue};
use crate::support::*;

/// Times and tails of M/M/1-PS at load 0.8, from `systems.json`.
const MM1_PS: [(f64, f64); 3] =
    [(100.0, 0.0002044847809), (600.0, 8.690946728e-12), (1000.0, 5.015612882e-16)];

#[test]
fn the_far_tail_of_mm1_ps_matches_independent_values() {
    // Weights a rounding apart take the way of `dps`, which has no product form.
    let halves = [(0.4, 1.0, exponential(1.0)), (0.4, 1.0 + 1e-13, exponential(1.0))];
    let queues = [
        (scenario(Ps, &[(0.8, 1.0, exponential(1.0))]), SojournTail, 1.0, 3),
        (scenario(Ros, &[(0.8, 1.0, exponential(1.0))]), WaitTail, 0.8, 3),
        (scenario(Dps, &halves), SojournTail, 1.0, 2),
    ];
    for (mut queue, metric, factor, points) in queues {
        queue.measure.tail_at = MM1_PS[..points].iter().map(|truth| truth.0).collect();
        let results = only(&[metric], &queue);
        for &(time, truth) in &MM1_PS[..points] {
            let row = results.row("0", metric, Some(time)).unwrap();
            assert_close(row.value.unwrap(), factor * truth, 1e-3);
            // The values have ten digits.
            let (low, high) = (row.low.unwrap() / factor, row.high.unwrap() / factor);
            assert!(low <= truth * (1.0 + 1e-9) && truth * (1.0 - 1e-9) <= high, "{row:?}");
        }
        assert_eq!(results.warnings, []);
    }
}

#[test]
fn far_bounds_hold_the_exact_tail_under_fcfs_at_each_precision() {
    let classes = [(0.3, 1.0, law(Erlang { phases: 2, mean: 1.0 })), (0.2, 1.0, exponential(0.5))];
    let mut queue = scenario(Fcfs, &classes);
    queue.measure.tail_at = vec![15.0, 30.0, 44.0];
    let exact = by("fcfs-tails", &queue);
    for precision in [0.1, 1e-6] {
        let results = solve_with(&queue, |options| {
            (options.method, options.precision) = (Some("markov-chain".into()), Some(precision));
            options.only = Some(vec![SojournTail]);
        });
        for row in &results.rows {
            let truth = value_at(&exact, &row.class, SojournTail, row.at);
            assert!(truth > 1e-16);
            assert_bounds(row, truth);
            assert!(row.high.unwrap() - row.low.unwrap() <= precision * truth, "{row:?}");
        }
    }
}

#[test]
fn a_tail_out_of_reach_says_that_only_its_bounds_are_known() {
    let classes = [(0.2, 1.0, exponential(1.0)), (0.2, 3.0, exponential(2.0))];
    let mut queue = scenario(Gps, &classes);
    queue.measure.tail_at = vec![1.0, 120.0, 1e5];
    for (effort, flagged) in [(Effort::Ordinary, &[1e5][..]), (Effort::Moderate, &[120.0, 1e5])] {
        let results = solve_with(&queue, |options| {
            (options.effort, options.only) = (effort, Some(vec![SojournTail]));
        });
        let rows = results.rows.iter().filter(|row| row.class == "0" && row.warning.is_some());
        assert_eq!(rows.map(|row| row.at.unwrap()).collect::<Vec<_>>(), flagged);
        assert_eq!(results.warnings[0].code, "bounds-only");
    }
}

#[test]
fn the_exact_tail_of_mm1_keeps_its_digits_however_far_out() {
    let mut queue = scenario(Fcfs, &[(0.5, 1.0, exponential(1.0))]);
    queue.measure.tail_at = (1..100).map(|step| 13.0 * f64::from(step)).collect();
    for row in only_by("fcfs-tails", &[SojournTail], &queue).rows {
        assert_close(row.value.unwrap(), (-0.5 * row.at.unwrap()).exp(), 1e-9);
    }
}

/// Asserts that the general chain holds each true tail of class `a` within the default precision.
#[track_caller]
fn assert_general_chain_gives(mut queue: Scenario, metric: Metric, truths: &[(f64, f64)]) {
    queue.measure.tail_at = truths.iter().map(|truth| truth.0).collect();
    let results = only_by("general-chain", &[metric], &queue);
    for &(time, truth) in truths {
        let row = results.row("a", metric, Some(time)).unwrap();
        let (low, high) = (row.low.unwrap(), row.high.unwrap());
        // Some of the true values have only ten digits.
        assert!(low <= truth * (1.0 + 1e-9) && truth * (1.0 - 1e-9) <= high, "{row:?} {truth}");
        assert!(high - low <= 1e-3 * truth, "{row:?}");
    }
    let least = truths[truths.len() - 1].1;
    assert!((1e-16..1e-14).contains(&least), "{least} is not a far tail");
}

#[test]
fn the_general_chain_gives_the_far_waits_of_mmc() {
    // In the larger pool it is rare to wait at all.
    for (servers, rate, times) in [(4, 3.0, [1.0, 15.0, 35.0]), (60, 20.0, [0.0, 0.1, 0.2])] {
        let blocking = (1..=servers).fold(1.0, |b, n| rate * b / (f64::from(n) + rate * b));
        let waiting = blocking / (1.0 - rate / f64::from(servers) * (1.0 - blocking));
        let truths = times.map(|t: f64| (t, waiting * ((rate - f64::from(servers)) * t).exp()));
        let top = json!({ "policy": "fcfs", "servers": servers });
        assert_general_chain_gives(
            queue(top, &[json!({ "arrival_rate": rate })]),
            WaitTail,
            &truths,
        );
    }
}

#[test]
fn the_general_chain_gives_the_far_sojourns_of_mm1k() {
    // A job that finds n others stays if at most n services end, and their number is Poisson.
    let tail = |rate: f64, time: f64| {
        let (mut term, mut at_most, mut sum, mut total) = ((-time).exp(), 0.0, 0.0, 0.0);
        for found in 0..20 {
            at_most += term;
            term *= time / f64::from(found + 1);
            (sum, total) = (sum + rate.powi(found) * at_most, total + rate.powi(found));
        }
        sum / total
    };
    for (rate, last) in [(0.5, 62.0), (3.0, 78.0)] {
        let top = json!({ "policy": "fcfs", "max_present": 20 });
        let truths = [10.0, 45.0, last].map(|time| (time, tail(rate, time)));
        assert_general_chain_gives(
            queue(top, &[json!({ "arrival_rate": rate })]),
            SojournTail,
            &truths,
        );
    }
}

#[test]
fn the_general_chain_gives_far_tails_with_bursts_batches_and_sharing() {
    let fcfs = |class| queue(json!({ "policy": "fcfs" }), &[class]);
    let batches = fcfs(json!({ "arrival_rate": 0.2, "batch": { "mean": 3 } }));
    let truths = [100.0, 270.0].map(|time: f64| (time, (-time * 0.4 / 3.0).exp()));
    assert_general_chain_gives(batches, SojournTail, &truths);

    let mut bursty = fcfs(json!({ "arrivals": bursts() }));
    bursty.measure.tail_at = vec![25.0, 58.0];
    let fluid = only_by("matrix-analytic", &[SojournTail], &bursty);
    let truths = [25.0, 58.0].map(|time| (time, value_at(&fluid, "a", SojournTail, Some(time))));
    assert_general_chain_gives(bursty, SojournTail, &truths);

    // Here later arrivals delay a job, so it can reach the edge of the truncation.
    let shared = queue(json!({ "policy": "ps" }), &[json!({ "arrival_rate": 0.8 })]);
    assert_general_chain_gives(shared, SojournTail, &MM1_PS);
}

#[test]
fn the_general_chain_is_enlarged_for_a_far_quantile_and_flags_what_it_cannot_afford() {
    let mut pool =
        queue(json!({ "policy": "fcfs", "servers": 2 }), &[json!({ "arrival_rate": 1 })]);
    (pool.measure.quantiles, pool.measure.tail_at) = (Some(vec![1.0 - 1e-8]), vec![30.0]);
    let results = solve_with(&pool, |options| {
        (options.method, options.effort) = (Some("general-chain".into()), Effort::Moderate);
    });
    // P(wait > t) is exp(-t) / 3.
    let quantile = results.row("a", Metric::WaitQuantile, Some(1.0 - 1e-8)).unwrap();
    assert_bounds(quantile, (1e8f64 / 3.0).ln());
    assert_eq!(quantile.warning, None);
    let tail = results.row("a", WaitTail, Some(30.0)).unwrap();
    assert_bounds(tail, (-30f64).exp() / 3.0);
    assert_eq!(tail.warning.as_deref(), Some("bounds-only"));
}

#[test]
fn no_chain_is_enlarged_for_a_wait_that_cannot_happen() {
    let pool = queue(json!({ "policy": "ps", "servers": 2 }), &[json!({ "arrival_rate": 1 })]);
    let results = only_by("general-chain", &[WaitTail], &pool);
    assert_eq!(value_at(&results, "a", WaitTail, Some(0.0)), 0.0);
    assert_eq!(results.warnings, []);
}

#[test]
fn the_warning_offers_a_precision_only_where_that_would_help() {
    let message = |policy, size, time, effort| {
        let mut queue = scenario(policy, &[(0.5, 1.0, size)]);
        queue.measure.tail_at = vec![time];
        let set = |options: &mut SolveOptions| {
            (options.effort, options.only) = (effort, Some(vec![SojournTail]))
        };
        solve_with(&queue, set).warnings.remove(0).message
    };
    for (message, cause) in [
        (message(Ros, exponential(1.0), 150.0, Effort::Moderate), "Give `solve` a precision"),
        (message(Ros, exponential(1.0), 400.0, Effort::Ordinary), "below 1e-16"),
        (
            message(Ps, constant(1.0), 100.0, Effort::Ordinary),
            "An inversion resolves no tail below",
        ),
    ] {
        assert!(message.contains(cause), "{message}");
        assert_eq!(message.contains("a precision"), cause.contains("a precision"), "{message}");
    }
}
