//! The rules for choosing weights, against the exact means.

use std::cmp::Ordering;

use fairq_analytic::weights::{beats_ps, compare, sizes_are_separated};
use fairq_model::Discipline::Dps;
use fairq_model::Metric::MeanSojourn;
use fairq_model::Scenario;
use proptest::prelude::*;

use crate::support::*;

fn mean_under(queue: &Scenario, weights: &[f64]) -> f64 {
    value(&only(&[MeanSojourn], &with_weights(queue, weights)), "all", MeanSojourn)
}

/// Section 4 of Osipova: one arrival per unit time in each class.
fn with_rates(rates: [f64; 3]) -> Scenario {
    scenario(Dps, &rates.map(|rate| (1.0 / rate, 1.0, exponential(1.0 / rate))))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn weights_that_fall_with_the_size_beat_ps(queue in queues(exponential_sizes(), 4.0, 0.01)) {
        let equal = vec![1.0; weights(&queue).len()];
        let falling: Vec<f64> = queue.queue.classes().iter().map(|c| c.size.mean().powf(-0.3)).collect();
        prop_assert!(beats_ps(&queue.queue, &falling).unwrap());
        for weights in [falling, weights(&queue)] {
            if beats_ps(&queue.queue, &weights).unwrap() {
                prop_assert!(mean_under(&queue, &weights) < mean_under(&queue, &equal));
            }
        }
    }

    #[test]
    fn steeper_weights_give_a_smaller_mean(
        falls in [1.0..20.0, 1.0..20.0],
        further in [1.01..20.0, 1.0..20.0],
        middle in prop::sample::select(vec![100.0, 20.0, 3.0]),
    ) {
        let queue = with_rates([100.0, middle, 3.0]);
        let gentle = [falls[0] * falls[1], falls[1], 1.0];
        let steep = [gentle[0] * further[0] * further[1], gentle[1] * further[1], 1.0];
        prop_assert_eq!(compare(&queue.queue, &steep, &gentle).unwrap(), Some(Ordering::Less));
        prop_assert_eq!(compare(&queue.queue, &gentle, &steep).unwrap(), Some(Ordering::Greater));
        prop_assert!(mean_under(&queue, &steep) < mean_under(&queue, &gentle));
    }
}

#[test]
fn the_theorem_is_silent_outside_its_conditions() {
    let (apart, near) = (with_rates([100.0, 20.0, 3.0]).queue, with_rates([10.0, 6.0, 2.0]).queue);
    assert_eq!([&apart, &near].map(|queue| sizes_are_separated(queue).unwrap()), [true, false]);
    let (steep, gentle) = ([151.0, 26.0, 1.0], [5.0, 3.0, 1.0]);
    assert_eq!(compare(&near, &steep, &gentle), Ok(None));
    assert_eq!(compare(&apart, &[9.0, 1.0, 1.0], &gentle), Ok(None));
    assert_eq!(compare(&apart, &steep, &[1.0, 2.0, 3.0]), Ok(None));
    assert_eq!(compare(&apart, &gentle, &gentle.map(|w| w * 0.1)), Ok(Some(Ordering::Equal)));
    assert_eq!(beats_ps(&apart, &[3.0, 1.0, 2.0]), Ok(false));
    assert_eq!(compare(&with_rates([9.0; 3]).queue, &steep, &gentle), Ok(Some(Ordering::Equal)));
    assert!(beats_ps(&apart, &[1.0]).is_err());
    assert!(sizes_are_separated(&scenario(Dps, &[(0.5, 1.0, constant(1.0))]).queue).is_err());
}
