//! A steady state from whole busy periods, by the first engine.
//!
//! With Poisson arrivals each busy period is a fresh start, and nothing needs to be dropped.

use fairq_model::{ArrivalKind, Interrupted, Queue};
use fairq_stats::mser;

use super::prepared::{Advance, CustomPolicy, Name, Prepared};
use super::starts::Behaviour;
use super::warm_up::{RELAXATIONS, burst_time, workload_relaxation};
use crate::collector::Collector;
use crate::engine::{Arrival, Serve};
use crate::lanes::{self, Lanes, Service};
use crate::policies::{self, Arithmetic};
use crate::random::Purpose;
use crate::sieve::Sieve;
use crate::source::Source;
use crate::{Random, Tally};

/// Jobs drawn at a time: few enough to stay in the first-level cache.
const BLOCK: usize = 256;
/// Blocks between two reports of progress.
const BLOCKS_PER_REPORT: u64 = 256;

#[derive(Clone)]
pub(super) struct BusyPeriods {
    arithmetic: Arithmetic,
    slack: f64,
    /// Set if vector lanes can serve the queue.
    pub service: Option<Service>,
}

impl BusyPeriods {
    pub fn new(queue: &Queue, prepared: &Prepared) -> (Self, Behaviour) {
        let relaxation = workload_relaxation(queue).max(burst_time(queue) * queue.arrival_rate());
        let mut behaviour = Behaviour::new(queue, relaxation);
        if !queue.is_poisson() {
            behaviour.warm_up = warm_up_jobs(prepared, relaxation);
            behaviour.average_over_offsets(queue);
        }
        // Only renewal arrivals can be meant to coincide with a completion.
        let has_ties = queue.classes().iter().any(|class| match class.arrivals.kind() {
            ArrivalKind::Renewal(_) => true,
            ArrivalKind::Poisson
            | ArrivalKind::Markovian(_)
            | ArrivalKind::Scheduled(_)
            | ArrivalKind::Closed(_) => false,
        });
        let arithmetic = if has_ties { Arithmetic::Wide } else { Arithmetic::of(queue) };
        let service = Service::of(queue, &prepared.points)
            .filter(|_| arithmetic == Arithmetic::Quick && prepared.custom.is_none());
        (
            Self { arithmetic, slack: if has_ties { prepared.slack } else { 0.0 }, service },
            behaviour,
        )
    }

    pub fn simulate(
        &self,
        prepared: &Prepared,
        behaviour: &Behaviour,
        name @ [seed, replication, start]: Name,
        jobs: u64,
        advance: Advance,
    ) -> Result<Tally, Interrupted> {
        let choices = Random::new(Purpose::Choices, &name);
        let event_loop = match &prepared.custom {
            Some(CustomPolicy::OneServer(make)) => make(&prepared.points, choices),
            _ => policies::engine(prepared.setup(), self.arithmetic, prepared.marks(), choices),
        };
        let mut engine: Box<dyn Serve<_>> = match self.service.filter(|_| jobs >= lanes::LEAST_JOBS)
        {
            Some(service) => {
                let (weights, random) =
                    (policies::weights(&prepared.schedule), Random::new(Purpose::Lanes, &name));
                Box::new(Lanes::new(event_loop, service, weights, random))
            }
            // A caller's policy may keep state between busy periods, so it sees every job.
            None => Box::new(Sieve::new(event_loop, prepared.custom.is_none())),
        };
        let mut collector = Collector::new(&prepared.points, prepared.classes());
        for (done, jobs) in behaviour.stretches(jobs) {
            let random = Random::new(Purpose::Jobs, &[seed, replication, start + done]);
            let source = Source::new(&prepared.traffic, random);
            self.stretch(behaviour, source, jobs, &mut *engine, &mut collector, advance)?;
        }
        Ok(collector.finish())
    }

