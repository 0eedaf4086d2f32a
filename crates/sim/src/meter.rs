//! Turns events into a [`Tally`].

use fairq_model::{Measure, Metric};
use fairq_stats::Histogram;

use crate::engine::{Arrival, Observer};
use crate::{ClassTally, Completion, Job, Now, Occupancy, Sums, Tally};

/// The points at which a scenario is measured, ascending and in units of time.
#[derive(Debug, Clone, Default)]
pub(crate) struct Gauges {
    times: Vec<f64>,
    counts: Vec<f64>,
    pub sizes: Vec<f64>,
    /// For each class, the sizes that stand for each of `sizes`, where the policy needs a band.
    pub bands: Vec<Vec<(f64, f64)>>,
    /// False if every job is served from its arrival.
    pub waits: bool,
}

impl Gauges {
    pub fn new(measure: &Measure, capacity: f64) -> Self {
        let points = |metric| measure.points(metric).into_iter().flatten();
        Self {
            // A sojourn that equals a time but for rounding does not exceed it.
            times: points(Metric::SojournTail).map(|time| time * (1.0 + 1e-9)).collect(),
            counts: points(Metric::NumberProbability).collect(),
            sizes: points(Metric::ConditionalSojourn).map(|size| size * (1.0 / capacity)).collect(),
            bands: Vec::new(),
            waits: true,
        }
    }
}

/// The finest histograms that keep memory modest for this many classes.
fn histogram_bits(classes: usize) -> u32 {
    match classes {
        ..=8 => 7,
        9..=64 => 5,
        65..=2000 => 3,
        _ => 2,
    }
}

pub(crate) struct Meter<'a> {
    gauges: &'a Gauges,
    has_extras: bool,
    present: Vec<f64>,
    all_present: f64,
    pub tally: Tally,
}

impl<'a> Meter<'a> {
    pub fn new(gauges: &'a Gauges, classes: usize) -> Self {
        let occupancy =
            Occupancy { time_at: vec![0.0; gauges.counts.len()], ..Occupancy::default() };
        let histogram = Histogram::new(histogram_bits(classes));
        let class = ClassTally {
            sums: Sums::default(),
            occupancy: occupancy.clone(),
            sojourns: histogram.clone(),
            waits: histogram.clone(),
            slowdowns: histogram,
            sojourns_past: vec![0.0; gauges.times.len() + 1],
            waits_past: vec![0.0; gauges.times.len() + 1],
            conditional: vec![[0.0; 2]; gauges.sizes.len()],
        };
        Self {
            gauges,
            has_extras: gauges.times.len() + gauges.counts.len() + gauges.bands.len() > 0,
            present: vec![0.0; classes],
            all_present: 0.0,
            tally: Tally {
                classes: vec![class; classes],
                occupancy,
                time: 0.0,
                cycles: 0,
                dropped: 0,
            },
        }
    }

    /// Counts the time and the busy periods that `arrivals` span.
    pub fn pass(&mut self, arrivals: &[Arrival]) {
        self.tally.time += arrivals.iter().map(|arrival| arrival.gap).sum::<f64>();
        self.tally.cycles += arrivals.iter().filter(|arrival| arrival.seen == 0.0).count() as u64;
    }

    /// The tally, once the system is empty.
    pub fn finish(mut self) -> Tally {
        let Tally { classes, occupancy, time, .. } = &mut self.tally;
        for class in classes.iter_mut() {
            occupancy.area += class.occupancy.area;
            if class.sums.work_area.is_nan() {
                class.sums.work_area = 0.0;
            }
        }
        if self.gauges.counts.first() == Some(&0.0) {
            // So far this holds minus the time spent away from 0.
            let each = classes.iter_mut().map(|class| &mut class.occupancy);
            each.chain([occupancy]).for_each(|occupancy| occupancy.time_at[0] += *time);
        }
        self.tally
    }

