//! Servers, losses and traffic: the formulas and the general chain against one another, and against
//! closed forms.

use fairq_analytic::{Effort, SolveOptions, methods, solve};
use fairq_model::Metric::*;
use fairq_model::{Results, Row, Scenario, Unwatched};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::*;

const CHAIN: &str = "general-chain";

pub fn exp(mean: f64) -> Value {
    json!({ "dist": "exponential", "mean": mean })
}

/// `top` with these classes, named `a`, `b`, ..., and a point for each kind of row. A class has
/// exponential sizes of mean 1 unless it says otherwise.
pub fn queue(mut top: Value, classes: &[Value]) -> Scenario {
    let complete = |(class, name): (&Value, char)| {
        let mut whole = json!({ "name": name, "size": exp(1.0) });
        whole.as_object_mut().unwrap().extend(class.as_object().unwrap().clone());
        whole
    };
    top["class"] = classes.iter().zip('a'..).map(complete).collect();
    let mut scenario = parsed(top);
    (scenario.measure.tail_at, scenario.measure.numbers) = (vec![0.0, 2.5], vec![0, 3]);
    scenario.measure.quantiles = Some(vec![0.9]);
    scenario
}

/// Asserts that the bounds of two rows meet, and that neither is wide.
#[track_caller]
pub fn assert_agree(one: &Row, other: &Row) {
    let ends = |row: &Row| [row.low, row.high].map(|end| end.or(row.value).unwrap());
    let ([low, high], [other_low, other_high]) = (ends(one), ends(other));
    let (rounding, wide) = (1e-11 * high + 1e-15, 1e-4 * high + 1e-6);
    assert!(low <= other_high + rounding && other_low <= high + rounding, "{one:?}\n{other:?}");
    assert!(high <= low + wide && other_high <= other_low + wide, "{one:?}\n{other:?}");
}

/// Asserts that `method` and the chain agree on every row that both give, and counts those rows.
#[track_caller]
fn shared_rows(method: &str, scenario: &Scenario) -> usize {
    let (formula, chain) = (by(method, scenario), by(CHAIN, scenario));
    let pairs =
        formula.rows.iter().filter_map(|it| Some((it, chain.row(&it.class, it.metric, it.at)?)));
    pairs.inspect(|(one, other)| assert_agree(one, other)).count()
}

fn two(rates: [f64; 2]) -> [Value; 2] {
    [json!({ "arrival_rate": rates[0] }), json!({ "arrival_rate": rates[1], "weight": 3 })]
}

fn with(mut class: Value, key: &str, value: Value) -> Value {
    class[key] = value;
    class
}

fn erlang(mean: f64) -> Value {
    json!({ "dist": "erlang", "phases": 2, "mean": mean })
}

pub fn bursts() -> Value {
    json!({ "process": "mmpp", "rates": [0.1, 0.7], "generator": [[-0.2, 0.2], [0.5, -0.5]] })
}

#[test]
fn the_chain_holds_the_formulas_of_one_server() {
    let [a, b] = two([0.1, 0.25]);
    let mixed = [with(a.clone(), "size", erlang(2.0)), b.clone()];
    let slower = [with(a.clone(), "size", exp(2.0)), b.clone()];
    let alike = [a, b];
    for (policy, method, classes) in [
        ("fcfs", "pollaczek-khinchine", &mixed),
        ("fcfs", "fcfs-tails", &mixed),
        ("lcfs", "pollaczek-khinchine", &mixed),
        ("ros", "pollaczek-khinchine", &mixed),
        ("priority", "cobham", &mixed),
        ("dros", "random-order", &mixed),
        ("dps", "phase-type", &mixed),
        ("gps", "markov-chain", &slower),
        ("wfq", "mps-twin", &alike),
        ("preemptive-priority", "preemptive-priority", &slower),
        ("preemptive-resume", "preemptive-resume", &slower),
        ("lcfs-preemptive", "busy-period", &alike),
        ("las", "least-attained", &alike),
    ] {
        let rows = shared_rows(method, &queue(json!({ "policy": policy }), classes));
        assert!(rows >= 9, "{policy}: {rows}");
    }
}

#[test]
fn the_chain_holds_erlang_c_under_each_policy() {
    for policy in ["fcfs", "lcfs", "ros", "dros", "wfq", "priority", "dps", "preemptive-resume"] {
        for speedup in ["n", "2 * n^0.7"] {
            let top = json!({ "policy": policy, "servers": 3, "speedup": speedup, "load": 0.5 });
            assert!(shared_rows("erlang-c", &queue(top, &two([1.0, 2.0]))) >= 7, "{policy}");
        }
    }
}

