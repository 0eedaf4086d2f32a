//! A pool under `fcfs` that loses no job, by the recursion of Kiefer and Wolfowitz (1955).
//!
//! No later job can delay an earlier one, so a job's departure is known when it arrives: with `c`
//! servers, it starts when all but `c - 1` of the jobs present have left. That needs no rule and no
//! calendar. It fills the same tally as the engine does, and a test holds the two to each other.

use fairq_model::math::square;
use fairq_model::{Interrupted, PolicyKind, Queue};

use super::feed::{Feed, RandomFeed};
use super::path::ARRIVALS_PER_REPORT;
use crate::collector::{record_completion, record_offer};
use crate::points::Points;
use crate::real::{Real, Wide, count, greater, lesser, precedes};
use crate::{Job, Tally};

/// A job is sorted among as many others as there are servers. Beyond this, the engine's heap wins.
const MOST_SERVERS: u64 = 128;
/// The clock starts again after this many departures, so that it keeps its digits.
const DEPARTURES_PER_ORIGIN: usize = 256;

#[derive(Clone, Copy)]
struct Present {
    departure: f64,
    size: f64,
    class: usize,
}

/// The number present of a class, and when it last changed.
#[derive(Clone, Copy, Default)]
struct Number {
    present: f64,
    since: f64,
}

pub(crate) struct Fcfs<'a> {
    pub feed: RandomFeed<'a>,
    points: &'a Points,
    servers: usize,
    /// Events that are closer together than this count as simultaneous.
    slack: f64,
    /// The time at which `clock` was 0.
    origin: Wide,
    clock: f64,
    /// In order of departure. The first `gone` have left.
    jobs: Vec<Present>,
    gone: usize,
    numbers: Vec<Number>,
    workload: f64,
}

impl<'a> Fcfs<'a> {
    /// Whether it can serve `queue`, if that is open and loses no job, and measure `points`.
    pub fn suits(queue: &Queue, points: &Points) -> bool {
        let pool = queue.station().pool();
        queue.schedule().discipline().kind() == PolicyKind::Fcfs
            && pool.is_linear()
            && pool.servers() <= MOST_SERVERS
            && points.counts.is_empty()
            && points.sizes.is_empty()
    }

    /// It is empty at the time `start`.
    pub fn new(
        feed: RandomFeed<'a>,
        points: &'a Points,
        (classes, servers): (usize, u64),
        slack: f64,
        start: f64,
    ) -> Self {
        let (numbers, origin, servers) =
            (vec![Number::default(); classes], start.into(), servers as usize);
        Self {
            feed,
            points,
            servers,
            slack,
            origin,
            clock: 0.0,
            jobs: Vec::new(),
            gone: 0,
            numbers,
            workload: 0.0,
        }
    }

    /// Runs to the time `until`, or to just before the arrival that follows `arrivals` more, and adds
    /// that time and those jobs to `tally`. `advance` is told of the jobs now and then.
    pub fn run(
        &mut self,
        (until, arrivals): (f64, u64),
        tally: &mut Tally,
        advance: &dyn Fn(u64) -> Result<(), Interrupted>,
    ) -> Result<(), Interrupted> {
        self.count_those_present(1.0, tally);
        let mut arrived = 0;
        loop {
            let next = self.feed.next_time();
            let is_arrival = precedes(next, until.into());
            self.serve_until(if is_arrival { next } else { until.into() }, tally);
            if !is_arrival || arrived == arrivals {
                self.count_those_present(-1.0, tally);
                return advance(arrived % ARRIVALS_PER_REPORT);
            }
            self.arrive(tally);
            arrived += 1;
            if arrived.is_multiple_of(ARRIVALS_PER_REPORT) {
                advance(ARRIVALS_PER_REPORT)?;
            }
        }
    }

