//! A mixture of Erlang laws, fitted by the EM algorithm (Thümmler, Buchholz and Telek 2006).
//!
//! The constants here are choices. The test at the end and the self-test of `fit` check the result.

use std::collections::BTreeMap;

/// The most phases in all. Each multiplies the states of a Markov chain that uses the law.
const MOST_PHASES: u32 = 20;
const MOST_BRANCHES: u32 = 5;
/// The numbers of phases that are tried. All branches of a mixture have the same number.
const PHASES_TRIED: [u32; 7] = [1, 2, 3, 4, 6, 10, 20];
/// EM stops after this many steps, or when a step adds less than the second to the mean log-likelihood.
const MOST_STEPS: usize = 200;
const LEAST_GAIN: f64 = 1e-8;
/// Mean waits are in proportion to the second moment, which EM does not keep.
const SECOND_MOMENT_TOLERANCE: f64 = 0.05;
/// A sample counts as at most this large. A larger one would always favour more phases.
const MOST_SAMPLE_SIZE: f64 = 2_000.0;
/// Values are raised to this fraction of the mean. Smaller ones would attract a branch with a huge
/// rate, and change no delay.
const LEAST_VALUE: f64 = 1e-3;
/// EM starts with means in equal ratios, from at least this fraction of the mean to the largest value.
const LEAST_START: f64 = 0.05;
/// A fit is given up if a branch's probability falls below this. Fewer branches then do as well.
const LEAST_PROBABILITY: f64 = 1e-12;

/// One Erlang law of a mixture.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Branch {
    /// The chance of taking it.
    pub probability: f64,
    /// Its number of phases.
    pub phases: u32,
    /// Its mean.
    pub mean: f64,
}

/// A mixture with the mean of `values`, which is above 0, and their second moment to within 5%.
///
/// Of the fits that come so close, the Bayesian information criterion chooses. If none does, two
/// moments are matched. No mixture has a squared coefficient of variation below 1/20.
pub fn hyper_erlang(values: &[f64]) -> Vec<Branch> {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let second = values.iter().map(|value| (value / mean) * (value / mean)).sum::<f64>() / count;
    let (bins, sample_size) = (binned(values, mean), count.min(MOST_SAMPLE_SIZE));
    let shapes = (1..=MOST_BRANCHES).flat_map(|branches| {
        let phases = PHASES_TRIED.into_iter().filter(move |it| it * branches <= MOST_PHASES);
        phases.map(move |phases| (branches, phases))
    });
    let scored = shapes.filter_map(|(branches, phases)| {
        let (mixture, log_likelihood) = fit(&bins, branches, phases)?;
        // Half the logarithm for each parameter: a probability, a mean and each phase of each branch.
        let penalty =
            libm::log(sample_size) * (f64::from(branches) + 0.5 * f64::from(branches * phases));
        let is_close = (second_moment(&mixture) / second - 1.0).abs() <= SECOND_MOMENT_TOLERANCE;
        is_close.then_some((mixture, sample_size * log_likelihood - penalty))
    });
    let mut best = scored
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map_or_else(|| two_moments(second - 1.0), |it| it.0);
    let scale = mean / best.iter().map(|it| it.probability * it.mean).sum::<f64>();
    best.iter_mut().for_each(|branch| branch.mean *= scale);
    best
}

/// The share and the mean of the values in each 16th of a doubling, in units of their `mean`.
fn binned(values: &[f64], mean: f64) -> Vec<(f64, f64)> {
    let mut bins = BTreeMap::<u64, (f64, f64)>::new();
    for value in values.iter().map(|value| (value / mean).max(LEAST_VALUE)) {
        // The exponent and the first four bits of the mantissa.
        let (count, sum) = bins.entry(value.to_bits() >> 48).or_default();
        (*count, *sum) = (*count + 1.0, *sum + value);
    }
    bins.into_values().map(|(count, sum)| (count / values.len() as f64, sum / count)).collect()
}

