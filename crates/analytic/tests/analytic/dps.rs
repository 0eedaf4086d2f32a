//! The exact and approximate DPS methods.

use fairq_model::Discipline::{Dps, PreemptivePriority};
use fairq_model::Metric::*;
use fairq_model::distribution::{Erlang, Pareto};
use fairq_model::{Kind, Results};
use proptest::prelude::*;

use crate::support::*;

/// Each row of `first` that `second` has too, of which there must be some.
#[track_caller]
fn assert_agree(first: &Results, second: &Results, relative: f64) {
    let twin = |row: &fairq_model::Row| second.row(&row.class, row.metric, row.at)?.value;
    let pairs: Vec<_> =
        first.rows.iter().filter_map(|row| Some((row.value?, twin(row)?))).collect();
    assert!(!pairs.is_empty());
    pairs.into_iter().for_each(|(one, other)| assert_close(one, other, relative));
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn exponential_methods_agree_at_any_load_and_weights(
        queue in queues(exponential_sizes(), 12.0, 1e-6),
    ) {
        let linear = by("linear-system", &queue);
        assert_agree(&linear, &by("phase-type", &queue), 1e-12);
        if queue.queue.classes().len() == 2 {
            assert_agree(&linear, &by("two-class", &queue), 1e-13);
        }
    }

    #[test]
    fn equal_weights_give_processor_sharing(queue in queues(phase_type_sizes(), 0.0, 1e-4)) {
        let shared = by("product-form", &queue);
        assert_agree(&by("phase-type", &queue), &shared, 1e-10);
        assert_agree(&by("interpolation", &queue), &shared, 1e-7);
        assert_agree(&by("heavy-traffic", &queue), &shared, 1e-12);
    }

    #[test]
    fn only_the_ratios_of_weights_matter(
        queue in queues(phase_type_sizes(), 9.0, 1e-4),
        factor in spread(40.0),
    ) {
        let scaled: Vec<f64> = weights(&queue).iter().map(|weight| weight * factor).collect();
        let scaled = with_weights(&queue, &scaled);
        for method in ["phase-type", "interpolation", "time-scale"] {
            if let Ok(first) = fairq_analytic::solve(&queue, &named(method), &fairq_model::Unwatched) {
                assert_agree(&first, &by(method, &scaled), 1e-9);
            } else {
                prop_assert_eq!(method, "time-scale");
            }
        }
    }

    #[test]
    fn work_is_conserved(queue in queues(phase_type_sizes(), 9.0, 1e-4)) {
        let total = value(&by("phase-type", &queue), "all", MeanWorkload);
        assert_close(total, workload(&queue.queue), 1e-12);
    }

    /// Section IV-C of Izagirre et al.
    #[test]
    fn the_interpolation_favours_a_class_whose_weight_rises(
        queue in queues(phase_type_sizes(), 3.0, 0.01),
    ) {
        let mut raised = weights(&queue);
        raised[0] *= 2.0;
        let before = by("interpolation", &queue);
        let after = by("interpolation", &with_weights(&queue, &raised));
        for (before, after) in before.rows.iter().zip(&after.rows) {
            if before.metric == ConditionalSojourn && before.class != "all" {
                prop_assert_eq!(after.value < before.value, before.class == "0");
            }
        }
    }
}

fn named(method: &str) -> fairq_analytic::SolveOptions {
    let mut options = fairq_analytic::SolveOptions::default();
    options.method = Some(method.into());
    options
}

proptest! {
    #![proptest_config(seeded(6))]

    /// The trapezium rule in the logarithm of the size converges geometrically.
    #[test]
    fn conditional_means_integrate_to_the_means(mut queue in queues(exponential_sizes(), 4.0, 0.01)) {
        let (mean, step) = (queue.queue.classes()[0].size.mean(), 0.25);
        queue.measure.sizes = (-80..20).map(|k| mean * (f64::from(k) * step).exp()).collect();
        for method in ["phase-type", "light-traffic", "interpolation"] {
            let results = by(method, &queue);
            let parts = queue.measure.sizes.iter().map(|&size| {
                let density = size / mean * (-size / mean).exp();
                value_at(&results, "0", ConditionalSojourn, Some(size)) * density * step
            });
            assert_close(parts.sum(), value(&results, "0", MeanSojourn), 1e-7);
        }
    }
}

/// The values solve the paper's equations (11) in rational arithmetic.
#[test]
fn stays_exact_at_load_0_9999_with_weights_a_billion_apart() {
    let erlang = law(Erlang { phases: 2, mean: 2.0 });
    for (weights, numbers) in [
        ([1.0, 1e9], [8331.778186931439, 0.9996084089298454]),
        ([1e9, 1.0], [1.000012498928267, 12497.499981253128]),
    ] {
        let classes = [(0.5, weights[0], erlang.clone()), (0.4999, weights[1], exponential(1.0))];
        let results = by("phase-type", &scenario(Dps, &classes));
        for (class, number) in ["0", "1"].into_iter().zip(numbers) {
            assert_close(value(&results, class, MeanNumber), number, 1e-12);
            assert_eq!(results.row(class, MeanNumber, None).unwrap().kind, Kind::Exact);
        }
    }
}

