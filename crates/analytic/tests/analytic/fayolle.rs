//! The bounds of the integral-equation solver must hold, and be as tight as promised.

use fairq_model::Discipline::{Dps, PreemptivePriority};
use fairq_model::Metric::*;
use fairq_model::distribution::*;
use fairq_model::{Distribution, Queue, Results, Scenario};
use proptest::prelude::*;

use crate::support::*;

/// The relative half-width of the widest bound.
fn widest(results: &Results) -> f64 {
    let widths = results.rows.iter().filter_map(|row| Some(row.high? / row.value? - 1.0));
    widths.fold(0.0, f64::max)
}

#[track_caller]
fn assert_holds(numerical: &Results, exact: &Results) {
    let twins = numerical
        .rows
        .iter()
        .filter_map(|row| Some((row, exact.row(&row.class, row.metric, row.at)?)));
    let twins: Vec<_> = twins.collect();
    assert!(!twins.is_empty());
    twins.iter().for_each(|(row, twin)| assert_bounds(row, twin.value.unwrap()));
}

/// A table over six decades, with jumps or with corners.
fn tables() -> impl Strategy<Value = Distribution> {
    (prop::collection::vec((spread(6.0), spread(3.0)), 2..60), any::<bool>()).prop_map(
        |(mut rows, steps)| {
            rows.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut reached = 0.0;
            for row in &mut rows {
                reached += row.1 / row.0.sqrt();
                row.1 = reached;
            }
            rows.iter_mut().for_each(|row| row.1 /= reached);
            let interpolation = if steps { Interpolation::Step } else { Interpolation::Linear };
            law(Empirical::from_cdf(&rows, interpolation).unwrap())
        },
    )
}

fn sizes_of_finite_variance() -> BoxedStrategy<Distribution> {
    let shapes = prop_oneof![
        Just(constant(1.0)),
        (0.0..0.99).prop_map(|min| law(Uniform { min, max: 1.0 })),
        spread(5.0).prop_map(|shape| law(Gamma { shape: 10.0 * shape, mean: 1.0 })),
        spread(2.0).prop_map(|shape| law(Weibull { shape: 2.0 * shape, mean: 1.0 })),
        spread(7.0).prop_map(|scv| law(Lognormal::with_moments(1.0, scv).unwrap())),
        (2.05..6.0).prop_map(|shape| law(Pareto { shape, scale: 1.0 })),
        (0.3..2.5, spread(5.0)).prop_map(|(shape, max)| law(BoundedPareto {
            shape,
            min: 1e-3,
            max
        })),
        tables(),
    ];
    (shapes, spread(3.0)).prop_map(|(shape, factor)| shape.scaled(factor)).boxed()
}

fn any_sizes() -> BoxedStrategy<Distribution> {
    let heavy = (1.15..2.0, spread(3.0)).prop_map(|(shape, scale)| law(Pareto { shape, scale }));
    prop_oneof![heavy, sizes_of_finite_variance()].boxed()
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn bounds_hold_the_phase_type_values(queue in queues(phase_type_sizes(), 9.0, 1e-4)) {
        let numerical = by("fayolle", &queue);
        assert_holds(&numerical, &by("phase-type", &queue));
        prop_assert!(widest(&numerical) <= 1e-4);
    }

    #[test]
    fn bounds_hold_the_conserved_work(queue in queues(sizes_of_finite_variance(), 6.0, 1e-3)) {
        let numerical = by("fayolle", &queue);
        assert_bounds(numerical.row("all", MeanWorkload, None).unwrap(), workload(&queue.queue));
        prop_assert!(widest(&numerical) <= 1e-4);
    }

    #[test]
    fn priority_levels_are_the_limit_of_exact_dps(
        queue in queues(phase_type_sizes(), 0.0, 1e-3),
        ranks in [0..2, 0..2],
    ) {
        let weights = [0, 1, ranks[0], ranks[1]].map(|rank| 1e17f64.powi(rank));
        let mut queue = with_weights(&queue, &weights[..queue.queue.classes().len()]);
        let exact = by("phase-type", &queue);
        let classes = queue.queue.classes().to_vec();
        queue.queue = Queue::builder(PreemptivePriority, classes).build().unwrap();
        assert_holds(&by("fayolle-priority", &queue), &exact);
    }

    /// The solver takes no short cut for equal weights: `A + C` must come out constant.
    #[test]
    fn bounds_hold_processor_sharing(queue in queues(any_sizes(), 0.0, 1e-3)) {
        assert_holds(&by("fayolle", &queue), &by("product-form", &queue));
    }

    /// A class of no consequence shifts every node of the mesh, and moves its end.
    #[test]
    fn bounds_hold_the_values_on_another_mesh(queue in queues(any_sizes(), 6.0, 1e-3)) {
        assert_holds(&only_by("fayolle", &[MeanSojourn, MeanSlowdown], &queue), &shifted(&queue));
    }
}

