//! The baseline policies against textbook values and conservation.

use fairq_model::Discipline::*;
use fairq_model::Metric::*;
use fairq_model::distribution::*;
use fairq_model::{Arrivals, Class, Discipline, Distribution, Queue, Scenario};
use proptest::prelude::*;

use crate::support::*;

fn under(policy: Discipline, scenario: &Scenario) -> Scenario {
    Scenario::new(Queue::builder(policy, scenario.queue.classes().to_vec()).build().unwrap())
}

fn renewal(policy: Discipline, gap: Distribution, mean: f64) -> Scenario {
    let class = Class::new("0", Arrivals::Renewal(gap), exponential(mean));
    Scenario::new(Queue::builder(policy, vec![class]).build().unwrap())
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn waits_conserve_work(queue in queues(phase_type_sizes(), 9.0, 1e-4)) {
        for (policy, method) in [(Fcfs, "pollaczek-khinchine"), (Dros, "random-order"), (Priority, "cobham")] {
            let total = value(&by(method, &under(policy, &queue)), "all", MeanWorkload);
            assert_close(total, workload(&queue.queue), 1e-11);
        }
    }
}

#[test]
fn priority_is_the_limit_of_dros() {
    let classes =
        [(0.2, 1.0, constant(3.0)), (0.3, 1e18, exponential(2.0)), (0.4, 1e9, constant(1.0))];
    let (strict, random) = (scenario(Priority, &classes), scenario(Dros, &classes));
    for class in names(&strict) {
        let wait = |queue| value(&only(&[MeanWait], queue), class, MeanWait);
        assert_close(wait(&strict), wait(&random), 1e-8);
    }
}

#[test]
fn mm1_in_order_has_its_textbook_values() {
    let mut queue = scenario(Fcfs, &[(0.5, 1.0, exponential(2.0)), (0.3, 1.0, exponential(2.0))]);
    (queue.measure.tail_at, queue.measure.numbers) = (vec![7.0], vec![3]);
    queue.measure.quantiles = Some(vec![0.1, 0.99]);
    let results = solve_with(&queue, |_| {});
    for (metric, at, expected) in [
        (MeanWait, None, 8.0),
        (VarSojourn, None, 100.0),
        (VarNumber, None, 20.0),
        (MeanSlowdown, None, f64::INFINITY),
        (NumberProbability, Some(3.0), 0.2 * 0.8f64.powi(3)),
        (SojournTail, Some(7.0), (-0.7f64).exp()),
        (WaitTail, Some(7.0), 0.8 * (-0.7f64).exp()),
        (SojournQuantile, Some(0.99), 10.0 * 100f64.ln()),
        (WaitQuantile, Some(0.99), 10.0 * 80f64.ln()),
        (WaitQuantile, Some(0.1), 0.0),
    ] {
        assert_close(value_at(&results, "all", metric, at), expected, 1e-12);
    }
    assert_close(value(&results, "0", VarNumber), 2.5 * 3.5, 1e-12);
}

#[test]
fn fcfs_tails_integrate_to_the_moments() {
    let erlang = law(Erlang { phases: 3, mean: 2.0 });
    let mut queue = scenario(Fcfs, &[(0.4, 1.0, erlang), (0.3, 1.0, exponential(0.5))]);
    queue.measure.tail_at = (-150..35).map(|k| (f64::from(k) / 5.0).exp()).collect();
    let (tails, moments) = (by("fcfs-tails", &queue), by("pollaczek-khinchine", &queue));
    for class in ["0", "1", "all"] {
        let integral = |metric, power| -> f64 {
            let part = |&t: &f64| value_at(&tails, class, metric, Some(t)) * t.powi(power) / 5.0;
            queue.measure.tail_at.iter().map(part).sum()
        };
        assert_close(integral(WaitTail, 1), value(&moments, class, MeanWait), 1e-9);
        let variance = 2.0 * integral(SojournTail, 2) - integral(SojournTail, 1).powi(2);
        assert_close(variance, value(&moments, class, VarSojourn), 1e-9);
    }
}

/// In M/M/1 the wait under random order is 0, or else distributed as the sojourn under PS, whose
/// variance at load 0.8 is 175/3.
#[test]
fn random_order_has_the_variance_of_its_twin() {
    let results = by("pollaczek-khinchine", &scenario(Ros, &[(0.8, 1.0, exponential(1.0))]));
    assert_close(value(&results, "0", VarSojourn), 0.8 * (175.0 / 3.0 + 25.0) - 16.0 + 1.0, 1e-12);
}

