//! Banded LU factorisation by the GTH algorithm (Grassmann, Taksar and Heyman 1985).
//!
//! Each pivot is the sum of the rates out of its state, so nothing is subtracted, and rates many
//! decades apart lose no accuracy. States are ordered by *level*, the number of jobs present. A
//! move changes that by at most 1, so the matrix is banded.
//!
//! `numeric::absorbing` is the same algorithm for small dense matrices. This one stores only the
//! band, since a chain can have millions of states. nalgebra has no banded factorisation.

use std::ops::Range;

use super::generator::Generator;
use super::vectors::{add_scaled, sum};
use crate::chain::budget::Budget;
use crate::framework::Outcome;

/// Multipliers below this change nothing, and would lead to slow subnormal numbers.
const NEGLIGIBLE: f64 = 1e-100;

/// The columns that elimination fills in each row.
pub(super) struct Band(Vec<Range<usize>>);

impl Band {
    pub fn of(generator: &Generator) -> Self {
        let mut rows: Vec<_> = (0..generator.states()).map(|row| row..row + 1).collect();
        for to in 0..rows.len() {
            for (from, _) in generator.inflows(to) {
                rows[from] = rows[from].start.min(to)..rows[from].end.max(to + 1);
            }
        }
        (1..rows.len()).for_each(|row| rows[row].end = rows[row].end.max(rows[row - 1].end));
        Self(rows)
    }

    pub fn entries(&self) -> f64 {
        self.0.iter().map(|row| row.len() as f64).sum()
    }

    pub fn factor_work(&self) -> f64 {
        self.0.iter().map(|row| row_work(row.len() as f64)).sum()
    }
}

/// The work of eliminating a row of the band, which spans two levels.
pub(super) fn row_work(width: f64) -> f64 {
    width * (0.07 * width + 4.0) + 20.0
}

pub(super) fn solve_work(entries: f64, states: f64) -> f64 {
    0.4 * entries + 15.0 * states
}

/// The factors of `shift - generator`, without their signs.
pub(super) struct Factors {
    columns: Vec<Range<usize>>,
    /// Where each row begins in `entries`.
    offsets: Vec<usize>,
    entries: Vec<f64>,
}

impl Factors {
    pub fn new(
        generator: &Generator,
        shift: f64,
        band: Band,
        budget: &mut Budget,
    ) -> Outcome<Self> {
        budget.check_memory(8.0 * band.entries())?;
        budget.plan(band.factor_work())?;
        let mut offsets = vec![0];
        band.0.iter().for_each(|row| offsets.push(offsets[offsets.len() - 1] + row.len()));
        let entries = vec![0.0; offsets[band.0.len()]];
        let mut factors = Self { columns: band.0, offsets, entries };
        for to in 0..generator.states() {
            for (from, rate) in generator.inflows(to) {
                factors.entries[factors.offsets[from] + to - factors.columns[from].start] += rate;
            }
        }
        let ends = generator.exit.iter().zip(&generator.leak);
        let mut absorption: Vec<f64> = ends.map(|(exit, leak)| shift + exit + leak).collect();
        for row in 0..generator.states() {
            budget.spend(row_work(factors.columns[row].len() as f64))?;
            factors.eliminate(row, &mut absorption);
        }
        Ok(factors)
    }

    /// Eliminates the moves from `row` to earlier states. `absorption` includes the leaks.
    fn eliminate(&mut self, row: usize, absorption: &mut [f64]) {
        let first = self.columns[row].start;
        let (done, rest) = self.entries.split_at_mut(self.offsets[row]);
        let rates = &mut rest[..self.columns[row].len()];
        for via in first..row {
            let pivot = self.offsets[via] + via - self.columns[via].start;
            let multiplier = rates[via - first] / done[pivot];
            rates[via - first] = multiplier;
            if multiplier > NEGLIGIBLE {
                let onward = &done[pivot + 1..self.offsets[via + 1]];
                add_scaled(&mut rates[via - first + 1..], multiplier, onward);
                absorption[row] += multiplier * absorption[via];
            }
        }
        rates[row - first] = absorption[row] + sum(&rates[row - first + 1..], |rate| rate);
    }

    pub fn solve(&self, right: &[f64], budget: &mut Budget) -> Outcome<Vec<f64>> {
        budget.spend(solve_work(self.entries.len() as f64, right.len() as f64))?;
        let mut solution = right.to_vec();
        for row in 0..right.len() {
            let (_, upper) = self.split(row);
            solution[row] /= upper[0];
            let factor = solution[row];
            add_scaled(&mut solution[row + 1..], factor, &upper[1..]);
        }
        for row in (0..right.len()).rev() {
            let factor = solution[row];
            add_scaled(&mut solution[self.columns[row].start..], factor, self.split(row).0);
        }
        Ok(solution)
    }

    /// A row before its diagonal, and from there on.
    fn split(&self, row: usize) -> (&[f64], &[f64]) {
        let entries = &self.entries[self.offsets[row]..self.offsets[row + 1]];
        entries.split_at(row - self.columns[row].start)
    }
}
