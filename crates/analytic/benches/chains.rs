//! The cost of sojourn distributions, and how it grows. Compare the rows of one run with one another.

use fairq_analytic::chain::{DEFAULT_PRECISION, Jobs, Sojourns};
use fairq_model::Discipline::{self, Dps, Gps, Ps};
use fairq_model::distribution::{Exponential, Hyperexponential};
use fairq_model::{Arrivals, Class, Distribution, Law, Queue, Unwatched};

fn main() {
    divan::main();
}

fn class(rank: u32, load: f64, size: impl Into<Law>) -> Class {
    let size = Distribution::new(size).unwrap();
    Class::new(rank.to_string(), Arrivals::Poisson(load / size.mean()), size)
        .with_weight(rank.into())
}

fn sojourns(policy: Discipline, classes: Vec<Class>, precision: f64) -> Sojourns<'static> {
    Sojourns::new(&Queue::builder(policy, classes).build().unwrap(), precision, &Unwatched).unwrap()
}

/// 100 points of the tail of section 4.1 of Sericola et al., out to 30 mean sojourn times.
fn two_phase_curve(load: f64, precision: f64) -> f64 {
    let size = Hyperexponential::new(&[1.0 / 3.0, 2.0 / 3.0], &[1.0, 0.25]).unwrap();
    let mut chain = sojourns(Ps, vec![class(1, load, size)], precision);
    let times = (1..=100).map(|point| f64::from(point) * 0.15 / (1.0 - load));
    times.map(|time| chain.tail(Jobs::All, time).unwrap().value).sum()
}

/// The 0.99 quantile of each class.
fn quantiles(policy: Discipline, classes: Vec<Class>) -> f64 {
    let count = classes.len();
    let mut chain = sojourns(policy, classes, DEFAULT_PRECISION);
    (0..count).map(|class| chain.quantile(Jobs::Class(class), 0.99).unwrap().value).sum()
}

/// Classes of equal load, with weights 1, 2, 3, ... and mean sizes 1, 1/2, 1/3, ..., at load 0.7.
fn weighted(count: u32) -> Vec<Class> {
    let size = |rank| Exponential { mean: 1.0 / f64::from(rank) };
    (1..=count).map(|rank| class(rank, 0.7 / f64::from(count), size(rank))).collect()
}

#[divan::bench(args = [0.5, 0.7, 0.85, 0.9, 0.95], sample_count = 3)]
fn tail_curve_by_load(load: f64) -> f64 {
    two_phase_curve(load, DEFAULT_PRECISION)
}

#[divan::bench(args = [4, 7, 10], sample_count = 3)]
fn tail_curve_by_digits(digits: i32) -> f64 {
    two_phase_curve(0.85, 10f64.powi(-digits))
}

/// Section 4.2 of Sericola et al., where the long jobs are `ratio` times the short ones.
#[divan::bench(args = [10, 100, 10_000, 1_000_000], sample_count = 3)]
fn quantiles_by_ratio_of_sizes(ratio: u32) -> f64 {
    let long = Exponential { mean: ratio.into() };
    quantiles(Ps, vec![class(1, 0.3, Exponential { mean: 1.0 }), class(2, 0.6, long)])
}

#[divan::bench(args = [1, 2, 3, 4], sample_count = 3)]
fn dps_quantiles_by_classes(count: u32) -> f64 {
    quantiles(Dps, weighted(count))
}

#[divan::bench(args = [1, 2, 3, 4], sample_count = 3)]
fn gps_quantiles_by_classes(count: u32) -> f64 {
    quantiles(Gps, weighted(count))
}
