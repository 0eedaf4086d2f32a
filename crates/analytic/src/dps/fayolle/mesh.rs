//! Cells of virtual time, and functions that are cubic on each.

use nalgebra::Vector4;

/// A cell narrower than this fraction of its position would keep under seven digits of its width.
const COINCIDENT: f64 = 1e-9;

/// A cubic on one cell, by its coefficients in the Legendre polynomials.
pub(super) type Cubic = Vector4<f64>;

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
    #[inline]
    pub fn legendre(self, offset: f64) -> [f64; 4] {
        let t = 2.0 * offset / self.width() - 1.0;
        [1.0, t, 1.5 * t * t - 0.5, (2.5 * t * t - 1.5) * t]
    }

    /// [`Cell::legendre`] as a vector.
    pub fn basis(self, offset: f64) -> Cubic {
        self.legendre(offset).into()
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
    /// The cells between ascending `nodes`, of which any that all but coincide count as one.
    pub fn through(mut nodes: Vec<f64>) -> Self {
        nodes.dedup_by(|next, kept| *next - *kept < COINCIDENT * *kept);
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
    pub fn integral_from_start(&self, f: &[Cubic], mut start: f64) -> Vec<Cubic> {
        let pieces = self.cells.iter().zip(f).map(|(cell, f)| {
            let piece = Cubic::x() * start + cell.antiderivative(f);
            start += f[0] * cell.width();
            piece
        });
        pieces.collect()
    }

    /// `rest` plus the integral of `f` onward to the end.
    pub fn integral_to_end(&self, f: &[Cubic], mut rest: f64) -> Vec<Cubic> {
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
