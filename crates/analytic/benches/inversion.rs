//! The cost of tails by inversion. Compare the rows of one run with one another.

use fairq_analytic::{SolveOptions, solve};
use fairq_model::distribution::{Empirical, Interpolation, Lognormal, Pareto};
use fairq_model::{
    Arrivals, Class, Discipline, Distribution, Law, Metric, Queue, Scenario, Unwatched,
};

fn main() {
    divan::main();
}

fn size(name: &str) -> Law {
    match name {
        "lognormal" => Lognormal::with_moments(1.0, 10.0).unwrap().into(),
        "pareto" => Pareto::with_mean(1.5, 1.0).unwrap().into(),
        _ => {
            let table = [(0.0, 0.0), (1.0, 0.2), (5.0, 0.5), (100.0, 0.8), (3000.0, 1.0)];
            Empirical::from_cdf(&table, Interpolation::Linear).unwrap().into()
        }
    }
}

/// 20 points of the sojourn's tail at load 0.8, from 0.1 to 300 mean sizes in equal ratios.
fn twenty_points(policy: Discipline, size: Law) -> usize {
    let size = Distribution::new(size).unwrap();
    let time = |point| size.mean() * 0.1 * 3000f64.powf(f64::from(point) / 19.0);
    let times = (0..20).map(time).collect();
    let jobs = Class::new("jobs", Arrivals::Poisson(0.8 / size.mean()), size);
    let mut scenario = Scenario::new(Queue::builder(policy, vec![jobs]).build().unwrap());
    scenario.measure.tail_at = times;
    let mut options = SolveOptions::default();
    options.only = Some(vec![Metric::SojournTail]);
    let rows = solve(&scenario, &options, &Unwatched).unwrap().rows;
    // A refusal would be quick too. The class and all jobs each have a row at each point.
    assert_eq!(rows.iter().filter(|row| row.method.ends_with("inversion")).count(), 40);
    rows.len()
}

#[divan::bench(args = ["lognormal", "pareto", "table"], sample_count = 3)]
fn ps_tail(name: &str) -> usize {
    twenty_points(Discipline::Ps, size(name))
}

#[divan::bench(args = ["lognormal", "pareto", "table"], sample_count = 3)]
fn fcfs_tail(name: &str) -> usize {
    twenty_points(Discipline::Fcfs, size(name))
}
