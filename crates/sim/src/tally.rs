//! What a stretch of simulation leaves behind: sums, which can be added.
//!
//! Times and sizes are in units of time, as a lone job runs at speed 1.

use fairq_stats::Histogram;
use serde::{Deserialize, Serialize};

use crate::source::Innovation;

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
    /// How many jobs were completed. The sums of sizes and times are over these.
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
    /// The squares of their waits.
    wait_squared,
    /// How many jobs arrived, whatever became of them.
    arrivals,
    /// The sizes of all of those.
    offered,
    /// How many of them found no room.
    rejected,
    /// How many of them gave up.
    abandoned,
    /// How many of them were still present when the simulation had to end.
    unfinished,
    /// How many jobs were completed in the time measured, whenever they had arrived.
    departures,
    /// The integral over time of the fraction of the servers that the class held.
    server_time,
    /// By how many jobs its backlog grew in the time measured.
    growth,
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
    /// For each of those sizes, if its variance is asked for: the squared times, the times and the jobs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conditional_moments: Vec<[f64; 3]>,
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
    /// The integral over time of all unfinished work.
    pub work_area: f64,
    /// The sum of the arrivals' innovations: the work that they brought, beyond its mean. It and the
    /// next have mean 0. Whole busy periods of Poisson arrivals need neither, and leave both at 0.
    pub innovation: f64,
    /// The same for what they added to half the square of the workload.
    pub square_innovation: f64,
    /// The number of busy periods, or of relaxation times where there are none: independent trials.
    pub cycles: u64,
    /// The jobs that were discarded as warm-up.
    pub dropped: u64,
    /// The same for each window, if there are windows.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub windows: Vec<Tally>,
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
        add(self.conditional_moments.as_flattened_mut(), other.conditional_moments.as_flattened());
    }

    /// A job took `time` to receive the `point`-th size. It stands for `scale` jobs of that size.
    #[inline]
    pub(crate) fn attain(&mut self, point: usize, time: f64, scale: f64) {
        add(&mut self.conditional[point], &[time, scale]);
        if let Some(moments) = self.conditional_moments.get_mut(point) {
            let time = time / scale;
            add(moments, &[time * time, time, 1.0]);
        }
    }
}

impl Tally {
    /// Counts the innovation of an arrival that finds `workload`.
    #[inline]
    pub(crate) fn add_innovation(&mut self, innovation: Innovation, workload: f64) {
        self.innovation += innovation.value;
        self.square_innovation += innovation.effect_on_square(workload);
    }

    /// Sets `cycles`, here and in each window, from a relaxation time in jobs.
    pub(crate) fn count_cycles(&mut self, relaxation: f64) {
        self.cycles = (self.jobs() as f64 / relaxation).max(1.0) as u64;
        self.windows.iter_mut().for_each(|window| window.count_cycles(relaxation));
    }

    /// Adds a tally of the same scenario.
    pub fn merge(&mut self, other: &Self) {
        self.classes.iter_mut().zip(&other.classes).for_each(|(mine, theirs)| mine.merge(theirs));
        self.occupancy.merge(&other.occupancy);
        self.time += other.time;
        self.cycles += other.cycles;
        self.dropped += other.dropped;
        self.work_area += other.work_area;
        self.innovation += other.innovation;
        self.square_innovation += other.square_innovation;
        self.windows.iter_mut().zip(&other.windows).for_each(|(mine, theirs)| mine.merge(theirs));
    }

    /// How many jobs were measured, whatever became of them.
    pub fn jobs(&self) -> u64 {
        self.classes.iter().map(|class| class.sums.arrivals as u64).sum()
    }

    /// All classes taken as one.
    pub fn pooled(&self) -> ClassTally {
        let mut all = self.classes[0].clone();
        self.classes[1..].iter().for_each(|class| all.merge(class));
        all.occupancy = self.occupancy.clone();
        all.sums.work_area = self.work_area;
        all
    }
}

/// Asserts that two tallies of the same jobs have the same counts, and sums that agree to 8 digits.
#[cfg(test)]
pub(crate) fn assert_close(found: &Tally, expected: &Tally, case: &dyn std::fmt::Debug) {
    use serde_json::Value;

    fn numbers(value: Value, path: String) -> Vec<(String, f64)> {
        match value {
            Value::Array(items) => items
                .into_iter()
                .enumerate()
                .flat_map(|(key, it)| numbers(it, format!("{path}.{key}")))
                .collect(),
            Value::Object(items) => items
                .into_iter()
                .flat_map(|(key, it)| numbers(it, format!("{path}.{key}")))
                .collect(),
            number => vec![(path, number.as_f64().unwrap())],
        }
    }
    let [found, expected] =
        [found, expected].map(|it| numbers(serde_json::to_value(it).unwrap(), String::new()));
    assert_eq!(found.len(), expected.len(), "{case:?}");
    for ((path, found), (_, expected)) in found.into_iter().zip(expected) {
        assert!(
            (found - expected).abs() <= 1e-8 * expected.abs(),
            "{path}: {found}, not {expected}, in {case:?}"
        );
    }
}
