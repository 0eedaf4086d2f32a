//! The cost of the DPS means, and how it grows. Compare the rows of one run with one another.

use divan::Bencher;
use fairq_analytic::{Effort, SolveOptions, solve};
use fairq_model::distribution::{Erlang, Exponential, Lognormal};
use fairq_model::{
    Arrivals, Class, Discipline, Distribution, Law, Metric, Queue, Scenario, Unwatched,
};

fn main() {
    divan::main();
}

/// One class of each size, with weights 1, 2, 3, ..., at load 0.8.
fn dps<L: Into<Law>>(sizes: impl IntoIterator<Item = L>) -> Scenario {
    let classes = sizes.into_iter().zip(1..).map(|(size, rank): (L, u32)| {
        Class::new(rank.to_string(), Arrivals::Poisson(1.0), Distribution::new(size).unwrap())
            .with_weight(rank.into())
    });
    Scenario::new(
        Queue::builder(Discipline::Dps, classes.collect()).load(Some(0.8)).build().unwrap(),
    )
}

fn means(bencher: Bencher, method: &str, scenario: &Scenario) {
    let mut options = SolveOptions::default();
    (options.method, options.only) = (Some(method.into()), Some(vec![Metric::MeanSojourn]));
    bencher.bench(|| solve(scenario, &options, &Unwatched).unwrap());
}

#[divan::bench(args = [125, 250, 500, 1000], sample_count = 5)]
fn exponential_classes(bencher: Bencher, count: usize) {
    means(bencher, "linear-system", &dps(vec![Exponential { mean: 1.0 }; count]));
}

#[divan::bench(args = [25, 50, 100, 200], sample_count = 5)]
fn phases(bencher: Bencher, count: u64) {
    let sizes = [count / 2, count - count / 2].map(|phases| Erlang { phases, mean: 1.0 });
    means(bencher, "phase-type", &dps(sizes));
}

#[divan::bench(args = [2, 100, 10_000], sample_count = 5)]
fn lognormal_classes(bencher: Bencher, count: usize) {
    means(bencher, "fayolle", &dps(vec![Lognormal { mu: 0.0, sigma: 1.5 }; count]));
}

#[divan::bench(args = [Effort::Cheap, Effort::Ordinary], sample_count = 5)]
fn every_method(bencher: Bencher, effort: Effort) {
    let (scenario, mut options) =
        (dps([2.0, 1.0].map(|mean| Exponential { mean })), SolveOptions::default());
    options.effort = effort;
    bencher.bench(|| solve(&scenario, &options, &Unwatched).unwrap());
}
