//! The least capacity, the fewest servers and the most traffic, against formulas written afresh.

use fairq_model::optimum::{Find, Optimum, Proof, Status, Verdict};
use fairq_model::{Metric, Unwatched};
use fairq_study::Evaluation::{self, Auto, Formula, Simulation};
use fairq_study::optimize;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::support::*;

/// Draws numbers whose logarithms are uniform.
fn drawing(seed: u64) -> impl FnMut(f64, f64) -> f64 {
    let mut rng = Pcg64Dxsm::seed_from_u64(seed);
    move |low, high| low * (high / low).powf(rng.random())
}

/// The least number at which `holds`, by bisection.
fn least_where(holds: impl Fn(f64) -> bool) -> f64 {
    let halve = |(low, high): (f64, f64), _| match (low * high).sqrt() {
        middle if holds(middle) => (low, middle),
        middle => (middle, high),
    };
    (0..60).fold((1e-6, 1e6), halve).1
}

fn erlang_b(servers: f64, offered: f64) -> f64 {
    (1..=servers as u32).fold(1.0, |b, n| offered * b / (f64::from(n) + offered * b))
}

fn answer(optimum: &Optimum) -> f64 {
    optimum.sizing.as_ref().unwrap().value.unwrap_or_else(|| panic!("{optimum:?}"))
}

/// M/M/c under `fcfs`, with one target on the wait.
#[derive(Debug, Clone, Copy)]
struct CallCentre {
    rate: f64,
    size: f64,
    capacity: f64,
    servers: f64,
    metric: Metric,
    at: Option<f64>,
    max: f64,
}

impl CallCentre {
    /// Its own load is as often above 1 as below.
    fn random(seed: u64) -> Self {
        let mut draw = drawing(seed);
        let (offered, size, capacity) = (draw(0.5, 40.0), draw(0.01, 100.0), draw(0.1, 10.0));
        let service = size / capacity;
        let (metric, at, max) = match seed % 3 {
            0 => (Metric::MeanWait, None, service * draw(0.02, 0.3)),
            1 => (Metric::WaitTail, Some(service * draw(0.02, 0.3)), draw(0.01, 0.2)),
            _ => (Metric::WaitQuantile, Some(1.0 - draw(0.01, 0.1)), service * draw(0.1, 1.0)),
        };
        let servers = (offered * draw(0.5, 2.0)).ceil();
        Self { rate: offered / service, size, capacity, servers, metric, at, max }
    }

    /// The target's quantity over its `max`, by Erlang C.
    fn ratio(self) -> f64 {
        let offered = self.rate * self.size / self.capacity;
        let (b, load) = (erlang_b(self.servers, offered), offered / self.servers);
        let waits = b / (1.0 - load * (1.0 - b));
        let decay = self.servers * self.capacity / self.size - self.rate;
        let value = match (self.metric, self.at) {
            _ if load >= 1.0 => f64::INFINITY,
            (Metric::WaitTail, Some(time)) => waits * (-decay * time).exp(),
            (_, Some(level)) => (waits / (1.0 - level)).ln().max(0.0) / decay,
            (_, None) => waits / decay,
        };
        value / self.max
    }

    fn truth(self, find: Find) -> f64 {
        let meets = |variant: Self| variant.ratio() <= 1.0;
        match find {
            Find::Servers => {
                (1..).map(f64::from).find(|&servers| meets(Self { servers, ..self })).unwrap()
            }
            Find::Capacity => least_where(|capacity| meets(Self { capacity, ..self })),
            _ => least_where(|slower| meets(Self { rate: self.rate / slower, ..self })).recip(),
        }
    }

    fn search(self, find: Find, evaluation: Evaluation, run: Value) -> Optimum {
        let mut target = json!({ "class": "c0", "metric": self.metric, "max": self.max });
        self.at.into_iter().for_each(|at| target["at"] = json!(at));
        let mut scenario = with_targets(queue("fcfs", &[(self.rate, self.size)]), [target]);
        (scenario["capacity"], scenario["servers"]) = (json!(self.capacity), json!(self.servers));
        scenario["run"] = run;
        best_with(&scenario, &finding(find, evaluation))
    }
}

/// How far `found` is on the safe side of `truth`, as a fraction.
fn excess(find: Find, found: f64, truth: f64) -> f64 {
    if find == Find::Traffic { truth / found - 1.0 } else { found / truth - 1.0 }
}

#[test]
fn formulas_agree_with_erlang_c_on_random_problems() {
    (0..45).into_par_iter().for_each(|seed| {
        let (case, find) = (CallCentre::random(seed), Find::ALL[(seed / 3 % 3) as usize]);
        let optimum = case.search(find, Formula, json!({ "jobs": 100, "replications": 2 }));
        let excess = excess(find, answer(&optimum), case.truth(find));
        let most = if find == Find::Servers { 0.0 } else { 1.1e-3 };
        assert!((0.0..=most).contains(&excess), "{case:?} {find:?} {excess}");
        assert_eq!(optimum.status, Status::Met, "{case:?} {find:?}");
    });
}