    /// The number of `class` present changes by `step`, which is 1 or -1, at time `clock`.
    ///
    /// An integral of a step function is minus the sum of each jump times its instant. That needs
    /// no memory of the last event, and keeps its digits as the clock restarts each busy period.
    #[inline(always)]
    fn count(&mut self, class: usize, step: f64, clock: f64) {
        let (own, all) = (self.present[class], self.all_present);
        (self.present[class], self.all_present) = (own + step, all + step);
        let occupancy = &mut self.tally.classes[class].occupancy;
        occupancy.area -= step * clock;
        occupancy.area_squared -= (own + own + step) * (step * clock);
        self.tally.occupancy.area_squared -= (all + all + step) * (step * clock);
    }

    #[inline(never)]
    fn time_counts(&mut self, class: usize, step: f64, clock: f64) {
        let own = (&mut self.tally.classes[class].occupancy, self.present[class]);
        for (occupancy, reached) in [own, (&mut self.tally.occupancy, self.all_present)] {
            for (count, instant) in [(reached - step, clock), (reached, -clock)] {
                if let Ok(index) = self.gauges.counts.binary_search_by(|at| at.total_cmp(&count)) {
                    occupancy.time_at[index] += instant;
                }
            }
        }
    }

    #[inline(never)]
    fn depart_extras(&mut self, job: Job, sojourn: f64, wait: f64, clock: f64) {
        if !self.gauges.counts.is_empty() {
            self.time_counts(job.class(), -1.0, clock);
        }
        let class = &mut self.tally.classes[job.class()];
        class.sojourns_past[self.gauges.times.partition_point(|&time| time < sojourn)] += 1.0;
        class.waits_past[self.gauges.times.partition_point(|&time| time < wait)] += 1.0;
        let bands = self.gauges.bands.get(job.class()).into_iter().flatten();
        for (([time, jobs], &(low, high)), size) in
            class.conditional.iter_mut().zip(bands).zip(&self.gauges.sizes)
        {
            if (low..=high).contains(&job.size) {
                *time += sojourn;
                // Counting each job by its size takes out the band's first-order bias.
                *jobs += if low < high { job.size / size } else { 1.0 };
            }
        }
    }
}

impl Observer for Meter<'_> {
    #[inline(always)]
    fn arrive(&mut self, &Arrival { seen, job, .. }: &Arrival) {
        self.count(job.class(), 1.0, job.arrival);
        let sums = &mut self.tally.classes[job.class()].sums;
        sums.jobs += 1.0;
        sums.size += job.size;
        sums.seen += seen;
        sums.seen_size += seen * job.size;
        if self.has_extras && !self.gauges.counts.is_empty() {
            self.time_counts(job.class(), 1.0, job.arrival);
        }
    }

    #[inline(always)]
    fn depart(&mut self, &Completion { job, wait, work_area, .. }: &Completion, now: Now) {
        // Rounding can make a very small job seem to leave sooner than it could.
        let sojourn = crate::real::greater(now.age(&job), job.size);
        self.count(job.class(), -1.0, now.clock());
        let class = &mut self.tally.classes[job.class()];
        class.sums.sojourn += sojourn;
        class.sums.sojourn_squared += sojourn * sojourn;
        class.sums.size_squared += job.size * job.size;
        class.sums.work_area += work_area;
        class.sojourns.add(sojourn);
        if self.gauges.waits {
            class.sums.wait += wait;
            class.waits.add_often_zero(wait);
        }
        // Below this a size has underflowed, and the slowdown would overflow.
        if job.size > 1e-200 {
            let slowdown = sojourn / job.size;
            class.sums.slowdown += slowdown;
            class.slowdowns.add(slowdown);
        } else {
            class.sums.empty_jobs += 1.0;
        }
        if self.has_extras {
            self.depart_extras(job, sojourn, wait, now.clock());
        }
    }

    #[inline]
    fn attain(&mut self, job: &Job, mark: usize, now: Now) {
        let [time, jobs] = &mut self.tally.classes[job.class()].conditional[mark];
        *time += now.age(job);
        *jobs += 1.0;
    }
}
