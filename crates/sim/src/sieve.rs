//! Keeps from an event loop the jobs that have a busy period to themselves.

use crate::collector::{Collector, MOST_SIFTED};
use crate::engine::{Arrival, Serve};

pub(crate) struct Sieve<'a> {
    event_loop: Box<dyn Serve<Collector<'a>> + 'a>,
    /// Room for the other jobs; `None` if the event loop is to see every job.
    shared: Option<Box<[Arrival; MOST_SIFTED]>>,
}

impl<'a> Sieve<'a> {
    pub fn new(event_loop: Box<dyn Serve<Collector<'a>> + 'a>, sifts: bool) -> Self {
        Self { event_loop, shared: sifts.then(|| Box::new([Arrival::default(); _])) }
    }
}

impl<'a> Serve<Collector<'a>> for Sieve<'a> {
    fn feed(&mut self, arrivals: &[Arrival], slack: f64, collector: &mut Collector<'a>) {
        let Some(shared) = &mut self.shared else {
            collector.count_time(arrivals, |_, _| ());
            return self.event_loop.feed(arrivals, slack, collector);
        };
        let kept = collector.sift(arrivals, |place, arrival| shared[place] = *arrival);
        self.event_loop.feed(&shared[..kept], slack, collector);
    }

    fn drain(&mut self, collector: &mut Collector<'a>) {
        self.event_loop.drain(collector);
    }
}