/// M/G/1-PS, where the mean sojourn of a class is its mean size over the spare capacity.
fn shared_server(seed: u64) -> (Value, [f64; 2]) {
    let mut draw = drawing(seed);
    let classes = [(); 2].map(|()| (draw(0.2, 2.0), draw(0.2, 2.0)));
    let work: f64 = classes.iter().map(|(rate, size)| rate * size).sum();
    let spare = [(); 2].map(|()| work * draw(0.1, 2.0));
    let targets = [0, 1].map(|k| mean(&format!("c{k}"), classes[k].1 / spare[k]));
    let capacity = spare[0].max(spare[1]) * draw(1.1, 5.0);
    let mut scenario = with_targets(queue("ps", &classes), targets);
    scenario["capacity"] = json!(capacity);
    scenario["class"][1]["size"] = json!({ "dist": "gamma", "scv": 2, "mean": classes[1].1 });
    let spare = spare[0].max(spare[1]);
    (scenario, [work + spare, (capacity - spare) / work])
}

#[test]
fn formulas_agree_with_processor_sharing_on_random_problems() {
    (0..30).into_par_iter().for_each(|seed| {
        let (mut scenario, truths) = shared_server(seed);
        scenario["run"]["jobs"] = json!(100);
        for (find, truth) in [Find::Capacity, Find::Traffic].into_iter().zip(truths) {
            let optimum = best_with(&scenario, &finding(find, Auto));
            let excess = excess(find, answer(&optimum), truth);
            assert!((0.0..=1.1e-3).contains(&excess), "{scenario} {find:?} {excess}");
            assert!(optimum.status == Status::Met && optimum.kept_weights && !optimum.simulated);
        }
    });
}

/// A search by simulation on Erlang C or processor sharing, in turn, and its excess.
fn simulated(seed: u64, mut run: Value) -> (Find, Optimum, f64) {
    let find = Find::ALL[seed as usize % 3];
    run["seed"] = json!(seed);
    let (optimum, truth) = if seed.is_multiple_of(2) || find == Find::Servers {
        let case = CallCentre::random(seed + seed / 3);
        (case.search(find, Simulation, run), case.truth(find))
    } else {
        let (mut scenario, truths) = shared_server(seed);
        scenario["run"] = run;
        let truth = truths[usize::from(find == Find::Traffic)];
        (best_with(&scenario, &finding(find, Simulation)), truth)
    };
    let excess = excess(find, optimum.sizing.as_ref().unwrap().shown, truth);
    (find, optimum, excess)
}

/// The margin is five standard errors, so chance makes an answer unsafe less than once in 10,000. A
/// true value that meets its target is shown to miss it at most once in 40, and only if it is close.
#[test]
fn simulation_errs_on_the_safe_side_and_says_when_a_server_is_in_question() {
    (0..6).into_par_iter().for_each(|seed| {
        let (find, optimum, excess) = simulated(seed, json!({ "jobs": 4e5 }));
        let sizing = optimum.sizing.unwrap();
        let fewer = sizing.one_fewer.unwrap_or_default();
        let most = match find {
            Find::Servers if fewer.iter().all(|it| it.verdict == Verdict::Missed) => 0.0,
            Find::Servers => 1.001 / (sizing.shown - 1.0),
            _ => 0.1,
        };
        assert!((0.0..=most).contains(&excess), "{seed} {find:?} {excess}");
    });
}

#[test]
#[ignore = "a study, for docs/optimize.md"]
fn study_of_sizes_found_by_simulation() {
    (0..12).into_par_iter().for_each(|seed| {
        let (find, optimum, excess) = simulated(seed, json!({}));
        println!("{find:?}: {:?}, {:.2}% on the safe side", optimum.status, 100.0 * excess);
        assert!(excess >= 0.0);
    });
}

/// Two classes under `dps` (Fayolle, Mitrani and Iasnogorodski 1980). `c0` has `weight` times more.
fn dps_means(classes: [(f64, f64); 2], capacity: f64, weight: f64) -> [f64; 2] {
    let [(load_0, mu_0), (load_1, mu_1)] =
        classes.map(|(rate, size)| (rate * size / capacity, capacity / size));
    let (spare, d) =
        (1.0 - load_0 - load_1, mu_0 * weight * (1.0 - load_0) + mu_1 * (1.0 - load_1));
    let first = (1.0 + mu_0 * load_1 * (1.0 - weight) / d) / (mu_0 * spare);
    let second = (1.0 + mu_1 * load_0 * (weight - 1.0) / d) / (mu_1 * spare);
    if spare > 0.0 { [first, second] } else { [f64::INFINITY; 2] }
}

