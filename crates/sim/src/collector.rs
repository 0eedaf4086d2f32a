//! Turns the events of the first engine into a [`Tally`].

use crate::engine::{Arrival, Observer};
use crate::points::Points;
use crate::real::greater;
use crate::source::Innovation;
use crate::{ClassTally, Completion, Job, Now, Tally};

/// Below this a size has underflowed, and its slowdown would overflow.
const LEAST_SIZE: f64 = 1e-200;

/// The most jobs that [`Collector::sift`] takes at once.
pub(crate) const MOST_SIFTED: usize = 512;

/// A class's tally, and how many of its jobs are present.
#[derive(Clone)]
struct Class {
    present: f64,
    tally: ClassTally,
    lone: Lone,
}

/// Sums over the jobs that had a busy period to themselves. All their other sums follow from these.
#[derive(Clone, Copy, Default)]
struct Lone {
    jobs: u64,
    size: f64,
    size_squared: f64,
}

impl Lone {
    fn add_to(self, ClassTally { sums, occupancy, slowdowns, .. }: &mut ClassTally) {
        sums.jobs += self.jobs as f64;
        sums.size += self.size;
        sums.size_squared += self.size_squared;
        sums.sojourn += self.size;
        sums.sojourn_squared += self.size_squared;
        sums.work_area += 0.5 * self.size_squared;
        sums.slowdown += self.jobs as f64;
        slowdowns.add_many(1.0, self.jobs);
        occupancy.area += self.size;
        occupancy.area_squared += self.size;
    }
}

pub(crate) struct Collector<'a> {
    pub points: &'a Points,
    // These two repeat the points, to save the hot loop a load.
    has_points: bool,
    waits: bool,
    classes: Vec<Class>,
    present: f64,
    /// Scratch space for the size and the class of each lone job.
    alone: [(f64, u32); MOST_SIFTED],
    /// Its classes are filled in at the end.
    pub tally: Tally,
}

impl<'a> Collector<'a> {
    pub fn new(points: &'a Points, classes: usize) -> Self {
        let mut tally = points.empty_tally(classes);
        let class = |tally| Class { present: 0.0, tally, lone: Lone::default() };
        Self {
            points,
            has_points: !points.is_empty(),
            waits: points.waits,
            classes: tally.classes.drain(..).map(class).collect(),
            present: 0.0,
            alone: [(0.0, 0); _],
            tally,
        }
    }

    #[inline(always)]
    pub fn class(&mut self, class: usize) -> &mut ClassTally {
        &mut self.classes[class].tally
    }

    pub fn classes(&mut self) -> impl Iterator<Item = &mut ClassTally> {
        self.classes.iter_mut().map(|class| &mut class.tally)
    }

    /// Counts the time and busy periods of `arrivals`, and gives each to `keep` with its place. Returns
    /// how many there are.
    #[inline(always)]
    pub fn count_time(
        &mut self,
        arrivals: &[Arrival],
        mut keep: impl FnMut(usize, &Arrival),
    ) -> usize {
        let (mut time, mut cycles) = (0.0, 0);
        for (place, arrival) in arrivals.iter().enumerate() {
            keep(place, arrival);
            (time, cycles) = (time + arrival.gap, cycles + u64::from(arrival.starts_afresh()));
        }
        self.tally.time += time;
        self.tally.cycles += cycles;
        arrivals.len()
    }

    /// As [`Collector::count_time`], but measures each job that has a busy period to itself, which no
    /// policy can affect. Returns how many others there are.
    ///
    /// `keep` is given each job with its place among those others. A lone job's place is given again
    /// to the next job, which costs less than a mispredicted branch.
    #[inline(always)]
    pub fn sift(&mut self, arrivals: &[Arrival], mut keep: impl FnMut(usize, &Arrival)) -> usize {
        let Some(last) = arrivals.last() else { return 0 };
        let (mut time, mut cycles, mut kept, mut lone) = (0.0, 0, 0, 0);
        for [arrival, next] in arrivals.array_windows() {
            let Arrival { gap, seen, job: Job { size, class, .. } } = *arrival;
            keep(kept, arrival);
            self.alone[lone % MOST_SIFTED] = (size, class);
            let is_alone = (seen.to_bits() | next.seen.to_bits() == 0) & (size > LEAST_SIZE);
            (kept, lone) = (kept + usize::from(!is_alone), lone + usize::from(is_alone));
            (time, cycles) = (time + gap, cycles + u64::from(arrival.starts_afresh()));
        }
        // What follows the last job is not known here.
        keep(kept, last);
        self.tally.time += time + last.gap;
        self.tally.cycles += cycles + u64::from(last.starts_afresh());
        for place in 0..lone {
            let (size, class) = self.alone[place];
            self.pass_alone(Job { size, class, ..Job::default() });
        }
        kept + 1
    }

    #[inline(always)]
    fn pass_alone(&mut self, job: Job) {
        let Class { tally, lone, .. } = &mut self.classes[job.class()];
        lone.jobs += 1;
        lone.size += job.size;
        lone.size_squared += job.size * job.size;
        tally.sojourns.add(job.size);
        if self.has_points {
            self.points.depart(tally, job, job.size, 0.0);
            self.points.pass_alone(tally, &mut self.tally.occupancy, job.size);
        }
    }