fn shifted(queue: &Scenario) -> Results {
    let classes = queue.queue.classes().iter().enumerate();
    let mut classes: Vec<_> =
        classes.map(|(k, c)| (queue.queue.class_load(k), c.weight, c.size.clone())).collect();
    let stays = || classes.iter().map(|(_, weight, size)| size.mean() / weight);
    let (shortest, longest) = (stays().fold(f64::MAX, f64::min), stays().fold(0.0, f64::max));
    classes.extend([shortest / 7.3, longest * 1e3].map(|stay| (1e-30, 1.0, exponential(stay))));
    let mut results = only_by("fayolle", &[MeanSojourn, MeanSlowdown], &scenario(Dps, &classes));
    results.rows.retain(|row| row.class != "all");
    results
}

/// Heavy jobs that stay briefly, beside jobs of one size whose stay is `apart` times as long.
fn layered(loads: [f64; 2], apart: f64, brief: Distribution) -> Vec<(f64, f64, Distribution)> {
    vec![(loads[0], 1.0, constant(1.0)), (loads[1], brief.mean() * apart, brief)]
}

/// The same queue on a mesh that closes in on size 1, by way of classes that carry no load.
fn closed_in(classes: &[(f64, f64, Distribution)]) -> Results {
    let offsets = (1..13).flat_map(|k| [0.25f64.powi(k), -0.25f64.powi(k)]);
    let idle = offsets.map(|offset| (1e-30, 1.0, constant(1.0 + offset)));
    let classes: Vec<_> = classes.iter().cloned().chain(idle).collect();
    only_by("fayolle", &[MeanSojourn], &scenario(Dps, &classes))
}

/// Halving a mesh does not reveal a boundary layer that is much thinner than its cells.
#[test]
fn bounds_hold_with_a_thin_layer_at_an_atom() {
    for (loads, apart, size) in [([0.25, 0.7], 1e3, 10.0), ([0.005, 0.99], 1e5, 0.01)] {
        let classes = layered(loads, apart, exponential(size));
        let results = only_by("fayolle", &[MeanSojourn], &scenario(Dps, &classes));
        assert_bounds(&results.rows[0], value(&closed_in(&classes), "0", MeanSojourn));
        assert!(widest(&results) <= 1e-4);
    }
}

#[test]
fn the_mean_slowdown_is_that_of_the_exact_conditional_means() {
    let mut queue = scenario(Dps, &[(0.4, 1.0, exponential(1.0)), (0.5, 30.0, exponential(4.0))]);
    queue.measure.sizes = (-120..20).map(|k| (f64::from(k) / 4.0).exp()).collect();
    let exact = by("phase-type", &queue);
    let parts =
        queue.measure.sizes.iter().map(|&size| {
            value_at(&exact, "0", ConditionalSojourn, Some(size)) * (-size).exp() / 4.0
        });
    assert_bounds(by("fayolle", &queue).row("0", MeanSlowdown, None).unwrap(), parts.sum());
}

/// Far more atoms than the mesh has nodes, spread evenly, act as the uniform law that they fill.
#[test]
fn bounds_hold_for_a_long_list_of_samples() {
    let samples = (0..20_000).map(|k| 1.0 + (f64::from(k) + 0.5) / 1e4).collect();
    let sizes =
        [law(Empirical::from_samples(samples).unwrap()), law(Uniform { min: 1.0, max: 3.0 })];
    let [listed, filled] = sizes.map(|size| {
        by("fayolle", &scenario(Dps, &[(0.6, 1.0, size), (0.39, 5.0, exponential(1.0))]))
    });
    assert_holds(&listed, &filled);
    assert!(widest(&listed) <= 1e-4);
}

#[test]
fn jobs_of_size_zero_change_nothing_for_the_others() {
    let table = |samples: &[f64]| law(Empirical::from_samples(samples.to_vec()).unwrap());
    let solve =
        |size| by("fayolle", &scenario(Dps, &[(0.4, 1.0, size), (0.4, 3.0, constant(1.0))]));
    let (with, without) = (solve(table(&[0.0, 0.0, 1.0, 5.0])), solve(table(&[1.0, 5.0])));
    for metric in [MeanSlowdown, MeanNumber] {
        assert_bounds(with.row("all", metric, None).unwrap(), value(&without, "all", metric));
    }
}

#[test]
fn a_tail_too_heavy_for_the_promise_gets_a_wider_bound_and_a_warning() {
    let heavy = law(Pareto { shape: 1.02, scale: 1.0 });
    let queue = scenario(Dps, &[(0.3, 1.0, heavy), (0.3, 1.0, exponential(1.0))]);
    let numerical = by("fayolle", &queue);
    assert_holds(&numerical, &by("product-form", &queue));
    assert!(widest(&numerical) > 1e-4);
    assert_eq!(numerical.warnings[0].code, "wide-bound");
}
