//! The Galerkin solution on one mesh: from the classes' survival functions to their means.
//!
//! The functions `h`, `q`, `p`, `c`, `A` and `C` are defined in [the parent module](super). The
//! mean sojourn of a job of size `b` and weight `g` is the integral of `g A + C` from 0 to `b / g`.

use fairq_model::{Interrupted, Law, Metric, Monitor};

use super::convolution::Convolver;
use super::mesh::{Cubic, Mesh, add};
use super::virtual_time::{Server, Target, VirtualSize};
use crate::numeric::laws;
use crate::numeric::quadrature::gauss;

/// A survival probability below this counts as 0, since subnormal products are slow.
const NEGLIGIBLE: f64 = 1e-200;

/// How fast real time passes in virtual time, for a job of weight `g`: at `g caused + found`.
pub(super) struct Rates {
    /// `A`: from the job itself, and from the jobs that arrive because of it.
    caused: Vec<Cubic>,
    /// `C`: from the jobs that it found, and from those that arrive because of them.
    found: Vec<Cubic>,
    /// The limit of `A`. That of `C` is 0.
    eventual: f64,
    /// The real time that passes before any virtual time does.
    at_once: f64,
}

pub(super) struct Galerkin<'a> {
    stays: &'a [VirtualSize<'a>],
    mesh: &'a Mesh,
    survivals: Vec<Vec<Cubic>>,
    h: Vec<Cubic>,
    q: Vec<Cubic>,
}

impl<'a> Galerkin<'a> {
    /// The predicted work of building one and taking every mean from it.
    pub fn work(stays: &[VirtualSize], cells: usize) -> f64 {
        let calls = |stay: &VirtualSize| (points(stay) * (cells + stay.knots.len())) as f64;
        stays.iter().map(|stay| laws::work(stay.size, calls(stay)) + 200.0 * cells as f64).sum()
    }

    pub fn bytes(stays: &[VirtualSize], cells: usize) -> f64 {
        (size_of::<Cubic>() * stays.len() * cells) as f64
    }

    pub fn new(
        stays: &'a [VirtualSize],
        mesh: &'a Mesh,
        monitor: &dyn Monitor,
    ) -> Result<Self, Interrupted> {
        let (mut h, mut weighted, mut beyond) = (mesh.zero(), mesh.zero(), 0.0);
        let mut survivals = Vec::with_capacity(stays.len());
        for stay in stays {
            monitor.check()?;
            let (survival, births) = (project_survival(stay, mesh), stay.load / stay.mean());
            add(&mut h, births, &survival);
            add(&mut weighted, births * stay.weight, &survival);
            beyond += births * stay.weight * stay.excess(mesh.end());
            survivals.push(survival);
        }
        Ok(Self { stays, mesh, survivals, h, q: mesh.integral_to_end(&weighted, beyond) })
    }

    pub fn rates(&self, convolver: &Convolver, server: &Server) -> Rates {
        let (p, q) = (convolver.resolvent(&self.h), &self.q);
        let mut c = convolver.correlate(&p, &p);
        add(&mut c, 1.0, &p);
        let mut found = convolver.convolve(&c, q);
        for part in [q, &convolver.correlate(&c, q), &convolver.correlate(q, &c)] {
            add(&mut found, 1.0, part);
        }
        add(&mut found, 2.0 * server.backlog, &c);
        let (eventual, at_once) = (1.0 / server.idle, server.backlog);
        Rates { caused: self.mesh.integral_from_start(&p, 1.0), found, eventual, at_once }
    }

    /// The rates to first order in the load.
    pub fn first_order_rates(&self, load: f64) -> Rates {
        Rates {
            caused: self.mesh.integral_from_start(&self.h, 1.0),
            found: self.q.clone(),
            eventual: 1.0 + load,
            at_once: 0.0,
        }
    }

    pub fn mean(&self, rates: &Rates, target: &Target) -> f64 {
        let (mesh, stay) = (self.mesh, &self.stays[target.class]);
        let survival = &self.survivals[target.class];
        let mut rate = rates.found.clone();
        add(&mut rate, stay.weight, &rates.caused);
        let within = match (target.metric, target.size) {
            (_, Some(size)) => rates.at_once + mesh.integral_to(&rate, size / stay.weight),
            (Metric::MeanSlowdown, _) => return self.slowdown(&rate, target.class),
            (Metric::MeanWorkload, _) => {
                let left = mesh.integral_to_end(survival, stay.excess(mesh.end()));
                stay.load * (rates.at_once + mesh.dot(&rate, &left) / stay.mean())
            }
            _ => rates.at_once + mesh.dot(&rate, survival),
        };
        within + stay.mass_after(target, mesh.end()) * stay.weight * rates.eventual
    }

    /// The mean over positive stays of the average of `rate` during the stay, taken by parts.
    fn slowdown(&self, rate: &[Cubic], class: usize) -> f64 {
        let (stay, cells) = (&self.stays[class], &self.mesh.cells);
        let (mut elapsed, mut change) = (0.0, 0.0);
        for ((cell, rate), survival) in cells.iter().zip(rate).zip(&self.survivals[class]) {
            for (offset, weight) in gauss(8, 0.0, cell.width()) {
                let (u, basis) = (cell.from + offset, cell.basis(offset));
                let average = (elapsed + cell.integral_to(rate, offset)) / u;
                change += weight * survival.dot(&basis) * (rate.dot(&basis) - average) / u;
            }
            elapsed += rate[0] * cell.width();
        }
        (rate[0].dot(&cells[0].basis(0.0)) + change / stay.survival(0.0)) / stay.weight
    }
}

/// Three Gauss points are exact where the survival function is linear between knots.
fn points(stay: &VirtualSize) -> usize {
    match stay.size.law() {
        Law::Empirical(_) | Law::Deterministic(_) | Law::Uniform(_) => 3,
        _ => 8,
    }
}

/// The nearest piecewise cubic to the survival function of `stay`.
fn project_survival(stay: &VirtualSize, mesh: &Mesh) -> Vec<Cubic> {
    let (mut pieces, mut knots) = (mesh.zero(), stay.knots.iter().copied().peekable());
    for (cell, piece) in mesh.cells.iter().zip(&mut pieces) {
        if stay.survival(cell.from) < NEGLIGIBLE {
            break;
        }
        let mut from = cell.from;
        while from < cell.to {
            let to = knots.next_if(|&knot| knot < cell.to).unwrap_or(cell.to);
            for (u, weight) in gauss(points(stay), from, to) {
                *piece += cell.basis(u - cell.from) * (weight * stay.survival(u));
            }
            from = to;
        }
        piece.component_div_assign(&cell.norms());
    }
    // An error in the load would be magnified by 1 / (1 - load), so the mass is made exact.
    let fit = stay.capped_mean(mesh.end()) / mesh.integral_to(&pieces, mesh.end());
    pieces.iter().map(|piece| piece * fit).collect()
}