/// A rare job among M/M/1 traffic meets the closed form with its own load taken as 0.
#[test]
fn a_class_with_no_arrivals_has_its_means() {
    let queue = scenario(Dps, &[(0.0, 1.0, exponential(2.0)), (0.5, 3.0, exponential(1.0))]);
    for method in ["two-class", "linear-system", "phase-type", "fayolle"] {
        assert_close(value(&by(method, &queue), "0", MeanSojourn), 5.0, 1e-6);
    }
}

#[test]
fn equal_products_of_rate_and_weight_are_no_special_case() {
    let queue = |weight| {
        let mut queue =
            scenario(Dps, &[(0.3, 1.0, exponential(1.0)), (0.4, weight, exponential(2.0))]);
        queue.measure.sizes = vec![0.0, 3.0, 1e30];
        queue
    };
    let equal = by("phase-type", &queue(2.0));
    assert_agree(&equal, &by("phase-type", &queue(2.0 + 1e-9)), 1e-8);
    assert_agree(&equal, &by("linear-system", &queue(2.0)), 1e-13);
    assert_eq!(value_at(&equal, "0", ConditionalSojourn, Some(0.0)), 0.0);
    assert_close(value_at(&equal, "0", ConditionalSojourn, Some(1e30)), 1e30 / 0.3, 1e-12);
}

#[test]
fn each_limit_is_approached() {
    let queue = |loads: [f64; 2], weight, mean| {
        let size = law(Erlang { phases: 3, mean });
        scenario(Dps, &[(loads[0], weight, size), (loads[1], 1.0, exponential(1.0))])
    };
    for (method, queue, tolerance) in [
        ("light-traffic", queue([1e-4, 2e-4], 5.0, 2.0), 1e-6),
        ("heavy-traffic", queue([0.4, 0.6 - 1e-7], 5.0, 2.0), 1e-5),
        ("time-scale", queue([0.3, 0.4], 5.0, 1e-7), 1e-5),
        ("strict-priority", queue([0.3, 0.4], 1e7, 2.0), 1e-5),
    ] {
        assert_agree(
            &only_by(method, &[MeanSojourn], &queue),
            &by("phase-type", &queue),
            tolerance,
        );
    }
}

#[test]
fn preemptive_priority_is_the_limit_of_dps() {
    let top = law(Erlang { phases: 3, mean: 2.0 });
    let classes = [(0.2, 1.0, exponential(3.0)), (0.3, 1e18, top), (0.4, 1e9, exponential(0.5))];
    let limit = by("preemptive-priority", &scenario(PreemptivePriority, &classes));
    let exact = by("phase-type", &scenario(Dps, &classes));
    assert_agree(&limit, &exact, 1e-7);
    assert_agree(&by("fayolle-priority", &scenario(PreemptivePriority, &classes)), &exact, 1e-6);
}

#[test]
fn the_time_scale_distribution_has_the_moments_of_the_exact_numbers() {
    let classes = [(0.2, 4.0, 1e-14), (0.3, 2.5, 1e-7), (0.2, 1.0, 1.0)];
    let mut queue =
        scenario(Dps, &classes.map(|(load, weight, mean)| (load, weight, exponential(mean))));
    queue.measure.numbers = (0..120).collect();
    let (limit, exact) = (by("time-scale", &queue), by("phase-type", &queue));
    for class in ["0", "1", "2", "all"] {
        let chance = |n: f64| value_at(&limit, class, NumberProbability, Some(n));
        let moment = |k| (0..120).map(f64::from).map(|n| n.powi(k) * chance(n)).sum::<f64>();
        assert_close(moment(0), 1.0, 1e-12);
        assert_close(moment(1), value(&limit, class, MeanNumber), 1e-12);
        assert_close(moment(2) - moment(1).powi(2), value(&exact, class, VarNumber), 1e-5);
    }
}

#[test]
fn light_traffic_needs_no_variance_but_heavy_traffic_does() {
    let heavy = law(Pareto::with_mean(1.5, 1.0).unwrap());
    let queue = scenario(Dps, &[(1e-4, 1.0, heavy), (1e-4, 4.0, exponential(1.0))]);
    assert_agree(&by("light-traffic", &queue), &by("fayolle", &queue), 1e-6);
    let refusal = fairq_analytic::solve(&queue, &named("interpolation"), &fairq_model::Unwatched);
    assert!(refusal.unwrap_err().to_string().contains("finite variance, which `0` lacks"));
}
