//! Cells of virtual time, and functions that are cubic on each.

use nalgebra::Vector4;

use super::stay::Stay;
use crate::numeric::quadrature::ladder;

/// A cubic on one cell, by its coefficients in the Legendre polynomials.
pub(super) type Cubic = Vector4<f64>;

/// The most knots that become nodes. Galerkin's method averages over the lesser ones.
const MAX_KNOTS: usize = 40;
/// The most ends of conditional sojourns that become nodes.
const MAX_ENDS: usize = 16;

#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    pub from: f64,
    pub to: f64,
}

impl Cell {
    pub fn width(self) -> f64 {
        self.to - self.from
    }

    /// The Legendre polynomials at `offset` from the cell's start.
    pub fn basis(self, offset: f64) -> Cubic {
        let t = 2.0 * offset / self.width() - 1.0;
        Cubic::new(1.0, t, 1.5 * t * t - 0.5, (2.5 * t * t - 1.5) * t)
    }

    /// The integral of the square of each basis polynomial.
    pub fn norms(self) -> Cubic {
        Cubic::new(1.0, 1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0) * self.width()
    }

    /// The integral of `f` from the cell's start to `offset` from it.
    pub fn integral_to(self, f: &Cubic, offset: f64) -> f64 {
        let gauss = [0.5 - 0.5 / 3f64.sqrt(), 0.5 + 0.5 / 3f64.sqrt()];
        gauss.iter().map(|node| f.dot(&self.basis(node * offset))).sum::<f64>() * offset / 2.0
    }

    /// The cubic nearest to the integral of `f` from the cell's start.
    fn antiderivative(self, f: &Cubic) -> Cubic {
        Cubic::new(f[0] - f[1] / 3.0, f[0] - f[2] / 5.0, f[1] / 3.0 - f[3] / 7.0, f[2] / 5.0)
            * (self.width() / 2.0)
    }
}

/// Cells that run from 0 without a gap. A function on them is a slice of [`Cubic`]s.
pub(super) struct Mesh {
    pub cells: Vec<Cell>,
}

impl Mesh {
    /// Cells that grow by fours up to `end`, cut at the weightiest knots and at some `ends`.
    pub fn graded(stays: &[Stay], ends: &[f64], end: f64) -> Self {
        let mut knots: Vec<_> = stays.iter().flat_map(Stay::weighted_knots).collect();
        knots.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.total_cmp(&b.0)));
        knots.dedup();
        let knots = knots.iter().take(MAX_KNOTS).filter(|(_, weight)| *weight > 1e-9);
        let ends = ends.iter().take(MAX_ENDS).filter(|&&end| end > 1e-9);
        let mut nodes = ladder(1.0 / 64.0, end, knots.map(|knot| knot.0).chain(ends.copied()));
        nodes.dedup_by(|next, kept| *next - *kept < 1e-9 * *kept);
        Self { cells: nodes.windows(2).map(|ends| Cell { from: ends[0], to: ends[1] }).collect() }
    }

    pub fn halved(&self) -> Self {
        let halves = self.cells.iter().flat_map(|&Cell { from, to }| {
            let middle = if from == 0.0 { to / 2.0 } else { from * (to / from).sqrt() };
            [Cell { from, to: middle }, Cell { from: middle, to }]
        });
        Self { cells: halves.collect() }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn end(&self) -> f64 {
        self.cells[self.len() - 1].to
    }

    pub fn zero(&self) -> Vec<Cubic> {
        vec![Cubic::zeros(); self.len()]
    }

    /// The integral of `f` times `g`.
    pub fn dot(&self, f: &[Cubic], g: &[Cubic]) -> f64 {
        let parts = self.cells.iter().zip(f).zip(g);
        parts.map(|((cell, f), g)| f.component_mul(g).dot(&cell.norms())).sum()
    }

    /// The integral of `f` from 0 to `u`, or to the end if that comes first.
    pub fn integral_to(&self, f: &[Cubic], u: f64) -> f64 {
        let reached = self.cells.iter().zip(f).take_while(|(cell, _)| cell.from < u);
        reached.map(|(cell, f)| cell.integral_to(f, u.min(cell.to) - cell.from)).sum()
    }

    /// `start` plus the integral of `f` from 0.
    pub fn rising(&self, f: &[Cubic], mut start: f64) -> Vec<Cubic> {
        let pieces = self.cells.iter().zip(f).map(|(cell, f)| {
            let piece = Cubic::x() * start + cell.antiderivative(f);
            start += f[0] * cell.width();
            piece
        });
        pieces.collect()
    }

    /// `rest` plus the integral of `f` onward to the end.
    pub fn falling(&self, f: &[Cubic], mut rest: f64) -> Vec<Cubic> {
        let mut pieces = self.zero();
        for ((cell, f), piece) in self.cells.iter().zip(f).zip(&mut pieces).rev() {
            rest += f[0] * cell.width();
            *piece = Cubic::x() * rest - cell.antiderivative(f);
        }
        pieces
    }
}

/// Adds `factor` times `f` to `sum`.
pub(super) fn add(sum: &mut [Cubic], factor: f64, f: &[Cubic]) {
    sum.iter_mut().zip(f).for_each(|(sum, f)| *sum += f * factor);
}
