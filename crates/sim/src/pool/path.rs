//! One sample path: an engine, the jobs that feed it, and what is measured of it.

use fairq_model::Interrupted;

use super::collector::WindowCollector;
use super::engine::Engine;
use super::feed::Feed;
use super::rule::Rule;
use super::rules::AnyRule;
use crate::real::{Wide, precedes};

/// Arrivals between two reports of progress.
pub(super) const ARRIVALS_PER_REPORT: u64 = 1 << 16;

/// Why a path cannot go on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Halt {
    Interrupted,
    /// It holds more jobs than its memory allows.
    Overflow,
}

pub(crate) struct Path<'a, 'b, F> {
    pub engine: Engine<'a>,
    /// It is taken out while the path runs.
    rule: Option<AnyRule<'a>>,
    pub feed: F,
    pub collector: &'b mut WindowCollector<'a>,
    /// Told now and then of the measured arrivals since, and can stop the path.
    advance: &'b dyn Fn(u64) -> Result<(), Interrupted>,
    pub most_present: u64,
    is_measuring: bool,
    /// How many jobs have arrived.
    pub arrivals: u64,
    unreported: u64,
}

impl<'a, 'b, F: Feed> Path<'a, 'b, F> {
    pub fn new(
        engine: Engine<'a>,
        rule: AnyRule<'a>,
        feed: F,
        collector: &'b mut WindowCollector<'a>,
        advance: &'b dyn Fn(u64) -> Result<(), Interrupted>,
        most_present: u64,
    ) -> Self {
        let (is_measuring, arrivals, unreported) = Default::default();
        Self {
            engine,
            rule: Some(rule),
            feed,
            collector,
            advance,
            most_present,
            is_measuring,
            arrivals,
            unreported,
        }
    }

    /// From now on, measures into `window`, or nothing.
    pub fn measure(&mut self, window: Option<usize>) {
        self.collector.open(window, &self.engine.system);
        self.is_measuring = window.is_some();
    }

    /// Runs to the time `until`, or to just before the arrival that follows `arrivals` more.
    pub fn run(&mut self, until: f64, arrivals: u64) -> Result<(), Halt> {
        let mut rule = self.rule.take().expect("each run puts the rule back");
        let outcome = match &mut rule {
            AnyRule::Exclusive(rule) => self.run_under(&mut **rule, until, arrivals),
            AnyRule::Sharing(rule) => self.run_under(&mut **rule, until, arrivals),
            AnyRule::Other(rule) => self.run_under(&mut **rule, until, arrivals),
        };
        self.rule = Some(rule);
        self.collector.take_integrals(&mut self.engine.system);
        outcome
    }

    #[inline(never)]
    fn run_under(
        &mut self,
        rule: &mut (impl Rule + ?Sized),
        until: f64,
        arrivals: u64,
    ) -> Result<(), Halt> {
        let (until, last) = (Wide::from(until), self.arrivals.saturating_add(arrivals));
        loop {
            let next = self.feed.next_time();
            let is_arrival = precedes(next, until);
            let end = if is_arrival { next } else { until };
            if let Some(class) = self.engine.step(rule, end, self.collector) {
                self.feed.notice_departure(class, self.engine.system.now);
                continue;
            }
            if !is_arrival || self.arrivals == last {
                return Ok(());
            }
            let entrant = self.feed.take();
            if !self.engine.arrive(rule, entrant, self.collector) {
                self.feed.notice_departure(entrant.job.class(), self.engine.system.now);
            }
            self.arrivals += 1;
            self.unreported += u64::from(self.is_measuring);
            if self.arrivals.is_multiple_of(ARRIVALS_PER_REPORT) {
                self.report()?;
            }
        }
    }

    /// Measures for `duration` from `begin`, which is now: into each of `windows` in turn, or into
    /// the first tally if there are none.
    pub fn run_windows(
        &mut self,
        begin: f64,
        duration: f64,
        windows: &[(f64, f64)],
    ) -> Result<(), Halt> {
        let ends =
            windows.iter().map(|window| window.1).chain(windows.is_empty().then_some(duration));
        for (window, end) in ends.enumerate() {
            self.measure(Some(window));
            self.run(begin + end, u64::MAX)?;
        }
        Ok(())
    }

    /// Reports progress, and checks that the path may go on.
    pub fn report(&mut self) -> Result<(), Halt> {
        (self.advance)(std::mem::take(&mut self.unreported)).map_err(|_| Halt::Interrupted)?;
        if self.engine.system.present > self.most_present { Err(Halt::Overflow) } else { Ok(()) }
    }
}
