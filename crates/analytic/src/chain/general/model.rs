//! A queue as a Markov model.
//!
//! A *line* is the jobs that the policy treats alike: one class, or several that share an order of
//! arrival. A state is the number that wait in each line, the number in each phase of service, and
//! the phase of each modulated source. A job's first phase is drawn only when its service starts.

use std::ops::Range;

use fairq_model::{MarkovianArrivals, RateSchedule};

use super::batches::Batches;
use crate::chain::space::Shape;
use crate::chain::state::{Packing, State};
use crate::framework::System;

/// Stands for a limit, a room or a cap that there is not.
pub(super) const UNLIMITED: usize = usize::MAX;

#[derive(Clone)]
pub(super) struct Model<'a> {
    pub system: &'a System,
    /// The distance between the bounds of a probability that the truncation aims at.
    pub precision: f64,
    pub rule: Rule,
    /// Whether a line's newest job starts first.
    pub is_newest_first: bool,
    /// Whether a job is served as the policy serves it. If not, only the numbers are right.
    pub follows_jobs: bool,
    /// The phases are the first places, then come the lines' waiting places, then the sources.
    pub phases: Vec<Phase>,
    pub lines: Vec<Line>,
    /// One for each class.
    pub streams: Vec<Stream<'a>>,
    pub packing: Packing,
    /// The most jobs that the truncation admits to each line, and last to all together.
    pub caps: Vec<usize>,
}

/// How the servers are given to jobs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// The jobs within each line's limit share them, by their weights.
    ShareByJob,
    /// The lines share them by weight, and each splits its part evenly.
    ShareByLine,
    /// The largest weight takes what it can use, and the others get the rest in turn.
    ShareByLevel,
    /// A free server takes a job of the largest weight, and keeps it.
    TakeHighest,
    /// A free server draws a job with odds by weight, and keeps it.
    TakeDrawn,
}

/// Rates are for a job that is alone.
#[derive(Clone)]
pub(super) struct Phase {
    pub line: usize,
    pub exit: f64,
    pub onward: Vec<(usize, f64)>,
    /// The mean work left.
    pub work: f64,
}

#[derive(Clone)]
pub(super) struct Line {
    pub weight: f64,
    /// The most jobs in service.
    pub limit: usize,
    /// The next job is drawn evenly from this many at the head of the line.
    pub window: usize,
    pub room: usize,
    /// The most jobs that its room and its users allow.
    pub most: usize,
    /// The rate at which a job gives up while it waits, and while it is served.
    pub quits_waiting: f64,
    pub quits_served: f64,
    /// Whether a job that leaves is followed at once by another: a user with no think time.
    pub returns: bool,
    /// The place where its jobs wait.
    pub waiting: usize,
    pub phases: Range<usize>,
    /// The probability that a service starts in each phase.
    pub starts: Vec<(usize, f64)>,
}

/// The arrivals of one class.
#[derive(Clone)]
pub(super) struct Stream<'a> {
    pub line: usize,
    pub source: Source<'a>,
    pub batches: Batches,
    pub starts: Vec<(usize, f64)>,
    /// The probability that a job in a place is of this class, independently of all else. `None`
    /// where the state does not tell.
    pub shares: Option<Vec<(usize, f64)>>,
    /// That probability, if it is the same throughout the line.
    pub share: Option<f64>,
}

#[derive(Clone)]
pub(super) enum Source<'a> {
    Poisson(f64),
    /// Its moves are at rate 1, and must be multiplied by the schedule's.
    Scheduled(&'a RateSchedule),
    /// With the place that holds its phase.
    Markovian(MarkovianArrivals, usize),
    /// Users who each send a job at this rate while they think.
    Closed {
        users: usize,
        rate: f64,
    },
    /// See [`Line::returns`].
    Returning {
        users: usize,
    },
}

impl Rule {
    pub fn shares(self) -> bool {
        matches!(self, Self::ShareByJob | Self::ShareByLine | Self::ShareByLevel)
    }
}

impl Model<'_> {
    pub fn servers(&self) -> usize {
        self.system.servers() as usize
    }

    pub fn room(&self) -> usize {
        count(self.system.room)
    }

    /// The places that hold jobs.
    pub fn job_places(&self) -> Range<usize> {
        0..self.phases.len() + self.lines.len()
    }

    pub fn waiting(&self, state: State, line: &Line) -> usize {
        self.packing.count(state, line.waiting)
    }

    pub fn serving(&self, state: State, line: &Line) -> usize {
        self.packing.sum(state, line.phases.clone())
    }

    pub fn present(&self, state: State, line: &Line) -> usize {
        self.waiting(state, line) + self.serving(state, line)
    }

    /// The number that each of the caps limits.
    pub fn capped(&self, state: State) -> impl Iterator<Item = usize> {
        self.lines.iter().map(move |line| self.present(state, line)).chain([self.level(state)])
    }

    /// How many more jobs of a line there is room for, and how many of those the caps admit.
    pub fn space(&self, state: State, index: usize) -> [usize; 2] {
        let (line, total) = (&self.lines[index], self.level(state));
        let present = self.present(state, line);
        let left =
            |own: usize, all: usize| own.saturating_sub(present).min(all.saturating_sub(total));
        let room = left(line.room, self.room());
        [room, room.min(left(self.caps[index], self.caps[self.lines.len()]))]
    }

    /// Whether a job counts as waiting exactly until its first service.
    pub fn shows_waits(&self) -> bool {
        self.follows_jobs && self.rule != Rule::ShareByLevel
    }
}

impl Shape for Model<'_> {
    /// A move counts twice, since it costs about twice as much to find as one of M/PH/1.
    fn degree(&self) -> f64 {
        let starts = |line: usize| self.lines[line].starts.len();
        let choices = match self.rule {
            Rule::TakeDrawn => (0..self.lines.len()).map(starts).sum(),
            _ => 1,
        };
        let served = |phase: &Phase| phase.onward.len() + choices * starts(phase.line);
        let arriving = |stream: &Stream| {
            let phases = match &stream.source {
                Source::Markovian(process, _) => 2 * process.phases(),
                _ => 1,
            };
            phases * stream.batches.count_within(self.caps[stream.line])
        };
        let quitting = self.lines.iter().filter(|line| line.quits_waiting > 0.0).count();
        let moves = self.phases.iter().map(served).chain(self.streams.iter().map(arriving));
        2.0 * (moves.sum::<usize>() + quitting) as f64
    }

    fn level(&self, state: State) -> usize {
        self.packing.sum(state, self.job_places())
    }
}

/// A limit that may be absent, as a count.
pub(super) fn count(limit: Option<u64>) -> usize {
    limit.and_then(|limit| usize::try_from(limit).ok()).unwrap_or(UNLIMITED)
}
