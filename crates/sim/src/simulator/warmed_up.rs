//! A steady state by the second engine: a warm-up is dropped, and each job that arrives in the
//! measured time is followed until it leaves, while others keep arriving.

use fairq_model::{Interrupted, Queue};

use super::pilot;
use super::prepared::{Advance, Name, Prepared};
use super::starts::Behaviour;
use super::warm_up::{RELAXATIONS, workload_relaxation};
use crate::Tally;
use crate::policies::Arithmetic;
use crate::pool::{Fcfs, Halt, Path, RandomFeed};

const LEAST_WARM_UP: u64 = 256;
/// Where a backlog grows, or may, a warm-up and a stretch have at most this many jobs each. That
/// bounds the memory.
const GROWING_STRETCH: u64 = 1 << 19;
/// Measured jobs are followed for at most this many times the stretch, or else this many arrivals.
const DRAIN_STRETCHES: u64 = 16;
const DRAIN_ARRIVALS: u64 = 1 << 22;
/// Sets the streams of a warm-up apart from those of its stretch.
const WARM_UP: u64 = 1;

#[derive(Clone)]
pub(super) struct WarmedUp {
    period: Option<f64>,
    open_rate: f64,
    /// Whether a stretch ends after a number of arrivals, and not after a time.
    ends_by_count: bool,
    /// Whether [`Fcfs`] serves the queue, in place of the engine.
    pub has_recursion: bool,
}

impl WarmedUp {
    pub fn new(queue: &Queue, prepared: &Prepared) -> (Self, Behaviour) {
        let is_open = prepared.traffic.closed_classes().next().is_none();
        let has_formula = is_open && !queue.station().can_lose_jobs() && queue.is_surely_stable();
        let mut behaviour =
            Behaviour::new(queue, if has_formula { workload_relaxation(queue) } else { 0.0 });
        let is_known = has_formula && prepared.custom.is_none();
        if is_known && 256.0 * behaviour.relaxation > pilot::LONGEST as f64 {
            // No pilot that we can afford would settle.
            behaviour.warm_up = (RELAXATIONS * behaviour.relaxation) as u64;
        } else {
            pilot::observe(queue, prepared, &mut behaviour);
        }
        behaviour.is_settled |= is_known;
        // Rounded up, so that policies whose pilots differ a little still get the same stretches.
        behaviour.warm_up = behaviour.warm_up.clamp(LEAST_WARM_UP, 1 << 62).next_power_of_two();
        behaviour.average_over_offsets(queue);
        if !behaviour.is_settled || behaviour.is_unstable.contains(&true) {
            behaviour.is_settled &= behaviour.warm_up <= GROWING_STRETCH;
            behaviour.warm_up =
                behaviour.warm_up.min(if behaviour.is_settled { GROWING_STRETCH } else { 1 << 14 });
            behaviour.stretch = Some(behaviour.stretch.unwrap_or(u64::MAX).min(GROWING_STRETCH));
        }
        let period = queue.period();
        behaviour.unit =
            period.map_or(1, |period| (period * behaviour.rate()).ceil() as u64).max(1);
        let ends_by_count = is_open && prepared.traffic.is_memoryless() && period.is_none();
        let has_recursion = is_known
            && period.is_none()
            && Fcfs::suits(queue, &prepared.points)
            && Arithmetic::of(queue) == Arithmetic::Quick;
        (Self { period, open_rate: queue.arrival_rate(), ends_by_count, has_recursion }, behaviour)
    }

