//! The arrivals of the second engine: the jobs of the open classes, merged with those that the users of
//! closed classes send when they have finished thinking.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::deadlines::Deadlines;
use super::engine::Entrant;
use crate::real::{Real, Wide, precedes};
use crate::source::{Drawn, Innovation, Source, Traffic};
use crate::{Job, Random};

/// Jobs in order of arrival.
pub(crate) trait Feed {
    /// When the next job arrives; infinite if none will, unless one leaves first.
    fn next_time(&self) -> Wide;

    fn take(&mut self) -> Entrant;

    /// A job of `class` has left, or was rejected.
    fn notice_departure(&mut self, class: usize, now: Wide) {
        let _ = (class, now);
    }
}

/// The open classes' arrivals, and the users of the closed ones.
///
/// Users draw from a stream of their own, so the open jobs are the same under every policy.
pub(crate) struct RandomFeed<'a> {
    traffic: &'a Traffic,
    times: &'a Deadlines,
    source: Source<'a>,
    /// The next open arrival.
    next: (Wide, Job, Innovation),
    /// The random numbers of the open jobs' deadlines, and those of everything about the users.
    deadlines: Random,
    users: Random,
    /// When each thinking user sends a job, with its class.
    thinking: BinaryHeap<Reverse<(Wide, usize)>>,
    is_stopped: bool,
    /// Each job that has arrived, with its time, if that is wanted.
    pub log: Option<Vec<(f64, Job)>>,
}

impl<'a> RandomFeed<'a> {
    /// Open arrivals that began at time 0, taken from `start` on; users begin to think at `start`.
    pub fn new(
        traffic: &'a Traffic,
        times: &'a Deadlines,
        streams: [Random; 3],
        start: f64,
    ) -> Self {
        let [jobs, deadlines, mut users] = streams;
        let mut thinking = BinaryHeap::new();
        for (class, closed) in traffic.closed_classes() {
            let first =
                |_| Reverse((Wide::two_sum(start, closed.think.residual(&mut users)), class));
            thinking.extend((0..closed.users).map(first));
        }
        // Poisson arrivals have no past, so those before the start need not be drawn.
        let origin = if traffic.is_memoryless() { start } else { 0.0 };
        let (source, next) =
            (Source::new(traffic, jobs), (origin.into(), Job::default(), Innovation::default()));
        let mut feed = Self {
            traffic,
            times,
            source,
            next,
            deadlines,
            users,
            thinking,
            is_stopped: false,
            log: None,
        };
        feed.draw_open();
        while feed.next.0.high < start {
            feed.draw_open();
        }
        feed
    }

    /// Takes other streams from `now` on, as far as the arrival processes allow. What is measured
    /// then does not depend on how long the warm-up was.
    pub fn switch_streams(&mut self, [jobs, deadlines, users]: [Random; 3], now: Wide) {
        (self.deadlines, self.users) = (deadlines, users);
        if self.traffic.is_memoryless() {
            (self.source, self.next.0) = (Source::new(self.traffic, jobs), now);
            self.draw_open();
        }
    }

    /// Moves the next Poisson arrival to `now`. What follows is then what follows a typical arrival
    /// (Slivnyak's theorem), and a count of jobs spans as many gaps, not one more.
    pub fn arrive_at(&mut self, now: Wide) {
        self.next.0 = now;
    }

    /// No more jobs arrive.
    pub fn stop(&mut self) {
        (self.is_stopped, self.next.0) = (true, Wide::INFINITY);
        self.thinking.clear();
    }

    #[inline(always)]
    fn draw_open(&mut self) {
        let Drawn { gap, class, size, innovation } = self.source.draw();
        let time = if gap.is_finite() { self.next.0.plus(gap) } else { Wide::INFINITY };
        self.next = (time, Job { size, class, ..Job::default() }, innovation);
    }

    #[inline(always)]
    fn next_user(&self) -> Option<(Wide, usize)> {
        self.thinking.peek().map(|user| user.0).filter(|user| precedes(user.0, self.next.0))
    }
}

impl Feed for RandomFeed<'_> {
    #[inline(always)]
    fn next_time(&self) -> Wide {
        self.next_user().map_or(self.next.0, |user| user.0)
    }

    #[inline(always)]
    fn take(&mut self) -> Entrant {
        let (time, mut entrant) = match self.next_user() {
            Some((time, class)) => {
                self.thinking.pop();
                let closed = self.traffic.closed(class).expect("a user belongs to a closed class");
                let (size, class) = (closed.sizes.draw(&mut self.users), class as u32);
                (time, self.times.entrant(Job { size, class, ..Job::default() }, &mut self.users))
            }
            None => {
                let (time, job, innovation) = self.next;
                self.draw_open();
                (time, Entrant { innovation, ..self.times.entrant(job, &mut self.deadlines) })
            }
        };
        if let Some(log) = &mut self.log {
            entrant.job.id = log.len() as u32;
            log.push((time.high, entrant.job));
        }
        entrant
    }

    #[inline(always)]
    fn notice_departure(&mut self, class: usize, now: Wide) {
        if let Some(closed) = self.traffic.closed(class).filter(|_| !self.is_stopped) {
            self.thinking.push(Reverse((now.plus(closed.think.draw(&mut self.users)), class)));
        }
    }
}
