use std::sync::Arc;

use super::uniform::mean_power;
use super::{Family, Law, MAX_ORDER};
use crate::Invalid;
use crate::invalid::not_negative;
use crate::number::brief;

/// How a CDF runs between two of its points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Interpolation {
    /// In a straight line: sizes are uniform between the points.
    Linear,
    /// Flat, then a jump: only the listed sizes occur.
    Step,
}

/// Probability spread evenly from `low` to `high`, or held at a point where they are equal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Piece {
    /// The least value.
    pub low: f64,
    /// The greatest value.
    pub high: f64,
    /// Above 0.
    pub probability: f64,
}

impl Piece {
    fn moment(&self, order: u32) -> f64 {
        self.probability * mean_power(order, self.low, self.high)
    }

    /// The part of a piece of positive width that lies from `low` to `high`.
    fn part(&self, low: f64, high: f64) -> Self {
        Self { low, high, probability: self.probability * (high - low) / (self.high - self.low) }
    }
}

/// A measured distribution: a table of its CDF, or a list of samples.
#[derive(Debug, Clone, PartialEq)]
pub struct Empirical(Arc<Table>);

type Moments = [f64; MAX_ORDER as usize + 1];

#[derive(Debug, PartialEq)]
struct Table {
    pieces: Vec<Piece>,
    /// The moments held by the pieces before each position, and by those from it on.
    before: Vec<Moments>,
    from: Vec<Moments>,
}

impl Empirical {
    /// From `(size, cumulative probability)` points. A first probability above 0 is a point mass.
    pub fn from_cdf(points: &[(f64, f64)], interpolation: Interpolation) -> Result<Self, Invalid> {
        let mut pieces = Vec::new();
        let mut previous = (points.first().map_or(0.0, |point| point.0), 0.0);
        for &(size, reached) in points {
            not_negative("cdf", size)?;
            if size < previous.0 || !(previous.1..=1.0).contains(&reached) {
                let cause = format!("the CDF falls or passes 1 at size {}", brief(size));
                return Err(Invalid::new("cdf", cause, "sizes and probabilities must both rise"));
            }
            let low = if interpolation == Interpolation::Linear { previous.0 } else { size };
            if reached > previous.1 {
                pieces.push(Piece { low, high: size, probability: reached - previous.1 });
            }
            previous = (size, reached);
        }
        if previous.1 != 1.0 {
            let cause = format!("the CDF ends at {}, not 1", brief(previous.1));
            return Err(Invalid::new("cdf", cause, "add the missing rows"));
        }
        Ok(Self::from_pieces(pieces))
    }

    /// Each sample is as likely as any other.
    pub fn from_samples(mut samples: Vec<f64>) -> Result<Self, Invalid> {
        if samples.is_empty() {
            return Err(Invalid::new("samples", "there are no samples", "list at least one size"));
        }
        samples.iter().try_for_each(|&size| not_negative("samples", size))?;
        samples.sort_unstable_by(f64::total_cmp);
        let pieces = samples.chunk_by(|a, b| a == b).map(|equal| Piece {
            low: equal[0],
            high: equal[0],
            probability: equal.len() as f64 / samples.len() as f64,
        });
        Ok(Self::from_pieces(pieces.collect()))
    }

    fn from_pieces(pieces: Vec<Piece>) -> Self {
        fn running<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Vec<Moments> {
            let mut totals = vec![Moments::default()];
            for piece in pieces {
                let last = totals[totals.len() - 1];
                totals.push(std::array::from_fn(|order| last[order] + piece.moment(order as u32)));
            }
            totals
        }
        let (before, mut from) = (running(pieces.iter()), running(pieces.iter().rev()));
        from.reverse();
        Self(Arc::new(Table { pieces, before, from }))
    }

    /// The pieces, ascending.
    pub fn pieces(&self) -> &[Piece] {
        &self.0.pieces
    }

    /// How many pieces lie wholly at or below `x`, and the piece that `x` cuts, if any.
    fn locate(&self, x: f64) -> (usize, Option<&Piece>) {
        let below = self.pieces().partition_point(|piece| piece.high <= x);
        (below, self.pieces().get(below).filter(|piece| piece.low < x))
    }
}

impl Family for Empirical {
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }

    fn moment_above(&self, order: u32, x: f64) -> f64 {
        match self.locate(x) {
            (below, None) => self.0.from[below][order as usize],
            (below, Some(cut)) => {
                self.0.from[below + 1][order as usize] + cut.part(x, cut.high).moment(order)
            }
        }
    }

    fn moment_below(&self, order: u32, x: f64) -> f64 {
        let (below, cut) = self.locate(x);
        self.0.before[below][order as usize]
            + cut.map_or(0.0, |cut| cut.part(cut.low, x).moment(order))
    }

    fn scaled(&self, factor: f64) -> Law {
        let scale =
            |piece: &Piece| Piece { low: piece.low * factor, high: piece.high * factor, ..*piece };
        Self::from_pieces(self.pieces().iter().map(scale).collect()).into()
    }

    fn inverse_moment_bound(&self) -> f64 {
        let dense_at_zero = self.pieces().iter().any(|piece| piece.low == 0.0 && piece.high > 0.0);
        if dense_at_zero { 1.0 } else { f64::INFINITY }
    }

    fn support(&self) -> (f64, f64) {
        let pieces = self.pieces();
        (pieces[0].low, pieces[pieces.len() - 1].high)
    }
}