#[test]
fn the_weights_are_those_that_need_the_least_capacity() {
    (0..20).into_par_iter().for_each(|seed| {
        let mut draw = drawing(seed);
        let classes = [(); 2].map(|()| (draw(0.1, 3.0), draw(0.1, 3.0)));
        let max = classes.map(|(_, size)| size * draw(0.5, 20.0));
        // The least weight that meets the target of `c0` is the best for `c1`.
        let truth = least_where(|capacity| {
            let weight = least_where(|it| dps_means(classes, capacity, it)[0] <= max[0]);
            let means = dps_means(classes, capacity, weight.clamp(1e-3, 1e3));
            means[0] <= max[0] && means[1] <= max[1]
        });
        let mut scenario =
            with_targets(queue("dps", &classes), [mean("c0", max[0]), mean("c1", max[1])]);
        scenario["run"]["jobs"] = json!(100);
        let optimum = best_with(&scenario, &finding(Find::Capacity, Auto));
        let (capacity, weights) = (answer(&optimum), weights(&optimum));
        let means = dps_means(classes, capacity, weights[0] / weights[1]);
        assert!((0..2).all(|k| means[k] <= max[k] * (1.0 + 1e-9)), "{scenario} {weights:?}");
        assert!(capacity < 1.002 * truth, "{scenario} {capacity} {truth} {weights:?}");
    });
}

#[test]
fn weights_are_searched_by_simulation_too_unless_they_are_kept() {
    let classes = [(0.3, 1.0), (0.3, 1.0)];
    let scenario = with_targets(queue("dps", &classes), [mean("c0", 1.2), mean("c1", 2.0)]);
    let scenario = changed(&scenario, &json!({ "class.c0.weight": 5, "class.c1.weight": 10 }));
    // The two means add up to twice that of M/M/1, whatever the weights.
    let (searched, mut options) = (0.6 + 1.0 / 1.6, finding(Find::Capacity, Simulation));
    let optimum = best_with(&scenario, &options);
    assert!((1.0..1.05).contains(&(answer(&optimum) / searched)), "{optimum:?}");
    (options.keep_weights, options.evaluation) = (true, Auto);
    let optimum = best_with(&scenario, &options);
    let kept = least_where(|capacity| dps_means(classes, capacity, 0.5)[0] <= 1.2);
    assert!((1.0..1.001).contains(&(answer(&optimum) / kept)), "{optimum:?}");
    assert_eq!(weights(&optimum), [5.0, 10.0]);
}

#[test]
fn under_a_priority_the_order_is_searched() {
    let wait = |class, max| json!({ "class": class, "metric": "mean_wait", "max": max });
    let targets = [wait("c0", 3.0), wait("c1", 0.8), wait("c2", 9.0)];
    let scenario = with_targets(queue("priority", &[(0.3, 1.0); 3]), targets);
    let optimum = best_with(
        &changed(&scenario, &json!({ "class.c2.weight": 7 })),
        &finding(Find::Capacity, Auto),
    );
    // By Cobham's formula, the first in line waits 0.9 / c^2 over 1 - 0.3 / c, and it binds.
    let truth = least_where(|c| c > 0.9 && 0.9 / (c * (c - 0.3)) <= 0.8);
    assert!((1.0..1.001).contains(&(answer(&optimum) / truth)), "{optimum:?}");
    let weights = weights(&optimum);
    assert!(weights[1] > weights[0].max(weights[2]), "{weights:?}");
}

#[test]
fn a_load_fixes_the_traffic_at_the_scenarios_own_capacity() {
    let scenario = with_targets(queue("ps", &[(123.0, 1.0)]), [mean("c0", 0.5)]);
    let found = |changes: Value, find| {
        answer(&best_with(&changed(&scenario, &changes), &finding(find, Auto)))
    };
    // The rate is then 15, and a mean of 0.5 needs 2 to spare.
    let overloaded = json!({ "capacity": 10, "load": 1.5, "run.jobs": 100 });
    assert_eq!(found(overloaded.clone(), Find::Capacity), 17.0);
    assert_eq!(found(overloaded, Find::Traffic), 0.5333);
    // The answer is what to write for `traffic`, whatever stood there.
    let scaled = json!({ "capacity": 248, "traffic": 7, "run.jobs": 100 });
    assert_eq!(found(scaled.clone(), Find::Traffic), 2.0);
    assert_eq!(found(scaled, Find::Capacity), 863.0);
}

