//! The estimators against tables, brute force and laws whose answers are known.

use fairq_stats::*;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

#[test]
fn student_quantiles_match_closed_forms_and_tables() {
    for confidence in [0.5, 0.95, 0.99999, 1.0 - 1e-9] {
        let cauchy = 1.0 / (std::f64::consts::FRAC_PI_2 * (1.0 - confidence)).tan();
        let two = confidence * (2.0 / ((1.0 - confidence) * (1.0 + confidence))).sqrt();
        assert!((student_quantile(confidence, 1) / cauchy - 1.0).abs() < 1e-5, "{confidence}");
        assert!((student_quantile(confidence, 2) / two - 1.0).abs() < 1e-5, "{confidence}");
    }
    assert!((student_quantile(0.95, 30) - 2.042272).abs() < 1e-5);
    assert!((student_quantile(0.999, 30) - 3.645959).abs() < 1e-5);
    assert!((student_quantile(0.95, 100_000_000) - 1.959964).abs() < 1e-4);
}

#[test]
fn student_quantiles_invert_the_tail_that_statrs_computes() {
    for degrees in [1, 2, 3, 9, 27, 31, 999, 100_000] {
        for miss in [0.99, 0.5, 0.1, 0.05, 1e-3, 1e-9] {
            let (t, n) = (student_quantile(1.0 - miss, degrees), degrees as f64);
            let tail = statrs::function::beta::beta_reg(n / 2.0, 0.5, n / (n + t * t));
            assert!((tail / miss - 1.0).abs() < 1e-6, "{degrees} degrees, {miss}: {tail}");
        }
    }
}

#[test]
fn the_jackknife_of_a_mean_is_its_standard_error() {
    let estimate = Design::plain(4).estimate(&[[1.0], [2.0], [4.0], [9.0]], |[mean]| mean);
    assert_eq!((estimate.value, estimate.degrees), (4.0, 3));
    assert!((estimate.standard_error() - (38.0_f64 / 12.0).sqrt()).abs() < 1e-12);
}

#[test]
fn the_controlled_jackknife_equals_refitting_without_each_replication() {
    let (x, y) = ([0.3, -1.0, 2.0, 0.9, -0.4, 1.5], [1.0, 0.2, 4.0, 1.1, 0.9, 2.0]);
    let intercept = |skip: usize| {
        let kept: Vec<usize> = (0..6).filter(|&i| i != skip).collect();
        let mean = |v: &[f64]| kept.iter().map(|&i| v[i]).sum::<f64>() / kept.len() as f64;
        let cross = |v: &[f64]| kept.iter().map(|&i| (x[i] - mean(&x)) * v[i]).sum::<f64>();
        mean(&y) - cross(&y) / cross(&x) * mean(&x)
    };
    let control = Control { observed: x.to_vec(), expected: vec![0.0; 6] };
    let design = Design::controlled(6, &[control.clone(), control]);
    let estimate = design.estimate(&y.map(|y| [y]), |[mean]| mean);
    let centre = (0..6).map(intercept).sum::<f64>() / 6.0;
    let variance = (0..6).map(|i| (intercept(i) - centre).powi(2)).sum::<f64>() * 5.0 / 6.0;
    assert!((estimate.value - intercept(usize::MAX)).abs() < 1e-12);
    assert!((estimate.standard_error() - variance.sqrt()).abs() < 1e-12);
    assert_eq!(estimate.degrees, 4, "the repeated control costs nothing");
}

fn histograms(mut draw: impl FnMut() -> f64, each: usize) -> Vec<Histogram> {
    let fill = |_| {
        let mut histogram = Histogram::new(7);
        (0..each).for_each(|_| histogram.add_often_zero(draw()));
        histogram
    };
    (0..32).map(fill).collect()
}

fn quantile(histograms: &[Histogram], each: usize, level: f64) -> Quantile {
    let quantiles = Quantiles::new(histograms.iter().map(|h| (h, each as f64)).collect());
    quantiles.unwrap().estimate(level, &Design::plain(32), 0.95)
}

/// True coverage from 95% to 96.5% leaves these limits with a chance below 1e-3.
#[test]
fn quantile_intervals_cover_as_often_as_they_claim() {
    let mut rng = Pcg64Dxsm::seed_from_u64(1);
    let covers = |_: &u32| {
        let sample = histograms(|| rng.sample(Exp1), 200);
        quantile(&sample, 200, 0.9).interval.contains(10f64.ln())
    };
    let covered = (0..1000).filter(covers).count();
    assert!((926..=984).contains(&covered), "{covered} of 1000");
}

#[test]
fn quantiles_find_point_masses() {
    let mut rng = Pcg64Dxsm::seed_from_u64(2);
    let draw = || match rng.random_range(0..4) {
        0 => 0.0,
        1 => 1.3,
        2 => 3.0 + rng.random_range(-1e-14..1e-14),
        _ => rng.random_range(1.0..4.0),
    };
    let sample = histograms(draw, 2000);
    assert_eq!(quantile(&sample, 2000, 0.1).interval, Interval { low: 0.0, high: 0.0 });
    for level in [0.29, 0.4, 0.51] {
        let found = quantile(&sample, 2000, level);
        assert!(found.interval.contains(1.3) && found.point_mass.is_some(), "{found:?}");
    }
    assert_eq!(quantile(&sample, 2000, 0.8).estimate.value, 3.0);
}

#[test]
fn mser_cuts_where_a_transient_ends() {
    let series: Vec<f64> = (0..200).map(|i| f64::from(i.min(40)) + f64::from(i % 2)).collect();
    assert!((38..=42).contains(&mser(&series)), "{}", mser(&series));
    assert_eq!(mser(&[1.0; 50]), 0);
}
