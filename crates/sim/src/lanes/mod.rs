//! Serves busy periods side by side, in the lanes of vector registers.
//!
//! On one plain server the busy periods are known before any job is served, and each is independent
//! of the others. Short ones are gathered in a batch, served by `kernel` and added up by `measure`.
//! Long ones go to the event loop. That choice never depends on the machine.

mod batch;
mod kernel;
mod measure;
#[cfg(test)]
mod tests;

use fairq_model::{Class, PolicyKind, Queue};
use fearless_simd::{Level, dispatch};

use crate::collector::Collector;
use crate::engine::{Arrival, Serve};
use crate::points::Points;
use crate::sieve::Sieve;
use crate::{Random, instructions};
pub(crate) use batch::Service;
use batch::{Batch, LONGEST, MOST_CLASSES};

/// With fewer jobs than this, setting up the lanes costs more than they save.
pub(crate) const LEAST_JOBS: u64 = 2048;

/// Below this load, over a sixth of Poisson jobs are alone. Above it, finding them was measured to cost
/// more than serving them.
const SIFTING_LOAD: f64 = 0.7;

impl Service {
    /// How the lanes serve `queue`; `None` if they cannot serve it, or cannot measure `points`.
    pub fn of(queue: &Queue, points: &Points) -> Option<Self> {
        use PolicyKind::*;
        let (schedule, classes) = (queue.schedule(), queue.classes());
        let shares = match schedule.discipline().kind() {
            Dps | Ps | Mps | Gps => true,
            // The lanes start the first job of a busy period before they see the rest of its batch.
            Dros | Ros | Mros | Wfq if !classes.iter().any(Class::has_batches) => false,
            Dros | Ros | Mros | Wfq | Lps | GroupPs | PreemptivePriority | Fcfs | Priority
            | Pgps | Srpt | Las | Lcfs | LcfsPreemptive | Sjf | PreemptiveResume | Drr | Rank => {
                return None;
            }
        };
        let all_have = |limit| schedule.shares().all(|share| share.limit == limit);
        let has_lines = all_have(Some(1));
        let fits = classes.len() <= MOST_CLASSES && !points.needs_events();
        (fits && (has_lines || all_have(None))).then_some(Self {
            shares,
            has_lines,
            sifts: queue.load() < SIFTING_LOAD,
        })
    }
}

/// Takes the jobs of short busy periods on their way to an event loop.
pub(crate) struct Lanes<'a> {
    event_loop: Sieve<'a>,
    service: Service,
    weights: Vec<f64>,
    /// For the draws, unless the server is shared.
    random: Random,
    level: Level,
    /// The jobs of the last busy period that has begun, until it is known to be short or long.
    open: Vec<Arrival>,
    is_long: bool,
    batch: Batch,
}

impl<'a> Lanes<'a> {
    pub fn new(
        event_loop: Box<dyn Serve<Collector<'a>> + 'a>,
        service: Service,
        weights: Vec<f64>,
        random: Random,
    ) -> Self {
        let (level, batch) = (instructions::level(), Batch::new());
        Self {
            event_loop: Sieve::new(event_loop, false),
            service,
            weights,
            random,
            level,
            open: Vec::new(),
            is_long: false,
            batch,
        }
    }

    /// Adds whole busy periods to the batch.
    fn gather(&mut self, arrivals: &[Arrival], collector: &mut Collector) {
        if arrivals.len() > self.batch.room() {
            self.serve(collector);
        }
        let inverses = self.padded::<MOST_CLASSES>().map(f64::recip);
        let inverse = |arrival: &Arrival| inverses[arrival.job.class() % MOST_CLASSES];
        let Service { shares, sifts, .. } = self.service;
        match shares {
            true => self.batch.extend(arrivals, sifts, collector, |it| it.job.size * inverse(it)),
            false => self
                .batch
                .extend(arrivals, sifts, collector, |it| self.random.exponential() * inverse(it)),
        }
    }

    fn serve(&mut self, collector: &mut Collector) {
        // With a fixed number of classes, their sums can stay in registers.
        let areas = match self.weights.len() {
            ..=2 => self.run_kernel::<2>(),
            _ => self.run_kernel::<MOST_CLASSES>(),
        };
        dispatch!(self.level, _ => measure::measure(&self.batch, self.service, &areas, collector));
        self.batch.len = 0;
    }

    fn run_kernel<const CLASSES: usize>(&mut self) -> kernel::Areas {
        let weights = self.padded::<CLASSES>();
        let (batch, service) = (&mut self.batch, self.service);
        match service {
            // With these known, `dps` is compiled without the steps of the other policies.
            Service { shares: true, has_lines: false, sifts } => {
                dispatch!(self.level, simd => kernel::serve(simd, batch, Service { shares: true, has_lines: false, sifts }, weights))
            }
            _ => dispatch!(self.level, simd => kernel::serve(simd, batch, service, weights)),
        }
    }

    /// The weights, with 1 for the classes that do not exist.
    fn padded<const CLASSES: usize>(&self) -> [f64; CLASSES] {
        std::array::from_fn(|class| self.weights.get(class).copied().unwrap_or(1.0))
    }
}

impl<'a> Serve<Collector<'a>> for Lanes<'a> {
    /// There are at most [`LONGEST`] `arrivals`, so only the busy period that they continue can be long.
    fn feed(&mut self, arrivals: &[Arrival], slack: f64, collector: &mut Collector<'a>) {
        let first = arrivals.iter().position(Arrival::starts_afresh).unwrap_or(arrivals.len());
        let (continued, fresh) = arrivals.split_at(first);
        let mut open = std::mem::take(&mut self.open);
        self.is_long |= open.len() + continued.len() > LONGEST;
        if self.is_long {
            self.event_loop.feed(&open, slack, collector);
            self.event_loop.feed(continued, slack, collector);
            open.clear();
        } else {
            open.extend_from_slice(continued);
        }
        if let Some(last) = fresh.iter().rposition(Arrival::starts_afresh) {
            self.gather(&open, collector);
            self.gather(&fresh[..last], collector);
            self.is_long = false;
            open.clear();
            open.extend_from_slice(&fresh[last..]);
        }
        self.open = open;
    }

    fn drain(&mut self, collector: &mut Collector<'a>) {
        let open = std::mem::take(&mut self.open);
        self.gather(&open, collector);
        self.is_long = false;
        self.event_loop.drain(collector);
        self.serve(collector);
    }
}
