//! The bounds of random queues hold the truth.

use fairq_analytic::chain::Jobs;
use fairq_model::Discipline::*;
use fairq_model::Distribution;
use fairq_model::Metric::*;
use fairq_model::distribution::{Erlang, PhaseType};
use proptest::prelude::*;

use super::*;

/// Two exponential classes under any sharing policy. Free rates go further apart than gated
/// ones, whose chains grow with the ratio.
fn two_classes() -> impl Strategy<Value = Scenario> {
    let parameters = (0..5, 0.05..0.7, 0.02..0.98, spread(3.0), -1.0..1.0_f64, 1..4_u64);
    parameters.prop_map(|(policy, load, part, weight, apart, limit)| {
        let size = exponential([300.0_f64, 30.0, 5.0, 3.0, 3.0][policy as usize].powf(apart));
        let classes = [(load * part, 1.0, exponential(1.0)), (load * (1.0 - part), weight, size)];
        match policy {
            0 => scenario(Ps, &classes),
            1 => scenario(Dps, &classes),
            2 => scenario(Gps, &classes),
            3 => limited(&scenario(Mps, &classes), &[Some(limit), None], None),
            _ => limited(&scenario(Ps, &classes), &[], Some(limit + 1)),
        }
    })
}

fn two_phases() -> impl Strategy<Value = Distribution> {
    let cyclic = |(back, rate): (f64, f64)| {
        law(PhaseType::new(&[0.6, 0.4], &[vec![-1.0, 0.7], vec![back * rate, -rate]]).unwrap())
    };
    prop_oneof![
        Just(law(Erlang { phases: 2, mean: 2.0 })),
        (0.0..0.9, spread(1.0)).prop_map(cyclic)
    ]
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn coarse_bounds_hold_the_values_of_a_far_finer_chain(queue in two_classes(), time in spread(4.0)) {
        let mut fine = sojourns(&queue, 1e-10);
        for precision in [1e-4, 1e-7] {
            let mut coarse = sojourns(&queue, precision);
            for jobs in [Jobs::Class(0), Jobs::Class(1), Jobs::All] {
                let ask = |chain: &mut Sojourns| {
                    let moments = [chain.mean(jobs), chain.variance(jobs)];
                    let tail = chain.tail(jobs, 10.0 * time).unwrap();
                    (tail, [chain.quantile(jobs, 0.5), chain.quantile(jobs, 0.99)].into_iter().chain(moments))
                };
                let ((tail, rest), (truth, truths)) = (ask(&mut coarse), ask(&mut fine));
                prop_assert!(tail.low <= truth.high && truth.low <= tail.high, "{tail:?} {truth:?}");
                prop_assert!(tail.high - tail.low <= precision && truth.high - truth.low <= 1e-10);
                for (found, truth) in rest.zip(truths) {
                    let truth = truth.unwrap().value;
                    assert_holds(found.unwrap(), truth, (1e5 * precision) * truth);
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn both_chains_hold_the_exact_means_of_dps(
        size in two_phases(), weight in spread(4.0), loads in [0.02..0.3, 0.02..0.3],
    ) {
        let queue = scenario(Dps, &[(loads[0], weight, size), (loads[1], 1.0, exponential(1.0))]);
        let metrics = [MeanSojourn, VarNumber];
        let (exact, counted) = (only(&metrics, &queue), only_by(CHAIN, &metrics, &queue));
        let mut tagged = sojourns(&queue, 1e-7);
        for (index, class) in names(&queue).enumerate() {
            for metric in metrics {
                prop_assert_ne!(&exact.row(class, metric, None).unwrap().method, CHAIN);
                assert_row(&counted, class, metric, None, value(&exact, class, metric));
            }
            let mean = value(&exact, class, MeanSojourn);
            assert_holds(tagged.mean(Jobs::Class(index)).unwrap(), mean, 1e-5 * mean);
        }
    }

    #[test]
    fn behind_gates_a_tagged_job_obeys_little(
        size in two_phases(), weight in spread(2.0), limits in [1..4_u64, 1..3_u64], is_lps: bool,
    ) {
        let queue = scenario(Mps, &[(0.25, weight, size), (0.2, 1.0, exponential(1.0))]);
        let queue = limited(&queue, &limits.map(Some), is_lps.then_some(limits[0] + 1));
        let (counted, mut tagged) = (only_by(CHAIN, &[MeanSojourn], &queue), sojourns(&queue, 1e-6));
        for (index, class) in names(&queue).enumerate() {
            let mean = value(&counted, class, MeanSojourn);
            assert_close(tagged.mean(Jobs::Class(index)).unwrap().value, mean, 1e-5);
        }
    }
}

#[test]
fn limits_that_are_never_reached_change_nothing() {
    let classes = [(0.3, 1e9, exponential(2.0)), (0.3, 1.0, exponential(1.0))];
    let mps = limited(&scenario(Mps, &classes), &[Some(u64::MAX), Some(1000)], None);
    let lps = limited(&scenario(Ps, &classes), &[], Some(1000));
    for (gated, free) in [(mps, Dps), (lps, Ps)] {
        let truth = sojourns(&scenario(free, &classes), 1e-11).tail(Jobs::Class(1), 9.0).unwrap();
        assert_holds(sojourns(&gated, 1e-7).tail(Jobs::Class(1), 9.0).unwrap(), truth.value, 1e-7);
    }
}

#[test]
fn a_rare_class_is_as_precise_as_the_rest() {
    let queue = scenario(Dps, &[(0.6, 1.0, exponential(1.0)), (1e-12, 5.0, exponential(10.0))]);
    let mean = value(&only(&[MeanSojourn], &queue), "1", MeanSojourn);
    let mut chain = sojourns(&queue, 1e-7);
    assert_holds(chain.mean(Jobs::Class(1)).unwrap(), mean, 1e-5 * mean);
    let tail = chain.tail(Jobs::Class(1), 50.0).unwrap();
    assert!(tail.high - tail.low <= 1e-7);
}

#[test]
fn rough_means_that_nobody_asked_for_hold_the_fine_ones() {
    let classes =
        [(0.3, 1.0, exponential(2.0)), (0.3, 3.0, exponential(1.0)), (0.25, 2.0, exponential(0.5))];
    let queue = scenario(Gps, &classes);
    let (rough, fine) = (solve_with(&queue, |_| {}), only(&[MeanSojourn], &queue));
    for class in names(&queue) {
        let [rough, fine] =
            [&rough, &fine].map(|results| results.row(class, MeanSojourn, None).unwrap());
        assert_bounds(rough, fine.value.unwrap());
        assert!(
            rough.low < fine.low && rough.high.unwrap() < 1.01 * rough.low.unwrap(),
            "{rough:?}"
        );
    }
}

#[test]
fn a_rare_long_job_is_not_lost_from_a_variance() {
    // Two jobs in 1e12 make a thousandth of the variance.
    let classes = [(0.5, 1.0, exponential(1.0)), (1e-9, 1.0, exponential(1000.0))];
    let flow = |order| classes.iter().map(|c| c.0 / c.2.mean() * c.2.moment(order)).sum::<f64>();
    let idle = 0.5 - 1e-9;
    let variance = (flow(2) / (2.0 * idle)).powi(2) + flow(3) / (3.0 * idle) + 1.0;
    let mut chain = sojourns(&scenario(Fcfs, &classes), 1e-7);
    assert_holds(chain.variance(Jobs::Class(0)).unwrap(), variance, 1e-3);
}
