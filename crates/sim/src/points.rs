//! The points at which a scenario is measured (times, counts and sizes), and their part in a tally.

use fairq_model::{Measure, Metric};
use fairq_stats::Histogram;

use crate::{Band, ClassTally, Job, Occupancy, Sums, Tally};

/// The finest histograms that keep memory modest for this many classes, each with this many tallies.
pub(crate) fn histogram_bits(classes: usize, tallies: usize) -> u32 {
    let by_classes = match classes {
        ..=8 => 7,
        9..=64 => 5,
        65..=2000 => 3,
        _ => 2,
    };
    // Three histograms over 16 doublings take 384 bytes times `2^bits`: this allows 1 GB in all.
    let affordable = 2_800_000 / (classes * tallies).max(1);
    affordable.max(4).ilog2().min(by_classes)
}

/// Each list ascends, and is in units of time.
#[derive(Debug, Clone, Default)]
pub(crate) struct Points {
    pub times: Vec<f64>,
    pub counts: Vec<f64>,
    pub sizes: Vec<f64>,
    /// How many of `sizes` have their variance measured: all or none.
    pub variances: usize,
    /// For each of `sizes`, the band of each class, where the policy needs them.
    pub bands: Vec<Vec<Band>>,
    /// False if every job is served from its arrival.
    pub waits: bool,
    /// A histogram has two to this power of buckets to each doubling.
    pub histogram_bits: u32,
}

impl Points {
    pub fn new(measure: &Measure, speed: f64, histogram_bits: u32) -> Self {
        let points = |metric| measure.points(metric).into_iter().flatten();
        Self {
            // A sojourn that equals a time but for rounding does not exceed it.
            times: points(Metric::SojournTail).map(|time| time * (1.0 + 1e-9)).collect(),
            counts: points(Metric::NumberProbability).collect(),
            sizes: points(Metric::ConditionalSojourn).map(|size| size * (1.0 / speed)).collect(),
            variances: points(Metric::ConditionalVarSojourn).count(),
            bands: Vec::new(),
            waits: true,
            histogram_bits,
        }
    }

    /// Whether there is nothing to measure beyond the default metrics.
    pub fn is_empty(&self) -> bool {
        self.times.is_empty() && !self.needs_events()
    }

    /// Whether a count or a size is asked about. The jobs' departures alone cannot give those.
    pub fn needs_events(&self) -> bool {
        !self.counts.is_empty() || !self.sizes.is_empty()
    }

    /// A tally of nothing, with a place for each point.
    pub fn empty_tally(&self, classes: usize) -> Tally {
        let occupancy = Occupancy { time_at: vec![0.0; self.counts.len()], ..Occupancy::default() };
        let histogram = Histogram::new(self.histogram_bits);
        let class = ClassTally {
            sums: Sums::default(),
            occupancy: occupancy.clone(),
            sojourns: histogram.clone(),
            waits: histogram.clone(),
            slowdowns: histogram,
            sojourns_past: vec![0.0; self.times.len() + 1],
            waits_past: vec![0.0; self.times.len() + 1],
            conditional: vec![[0.0; 2]; self.sizes.len()],
            conditional_moments: vec![[0.0; 3]; self.variances],
        };
        let (classes, (time, work_area, cycles, dropped, windows)) =
            (vec![class; classes], Default::default());
        Tally {
            classes,
            occupancy,
            time,
            work_area,
            innovation: 0.0,
            square_innovation: 0.0,
            cycles,
            dropped,
            windows,
        }
    }

    /// A collector counts the time with no job present as minus the time with some. This completes it.
    pub fn count_empty_time(&self, tally: &mut Tally) {
        let time = std::mem::take(&mut tally.time);
        self.add_idle_time(tally, time);
    }

    /// Adds time in which no job is present.
    pub fn add_idle_time(&self, tally: &mut Tally, time: f64) {
        tally.time += time;
        if self.counts.first() == Some(&0.0) {
            let each = tally.classes.iter_mut().map(|class| &mut class.occupancy);
            each.chain([&mut tally.occupancy]).for_each(|occupancy| occupancy.time_at[0] += time);
        }
    }

    /// The number present goes `from` one count `to` another at time `clock`.
    #[inline(never)]
    pub fn change_count(&self, occupancy: &mut Occupancy, from: f64, to: f64, clock: f64) {
        for (count, instant) in [(from, clock), (to, -clock)] {
            if let Ok(index) = self.counts.binary_search_by(|at| at.total_cmp(&count)) {
                occupancy.time_at[index] += instant;
            }
        }
    }

    /// Counts a departure in the tails, and in the size bands.
    #[inline(never)]
    pub fn depart(&self, class: &mut ClassTally, job: Job, sojourn: f64, wait: f64) {
        class.sojourns_past[self.times.partition_point(|&time| time < sojourn)] += 1.0;
        class.waits_past[self.times.partition_point(|&time| time < wait)] += 1.0;
        let bands = self.bands.iter().map(|bands| bands[job.class()]).zip(&self.sizes);
        for (point, (band, &size)) in bands.enumerate() {
            if band.holds(size, job.size) {
                // Counting each job by its size is unbiased if sojourns are in proportion to it.
                class.attain(
                    point,
                    sojourn,
                    if band.half_width > 0.0 { job.size / size } else { 1.0 },
                );
            }
        }
    }

    /// Counts what only a job that was alone throughout leaves uncounted by [`Points::depart`].
    #[inline(never)]
    pub fn pass_alone(&self, class: &mut ClassTally, all: &mut Occupancy, size: f64) {
        self.change_count(&mut class.occupancy, 1.0, 0.0, size);
        self.change_count(all, 1.0, 0.0, size);
        let attained = self.sizes.iter().take_while(|&&mark| mark <= size && self.bands.is_empty());
        attained.enumerate().for_each(|(point, &mark)| class.attain(point, mark, 1.0));
    }
}