#[test]
fn the_mean_slowdown_weighs_the_wait_by_the_mean_inverse_size() {
    let two_steps = PhaseType::new(&[1.0, 0.0], &[vec![-1.0, 1.0], vec![0.0, -2.0]]).unwrap();
    let table = [(1.0, 0.2), (2.0, 0.5), (9.0, 1.0)];
    for size in [
        law(Uniform { min: 1.0, max: 3.0 }),
        law(Gamma { shape: 2.5, mean: 2.0 }),
        law(Weibull { shape: 3.0, mean: 2.0 }),
        law(Lognormal { mu: 0.3, sigma: 0.8 }),
        law(Pareto { shape: 3.5, scale: 2.0 }),
        law(BoundedPareto { shape: 1.2, min: 0.5, max: 40.0 }),
        law(Empirical::from_cdf(&table, Interpolation::Linear).unwrap()),
        law(two_steps),
    ] {
        let sizes: Vec<f64> = (-6000..4000).map(|k| (f64::from(k) / 500.0).exp()).collect();
        let part = |x: &[f64]| (size.cdf(x[1]) - size.cdf(x[0])) / x[0].midpoint(x[1]);
        let inverse: f64 = sizes.windows(2).map(part).sum();
        let results = by("pollaczek-khinchine", &scenario(Fcfs, &[(0.5, 1.0, size)]));
        let expected = 1.0 + value(&results, "0", MeanWait) * inverse;
        assert_close(value(&results, "0", MeanSlowdown), expected, 1e-3);
    }
}

#[test]
fn srpt_with_one_size_is_fcfs() {
    let results = by("schrage-miller", &scenario(Srpt, &[(0.8, 1.0, constant(2.0))]));
    assert_bounds(results.row("0", MeanWait, None).unwrap(), 4.0);
    assert_bounds(results.row("0", MeanSojourn, None).unwrap(), 6.0);
}

/// The values are the formula's integrals, taken to 30 digits with the densities.
#[test]
fn srpt_means_match_a_direct_quadrature() {
    for (size, expected) in [
        (exponential(1.0), 2.35277327029972),
        (law(Uniform { min: 1.0, max: 3.0 }), 5.372985314841609),
        (law(Pareto { shape: 1.5, scale: 1.0 }), 6.306037605077471),
    ] {
        let results = by("schrage-miller", &scenario(Srpt, &[(0.8, 1.0, size)]));
        let row = results.row("0", MeanSojourn, None).unwrap();
        assert_bounds(row, expected);
        assert_close(row.high.unwrap(), expected, 1e-7);
    }
}

/// The ratio solves `s = exp(-1.5 (1 - s))`.
#[test]
fn evenly_spaced_arrivals_have_their_known_means() {
    let in_order = solve_with(&renewal(Fcfs, constant(0.5), 1.0 / 3.0), |_| {});
    assert_close(value(&in_order, "0", MeanWait), 0.23860673828624, 1e-11);
    let shared = solve_with(&renewal(Ps, constant(0.5), 1.0 / 3.0), |_| {});
    assert_close(value(&shared, "0", MeanSojourn), 0.57194007161957, 1e-11);
}

/// With Erlang-2 gaps the equation for the ratio is a quadratic.
#[test]
fn renewal_bounds_hold_at_any_load() {
    for load in [0.001f64, 0.5, 0.9999] {
        let ratio = 8.0 * load * load / (1.0 + 4.0 * load + (1.0 + 8.0 * load).sqrt());
        let mut queue = renewal(Fcfs, law(Erlang { phases: 2, mean: 1.0 / load }), 1.0);
        (queue.measure.numbers, queue.measure.tail_at) = (vec![2], vec![0.0]);
        let results = by("renewal", &queue);
        assert_bounds(results.row("0", MeanSojourn, None).unwrap(), 1.0 / (1.0 - ratio));
        assert_bounds(results.row("0", WaitTail, Some(0.0)).unwrap(), ratio);
        let two = results.row("0", NumberProbability, Some(2.0)).unwrap();
        assert_bounds(two, load * (1.0 - ratio) * ratio);
    }
}

#[test]
fn a_mean_is_infinite_only_for_jobs_that_wait_behind_an_infinite_variance() {
    let classes =
        [(0.3, 1.0, law(Pareto { shape: 1.5, scale: 1.0 })), (0.2, 2.0, exponential(1.0))];
    let infinite = |policy| {
        let results = only(&[MeanSojourn], &scenario(policy, &classes));
        ["0", "1"]
            .map(|k| results.row(k, MeanSojourn, None).and_then(|r| r.value) == Some(f64::INFINITY))
    };
    for policy in [Fcfs, Ros, Dros, Wfq, Pgps, Priority] {
        assert_eq!(infinite(policy), [true, true], "{policy}");
    }
    for policy in [Ps, Dps, Srpt, PreemptivePriority] {
        assert_eq!(infinite(policy), [false, false], "{policy}");
    }
    assert_eq!(infinite(Gps), [true, false]);
}