    /// Measures the busy periods that begin with one of `jobs` arrivals after the warm-up.
    ///
    /// Where there are many starts, arrivals are counted by their expected number since the start.
    /// A stretch of fixed duration has no bias, however short it is; one of a fixed count has.
    fn stretch<'a>(
        &self,
        behaviour: &Behaviour,
        mut source: Source,
        jobs: u64,
        engine: &mut dyn Serve<Collector<'a>>,
        collector: &mut Collector<'a>,
        advance: Advance,
    ) -> Result<(), Interrupted> {
        // A run too short to trust should not take long.
        let warm_up = behaviour.warm_up.min(jobs.max(1_000_000));
        let rate = behaviour.stretch.map(|_| behaviour.rate());
        let mut block = [Arrival::default(); BLOCK];
        let (mut measuring, mut elapsed) = (false, 0.0);
        for blocks in 0.. {
            source.fill(&mut block);
            let first_start_from = |index: u64| {
                let from = match rate {
                    None => index.saturating_sub(blocks * BLOCK as u64).min(BLOCK as u64) as usize,
                    Some(rate) => arrivals_within(&block, index as f64 / rate - elapsed),
                };
                (from..BLOCK).find(|&place| block[place].starts_afresh())
            };
            let mut begin = 0;
            if !measuring {
                begin = first_start_from(warm_up).unwrap_or(BLOCK);
                collector.tally.dropped += begin as u64;
                measuring = begin < BLOCK;
                // Time runs from the first arrival measured to the first one not measured.
                collector.tally.time -= block.get(begin).map_or(0.0, |first| first.gap);
            }
            let end = first_start_from(warm_up.saturating_add(jobs));
            if rate.is_some() {
                elapsed += block.iter().map(|arrival| arrival.gap).sum::<f64>();
            }
            let innovations =
                block.iter().zip(&source.innovations).take(end.unwrap_or(BLOCK)).skip(begin);
            innovations.for_each(|(arrival, &it)| collector.tally.add_innovation(it, arrival.seen));
            engine.feed(&block[begin..end.unwrap_or(BLOCK)], self.slack, collector);
            if let Some(end) = end {
                collector.tally.time += block[end].gap;
                engine.drain(collector);
                return advance(blocks % BLOCKS_PER_REPORT * BLOCK as u64 + end as u64);
            }
            if (blocks + 1) % BLOCKS_PER_REPORT == 0 {
                advance(BLOCKS_PER_REPORT * BLOCK as u64)?;
            }
        }
        Ok(())
    }
}

/// How many of `arrivals` come within `duration` of the arrival before them.
fn arrivals_within(arrivals: &[Arrival], mut duration: f64) -> usize {
    let is_within = |arrival: &&Arrival| {
        duration -= arrival.gap;
        duration > 0.0
    };
    arrivals.iter().take_while(is_within).count()
}

/// How many jobs to drop when arrivals are not Poisson.
///
/// MSER is applied to the workload of pilot runs, which is the same under every policy. It is known
/// to cut too little in heavy traffic, so it can only add to what the model asks for.
fn warm_up_jobs(prepared: &Prepared, relaxation: f64) -> u64 {
    const PILOTS: u64 = 8;
    const BATCHES: usize = 200;
    const LEAST: f64 = 100.0;
    // A pilot covers 40 relaxation times, within limits on its cost.
    let batch_length = (relaxation / 5.0).clamp(5.0, 2000.0) as usize;
    let mut batch = vec![Arrival::default(); batch_length];
    let mut workloads = [0.0; BATCHES];
    for pilot in 0..PILOTS {
        let random = Random::new(Purpose::Pilot, &[prepared.seed, pilot]);
        let mut source = Source::new(&prepared.traffic, random);
        for workload in &mut workloads {
            source.fill(&mut batch);
            *workload += batch.iter().map(|arrival| arrival.seen).sum::<f64>();
        }
    }
    ((mser(&workloads) * batch_length) as f64).max(RELAXATIONS * relaxation).max(LEAST).ceil()
        as u64
}
