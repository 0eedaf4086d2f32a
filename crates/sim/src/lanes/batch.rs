//! Whole busy periods, stored by column so that vector instructions can read them.

use crate::engine::Arrival;

/// The length of a column. Longer batches fill the lanes more evenly, and this one still fits in a
/// second-level cache.
pub(super) const CAPACITY: usize = 8192;
pub(super) const MOST_CLASSES: usize = 8;
/// The most jobs in one busy period. A longer one would leave the other lanes waiting.
pub(super) const LONGEST: usize = 512;
/// The lowest bits of a tag name its job: its place modulo [`LONGEST`], and then its class. That
/// costs 12 of 53 bits, and lets a sort move one float for each job.
pub(super) const NAME: u64 = (LONGEST * MOST_CLASSES - 1) as u64;

/// How the jobs present are served.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Service {
    /// All eligible jobs at once, by weight. Else one at a time, drawn with odds by weight.
    pub shares: bool,
    /// Only the oldest job of each class is eligible. Else all are.
    pub has_lines: bool,
}

pub(super) struct Batch {
    pub len: usize,
    /// Each job's arrival and its span.
    ///
    /// The arrival is counted from the start of the busy period. For the job that starts one it is
    /// infinite, since that job comes after all others have left. The span is how far the job's tag
    /// lies ahead of virtual time, with its name in the lowest bits.
    pub jobs: Box<[[f64; 2]; CAPACITY]>,
    pub sizes: Box<[f64; CAPACITY]>,
    /// The workload that each finds.
    pub seen: Box<[f64; CAPACITY]>,
    /// When each leaves, once the batch has been served.
    pub departures: Box<[f64; CAPACITY]>,
}

fn column<T: Copy + Default + std::fmt::Debug>() -> Box<[T; CAPACITY]> {
    vec![T::default(); CAPACITY].try_into().expect("it has that length")
}

impl Batch {
    pub fn new() -> Self {
        Self { len: 0, jobs: column(), sizes: column(), seen: column(), departures: column() }
    }

    /// How many more jobs fit. The last place of each column is kept spare.
    pub fn room(&self) -> usize {
        CAPACITY - 1 - self.len
    }

    /// Appends `arrivals`, and gives the sum of their gaps.
    #[inline(always)]
    pub fn extend(&mut self, arrivals: &[Arrival], mut span: impl FnMut(&Arrival) -> f64) -> f64 {
        let places = self.len..self.len + arrivals.len();
        let (jobs, sizes) = (&mut self.jobs[places.clone()], &mut self.sizes[places.clone()]);
        let (seen, mut time) = (&mut self.seen[places], 0.0);
        for (index, arrival) in arrivals.iter().enumerate() {
            let name = (self.len + index) % LONGEST * MOST_CLASSES + arrival.job.class();
            // At a start the clock is 0, so this makes it infinite without a branch.
            let start = u64::from(arrival.starts_afresh()).wrapping_neg() & f64::INFINITY.to_bits();
            let job = [
                arrival.job.arrival.to_bits() | start,
                span(arrival).to_bits() & !NAME | name as u64,
            ];
            (jobs[index], sizes[index], seen[index]) =
                (job.map(f64::from_bits), arrival.job.size, arrival.seen);
            time += arrival.gap;
        }
        self.len += arrivals.len();
        self.jobs[self.len] = [f64::INFINITY, 0.0];
        time
    }

    /// Whether the job at `place` starts a busy period. One past the last job counts as a start.
    #[inline(always)]
    pub fn starts_afresh(&self, place: usize) -> bool {
        self.jobs[place][0] == f64::INFINITY
    }
}

#[inline(always)]
pub(super) fn class_of(tag: f64) -> usize {
    tag.to_bits() as usize % MOST_CLASSES
}
