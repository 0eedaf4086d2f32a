//! Whole busy periods, stored by column so that vector instructions can read them.

use crate::collector::{Collector, MOST_SIFTED};
use crate::engine::Arrival;

/// The length of a column. Longer batches fill the lanes more evenly, and this one still fits in a
/// second-level cache.
pub(super) const CAPACITY: usize = 8192;
/// Each class adds to the cost of every event. With eight, the event loop was measured to be faster.
pub(super) const MOST_CLASSES: usize = 4;
/// The most jobs in one busy period. A longer one would leave the other lanes waiting.
pub(super) const LONGEST: usize = MOST_SIFTED;
/// The lowest bits of a tag name its job: its place modulo [`LONGEST`], and then its class. That
/// costs 11 of 53 bits, and lets a sort move one float for each job.
pub(super) const NAME: u64 = (LONGEST * MOST_CLASSES - 1) as u64;

/// How the jobs present are served.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Service {
    /// All eligible jobs at once, by weight. Else one at a time, drawn with odds by weight.
    pub shares: bool,
    /// Only the oldest job of each class is eligible. Else all are.
    pub has_lines: bool,
    /// Whether the jobs that have a busy period to themselves are kept out of the lanes.
    pub sifts: bool,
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

    /// Appends `arrivals`. If it `sifts`, `collector` measures those that are alone instead.
    #[inline(always)]
    pub fn extend(
        &mut self,
        arrivals: &[Arrival],
        sifts: bool,
        collector: &mut Collector,
        mut span: impl FnMut(&Arrival) -> f64,
    ) {
        let (jobs, sizes, seen, first) =
            (&mut *self.jobs, &mut *self.sizes, &mut *self.seen, self.len);
        let keep = |place: usize, arrival: &Arrival| {
            let place = (first + place) % CAPACITY;
            let name = (place % LONGEST * MOST_CLASSES + arrival.job.class()) as u64;
            // At a start the clock is 0, so this makes it infinite without a branch.
            let start = u64::from(arrival.starts_afresh()).wrapping_neg() & f64::INFINITY.to_bits();
            let job =
                [arrival.job.arrival.to_bits() | start, span(arrival).to_bits() & !NAME | name];
            (jobs[place], sizes[place], seen[place]) =
                (job.map(f64::from_bits), arrival.job.size, arrival.seen);
        };
        self.len += if sifts {
            collector.sift(arrivals, keep)
        } else {
            collector.count_time(arrivals, keep)
        };
        self.jobs[self.len] = [f64::INFINITY, 0.0];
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
