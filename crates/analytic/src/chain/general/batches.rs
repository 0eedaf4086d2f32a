//! The sizes of a class's batches, and how much of a batch fits.

use fairq_model::{Batch, BatchKind};

/// Geometric batches are followed until larger ones have this fraction of the chain's precision as
/// their probability. No bound counts them, so it leaves room for a billion batches in a busy period.
const NEGLIGIBLE: f64 = 1e-11;

#[derive(Clone)]
pub(super) enum Batches {
    /// Each size with its probability, ascending.
    Listed(Vec<(usize, f64)>),
    Geometric {
        mean: f64,
        largest: usize,
    },
}

impl Batches {
    pub fn of(batch: Option<&Batch>, precision: f64) -> Self {
        match batch.map(Batch::kind) {
            None => Self::Listed(vec![(1, 1.0)]),
            Some(BatchKind::Geometric(mean)) => {
                let decays = libm::log(NEGLIGIBLE * precision) / libm::log1p(-1.0 / mean);
                Self::Geometric { mean: *mean, largest: decays as usize + 1 }
            }
            Some(BatchKind::Listed(sizes)) => {
                let mut sizes: Vec<_> = sizes.iter().map(|&(size, p)| (size as usize, p)).collect();
                sizes.sort_by_key(|&(size, _)| size);
                Self::Listed(sizes)
            }
        }
    }

    /// The largest size that is not negligible.
    pub fn largest(&self) -> usize {
        match self {
            Self::Listed(sizes) => sizes[sizes.len() - 1].0,
            Self::Geometric { largest, .. } => *largest,
        }
    }

    /// A size that a truncation must hold several times over.
    pub fn scale(&self) -> usize {
        match self {
            Self::Listed(_) => self.largest(),
            Self::Geometric { mean, .. } => (2.0 * mean) as usize,
        }
    }

    /// About how many outcomes [`Batches::admitted`] has in a line with this `cap`.
    pub fn count_within(&self, cap: usize) -> usize {
        match self {
            Self::Listed(sizes) => sizes.len().min(cap),
            Self::Geometric { largest, .. } => (cap / 2 + 1).min(*largest),
        }
    }

    /// The probability that a batch has more than this many `jobs`.
    pub fn survival(&self, jobs: usize) -> f64 {
        match self {
            Self::Listed(sizes) => {
                sizes.iter().filter(|size| size.0 > jobs).map(|size| size.1).sum()
            }
            Self::Geometric { mean, .. } => libm::exp(jobs as f64 * libm::log1p(-1.0 / mean)),
        }
    }

    /// The mean number of jobs for which there is no `space`.
    pub fn excess(&self, space: usize) -> f64 {
        match self {
            Self::Listed(sizes) => {
                sizes.iter().map(|&(size, prob)| size.saturating_sub(space) as f64 * prob).sum()
            }
            Self::Geometric { mean, .. } => mean * self.survival(space),
        }
    }

    /// Calls `go` with each number of jobs that `space` admits, and its probability.
    pub fn admitted(&self, space: usize, mut go: impl FnMut(usize, f64)) {
        match self {
            Self::Listed(sizes) => sizes.iter().for_each(|&(size, prob)| go(size.min(space), prob)),
            Self::Geometric { mean, .. } => {
                let (last, mut at_least) = (space.min(self.largest()), 1.0);
                for size in 1..last {
                    go(size, at_least / mean);
                    at_least *= 1.0 - 1.0 / mean;
                }
                go(last, at_least);
            }
        }
    }
}
