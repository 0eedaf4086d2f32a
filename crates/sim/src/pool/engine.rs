//! The event loop of the second engine.

use fairq_model::{Pool, Station};

use super::calendar::Calendar;
use super::collector::WindowCollector;
use super::rule::{Due, Rule};
use super::system::{Slot, System};
use crate::real::{Real, Wide, lesser};
use crate::source::Innovation;
use crate::{Job, Outcome};

/// A job as it arrives. A deadline that it does not have is infinite.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entrant {
    pub job: Job,
    pub patience: f64,
    pub timeout: f64,
    pub innovation: Innovation,
}

/// What the engine keeps of a job, beside its record.
#[derive(Clone, Copy, Default)]
struct Ticket {
    timeout: f64,
    /// The window in which it arrived, if it is measured.
    window: Option<u32>,
}

pub(crate) struct Engine<'a> {
    pub system: System<'a>,
    pool: &'a Pool,
    tickets: Vec<Ticket>,
    calendar: Calendar,
    must_choose: bool,
    /// Whether the last event was the end of a leg, so that another may be due at the same instant.
    follows_completion: bool,
    /// The service that a busy server gives in a unit of time, and its inverse.
    speed: f64,
    pace: f64,
    /// The most jobs that can be present: in all, and of each class.
    room: u64,
    rooms: Vec<u64>,
    /// Events that are closer together than this count as simultaneous.
    pub slack: f64,
}

impl<'a> Engine<'a> {
    pub fn new(station: &'a Station, marks: &'a [f64], slack: f64) -> Self {
        Self {
            system: System::new(station.losses().len(), station.pool().servers(), marks),
            pool: station.pool(),
            tickets: Vec::new(),
            calendar: Calendar::new(),
            must_choose: false,
            follows_completion: false,
            speed: 1.0,
            pace: 1.0,
            room: station.max_present().unwrap_or(u64::MAX),
            rooms: station
                .losses()
                .iter()
                .map(|class| class.max_present.unwrap_or(u64::MAX))
                .collect(),
            slack,
        }
    }

    /// A job arrives now. Returns whether there was room for it.
    #[inline(always)]
    pub fn arrive(
        &mut self,
        rule: &mut (impl Rule + ?Sized),
        entrant: Entrant,
        collector: &mut WindowCollector,
    ) -> bool {
        let Entrant { job, patience, timeout, innovation } = entrant;
        let window = collector.arrive(&job, innovation, &self.system);
        if self.system.present >= self.room
            || self.system.classes[job.class()].present >= self.rooms[job.class()]
        {
            collector.leave(window, &job, Outcome::Rejected, None, 0.0);
            return false;
        }
        let slot = self.system.insert(job);
        if self.tickets.len() <= slot {
            self.tickets.push(Ticket::default());
        }
        self.tickets[slot] = Ticket { timeout, window };
        if lesser(patience, timeout) < f64::INFINITY {
            self.calendar.note(slot, self.system.now.plus(lesser(patience, timeout)));
        }
        rule.admit(slot, &mut self.system);
        self.must_choose = true;
        true
    }

    /// Runs until a job leaves, and gives its class; or else until the time `until`.
    ///
    /// Whatever is due at `until` itself happens, but the choice waits for what arrives then.
    #[inline(always)]
    pub fn step(
        &mut self,
        rule: &mut (impl Rule + ?Sized),
        until: Wide,
        collector: &mut WindowCollector,
    ) -> Option<usize> {
        loop {
            let (now, slack) = (self.system.now, self.slack);
            let to_end = until.minus(now);
            let mut due = match self.must_choose && !self.follows_completion {
                true => Due::NEVER,
                false => rule.next(&self.system),
            };
            // All that is due at this instant happens before the choice.
            if self.must_choose && (due.service * self.pace > slack || due.slot.is_none()) {
                due = Due::NEVER;
                if lesser(to_end, self.time_to_deadline()) > slack {
                    self.choose(rule);
                    due = rule.next(&self.system);
                }
            }
            let (Due { service, slot }, to_own) = (due, due.service * self.pace);
            // Only after the choice, so that a job with no patience at all still takes a free server.
            if !self.must_choose {
                self.calendar.look_ahead(now, lesser(to_own, to_end) + slack);
            }
            let to_deadline = self.time_to_deadline();
            if to_own <= lesser(to_end, to_deadline) + slack && to_own < f64::INFINITY {
                self.elapse(rule, service, to_own, collector);
                self.system.now = now.plus(to_own);
                (self.must_choose, self.follows_completion) = (true, true);
                if let Some(class) = slot.and_then(|slot| self.finish_leg(rule, slot, collector)) {
                    return Some(class);
                }
            } else if to_deadline <= to_end + slack && to_deadline < f64::INFINITY {
                self.advance(rule, self.calendar.least(), to_deadline, collector);
                if let Some(class) = self.reach_deadline(rule, collector) {
                    return Some(class);
                }
            } else {
                if to_end.is_finite() {
                    self.advance(rule, until, to_end, collector);
                } else {
                    assert!(self.system.present == 0, "the policy leaves a job waiting for ever");
                }
                return None;
            }
        }
    }

