//! Warnings for a trace whose averages hide how its load varies in time.
//!
//! They rest on the backlog: the unfinished work that an arrival finds. Lindley's recursion gives
//! it, and on one server it is the same under every policy. A pool is taken as one server of its full
//! speed, so its real backlog is no smaller. Where jobs are lost, it is the excess of offered work.

use fairq_model::number::brief;
use fairq_model::{TraceJob, Waiting, Warning};

use super::backlog;
use super::stretch::Stretch;

/// A spell of overload is long if it holds this fraction of the trace's time or of its jobs.
const LONG_SPELL: f64 = 0.05;

/// A spell must build a backlog of this many standard deviations of the work that arrives in it.
/// At a steady load below 1, chance seldom does. One long job alone builds at most one.
const STANDARD_DEVIATIONS: f64 = 3.0;

/// Losses make overload a steady state. With them, a spell needs this many times the mean load.
const ABOVE_THE_MEAN: f64 = 1.1;

/// Nobody runs a queue at this load, and sizes in milliseconds give far more. The number is a choice.
const IMPLAUSIBLE_LOAD: f64 = 20.0;

/// A class that arrives for less than this fraction of the trace's time covers only a part of it.
const PARTIAL_COVER: f64 = 0.9;

/// The most that a class with steady arrivals may risk being said to cover only a part.
const FALSE_ALARM: f64 = 0.01;

/// `load` is that of the `stretch`.
pub(super) fn warnings(stretch: &Stretch, load: f64) -> Vec<Warning> {
    let jobs: Vec<TraceJob> = stretch.jobs().map(|(job, _)| job).collect();
    let (start, end) = match &jobs[..] {
        [first, .., last] if first.arrival < last.arrival => (first.arrival, last.arrival),
        _ => return Vec::new(),
    };
    let offered = Offered {
        jobs: &jobs,
        capacity: stretch.full_capacity(),
        load,
        can_lose_jobs: stretch.station.can_lose_jobs(),
        whole: if stretch.is_partial { "the time measured" } else { "the whole trace" },
        offset: start - stretch.origin,
        start,
        span: end - start,
    };
    // A pool that slows down as it fills does better under a limit than at its full speed.
    let pool = stretch.station.pool();
    let is_bound = pool.speed(most_served(stretch)) <= pool.full_speed();
    let overload = (is_bound.then(|| offered.growing_backlog()).flatten())
        .or_else(|| offered.implausible_load())
        .or_else(|| (!stretch.station.is_plain()).then(|| backlog::growth(stretch, start, end))?)
        .or_else(|| is_bound.then(|| offered.spell_of_overload())?);
    overload.into_iter().chain(offered.partial_overlap(&stretch.trace.classes)).collect()
}

/// The most jobs that the room and the policy's limits allow in service at once.
fn most_served(stretch: &Stretch) -> u64 {
    let schedule = stretch.schedule;
    let of_class = |class: usize| {
        let limit =
            schedule.share(class).limit.filter(|_| schedule.facts().waiting == Waiting::AtLimit);
        limit.into_iter().chain(stretch.station.room(class)).min().unwrap_or(u64::MAX)
    };
    let by_class = (0..stretch.trace.classes.len()).map(of_class).fold(0, u64::saturating_add);
    schedule.total_limit().into_iter().chain(stretch.station.max_present()).fold(by_class, u64::min)
}

/// The jobs of a trace in order of arrival.
struct Offered<'a> {
    jobs: &'a [TraceJob],
    /// That of all the servers together.
    capacity: f64,
    load: f64,
    can_lose_jobs: bool,
    /// What messages call these jobs.
    whole: &'static str,
    /// The time from the trace's first arrival to the first of these jobs.
    offset: f64,
    /// The first arrival, and the time from it to the last.
    start: f64,
    span: f64,
}

/// The busy period so far, as seen just before an instant at which jobs arrive.
#[derive(Clone, Copy, Default)]
struct Busy {
    /// Its start and the present instant, counted from the first arrival.
    from: f64,
    to: f64,
    /// The time that the server needs for the work present.
    backlog: f64,
    jobs: usize,
    /// The sum of the jobs' squared service times: the variance of their work, if they are Poisson.
    variance: f64,
}

