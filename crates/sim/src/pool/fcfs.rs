//! A pool under `fcfs` that loses no job, by the recursion of Kiefer and Wolfowitz (1955).
//!
//! No later job can delay an earlier one, so a job's departure is known when it arrives: it goes to
//! the server that is free first. That needs no rule and no calendar. It fills the same tally as the
//! engine does, and a test holds the two to each other.

use std::cmp::Ordering;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};

use fairq_model::math::square;
use fairq_model::{Interrupted, PolicyKind, Queue};

use super::feed::{Feed, RandomFeed};
use super::path::ARRIVALS_PER_REPORT;
use crate::collector::{record_completion, record_offer};
use crate::points::Points;
use crate::real::{Real, Wide, count, greater, lesser, precedes};
use crate::{Job, Tally};

/// The clock starts again after this many departures, so that it keeps its digits.
const DEPARTURES_PER_ORIGIN: usize = 256;

/// A job that is present. Of two such, the greater leaves sooner.
#[derive(Clone, Copy)]
struct Present {
    departure: f64,
    size: f64,
    class: usize,
}

impl Ord for Present {
    /// The bits of positive floats are in their order, and are quicker to compare.
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        other.departure.to_bits().cmp(&self.departure.to_bits())
    }
}

impl PartialOrd for Present {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Present {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Present {}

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
    /// The last job of each busy server.
    last: BinaryHeap<Present>,
    /// The jobs that another waits for, in order of departure. They leave before those of `last`.
    awaited: VecDeque<Present>,
    /// How many jobs have left since the origin.
    gone: usize,
    present: usize,
    numbers: Vec<Number>,
    workload: f64,
}

impl<'a> Fcfs<'a> {
    /// Whether it can serve `queue`, if that is open and loses no job, and measure `points`.
    pub fn suits(queue: &Queue, points: &Points) -> bool {
        let pool = queue.station().pool();
        queue.schedule().discipline().kind() == PolicyKind::Fcfs
            && pool.is_linear()
            && !points.needs_events()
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
            last: BinaryHeap::new(),
            awaited: VecDeque::new(),
            gone: 0,
            present: 0,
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
        while let Some(job) = self.pop_by(end + self.slack) {
            self.elapse(lesser(job.departure, end), tally);
            self.present -= 1;
            self.change_number(job.class, -1.0, tally);
            self.gone += 1;
        }
        self.elapse(end, tally);
        let present = self.present;
        if present == 0 || self.gone >= DEPARTURES_PER_ORIGIN.max(present).max(self.numbers.len()) {
            self.move_origin(time);
        }
    }

    /// Takes out the next job to leave, if it does so by `clock`.
    #[inline(always)]
    fn pop_by(&mut self, clock: f64) -> Option<Present> {
        match self.awaited.is_empty() {
            true => self.last.peek_mut().filter(|job| job.departure <= clock).map(PeekMut::pop),
            false => self.awaited.pop_front_if(|job| job.departure <= clock),
        }
    }

    #[inline(always)]
    fn elapse(&mut self, clock: f64, tally: &mut Tally) {
        let (present, duration) = (self.present, clock - self.clock);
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

    /// Counts times from `now` on.
    fn move_origin(&mut self, now: Wide) {
        if self.present == 0 {
            self.workload = 0.0;
        } else {
            let mut last = std::mem::take(&mut self.last).into_vec();
            last.iter_mut().chain(&mut self.awaited).for_each(|job| job.departure -= self.clock);
            self.last = last.into();
            self.numbers.iter_mut().for_each(|number| number.since -= self.clock);
        }
        (self.origin, self.clock, self.gone) = (now, 0.0, 0);
    }

    #[inline(always)]
    fn arrive(&mut self, tally: &mut Tally) {
        let entrant = self.feed.take();
        let (Job { size, .. }, class) = (entrant.job, entrant.job.class());
        let mut wait = 0.0;
        if self.last.len() < self.servers {
            self.last.push(Present { departure: self.clock + size, size, class });
        } else if let Some(mut first) = self.last.peek_mut() {
            wait = first.departure - self.clock;
            self.awaited.push_back(*first);
            *first = Present { departure: first.departure + size, size, class };
        }
        self.present += 1;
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
        for job in self.awaited.iter().chain(&self.last) {
            let stay = greater(job.departure - self.clock, 0.0);
            self.count_future(job.class, stay, lesser(job.size, stay), sign, tally);
            tally.classes[job.class].sums.growth -= sign;
        }
        tally.square_innovation += sign * 0.5 * square(self.workload);
    }
}
