//! Random problems with exact means, against a grid search on formulas written afresh.

use fairq_model::optimum::Status;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::support::{best, best_with, mean, queue, weights, with_targets, within};

#[derive(Debug)]
struct Case {
    is_dros: bool,
    /// Arrival rates and mean sizes.
    classes: Vec<(f64, f64)>,
    costs: Vec<f64>,
    /// Infinite for a class with no target.
    targets: Vec<f64>,
    max_ratio: f64,
}

impl Case {
    /// The targets lie about the means at some weights, so the feasible region is often thin.
    fn random(seed: u64, count: usize) -> Self {
        let mut rng = Pcg64Dxsm::seed_from_u64(seed);
        let mut draw = |low: f64, high: f64| low * (high / low).powf(rng.random());
        let shares: Vec<f64> = (0..count).map(|_| draw(1.0, 20.0)).collect();
        let unit = (1.0 - draw(0.03, 0.7)) / shares.iter().sum::<f64>();
        let sizes: Vec<f64> = (0..count).map(|_| draw(0.1, 10.0)).collect();
        let mut case = Self {
            is_dros: seed % 4 == 3,
            classes: shares.iter().zip(sizes).map(|(s, size)| (unit * s / size, size)).collect(),
            costs: (0..count).map(|_| if seed % 3 == 1 { draw(0.1, 10.0) } else { 1.0 }).collect(),
            targets: Vec::new(),
            max_ratio: if seed % 5 == 2 { 20.0 } else { 1000.0 },
        };
        let means = case.means(&Vec::from_iter((0..count).map(|_| draw(1.0, 100.0))));
        let target =
            |mean| if draw(1.0, 16.0) < 2.0 { f64::INFINITY } else { mean * draw(0.85, 1.25) };
        case.targets = means.into_iter().map(target).collect();
        case
    }

    /// Fayolle, Mitrani and Iasnogorodski's equations for `dps`, or those for the waits of `dros`.
    fn means(&self, weights: &[f64]) -> Vec<f64> {
        let count = weights.len();
        let residual: f64 = self.classes.iter().map(|(rate, size)| rate * size * size).sum();
        let mut rows = [[0.0; 7]; 6];
        for (k, &(_, own)) in self.classes.iter().enumerate() {
            (rows[k][k], rows[k][6]) = (1.0, if self.is_dros { residual } else { own });
            for (j, &(rate, size)) in self.classes.iter().enumerate() {
                let term = match self.is_dros {
                    true => rate * size * weights[j] / (weights[j] + weights[k]),
                    false => rate * weights[j] / (weights[j] / size + weights[k] / own),
                };
                rows[k][k] -= term;
                rows[k][j] -= term;
            }
        }
        for k in 0..count {
            let pivot = rows[k];
            for (_, row) in rows.iter_mut().take(count).enumerate().filter(|&(i, _)| i != k) {
                let factor = row[k] / pivot[k];
                (k..count).chain([6]).for_each(|j| row[j] -= factor * pivot[j]);
            }
        }
        let service = |k: usize| if self.is_dros { self.classes[k].1 } else { 0.0 };
        (0..count).map(|k| rows[k][6] / rows[k][k] + service(k)).collect()
    }

    /// The worst mean over its target, at least 1; and the cost. The lesser pair is the better.
    fn score(&self, weights: &[f64]) -> (f64, f64) {
        let means = self.means(weights);
        let miss =
            means.iter().zip(&self.targets).map(|(mean, max)| mean / max).fold(1.0, f64::max);
        (miss, (0..means.len()).map(|k| self.costs[k] * self.classes[k].0 * means[k]).sum())
    }

    /// The best score on a grid over all that is allowed, and then on finer ones about the best.
    fn grid_search(&self, side: i32) -> (f64, f64) {
        let rows = if self.classes.len() == 3 { side } else { 0 };
        let (mut best, mut centre) = ((f64::INFINITY, 0.0), [0.0, 0.0]);
        let mut step = self.max_ratio.ln() / f64::from(side);
        for _ in 0..4 {
            let around = centre;
            for (i, j) in (-side..=side).flat_map(|i| (-rows..=rows).map(move |j| (i, j))) {
                let [x, y] = [around[0] + step * f64::from(i), around[1] + step * f64::from(j)];
                if x.max(y).max(0.0) - x.min(y).min(0.0) <= self.max_ratio.ln() + 1e-12 {
                    let score = self.score(&[1.0, x.exp(), y.exp()][..self.classes.len()]);
                    if score < best {
                        (best, centre) = (score, [x, y]);
                    }
                }
            }
            step /= f64::from(side) / 3.0;
        }
        best
    }