    /// The tally, once the system is empty.
    pub fn finish(mut self) -> Tally {
        let Tally { classes, occupancy, .. } = &mut self.tally;
        let (mut seen_size, mut size_squared) = (0.0, 0.0);
        for Class { mut tally, lone, .. } in self.classes {
            lone.add_to(&mut tally);
            occupancy.area += tally.occupancy.area;
            occupancy.area_squared += lone.size;
            let sums = &mut tally.sums;
            sums.work_area = if sums.work_area.is_nan() { 0.0 } else { sums.work_area };
            // Every job that arrives is completed within the time measured.
            (sums.arrivals, sums.departures) = (sums.jobs, sums.jobs);
            (sums.offered, sums.server_time) = (sums.size, sums.size);
            (seen_size, size_squared) =
                (seen_size + sums.seen_size, size_squared + sums.size_squared);
            classes.push(tally);
        }
        // Lindley's recursion gives the total workload whatever the policy.
        self.tally.work_area = seen_size + 0.5 * size_squared;
        self.points.count_empty_time(&mut self.tally);
        self.tally
    }

    /// The number of `class` present changes by `step`, which is 1 or -1, at time `clock`.
    ///
    /// An integral of a step function is minus the sum of each jump times its instant. That needs
    /// no memory of the last event, and keeps its digits as the clock restarts each busy period.
    #[inline(always)]
    fn count(&mut self, class: usize, step: f64, clock: f64) -> &mut ClassTally {
        let Class { present, tally, .. } = &mut self.classes[class];
        let (own, all) = (*present, self.present);
        (*present, self.present) = (own + step, all + step);
        tally.occupancy.area -= step * clock;
        tally.occupancy.area_squared -= (own + *present) * (step * clock);
        self.tally.occupancy.area_squared -= (all + self.present) * (step * clock);
        if self.has_points && !self.points.counts.is_empty() {
            self.points.change_count(&mut tally.occupancy, own, own + step, clock);
            self.points.change_count(&mut self.tally.occupancy, all, all + step, clock);
        }
        tally
    }
}

/// Counts a job that finds the workload `seen`, and will be completed.
#[inline(always)]
pub(crate) fn record_arrival(ClassTally { sums, .. }: &mut ClassTally, job: Job, seen: f64) {
    sums.jobs += 1.0;
    sums.size += job.size;
    sums.seen += seen;
    sums.seen_size += seen * job.size;
}

/// Counts a job that finds the workload `seen`, whatever will become of it.
#[inline(always)]
pub(crate) fn record_offer(tally: &mut Tally, job: &Job, innovation: Innovation, seen: f64) {
    tally.add_innovation(innovation, seen);
    let sums = &mut tally.classes[job.class()].sums;
    sums.seen += seen;
    sums.seen_size += seen * job.size;
    sums.arrivals += 1.0;
    sums.offered += job.size;
}

/// Counts a job that was offered, and has been completed.
#[inline(always)]
pub(crate) fn record_completion(
    class: &mut ClassTally,
    points: &Points,
    job: Job,
    sojourn: f64,
    wait: f64,
) {
    class.sums.jobs += 1.0;
    class.sums.size += job.size;
    record_sojourn(class, job, sojourn);
    record_wait(class, wait);
    if !points.is_empty() {
        points.depart(class, job, sojourn, wait);
    }
}

#[inline(always)]
pub(crate) fn record_wait(class: &mut ClassTally, wait: f64) {
    class.sums.wait += wait;
    class.sums.wait_squared += wait * wait;
    class.waits.add_often_zero(wait);
}

#[inline(always)]
pub(crate) fn record_sojourn(class: &mut ClassTally, job: Job, sojourn: f64) {
    class.sums.sojourn += sojourn;
    class.sums.sojourn_squared += sojourn * sojourn;
    class.sums.size_squared += job.size * job.size;
    class.sojourns.add(sojourn);
    if job.size > LEAST_SIZE {
        let slowdown = sojourn / job.size;
        class.sums.slowdown += slowdown;
        class.slowdowns.add(slowdown);
    } else {
        class.sums.empty_jobs += 1.0;
    }
}

impl Observer for Collector<'_> {
    #[inline(always)]
    fn arrive(&mut self, &Arrival { seen, job, .. }: &Arrival) {
        record_arrival(self.count(job.class(), 1.0, job.arrival), job, seen);
    }

    #[inline(always)]
    fn depart(&mut self, done: &Completion, now: Now) {
        let Self { points, has_points, waits, .. } = *self;
        // Rounding can make a very small job seem to leave sooner than it could.
        let sojourn = greater(now.age(&done.job), done.job.size);
        let class = self.count(done.job.class(), -1.0, now.clock());
        class.sums.work_area += done.work_area;
        record_sojourn(class, done.job, sojourn);
        if waits {
            record_wait(class, done.wait);
        }
        if has_points {
            points.depart(class, done.job, sojourn, done.wait);
        }
    }

    #[inline]
    fn attain(&mut self, job: &Job, mark: usize, now: Now) {
        self.classes[job.class()].tally.attain(mark, now.age(job), 1.0);
    }
}
