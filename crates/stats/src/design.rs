//! Jackknife estimates, with or without control variates.
//!
//! The replications' sums are regressed on the controls and read off where every control is at its
//! known mean. That is a weighted mean, and leaving out one replication moves it by
//! `weight * residual / (1 - leverage)`, so the jackknife needs no refitting. Unlike the textbook
//! regression error, it stays valid when the busiest replications are also the noisiest.

use crate::Estimate;

/// A control is dropped if what it adds to the others is below this fraction of its size. That is
/// about the square root of the rounding error of a float.
const COLLINEAR: f64 = 1e-8;

/// A sum whose expectation is known, in each replication.
#[derive(Debug, Clone)]
pub struct Control {
    /// What each replication saw.
    pub observed: Vec<f64>,
    /// What has the same expectation, in each replication.
    pub expected: Vec<f64>,
}

/// How independent, identically distributed replications are weighted into an estimate.
#[derive(Debug, Clone)]
pub struct Design {
    weights: Vec<f64>,
    /// An orthonormal basis of the centred controls.
    basis: Vec<Vec<f64>>,
    /// For each replication, what its residual is multiplied by when it is left out.
    deletion_factors: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(to: &mut [f64], factor: f64, of: &[f64]) {
    to.iter_mut().zip(of).for_each(|(to, of)| *to += factor * of);
}

/// What is left of `values` once their mean and their parts along `basis` are taken out.
fn residuals(values: &[f64], basis: &[Vec<f64>]) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let mut left: Vec<f64> = values.iter().map(|value| value - mean).collect();
    for direction in basis {
        let along = dot(&left, direction);
        add_multiple(&mut left, -along, direction);
    }
    left
}

impl Design {
    /// Equal weights for at least two replications.
    pub fn plain(replications: usize) -> Self {
        Self::controlled(replications, &[])
    }

    /// Weights under which each control has its known mean. One that adds nothing is dropped.
    pub fn controlled(replications: usize, controls: &[Control]) -> Self {
        let even = 1.0 / replications as f64;
        let (mut weights, mut basis) = (vec![even; replications], Vec::new());
        for Control { observed, expected } in controls {
            let excess: Vec<f64> = observed.iter().zip(expected).map(|(o, e)| o - e).collect();
            let mut direction = residuals(&excess, &basis);
            let length = dot(&direction, &direction).sqrt();
            // A constant control, or a repeat of the others, leaves only rounding noise.
            if length > COLLINEAR * dot(observed, observed).sqrt() {
                direction.iter_mut().for_each(|part| *part /= length);
                let imbalance = dot(&weights, &excess);
                add_multiple(&mut weights, -imbalance / length, &direction);
                basis.push(direction);
            }
        }
        let deletion_factors = weights.iter().enumerate().map(|(index, weight)| {
            let leverage = even + basis.iter().map(|axis| axis[index] * axis[index]).sum::<f64>();
            weight / (1.0 - leverage)
        });
        Self { deletion_factors: deletion_factors.collect(), weights, basis }
    }

    /// Estimates `function` of the expectations of the sums, given each replication's sums.
    pub fn estimate<const N: usize>(
        &self,
        sums: &[[f64; N]],
        function: impl Fn([f64; N]) -> f64,
    ) -> Estimate {
        let count = self.weights.len();
        assert_eq!(sums.len(), count, "one set of sums for each replication");
        let columns: [Vec<f64>; N] = std::array::from_fn(|j| sums.iter().map(|s| s[j]).collect());
        let means = columns.each_ref().map(|column| dot(&self.weights, column));
        let residuals = columns.each_ref().map(|column| residuals(column, &self.basis));
        let left_out = self.deletion_factors.iter().enumerate().map(|(index, factor)| {
            function(std::array::from_fn(|j| means[j] - factor * residuals[j][index]))
        });
        let left_out: Vec<f64> = left_out.collect();
        let centre = left_out.iter().sum::<f64>() / count as f64;
        let scale = (1.0 - 1.0 / count as f64).sqrt();
        Estimate {
            value: function(means),
            influence: left_out.iter().map(|without| (centre - without) * scale).collect(),
            degrees: count.saturating_sub(1 + self.basis.len()),
        }
    }

    /// Estimates the expectation of the first sum over that of the second.
    pub fn ratio(&self, sums: &[[f64; 2]]) -> Estimate {
        self.estimate(sums, |[total, count]| total / count)
    }
}