    fn scenario(&self) -> Value {
        let mut scenario = queue(if self.is_dros { "dros" } else { "dps" }, &self.classes);
        scenario["run"]["jobs"] = json!(100);
        for (k, cost) in self.costs.iter().enumerate() {
            scenario["class"][k]["cost"] = json!(cost);
        }
        let targets = self.targets.iter().enumerate().filter(|(_, max)| max.is_finite());
        with_targets(scenario, Vec::from_iter(targets.map(|(k, &max)| mean(&format!("c{k}"), max))))
    }
}

fn agree_with_the_grid(problems: u64, side: i32) {
    let check = |seed| {
        let case = Case::random(seed, 2 + (seed / 4 % 2) as usize);
        let optimum = best_with(&case.scenario(), &within(case.max_ratio));
        let weights = weights(&optimum);
        let ((miss, cost), (grid_miss, grid_cost)) = (case.score(&weights), case.grid_search(side));
        let context =
            format!("seed {seed}: {case:?} {weights:?} {miss} {grid_miss} {cost} {grid_cost}");
        assert_eq!(weights.iter().copied().fold(f64::INFINITY, f64::min), 1.0, "{context}");
        assert!(weights.iter().all(|&weight| weight <= case.max_ratio), "{context}");
        assert_eq!(optimum.feasible, Some(miss <= 1.0 + 1e-11), "{context}");
        assert_eq!(optimum.feasible, Some(grid_miss == 1.0), "{context}");
        assert_eq!(optimum.conflicts.is_empty(), grid_miss == 1.0, "{context}");
        let excess = if grid_miss == 1.0 { cost / grid_cost } else { miss / grid_miss } - 1.0;
        assert!(excess < 1e-3, "{context}");
        (optimum.status, excess)
    };
    let outcomes: Vec<(Status, f64)> = (0..problems).into_par_iter().map(check).collect();
    for status in [Status::Met, Status::Impossible, Status::NotFound] {
        let excesses = outcomes.iter().filter(|outcome| outcome.0 == status).map(|o| o.1);
        let (count, worst) = (excesses.clone().count(), excesses.fold(0.0, f64::max));
        println!("{status:?}: {count} problems, at worst {:.4}% above the grid", 100.0 * worst);
        assert!(count > 0, "no problem ended as {status:?}");
    }
}

#[test]
fn the_objective_and_the_verdict_are_those_of_a_grid_search() {
    agree_with_the_grid(64, 24);
}

#[test]
#[ignore = "a study, for docs/optimize.md"]
fn study_of_1000_problems_against_a_grid() {
    agree_with_the_grid(1000, 40);
}

#[test]
fn with_no_targets_the_weights_follow_the_c_mu_rule() {
    for seed in 0..16 {
        let mut case = Case::random(seed, 2 + seed as usize % 5);
        case.targets.clear();
        let weights = weights(&best(&case.scenario()));
        let index = |k: usize| case.costs[k] / case.classes[k].1;
        let mut order = Vec::from_iter(0..weights.len());
        order.sort_by(|&a, &b| index(a).total_cmp(&index(b)));
        let sorted: Vec<f64> = order.iter().map(|&k| weights[k]).collect();
        // Neighbours can tie where the largest ratio holds them back.
        assert!(sorted.is_sorted(), "{case:?} {weights:?}");
        assert_eq!((sorted[0], sorted[sorted.len() - 1]), (1.0, 1000.0), "{case:?}");
        let free = self::weights(&best_with(&case.scenario(), &within(1e12)));
        assert!(order.is_sorted_by(|&a, &b| free[a] < free[b]), "{case:?} {free:?}");
    }
}
