//! What a stretch of simulation leaves behind: sums over whole busy periods, which can be added.
//!
//! Times and sizes are in units of time, as the capacity is 1.

use fairq_stats::Histogram;
use serde::{Deserialize, Serialize};

macro_rules! sums {
    ($($(#[$doc:meta])* $field:ident,)*) => {
        /// Sums over the jobs of a class.
        #[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub struct Sums {
            $($(#[$doc])* pub $field: f64,)*
        }

        impl Sums {
            fn merge(&mut self, other: &Self) {
                $(self.$field += other.$field;)*
            }
        }
    };
}

sums! {
    /// How many jobs there were.
    jobs,
    /// Their sizes.
    size,
    /// The workload that each found on arrival.
    seen,
    /// That workload times the job's size.
    seen_size,
    /// Their sojourn times.
    sojourn,
    /// The squares of their sojourn times.
    sojourn_squared,
    /// Their waits.
    wait,
    /// The slowdowns of those of positive size.
    slowdown,
    /// The squares of their sizes.
    size_squared,
    /// The integral over time of their unfinished work, or 0 if the policy does not tell.
    work_area,
    /// How many had size 0.
    empty_jobs,
}

/// Integrals over time of the number of jobs present.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Occupancy {
    /// Of the number itself.
    pub area: f64,
    /// Of its square.
    pub area_squared: f64,
    /// The time spent at each of the counts asked about.
    pub time_at: Vec<f64>,
}

/// What was measured of one class.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassTally {
    /// Sums over its jobs.
    pub sums: Sums,
    /// Its number present.
    pub occupancy: Occupancy,
    /// Its sojourn times.
    pub sojourns: Histogram,
    /// Its waits.
    pub waits: Histogram,
    /// The slowdowns of its jobs of positive size.
    pub slowdowns: Histogram,
    /// At position `i`, how many sojourns exceeded exactly `i` of the times asked about.
    pub sojourns_past: Vec<f64>,
    /// The same for waits.
    pub waits_past: Vec<f64>,
    /// For each size asked about: the time taken, and what to divide it by.
    pub conditional: Vec<[f64; 2]>,
}

/// What was measured of all classes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// Each class's part.
    pub classes: Vec<ClassTally>,
    /// The number present of all classes together.
    pub occupancy: Occupancy,
    /// The time covered, idle periods included.
    pub time: f64,
    /// The number of busy periods.
    pub cycles: u64,
    /// The jobs that were discarded as warm-up.
    pub dropped: u64,
}

fn add(totals: &mut [f64], terms: &[f64]) {
    totals.iter_mut().zip(terms).for_each(|(total, term)| *total += term);
}

impl Occupancy {
    fn merge(&mut self, other: &Self) {
        self.area += other.area;
        self.area_squared += other.area_squared;
        add(&mut self.time_at, &other.time_at);
    }
}

impl ClassTally {
    fn merge(&mut self, other: &Self) {
        self.sums.merge(&other.sums);
        self.occupancy.merge(&other.occupancy);
        self.sojourns.merge(&other.sojourns);
        self.waits.merge(&other.waits);
        self.slowdowns.merge(&other.slowdowns);
        add(&mut self.sojourns_past, &other.sojourns_past);
        add(&mut self.waits_past, &other.waits_past);
        add(self.conditional.as_flattened_mut(), other.conditional.as_flattened());
    }
}

impl Tally {
    /// Adds a tally of the same scenario.
    pub fn merge(&mut self, other: &Self) {
        self.classes.iter_mut().zip(&other.classes).for_each(|(mine, theirs)| mine.merge(theirs));
        self.occupancy.merge(&other.occupancy);
        self.time += other.time;
        self.cycles += other.cycles;
        self.dropped += other.dropped;
    }

    /// How many jobs were measured.
    pub fn jobs(&self) -> u64 {
        self.classes.iter().map(|class| class.sums.jobs as u64).sum()
    }

    /// All classes taken as one.
    pub fn pooled(&self) -> ClassTally {
        let mut all = self.classes[0].clone();
        self.classes[1..].iter().for_each(|class| all.merge(class));
        all.occupancy = self.occupancy.clone();
        // Lindley's recursion gives the total workload whatever the policy.
        all.sums.work_area = all.sums.seen_size + 0.5 * all.sums.size_squared;
        all
    }
}