    pub fn simulate(
        &self,
        prepared: &Prepared,
        behaviour: &Behaviour,
        [seed, replication, start]: Name,
        jobs: u64,
        advance: Advance,
    ) -> Result<Tally, Interrupted> {
        let (mut collector, mut dropped) = (prepared.collector(), 0);
        for (done, jobs) in behaviour.stretches(jobs) {
            // A run too short to trust should not take long.
            let warm_up = behaviour.warm_up.min(jobs.max(pilot::LONGEST)) as f64 / behaviour.rate();
            // The backlog that a schedule itself builds is the same from its second period on.
            let warm_up = warm_up + self.period.unwrap_or(0.0);
            let begin = self.begin(prepared, warm_up, jobs);
            let name = [seed, replication, start + done, WARM_UP];
            let span = match self.ends_by_count {
                true => (f64::INFINITY, jobs),
                false => (begin + jobs as f64 / behaviour.rate(), u64::MAX),
            };
            let start_measuring = |feed: &mut RandomFeed| {
                feed.switch_streams(Prepared::streams(&name[..3]), begin.into());
                if self.ends_by_count {
                    feed.arrive_at(begin.into());
                }
            };
            if self.has_recursion {
                let (mut pool, mut unused) =
                    (prepared.recursion(&name, begin - warm_up), prepared.empty_tally());
                pool.run((begin, u64::MAX), &mut unused, &|_| advance(0))?;
                dropped += unused.jobs();
                start_measuring(&mut pool.feed);
                pool.run(span, &mut collector.windows[0], advance)?;
                continue;
            }
            let mut path =
                prepared.path(&prepared.traffic, &name, begin - warm_up, &mut collector, advance);
            let outcome = path.run(begin, u64::MAX).and_then(|()| {
                dropped += path.arrivals;
                start_measuring(&mut path.feed);
                path.measure(Some(0));
                match self.period {
                    None => path.run(span.0, span.1)?,
                    Some(period) => (0..jobs.div_ceil(behaviour.unit)).try_for_each(|count| {
                        path.run_windows(begin + count as f64 * period, period, &prepared.windows)
                    })?,
                }
                path.measure(None);
                drain(&mut path, behaviour, jobs)
            });
            path.measure(None);
            match outcome.and_then(|()| path.report()) {
                Err(Halt::Interrupted) => return Err(Interrupted),
                Err(Halt::Overflow) | Ok(()) => collector.forget_outstanding(),
            }
        }
        let mut tally = collector.finish(!prepared.windows.is_empty());
        tally.dropped = dropped;
        tally.count_cycles(behaviour.relaxation);
        Ok(tally)
    }

    /// When measuring begins, after a warm-up of this duration.
    ///
    /// Arrivals with a memory run from time 0 whatever the policy, and measuring begins at one of a
    /// few fixed times. So policies with different warm-ups nearly always measure the same arrivals.
    fn begin(&self, prepared: &Prepared, warm_up: f64, jobs: u64) -> f64 {
        if prepared.traffic.is_memoryless() {
            return warm_up;
        }
        // Drawing a job costs a fifth of serving one, so this adds little to a long stretch.
        let skipped = (jobs / 4).max(jobs.saturating_mul(16).min(1 << 15));
        let first = skipped as f64 / self.open_rate + self.period.unwrap_or(0.0);
        let mut times = std::iter::successors(Some(first), |time| Some(4.0 * time));
        let time = times.find(|&time| time >= warm_up).unwrap_or(warm_up);
        self.period.map_or(time, |period| (time / period).ceil() * period)
    }
}

/// Goes on until the measured jobs of the stable classes have left, or for too long.
fn drain(path: &mut Path<RandomFeed>, behaviour: &Behaviour, jobs: u64) -> Result<(), Halt> {
    let most = match behaviour.is_settled && !behaviour.is_unstable.contains(&true) {
        true => jobs.max(behaviour.warm_up).saturating_mul(DRAIN_STRETCHES).max(DRAIN_ARRIVALS),
        false => jobs.max(behaviour.warm_up),
    };
    let (last, step) = (path.arrivals.saturating_add(most), 16 + behaviour.rates.len() as u64);
    let is_followed = |(jobs, is_unstable): (&u64, &bool)| *jobs > 0 && !is_unstable;
    while path.arrivals < last
        && path.collector.outstanding.iter().zip(&behaviour.is_unstable).any(is_followed)
    {
        path.run(f64::INFINITY, step)?;
    }
    Ok(())
}