#[test]
fn a_large_pool_does_not_overflow() {
    let class = json!({ "arrival_rate": 1950 });
    let pool = queue(json!({ "policy": "fcfs", "servers": 2000 }), std::slice::from_ref(&class));
    // Erlang's recursion for B, and C from it.
    let blocking = (1..=2000).fold(1.0, |b, n| 1950.0 * b / (f64::from(n) + 1950.0 * b));
    let waiting = blocking / (1.0 - 0.975 * (1.0 - blocking));
    assert_close(value_at(&by("erlang-c", &pool), "a", WaitTail, Some(0.0)), waiting, 1e-10);
    assert!(shared_rows("erlang-c", &pool) > 20);
    let loss = queue(json!({ "policy": "sjf", "servers": 2000, "max_present": 2000 }), &[class]);
    assert_close(value(&by("erlang-b", &loss), "a", RejectionProbability), blocking, 1e-10);
}

#[test]
fn the_chain_holds_erlang_a_in_overload() {
    for (servers, speedup, rate) in
        [(1, "n", 0.7), (4, "n", 9.0), (4, "n^0.5", 3.0), (300, "n", 330.0)]
    {
        let top = json!({ "policy": "fcfs", "servers": servers, "speedup": speedup });
        let class = json!({ "arrival_rate": rate, "patience": exp(1.5) });
        let mut scenario = queue(top, &[class]);
        (scenario.measure.tail_at, scenario.measure.quantiles) = (vec![], Some(vec![]));
        assert!(shared_rows("erlang-a", &scenario) >= 18, "{servers}");
    }
}

#[test]
fn no_patience_is_erlang_b_and_no_timeout_is_erlang_c() {
    let top = json!({ "policy": "fcfs", "servers": 5 });
    let class = json!({ "arrival_rate": 4 });
    let hasty = by("erlang-a", &queue(top.clone(), &[with(class.clone(), "patience", json!(0))]));
    let full = by("erlang-b", &queue(top.clone(), &[with(class.clone(), "max_present", json!(5))]));
    for metric in [LossProbability, Throughput, MeanNumber, MeanSojourn] {
        assert_agree(hasty.row("a", metric, None).unwrap(), full.row("a", metric, None).unwrap());
    }
    let distant =
        by("erlang-a", &queue(top.clone(), &[with(class.clone(), "timeout", json!(500))]));
    let patient = by("erlang-c", &queue(top, &[class]));
    let pairs =
        distant.rows.iter().filter_map(|it| Some((it, patient.row(&it.class, it.metric, it.at)?)));
    assert!(pairs.inspect(|(one, other)| assert_agree(one, other)).count() >= 24);
}

#[test]
fn a_rare_loss_keeps_its_digits() {
    let scenario =
        queue(json!({ "policy": "fcfs", "max_present": 100 }), &[json!({ "arrival_rate": 0.5 })]);
    let exact = 0.5f64.powi(101) / (1.0 - 0.5f64.powi(101));
    let results = by(CHAIN, &scenario);
    let row = results.row("a", RejectionProbability, None).unwrap();
    assert_bounds(row, exact);
    assert_close(row.high.unwrap(), exact, 1e-9);
    let roomy =
        queue(json!({ "policy": "fcfs", "max_present": 1e6 }), &[json!({ "arrival_rate": 0.5 })]);
    let results = by(CHAIN, &roomy);
    assert!(results.row("a", RejectionProbability, None).unwrap().high.unwrap() > 0.0);
}

#[test]
fn geometric_batches_have_an_exponential_sojourn() {
    // A job and those ahead of it in its batch are geometric too, so it is M/M/1 with batches as jobs.
    let class = json!({ "arrival_rate": 0.2, "batch": { "mean": 3 } });
    let results = by(CHAIN, &queue(json!({ "policy": "fcfs" }), &[class]));
    let mean = 3.0 / (1.0 - 0.6);
    assert_bounds(results.row("a", MeanSojourn, None).unwrap(), mean);
    assert_bounds(results.row("a", VarSojourn, None).unwrap(), mean * mean);
    assert_bounds(results.row("a", SojournTail, Some(2.5)).unwrap(), (-2.5 / mean).exp());
    assert_bounds(results.row("a", SojournQuantile, Some(0.9)).unwrap(), mean * 10f64.ln());
}