impl Offered<'_> {
    /// What each instant of arrival finds.
    fn backlogs(&self) -> impl Iterator<Item = Busy> {
        // A backlog this small is the rounding of the times.
        let rounding = 1e-12 * (self.span + self.start.abs());
        self.jobs.chunk_by(|a, b| a.arrival == b.arrival).scan(
            Busy::default(),
            move |busy, jobs| {
                let now = jobs[0].arrival - self.start;
                (busy.backlog, busy.to) = (busy.backlog - (now - busy.to), now);
                if busy.backlog <= rounding {
                    *busy = Busy { from: now, to: now, ..Busy::default() };
                }
                let found = *busy;
                for service in jobs.iter().map(|job| job.size / self.capacity) {
                    busy.backlog += service;
                    busy.variance += service * service;
                }
                busy.jobs += jobs.len();
                Some(found)
            },
        )
    }

    /// No job is lost, the load is 1 or more, the server is never idle in the second half of the trace, and
    /// arrivals find more work there than in the first half.
    fn growing_backlog(&self) -> Option<Warning> {
        let last = (self.load >= 1.0 && !self.can_lose_jobs).then(|| self.backlogs().last())??;
        let middle = self.span / 2.0;
        let mean_backlog = |is_late: bool| {
            let half = self.backlogs().filter(|busy| (busy.to > middle) == is_late);
            let (sum, count) =
                half.fold((0.0, 0.0), |(sum, count), busy| (sum + busy.backlog, count + 1.0));
            sum / count
        };
        (last.from <= middle && mean_backlog(true) > mean_backlog(false)).then(|| {
            let message = format!(
                "The load is {}, and the queue grows as the trace goes on: the last job finds work \
                 that takes {} to clear. So the results depend on the trace's length. Check the \
                 units, raise the capacity, or set a load below 1.",
                brief(self.load),
                brief(last.backlog)
            );
            Warning::new("overload", message)
        })
    }

    /// With losses no backlog grows, so nothing else would show that the units are wrong.
    fn implausible_load(&self) -> Option<Warning> {
        (self.can_lose_jobs && self.load > IMPLAUSIBLE_LOAD).then(|| {
            let message = format!(
                "The load is {}, so nearly all the work is lost. Check the units: at capacity 1, sizes \
                 are in those of the times. For milliseconds beside seconds, give the size as \
                 `COLUMN / 1000`.",
                brief(self.load)
            );
            Warning::new("overload", message)
        })
    }

    /// The long stretch, from the start of a busy period, that builds the largest backlog.
    fn spell_of_overload(&self) -> Option<Warning> {
        let is_long = |busy: &Busy| {
            busy.to - busy.from >= LONG_SPELL * self.span
                || busy.jobs as f64 >= LONG_SPELL * self.jobs.len() as f64
        };
        let is_beyond_chance =
            |busy: &Busy| busy.backlog > STANDARD_DEVIATIONS * busy.variance.sqrt();
        let spells = self.backlogs().filter(is_long).filter(is_beyond_chance);
        let Busy { from, to, backlog, jobs, .. } =
            spells.max_by(|a, b| a.backlog.total_cmp(&b.backlog))?;
        let load = 1.0 + backlog / (to - from);
        let excess = match self.can_lose_jobs {
            true if load < ABOVE_THE_MEAN * self.load => return None,
            true => "bring more work than can be done, so they are delayed or lost".to_owned(),
            false => format!("leave work that takes {} to clear", brief(backlog)),
        };
        let message = format!(
            "The load is {} over {}, but {} from {} to {} after the first arrival. The {jobs} jobs \
             of that spell {excess}, and the results mix it with quieter times. Measure it alone \
             with `from` and `to`, give a `window`, or raise the capacity.",
            brief(self.load),
            self.whole,
            brief(load),
            brief(self.offset + from),
            brief(self.offset + to)
        );
        Some(Warning::new("overload-spell", message))
    }

    /// Classes that arrive in only a part of the trace meet another load than the average.
    fn partial_overlap(&self, names: &[String]) -> Option<Warning> {
        let mut covers = vec![Cover::default(); names.len()];
        for job in self.jobs {
            covers[job.class as usize].add(job.arrival - self.start, job.size);
        }
        // A class matters if it has 5% of the jobs or of the work, or half of an equal share.
        let share = f64::min(0.05, 0.5 / names.len() as f64);
        let work: f64 = covers.iter().map(|cover| cover.work).sum();
        let matters = |cover: &Cover| {
            cover.jobs >= share * self.jobs.len() as f64 || cover.work > share * work
        };
        let risk = FALSE_ALARM * (share / 0.05);
        let classes = || names.iter().zip(&covers).filter(|(_, cover)| matters(cover));
        let partial = classes().filter(|(_, cover)| cover.is_partial(self.span, risk));
        let (name, shortest) = partial.min_by(|a, b| a.1.length().total_cmp(&b.1.length()))?;

        let from = classes().map(|(_, cover)| cover.first).fold(0.0, f64::max);
        let to = classes().map(|(_, cover)| cover.last).fold(self.span, f64::min);
        let together = if from < to {
            let inside =
                self.jobs.iter().filter(|job| (from..=to).contains(&(job.arrival - self.start)));
            let load = inside.map(|job| job.size).sum::<f64>() / self.capacity / (to - from);
            format!(
                "but {} from {} to {}, where the classes overlap",
                brief(load),
                brief(self.offset + from),
                brief(self.offset + to)
            )
        } else {
            "but there is no stretch in which the classes all arrive".into()
        };
        let message = format!(
            "The classes cover different times: `{name}` arrives only from {} to {}, while jobs \
             arrive from {} to {}. The load is {} over {}, {together}. Cut the traces to the same \
             times, or check their clocks.",
            brief(self.offset + shortest.first),
            brief(self.offset + shortest.last),
            brief(self.offset),
            brief(self.offset + self.span),
            brief(self.load),
            self.whole
        );
        Some(Warning::new("partial-overlap", message))
    }
}

/// When a class arrives, counted from the trace's first arrival, and how much it brings.
#[derive(Clone, Default)]
struct Cover {
    first: f64,
    last: f64,
    jobs: f64,
    work: f64,
}

impl Cover {
    fn add(&mut self, time: f64, size: f64) {
        if self.jobs == 0.0 {
            self.first = time;
        }
        (self.last, self.jobs, self.work) = (time, self.jobs + 1.0, self.work + size);
    }

    fn length(&self) -> f64 {
        self.last - self.first
    }

    /// A class with few jobs covers little time by chance: n uniform times fall within a fraction
    /// f of `span` with probability at most n f^(n - 1).
    fn is_partial(&self, span: f64, risk: f64) -> bool {
        let fraction = self.length() / span;
        // Time stamps are coarse, so two or three equal ones prove nothing.
        self.jobs >= 4.0
            && fraction < PARTIAL_COVER
            && self.jobs * libm::pow(fraction, self.jobs - 1.0) < risk
    }
}
