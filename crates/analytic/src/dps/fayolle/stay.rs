//! A class in virtual time.

use fairq_model::{Distribution, Metric};

use crate::framework::System;
use crate::numeric::laws;

/// One mean to compute.
#[derive(Debug, Clone, Copy)]
pub(super) struct Target {
    pub class: usize,
    pub metric: Metric,
    /// The size of a conditional sojourn.
    pub size: Option<f64>,
}

/// The virtual time `X = size / weight` for which a class's jobs stay.
pub(super) struct Stay<'a> {
    pub size: &'a Distribution,
    /// Scaled with the others so that the shortest mean stay is 1.
    pub weight: f64,
    pub load: f64,
    /// The [`laws::knots`] of `X`.
    pub knots: Vec<f64>,
}

impl<'a> Stay<'a> {
    pub fn all(system: &'a System) -> Vec<Self> {
        let stays = system.classes.iter().map(|class| class.size.mean() / class.weight);
        let shortest = stays.fold(f64::INFINITY, f64::min);
        let stays = system.classes.iter().map(|class| {
            let weight = class.weight * shortest;
            let knots = laws::knots(&class.size).iter().map(|knot| knot / weight).collect();
            Self { size: &class.size, weight, load: class.load, knots }
        });
        stays.collect()
    }

    /// The predicted work of choosing the horizon and the mesh.
    pub fn setup_work(system: &System) -> f64 {
        let work = |size| laws::work(size, 60.0 + 2.0 * laws::knot_count(size) as f64);
        system.classes.iter().map(|class| work(&class.size)).sum()
    }

    pub fn mean(&self) -> f64 {
        self.size.mean() / self.weight
    }

    pub fn survival(&self, u: f64) -> f64 {
        self.size.survival(u * self.weight)
    }

    /// `E[min(X, u)]`.
    pub fn capped_mean(&self, u: f64) -> f64 {
        self.size.capped_mean(u * self.weight) / self.weight
    }

    /// `E[max(X - u, 0)]`.
    pub fn excess(&self, u: f64) -> f64 {
        laws::excess(self.size, u * self.weight) / self.weight
    }

    /// The mean of [`Stay::excess`] from 0 to `u`, over the mean stay. It falls from 1 to 0.
    pub fn lingering(&self, u: f64) -> f64 {
        let size = u * self.weight;
        laws::excess_before(self.size, size) / size / self.size.mean()
    }

    /// Each target is the integral of the rate of real time against some function of `u`. This is
    /// the integral of that function from `u` on; for the slowdown, a bound on it.
    pub fn mass_after(&self, target: &Target, u: f64) -> f64 {
        match (target.metric, target.size) {
            (_, Some(size)) => (size / self.weight - u).max(0.0),
            (Metric::MeanSlowdown, _) => self.survival(u) / self.survival(0.0) / self.weight,
            (Metric::MeanWorkload, _) => {
                let rate = self.load / self.size.mean();
                rate * laws::excess_after(self.size, u * self.weight) / self.weight
            }
            _ => self.excess(u),
        }
    }

    /// Each knot, with the part of the mean stay that is held near it.
    pub fn weighted_knots(&self) -> impl Iterator<Item = (f64, f64)> {
        self.knots.iter().enumerate().map(|(index, &knot)| {
            let before = index.checked_sub(1).map_or(0.0, |index| self.knots[index]);
            let after = self.knots.get(index + 1).map_or(2.0 * knot, |&next| next);
            let mass = self.survival(knot.midpoint(before)) - self.survival(knot.midpoint(after));
            (knot, mass * knot / self.mean())
        })
    }
}
