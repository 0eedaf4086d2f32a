//! Truncation of the domain: how far in virtual time the mesh must reach, and the error of that.
//!
//! A job of weight `g` *stays* for `size / g` of virtual time. After `u` of that, real time passes for
//! it at the mean rate `g A(u) + C(u)`, and each mean that is wanted is an integral of this rate. `A`
//! and `C` are built from two functions: `h(u)`, the density of the load that stays past `u`, and
//! `q(u)`, the integral of that density from `u` on, with each class counted by its weight.
//!
//! `(1 - load) A` is the distribution function of a geometric sum `W` of times with density
//! `h / load`, and `C(u) = E[q(u + W - W')] / (1 - load)^2` for two such sums. The cutoff causes an
//! error only if a sum is long and `q` is also still large that far out. The error is thus a
//! product of two small numbers, so even a Pareto tail of infinite variance needs no very long
//! mesh.

use super::virtual_time::{Server, Target, VirtualSize};

/// The relative loss at which the search stops: a hundredth of the least error ever claimed.
const NEGLIGIBLE: f64 = 1e-7;
/// The furthest reach, in units of the longest mean stay.
const MAX_REACH: f64 = 1e50;
/// The first reach that is tried, in the same units, and the factor from each to the next.
const FIRST_REACH: f64 = 256.0;
const GROWTH: f64 = 16.0;
/// The mesh ends this many reaches out, which keeps `C` accurate all the way to the reach.
const MARGIN: f64 = 4.0;
/// The safety factors on the error in `C`, before the reach and past it. They are a choice and not a
/// theorem: the tests hold the resulting bounds to the conservation law, with Pareto sizes.
const EARLY_SAFETY: f64 = 8.0;
const LATE_SAFETY: f64 = 4.0;

pub(super) struct Cutoff {
    /// The virtual time up to which the solution is relied on.
    reach: f64,
    /// One less the load.
    idle: f64,
    /// The mean over `[0, reach]` of the integral of `h` from there on. Over `1 - load`, it bounds
    /// `P(W > reach)` by Markov's inequality.
    late_load: f64,
    /// The mean of `q` over `[0, reach]`.
    late_weight: f64,
}

impl Cutoff {
    /// The nearest cutoff that is far enough for every class's mean, and lies past all `ends`: the
    /// stays of the sizes that are asked for.
    pub fn new(server: &Server, stays: &[VirtualSize], ends: &[f64]) -> Self {
        let longest = stays.iter().map(VirtualSize::mean).fold(0.0, f64::max);
        let furthest = longest * MAX_REACH;
        let mut reach = ends.iter().copied().fold(longest * FIRST_REACH, f64::max).min(furthest);
        loop {
            let cutoff = Self::at(server, stays, reach);
            let is_far_enough = |stay: &VirtualSize| {
                cutoff.loss(stay, stay.mean(), stay.excess(reach)) <= NEGLIGIBLE * stay.size.mean()
            };
            if reach >= furthest || stays.iter().all(is_far_enough) {
                return cutoff;
            }
            reach *= GROWTH;
        }
    }

    /// The cutoff at `reach`. The work of more urgent levels, the backlog, is a mass of `q` at 0.
    fn at(server: &Server, stays: &[VirtualSize], reach: f64) -> Self {
        let (mut late_load, mut late_weight) = (0.0, server.backlog / reach);
        for stay in stays {
            let late = stay.load * stay.mean_excess_ratio(reach);
            late_load += late;
            late_weight += late * stay.weight;
        }
        Self { reach, idle: server.idle, late_load, late_weight }
    }

    /// Where the mesh ends.
    pub fn end(&self) -> f64 {
        MARGIN * self.reach
    }

    /// The most that `target`, a mean of the class with this `stay`, is off because the mesh ends.
    pub fn error(&self, stay: &VirtualSize, target: &Target) -> f64 {
        self.loss(stay, stay.mass_after(target, 0.0), stay.mass_after(target, self.reach))
    }

    /// The same for a mean sojourn to first order in the arrival rates.
    pub fn first_order_error(&self, stay: &VirtualSize) -> f64 {
        stay.excess(self.reach) * (stay.weight * self.late_load + self.late_weight)
    }

    /// The error in the integral of `g A + C` times a function. That function has the integral
    /// `mass`, of which `late` is past the reach.
    fn loss(&self, stay: &VirtualSize, mass: f64, late: f64) -> f64 {
        // Bounds on `P(W > reach)`, and on the size of `C` near the reach.
        let long_sum = (self.late_load / self.idle).min(1.0);
        let late_c = self.late_weight / (self.idle * self.idle);
        mass * EARLY_SAFETY * long_sum * late_c
            + late * (stay.weight * long_sum / self.idle + LATE_SAFETY * late_c)
    }
}