/// The mixture of this shape, and its log-likelihood for each value.
fn fit(bins: &[(f64, f64)], branches: u32, phases: u32) -> Option<(Vec<Branch>, f64)> {
    let (low, high) = (bins[0].1.max(LEAST_START), bins[bins.len() - 1].1);
    let start = |branch: u32| {
        let mean = low * libm::pow(high / low, (f64::from(branch) + 0.5) / f64::from(branches));
        Branch { probability: 1.0 / f64::from(branches), phases, mean }
    };
    let (mut mixture, mut log_likelihood): (Vec<Branch>, f64) =
        ((0..branches).map(start).collect(), 0.0);
    let shape = f64::from(phases);
    for _ in 0..MOST_STEPS {
        let factor = |it: &Branch| libm::log(it.probability) + shape * libm::log(shape / it.mean);
        let factors: Vec<f64> = mixture.iter().map(factor).collect();
        let (mut sums, mut terms) = (vec![(0.0, 0.0); mixture.len()], factors.clone());
        let before = std::mem::replace(&mut log_likelihood, -libm::lgamma(shape));
        // The E step: each bin is shared among the branches in proportion to their densities.
        for &(share, value) in bins {
            for ((term, factor), branch) in terms.iter_mut().zip(&factors).zip(&mixture) {
                *term = factor - shape * value / branch.mean;
            }
            let top = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            terms.iter_mut().for_each(|term| *term = libm::exp(*term - top));
            let total: f64 = terms.iter().sum();
            log_likelihood += share * (top + libm::log(total) + (shape - 1.0) * libm::log(value));
            for (sum, term) in sums.iter_mut().zip(&terms) {
                *sum = (sum.0 + share * term / total, sum.1 + share * term / total * value);
            }
        }
        if sums.iter().any(|sum| sum.0 < LEAST_PROBABILITY) {
            return None;
        }
        // The M step: a branch takes the probability and the mean of its share.
        mixture = sums
            .iter()
            .map(|sum| Branch { probability: sum.0, phases, mean: sum.1 / sum.0 })
            .collect();
        if (log_likelihood - before).abs() < LEAST_GAIN {
            break;
        }
    }
    Some((mixture, log_likelihood))
}

fn second_moment(mixture: &[Branch]) -> f64 {
    mixture
        .iter()
        .map(|it| it.probability * it.mean * it.mean * (1.0 + 1.0 / f64::from(it.phases)))
        .sum()
}

/// The usual laws of mean 1 with this squared coefficient of variation: two exponentials with
/// balanced means, or two Erlang laws with one rate.
fn two_moments(scv: f64) -> Vec<Branch> {
    if scv >= 1.0 {
        let rare = (1.0 - f64::sqrt((scv - 1.0) / (scv + 1.0))) / 2.0;
        return [1.0 - rare, rare]
            .map(|it| Branch { probability: it, phases: 1, mean: 0.5 / it })
            .into();
    }
    let scv = scv.max(1.0 / f64::from(MOST_PHASES));
    // The branches have k - 1 and k phases. One that only rounding would add is left out.
    let k = (1.0 / scv - 1e-9).ceil().max(2.0);
    let shorter = ((k * scv - f64::sqrt((k * (1.0 + scv) - k * k * scv).max(0.0))) / (1.0 + scv))
        .clamp(0.0, 1.0);
    let branch = |(probability, phases): (f64, f64)| Branch {
        probability,
        phases: phases as u32,
        mean: phases / (k - shorter),
    };
    [(shorter, k - 1.0), (1.0 - shorter, k)]
        .into_iter()
        .filter(|it| it.0 > 1e-6)
        .map(branch)
        .collect()
}

#[test]
fn known_laws_are_recovered_and_any_sample_keeps_two_moments() {
    let exponential = |count: u32, mean: f64| {
        (0..count).map(move |n| -mean * ((f64::from(n) + 0.5) / f64::from(count)).ln())
    };
    let plain = hyper_erlang(&exponential(5000, 3.0).collect::<Vec<_>>());
    assert!(matches!(plain[..], [Branch { phases: 1, .. }]), "{plain:?}");
    let two =
        hyper_erlang(&exponential(9000, 1.0).chain(exponential(1000, 30.0)).collect::<Vec<_>>());
    assert!(
        two.len() == 2
            && (two[1].probability - 0.1).abs() < 0.005
            && (two[1].mean - 30.0).abs() < 1.0,
        "{two:?}"
    );

    let pareto: Vec<f64> = exponential(5000, 0.9).map(f64::exp).collect();
    for values in [&pareto[..], &[0.0, 0.0, 1e-40], &[1.0, 2.0], &[1.0, 1e9], &[0.0, 5.0, 5.0, 5.0]]
    {
        let (found, count) = (hyper_erlang(values), values.len() as f64);
        let mean = found.iter().map(|it| it.probability * it.mean).sum::<f64>();
        assert!((mean * count / values.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        let ratio = second_moment(&found) * count / values.iter().map(|it| it * it).sum::<f64>();
        assert!((ratio - 1.0).abs() < 0.055, "{found:?}");
    }
    for scv in [0.05, 0.3, 0.5, 0.99, 1.0, 40.0] {
        assert!((second_moment(&two_moments(scv)) - 1.0 - scv).abs() < 1e-9, "{scv}");
    }
}