#[test]
fn users_who_never_think_see_an_erlang_sojourn() {
    let class = json!({ "arrivals": { "process": "closed", "users": 4, "think": 0 } });
    let results = by(CHAIN, &queue(json!({ "policy": "fcfs" }), &[class]));
    for (metric, exact) in
        [(MeanSojourn, 4.0), (VarSojourn, 4.0), (MeanWait, 3.0), (Throughput, 1.0)]
    {
        assert_bounds(results.row("a", metric, None).unwrap(), exact);
    }
}

#[test]
fn the_matrix_analytic_method_holds_the_chain_and_the_older_formulas() {
    let fcfs = || json!({ "policy": "fcfs" });
    let bursty = json!({ "arrivals": bursts(), "size": erlang(1.5) });
    let steady = json!({ "arrival_rate": 0.1, "size": erlang(1.5) });
    assert!(shared_rows("matrix-analytic", &queue(fcfs(), std::slice::from_ref(&bursty))) >= 24);
    assert!(shared_rows("matrix-analytic", &queue(fcfs(), &[bursty, steady.clone()])) >= 36);
    let regular = queue(fcfs(), &[json!({ "interarrival": erlang(1.01) })]);
    let poisson = queue(fcfs(), &[steady, json!({ "arrival_rate": 0.84 })]);
    for (scenario, method) in
        [(&regular, "renewal"), (&poisson, "fcfs-tails"), (&poisson, "cobham")]
    {
        let (fluid, other) = (by("matrix-analytic", scenario), by(method, scenario));
        let pairs =
            other.rows.iter().filter_map(|it| Some((it, fluid.row(&it.class, it.metric, it.at)?)));
        let check = |(one, other): &(&Row, &Row)| {
            assert_close(one.value.unwrap(), other.value.unwrap(), 1e-8)
        };
        assert!(pairs.inspect(check).count() >= 12, "{method}");
    }
}

#[test]
fn a_backlog_that_the_model_cannot_judge_gets_no_value_unless_it_is_stable() {
    // The upper class keeps the server for 2/3 of the time, and the lower one asks for more or less
    // than the rest.
    let solved = |rate: f64| {
        let [a, b] = two([rate, 1.0]);
        let mut scenario =
            queue(json!({ "policy": "priority" }), &[a, with(b, "max_present", json!(2))]);
        (scenario.measure.tail_at, scenario.measure.quantiles) = (vec![], Some(vec![]));
        solve_with(&scenario, |_| {})
    };
    let unstable = solved(0.6);
    assert_eq!(unstable.rows, []);
    assert!(unstable.skipped.unwrap().iter().any(|it| it.reason.contains("no steady state")));
    assert!(value(&solved(0.2), "a", MeanSojourn).is_finite());
}

#[test]
fn a_pool_that_thrashes_is_not_taken_for_its_calm_state() {
    // With few jobs it keeps up easily. Once full it is overloaded, and stays so for far longer.
    let top = json!({
        "policy": "ps", "servers": 60, "max_present": 6000,
        "speedup": [[1, 1], [50, 50], [59, 50], [60, 0.9]],
    });
    let mut scenario = queue(top, &[json!({ "arrival_rate": 1 })]);
    (scenario.measure.tail_at, scenario.measure.quantiles) = (vec![], Some(vec![]));
    let [formula, chain] = ["insensitive", CHAIN].map(|it| only_by(it, &[MeanNumber], &scenario));
    assert!(value(&formula, "a", MeanNumber) > 5000.0);
    assert_agree(&formula.rows[0], &chain.rows[0]);
}

#[test]
fn littles_law_is_not_used_for_jobs_that_abandon() {
    let class = json!({ "arrival_rate": 1.2, "timeout": exp(2.0) });
    let results = solve_with(&queue(json!({ "policy": "las" }), &[class]), |_| {});
    assert!(value(&results, "a", MeanNumber) > 0.0);
    assert!(results.row("a", MeanSojourn, None).is_none());
}

#[test]
fn losses_are_listed_only_where_they_say_something() {
    let has = |results: &Results, metric| results.rows.iter().any(|row| row.metric == metric);
    let pool =
        solve_with(&queue(json!({ "policy": "dps", "servers": 2 }), &two([0.3, 0.3])), |_| {});
    assert!(!has(&pool, Throughput) && !has(&pool, LossProbability));
    let users = json!({ "arrivals": { "process": "closed", "users": 4, "think": exp(3.0) } });
    let closed = solve_with(&queue(json!({ "policy": "fcfs" }), &[users]), |_| {});
    assert!(has(&closed, Throughput) && !has(&closed, LossProbability));
}

