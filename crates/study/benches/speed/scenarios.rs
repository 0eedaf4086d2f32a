//! The two-class scenario, and its variations.

use fairq_model::distribution::{
    Empirical, Erlang, Exponential, Hyperexponential, Interpolation, PhaseType,
};
use fairq_model::{Arrivals, Class, Discipline, Distribution, Law, Queue, Scenario};

pub fn exponential() -> Law {
    Exponential { mean: 1.0 }.into()
}

/// Other sizes, by name.
pub fn sizes() -> [(&'static str, Law); 4] {
    let chain = PhaseType::new(&[0.8, 0.2], &[vec![-2.0, 1.0], vec![0.2, -1.0]]);
    let points =
        [(0.0, 0.0), (0.1, 0.2), (0.3, 0.4), (0.6, 0.6), (1.5, 0.8), (3.0, 0.95), (9.0, 1.0)];
    [
        ("hyperexponential", Hyperexponential::balanced(1.0, 4.0).unwrap().into()),
        ("Erlang", Erlang { phases: 3, mean: 1.0 }.into()),
        ("phase-type", chain.unwrap().into()),
        ("empirical", Empirical::from_cdf(&points, Interpolation::Linear).unwrap().into()),
    ]
}

/// `classes` classes, alternately like the two-class scenario's first and second.
pub fn scenario(policy: Discipline, load: f64, size: Law, classes: usize) -> Scenario {
    let size = Distribution::new(size).unwrap();
    let class = |index: usize| {
        let (rate, mean, weight) = [(0.2, 2.0, 1.0), (0.4, 1.0, 3.0)][index % 2];
        let size = size.scaled(mean / size.mean());
        Class::new(index.to_string(), Arrivals::Poisson(rate), size).with_weight(weight)
    };
    let queue = Queue::builder(policy, (0..classes).map(class).collect()).load(Some(load));
    Scenario::new(queue.build().unwrap())
}