    #[inline(always)]
    fn time_to_deadline(&self) -> f64 {
        self.calendar.least().minus(self.system.now)
    }

    #[inline(always)]
    fn choose(&mut self, rule: &mut (impl Rule + ?Sized)) {
        rule.choose(&mut self.system);
        (self.must_choose, self.follows_completion) = (false, false);
        let (pool, busy) = (self.pool, self.system.busy.max(1));
        if !pool.is_linear() {
            self.speed = pool.speed(busy) / busy as f64 / pool.speed(1);
            self.pace = self.speed.recip();
        }
    }

    /// Moves the clock on by `duration`, to `time`, unless rounding has put it past there.
    #[inline(always)]
    fn advance(
        &mut self,
        rule: &mut (impl Rule + ?Sized),
        time: Wide,
        duration: f64,
        collector: &mut WindowCollector,
    ) {
        if duration > 0.0 {
            // With a choice pending, the duration is within the slack.
            self.elapse(rule, duration * self.speed, duration, collector);
            self.system.now = time;
        }
    }

    #[inline(always)]
    fn elapse(
        &mut self,
        rule: &mut (impl Rule + ?Sized),
        service: f64,
        duration: f64,
        collector: &mut WindowCollector,
    ) {
        rule.serve(service, duration, &self.system);
        self.system.elapse(service, duration);
        collector.elapse(&self.system, duration);
    }

    /// Gives the job's class if it leaves.
    #[inline(always)]
    fn finish_leg(
        &mut self,
        rule: &mut (impl Rule + ?Sized),
        slot: Slot,
        collector: &mut WindowCollector,
    ) -> Option<usize> {
        let Some(mark) = self.system.attain(slot) else {
            return Some(self.remove(rule, slot, Outcome::Completed, collector));
        };
        let (window, class) = (self.tickets[slot].window, self.system.class(slot));
        collector.attain(window, class, mark, self.system.age(slot));
        rule.prolong(slot, &self.system);
        None
    }

    /// Gives the job's class if it leaves.
    fn reach_deadline(
        &mut self,
        rule: &mut (impl Rule + ?Sized),
        collector: &mut WindowCollector,
    ) -> Option<usize> {
        let (time, slot) = (self.calendar.least(), self.calendar.first());
        let (record, timeout) = (&self.system.jobs[slot], self.tickets[slot].timeout);
        let timeout = timeout.is_finite().then(|| record.arrival.plus(timeout));
        if record.wait.is_none() || timeout.is_some_and(|timeout| time >= timeout) {
            self.must_choose = true;
            return Some(self.remove(rule, slot, Outcome::Abandoned, collector));
        }
        // It was its patience that ran out, and it has started since.
        self.calendar.remove(slot);
        if let Some(timeout) = timeout {
            self.calendar.push(slot, timeout);
        }
        None
    }

    #[inline(always)]
    fn remove(
        &mut self,
        rule: &mut (impl Rule + ?Sized),
        slot: Slot,
        outcome: Outcome,
        collector: &mut WindowCollector,
    ) -> usize {
        let left = rule.remove(slot, outcome != Outcome::Completed, &mut self.system);
        self.calendar.remove(slot);
        let (record, age) = (&self.system.jobs[slot], self.system.age(slot));
        collector.leave(self.tickets[slot].window, &record.job, outcome, record.wait, age);
        let class = record.job.class();
        self.system.remove(slot, left);
        class
    }
}