#[test]
fn a_loss_target_gives_the_capacity_of_erlang_b() {
    let scenario = with_targets(queue("fcfs", &[(5.0, 1.0)]), [loss("all", 0.02)]);
    let scenario = changed(&scenario, &json!({ "servers": 4, "max_present": 4 }));
    let truth = least_where(|capacity| erlang_b(4.0, 5.0 / capacity) <= 0.02);
    let optimum = best_with(&scenario, &finding(Find::Capacity, Simulation));
    // The margin is five standard errors of 3%, over a slope of 3.
    assert!((1.0..1.1).contains(&(answer(&optimum) / truth)), "{optimum:?}");
}

#[test]
fn one_server_fewer_is_shown_to_miss() {
    let case = CallCentre {
        rate: 5.0,
        size: 1.0,
        capacity: 1.0,
        servers: 1.0,
        metric: Metric::MeanWait,
        at: None,
        max: 0.1,
    };
    let one_fewer = |max| {
        let optimum =
            CallCentre { max, ..case }.search(Find::Servers, Simulation, json!({ "jobs": 2e5 }));
        let targets = optimum.sizing.clone().unwrap().one_fewer.unwrap();
        (answer(&optimum), Vec::from_iter(targets.iter().map(|target| target.verdict)))
    };
    // The mean waits are 0.59, 0.16 and 0.056 on 6, 7 and 8 servers, and 5 are overloaded.
    assert_eq!(one_fewer(0.1), (8.0, vec![Verdict::Missed]));
    assert_eq!(one_fewer(2.0), (6.0, vec![]));
}

/// Long runs lose 1.1% of the jobs on 11 servers and 0.25% on 12. No number of servers saves the
/// 0.06% that are larger than the timeout.
#[test]
fn runs_too_short_to_bound_a_loss_do_not_pile_up_servers() {
    let bursts = json!({ "process": "mmpp", "rates": [4, 12], "generator": [[-0.002, 0.002], [0.02, -0.02]] });
    let changes = json!({ "class.c0.arrival_rate": null, "class.c0.arrivals": bursts,
                          "class.c0.timeout": 7.5, "run.jobs": 5e4 });
    let scenario = with_targets(queue("fcfs", &[(5.0, 1.0)]), [loss("all", 0.005)]);
    let optimum = best_with(&changed(&scenario, &changes), &finding(Find::Servers, Simulation));
    assert_eq!(optimum.status, Status::Undecided);
    assert!((12.0..=14.0).contains(&optimum.sizing.unwrap().shown));
}

#[test]
fn servers_are_found_where_more_of_them_are_worse() {
    // The total speed peaks at 10 servers, and carries the load only from 7 to 14.
    let changes = json!({ "speedup": "n * (20 - n) / 19", "run.jobs": 2e5 });
    let scenario = with_targets(queue("fcfs", &[(4.5, 1.0)]), [mean("c0", 2.9)]);
    let optimum = best_with(&changed(&scenario, &changes), &finding(Find::Servers, Simulation));
    // The number present is a birth and death process.
    let mean_sojourn = |servers: f64| {
        let speed = |n: f64| n.min(servers) * (20.0 - n.min(servers)) / 19.0;
        let (mut weight, mut total, mut area) = (1.0, 1.0, 0.0);
        for n in (1..2000).map(f64::from) {
            weight *= 4.5 / speed(n);
            (total, area) = (total + weight, area + n * weight);
        }
        area / total / 4.5
    };
    assert!(mean_sojourn(7.0) > 4.0 && mean_sojourn(8.0) < 2.7 && mean_sojourn(14.0) > 2.9);
    assert_eq!(answer(&optimum), 8.0);
}

#[test]
fn no_servers_can_shorten_a_jobs_own_service() {
    let scenario = with_targets(queue("fcfs", &[(5.0, 1.0)]), [mean("c0", 0.9)]);
    for find in [Find::Servers, Find::Traffic] {
        let optimum =
            best_with(&changed(&scenario, &json!({ "run.jobs": 2e4 })), &finding(find, Auto));
        assert_eq!(optimum.conflicts[0].proof, Some(Proof::ServiceTime));
        assert_eq!((optimum.status, optimum.sizing.unwrap().value), (Status::Impossible, None));
    }
}

#[test]
fn what_cannot_be_sought_is_refused_with_the_cause() {
    let cause = |scenario: Value, find| {
        let error = optimize(&document(&scenario), &finding(find, Auto), &Unwatched).unwrap_err();
        error.cause().to_owned()
    };
    let scenario = with_targets(queue("gps", &[(1.5, 1.0)]), [mean("c0", 9.0)]);
    assert!(cause(queue("ps", &[(0.5, 1.0)]), Find::Capacity).contains("needs targets"));
    assert!(cause(scenario.clone(), Find::Servers).contains("too few jobs at once"));
    let users = json!({ "process": "closed", "users": 3, "think": 1 });
    let closed =
        changed(&scenario, &json!({ "class.c0.arrival_rate": null, "class.c0.arrivals": users }));
    assert!(cause(closed, Find::Traffic).contains("scales the open classes"));
}