    #[inline(always)]
    fn serve_until(&mut self, time: Wide, tally: &mut Tally) {
        let end = time.minus(self.origin);
        while let Some(&job) =
            self.jobs.get(self.gone).filter(|job| job.departure <= end + self.slack)
        {
            self.elapse(lesser(job.departure, end), tally);
            self.change_number(job.class, -1.0, tally);
            self.gone += 1;
        }
        self.elapse(end, tally);
        let present = self.jobs.len() - self.gone;
        if present == 0 || self.gone >= DEPARTURES_PER_ORIGIN.max(present).max(self.numbers.len()) {
            self.move_origin(time);
        }
    }

    #[inline(always)]
    fn elapse(&mut self, clock: f64, tally: &mut Tally) {
        let (present, duration) = (self.jobs.len() - self.gone, clock - self.clock);
        self.workload -= count(present.min(self.servers) as u64) * duration;
        tally.occupancy.area_squared += square(count(present as u64)) * duration;
        tally.time += duration;
        self.clock = clock;
    }

    #[inline(always)]
    fn change_number(&mut self, class: usize, step: f64, tally: &mut Tally) {
        let Number { present, since } = &mut self.numbers[class];
        tally.classes[class].occupancy.area_squared += square(*present) * (self.clock - *since);
        (*present, *since) = (*present + step, self.clock);
    }

    /// Counts times from `now` on, and forgets the jobs that have left.
    fn move_origin(&mut self, now: Wide) {
        self.jobs.drain(..self.gone);
        if self.jobs.is_empty() {
            self.workload = 0.0;
        } else {
            self.jobs.iter_mut().for_each(|job| job.departure -= self.clock);
            self.numbers.iter_mut().for_each(|number| number.since -= self.clock);
        }
        (self.origin, self.clock, self.gone) = (now, 0.0, 0);
    }

    #[inline(always)]
    fn arrive(&mut self, tally: &mut Tally) {
        let entrant = self.feed.take();
        let (Job { size, .. }, class) = (entrant.job, entrant.job.class());
        // If a server is free, this is a job that has left.
        let awaited = self.jobs.get(self.jobs.len().wrapping_sub(self.servers));
        let wait = awaited.map_or(0.0, |job| job.departure - self.clock);
        let wait = wait.unless(wait <= self.slack);
        let job = Present { departure: self.clock + (wait + size), size, class };
        let mut place = self.jobs.len();
        self.jobs.push(job);
        let jobs = &mut self.jobs[..];
        while place > self.gone && jobs[place - 1].departure > job.departure {
            (jobs[place], place) = (jobs[place - 1], place - 1);
        }
        jobs[place] = job;

        self.change_number(class, 1.0, tally);
        record_offer(tally, &entrant.job, entrant.innovation, self.workload);
        self.workload += size;
        self.count_future(class, wait + size, size, 1.0, tally);
        record_completion(&mut tally.classes[class], self.points, entrant.job, wait + size, wait);
    }

    /// Counts, `times` times, what is to come of a job that stays for `stay` and still needs `work`.
    #[inline(always)]
    fn count_future(&self, class: usize, stay: f64, work: f64, times: f64, tally: &mut Tally) {
        let class = &mut tally.classes[class];
        tally.occupancy.area += times * stay;
        class.occupancy.area += times * stay;
        class.sums.work_area += times * work * (stay - 0.5 * work);
        class.sums.server_time += times * work / count(self.servers as u64);
        class.sums.departures += times;
    }

    /// A job's whole stay is counted when it arrives. So what is left of the stays of those present is
    /// added at the start of the time measured, with `sign` 1, and taken off at its end.
    fn count_those_present(&mut self, sign: f64, tally: &mut Tally) {
        (0..self.numbers.len()).for_each(|class| self.change_number(class, 0.0, tally));
        for job in &self.jobs[self.gone..] {
            let stay = greater(job.departure - self.clock, 0.0);
            self.count_future(job.class, stay, lesser(job.size, stay), sign, tally);
            tally.classes[job.class].sums.growth -= sign;
        }
        tally.square_innovation += sign * 0.5 * square(self.workload);
    }
}
