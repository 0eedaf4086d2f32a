//! Random jobs: a block at a time for the first engine, and one at a time for the second.
//!
//! A *stream* is one arrival process with the jobs that it brings. All Poisson classes together are one
//! stream, and several streams are merged by the times of their next arrivals.

mod alias;
mod gamma;
mod innovation;
mod lindley;
mod mixture;
mod normal;
mod process;
#[cfg(test)]
mod process_tests;
mod sampler;
mod tables;
#[cfg(test)]
mod tests;
mod time;
mod traffic;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use crate::Random;
use crate::engine::Arrival;
pub(crate) use innovation::Innovation;
pub(crate) use lindley::Lindley;
use process::State;
pub(crate) use tables::SharedTables;
pub(crate) use time::RandomTime;
pub(crate) use traffic::Traffic;

/// The times of several streams are counted from a new origin this often, so that they keep their
/// digits.
const DRAWS_PER_ORIGIN: u32 = 256;

/// The next job of a [`Source`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Drawn {
    /// The time since the job before; infinite if no job comes.
    pub gap: f64,
    pub class: u32,
    pub size: f64,
    /// The work beyond its mean, for control variates, in all that was drawn with the job: its size,
    /// its batch, and the next gap of its stream.
    pub innovation: Innovation,
}

/// The open arrivals to a system that starts empty.
pub(crate) struct Source<'a> {
    traffic: &'a Traffic,
    random: Random,
    /// Each stream's next arrival. Empty if all are Poisson.
    next: BinaryHeap<Reverse<(OrderedFloat<f64>, usize)>>,
    /// Each stream's state, and how many jobs of its present batch are still to come.
    states: Vec<(State, u64)>,
    /// The time of the last arrival, and how many there have been since the origin.
    now: f64,
    draws: u32,
    lindley: Lindley,
    /// For [`Source::draw`]: the gap before the next Poisson job, once it has been drawn.
    poisson_gap: Option<f64>,
    /// The innovation of each job of the last block, unless all arrivals are Poisson.
    pub innovations: Vec<Innovation>,
}

impl<'a> Source<'a> {
    pub fn new(traffic: &'a Traffic, mut random: Random) -> Self {
        let streams = if traffic.is_memoryless() { &[] } else { traffic.streams.as_slice() };
        let mut states = vec![(State::default(), 0); streams.len()];
        let firsts = streams.iter().zip(&mut states).enumerate().map(|(index, (stream, state))| {
            Reverse((stream.process.first_arrival(&mut state.0, &mut random).into(), index))
        });
        let (next, lindley) = (firsts.collect(), Lindley::default());
        Self {
            traffic,
            random,
            next,
            states,
            now: 0.0,
            draws: 0,
            lindley,
            poisson_gap: None,
            innovations: Vec::new(),
        }
    }

    /// One job. They are the same jobs that [`Source::fill`] would give.
    #[inline(always)]
    pub fn draw(&mut self) -> Drawn {
        let Some((mean_gap, jobs)) = self.traffic.poisson() else { return self.draw_one_merged() };
        let gap = self.poisson_gap.unwrap_or_else(|| mean_gap * self.random.exponential());
        let ((class, size), next) = (jobs.draw(&mut self.random), self.random.exponential());
        self.poisson_gap = Some(mean_gap * next);
        let sizes = self.traffic.streams[0].sizes;
        let of_gap = Innovation { value: next - 1.0, variance: 1.0 };
        Drawn { gap, class, size, innovation: sizes.innovation(size).plus(-sizes.mean, of_gap) }
    }

    /// Overwrites `block` with the next arrivals.
    pub fn fill(&mut self, block: &mut [Arrival]) {
        match self.traffic.poisson() {
            Some((gap, jobs)) if jobs.is_exponential() => {
                self.fill_poisson::<true>(gap, jobs, block)
            }
            Some((gap, jobs)) => self.fill_poisson::<false>(gap, jobs, block),
            None => {
                self.innovations.resize(block.len(), Innovation::default());
                for (place, arrival) in block.iter_mut().enumerate() {
                    let Drawn { gap, class, size, innovation } = self.draw_merged();
                    *arrival = self.lindley.arrive_or_join(gap, class, size);
                    self.innovations[place] = innovation;
                }
            }
        }
    }

    fn fill_poisson<const IS_EXPONENTIAL: bool>(
        &mut self,
        mean_gap: f64,
        jobs: &mixture::Mixture,
        block: &mut [Arrival],
    ) {
        // A local copy can live in registers.
        let (random, mut lindley) = (&mut self.random, self.lindley);
        for arrival in block {
            let gap = mean_gap * random.exponential();
            let (class, size) = match IS_EXPONENTIAL {
                true => jobs.draw_exponential(random),
                false => jobs.draw(random),
            };
            *arrival = lindley.arrive(gap, class, size);
        }
        self.lindley = lindley;
    }

    /// Kept out of the second engine's loop, which it would crowd.
    #[inline(never)]
    fn draw_one_merged(&mut self) -> Drawn {
        self.draw_merged()
    }

    #[inline(always)]
    fn draw_merged(&mut self) -> Drawn {
        if self.draws == DRAWS_PER_ORIGIN {
            self.move_origin();
        }
        let Some(mut soonest) = self.next.peek_mut().filter(|next| next.0.0.is_finite()) else {
            return Drawn { gap: f64::INFINITY, ..Drawn::default() };
        };
        let Reverse((time, index)) = &mut *soonest;
        let (stream, (state, to_come)) = (&self.traffic.streams[*index], &mut self.states[*index]);
        let (class, size) = stream.jobs.draw(&mut self.random);
        let gap = **time - self.now;
        (self.now, self.draws) = (**time, self.draws + 1);
        let mut innovation = stream.sizes.innovation(size);
        if *to_come == 0 {
            *to_come = stream.batch.draw(&mut self.random);
            innovation =
                innovation.plus(stream.sizes.mean, stream.batches.innovation(*to_come as f64));
        }
        *to_come -= 1;
        if *to_come == 0 {
            let (next, of_gap) = stream.process.gap(state, &mut self.random);
            (*time, innovation) = (*time + next, innovation.plus(-stream.work_rate, of_gap));
        }
        Drawn { gap, class, size, innovation }
    }

    #[cold]
    fn move_origin(&mut self) {
        let moved =
            self.next.iter().map(|Reverse((time, index))| Reverse((*time - self.now, *index)));
        (self.next, self.now, self.draws) = (moved.collect(), 0.0, 0);
    }
}