#[test]
fn a_method_that_gave_all_that_it_has_is_not_listed_as_skipped() {
    let results =
        solve_with(&queue(json!({ "policy": "dps", "max_present": 5 }), &two([0.3, 0.3])), |_| {});
    assert_eq!(results.row("a", MeanWait, None).unwrap().method, "conservation");
    for skipped in results.skipped.unwrap() {
        assert!(results.rows.iter().all(|row| row.method != skipped.method), "{skipped:?}");
    }
}

#[test]
fn each_feature_is_refused_by_every_formula_for_m_g_1() {
    const WIDER: [&str; 8] = [
        "conservation",
        "erlang-a",
        "erlang-b",
        "erlang-c",
        "insensitive",
        "matrix-analytic",
        CHAIN,
        "forward-equations",
    ];
    let plain = json!({ "arrival_rate": 0.3 });
    let arriving = |arrivals| json!({ "arrivals": arrivals });
    let cases = [
        (json!({ "servers": 2 }), plain.clone()),
        (json!({ "speedup": "2" }), plain.clone()),
        (json!({ "max_present": 5 }), plain.clone()),
        (json!({ "run": { "horizon": 5 } }), plain.clone()),
        (json!({}), with(plain.clone(), "patience", exp(1.0))),
        (json!({}), with(plain.clone(), "timeout", exp(1.0))),
        (json!({}), with(plain, "batch", json!(2))),
        (json!({}), arriving(bursts())),
        (json!({}), arriving(json!({ "process": "closed", "users": 2, "think": exp(3.0) }))),
        (
            json!({}),
            arriving(
                json!({ "process": "schedule", "times": [0, 1], "rates": [0, 1], "period": 2 }),
            ),
        ),
    ];
    for (top, class) in cases {
        for policy in ["ps", "fcfs", "ros", "las", "sjf", "srpt", "lcfs-preemptive"] {
            let scenario =
                queue(with(top.clone(), "policy", json!(policy)), std::slice::from_ref(&class));
            for method in methods().iter().filter(|method| !WIDER.contains(&method.name())) {
                let mut options = SolveOptions::default();
                options.method = Some(method.name().into());
                assert!(
                    solve(&scenario, &options, &Unwatched).is_err(),
                    "{} {top} {class}",
                    method.name()
                );
            }
        }
    }
}

#[test]
fn a_cheap_call_skips_a_large_chain_and_solves_a_small_one() {
    let cheap = |classes: &[Value]| {
        let scenario = queue(json!({ "policy": "dps", "servers": 2, "load": 0.5 }), classes);
        solve_with(&scenario, |options| options.effort = Effort::Cheap)
    };
    let class =
        |weight: u32| json!({ "arrival_rate": 1, "weight": weight, "size": exp(weight.into()) });
    assert!(cheap(&[1, 2].map(class)).row("a", MeanSojourn, None).is_some());
    assert!(cheap(&[1, 2, 3, 4, 5].map(class)).row("a", MeanSojourn, None).is_none());
}

#[test]
fn a_wait_that_lies_past_the_caps_is_not_called_zero() {
    let class = json!({ "arrival_rate": 0.2, "batch": 2, "patience": exp(1.0) });
    let results = by(CHAIN, &queue(json!({ "policy": "ros", "servers": 100 }), &[class]));
    assert_close(value(&results, "a", MeanSojourn), 1.0, 1e-8);
    for metric in [MeanWait, AbandonmentProbability] {
        assert!(results.row("a", metric, None).is_none_or(|row| row.high > Some(0.0)), "{metric}");
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    /// The product form is exact, so this tests the chain's estimated bounds.
    #[test]
    fn the_chain_holds_the_product_form(
        servers in 1..6u32,
        power in 0.3..1.2f64,
        load in 0.01..0.7f64,
        sizes in spread(3.0),
        room in prop::option::of(1..30u32),
        second in 0..3,
        count in 1..8u32,
    ) {
        let mut top = json!({ "policy": "ps", "servers": servers, "speedup": format!("n^{power}"), "load": load });
        room.into_iter().for_each(|room| top["max_present"] = json!(room));
        let open = json!({ "arrival_rate": 1.0 / sizes, "size": exp(sizes) });
        let other = match second {
            0 => open,
            1 => with(with(open, "size", erlang(sizes)), "max_present", json!(count)),
            _ => json!({ "arrivals": { "process": "closed", "users": count, "think": exp(4.0 * sizes) }, "size": exp(sizes) }),
        };
        let mut scenario = queue(top, &[json!({ "arrival_rate": 1 }), other]);
        (scenario.measure.tail_at, scenario.measure.quantiles) = (vec![], Some(vec![]));
        prop_assert!(shared_rows("insensitive", &scenario) >= 20);
    }
}
