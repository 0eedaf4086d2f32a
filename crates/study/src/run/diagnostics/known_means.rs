//! Whether a run met its share of arrivals and of work, and ended with the backlog that it began
//! with. All three have known means in any model.
//!
//! The mean workload is known too, but only from a queueing formula. It is not used here, because
//! a formula must not decide whether its own test is trusted.

use std::ops::Range;

use fairq_model::{Class, Queue};
use fairq_sim::{Sums, Tally};
use fairq_stats::{Design, student_quantile};

use crate::run::doubt::Doubt;

/// A sound run fails one comparison with this chance.
const FALSE_ALARM: f64 = 1e-6;
/// The ends of a replication can add or lose this many arrivals of a periodic class, and that is
/// all the noise that its count has.
const EDGE_JOBS: f64 = 8.0;
/// A sum with no noise of its own, as of constant sizes, may miss its mean by this fraction.
const ROUNDING: f64 = 1e-6;

pub(super) struct KnownMeans<'a> {
    queue: &'a Queue,
    tallies: &'a [Tally],
    design: Design,
    quantile: f64,
}

impl<'a> KnownMeans<'a> {
    pub fn new(queue: &'a Queue, tallies: &'a [Tally]) -> Self {
        let quantile = student_quantile(1.0 - FALSE_ALARM, tallies.len().saturating_sub(1));
        Self { queue, tallies, design: Design::plain(tallies.len()), quantile }
    }

    /// A doubt if the work that `classes` brought is too far from its mean to be chance: either for
    /// the jobs that came, or for the time covered.
    pub fn missed_work(&self, classes: Range<usize>) -> Option<Doubt> {
        let service = |class: &Class| class.size.mean() / self.queue.lone_speed();
        let by_jobs = |class: &Class, sums: &Sums, _| {
            [sums.offered - sums.arrivals * service(class), ROUNDING * sums.offered]
        };
        let by_time = |class: &Class, sums: &Sums, time: f64| {
            let excess =
                if class.is_closed() { 0.0 } else { sums.arrivals - time * class.arrival_rate() };
            [excess, EDGE_JOBS + ROUNDING * sums.arrivals].map(|jobs| jobs * service(class))
        };
        let of_sizes = self.is_not_zero(classes.clone(), by_jobs).then_some(Doubt::RareSizes);
        of_sizes.or_else(|| self.is_not_zero(classes, by_time).then_some(Doubt::RareArrivals))
    }

    /// Whether the backlog of `classes` grew while they were measured, as it does not in a steady state.
    pub fn has_growth(&self, classes: Range<usize>) -> bool {
        self.is_not_zero(classes, |_, sums, _| [sums.growth, 1.0])
    }

    /// `term` gives, from a class's sums and the time, a quantity of mean 0 and the slack that it has.
    fn is_not_zero(
        &self,
        classes: Range<usize>,
        term: impl Fn(&Class, &Sums, f64) -> [f64; 2],
    ) -> bool {
        let totals = self.tallies.iter().map(|tally| {
            let terms = classes
                .clone()
                .map(|it| term(&self.queue.classes()[it], &tally.classes[it].sums, tally.time));
            terms.fold([0.0; 2], |totals, term| [totals[0] + term[0], totals[1] + term[1]])
        });
        let totals: Vec<[f64; 2]> = totals.collect();
        let excess = self.design.estimate(&totals, |[excess, _]| excess);
        excess.value.abs() > self.quantile * excess.standard_error() + totals[0][1]
    }
}
