//! The jobs of a trace, class by class, as the fits need them.

use fairq_model::{Invalid, Measure, Trace, TraceJob};

use crate::ReplaySettings;
use crate::replay::{check, ends};

/// The quantile that the self-test compares.
pub(super) const LEVEL: f64 = 0.99;
/// The self-test has rows for each class, and the scenario a data file.
const MAX_CLASSES: usize = 200;

pub(super) struct Jobs {
    pub classes: Vec<ClassJobs>,
    /// From the first arrival, at 0, to the last.
    pub span: f64,
    /// The least gap between distinct arrivals, which is taken for the step of the log's clock.
    pub tick: f64,
    /// The part of the jobs that arrive at the same instant as the one before.
    pub ties: f64,
}

/// In order of arrival.
#[derive(Clone, Default)]
pub(super) struct ClassJobs {
    pub times: Vec<f64>,
    pub sizes: Vec<f64>,
}

/// The jobs in the stretch that `settings` measure, and the settings for serving them as recorded.
pub(super) fn measured(
    trace: &Trace,
    settings: &ReplaySettings,
) -> Result<(Trace, ReplaySettings), Invalid> {
    check(trace)?;
    settings.check_times()?;
    let (origin, range) = (ends(trace).0, settings.from..settings.to.unwrap_or(f64::INFINITY));
    let mut cut = trace.clone();
    cut.jobs.retain(|job| range.contains(&((job.arrival - origin) / settings.traffic)));
    let mut is_present = vec![false; cut.classes.len()];
    cut.jobs.iter().for_each(|job| is_present[job.class as usize] = true);
    if let Some(absent) = is_present.iter().position(|is_present| !is_present) {
        let cause =
            format!("no job of `{}` arrives in the time that is fitted", cut.classes[absent]);
        return Err(Invalid::new(
            "from",
            cause,
            "widen `from` and `to`, or leave the class out with `where`",
        ));
    }
    let mut recorded = settings.clone();
    (recorded.traffic, recorded.from, recorded.to) = (1.0, 0.0, None);
    recorded.measure = Measure::default();
    recorded.measure.quantiles = Some(vec![LEVEL]);
    Ok((cut, recorded))
}

impl Jobs {
    pub fn of(trace: &Trace) -> Result<Self, Invalid> {
        let ((first, last), count) = (ends(trace), trace.classes.len());
        if last - first < 1e-30 {
            let cause = "the jobs all arrive at one instant, so they have no rate to fit";
            return Err(Invalid::new("", cause, "check the column of times"));
        }
        if count > MAX_CLASSES {
            let cause = format!("{count} classes is past the limit of {MAX_CLASSES} for `fit`");
            return Err(Invalid::new("class", cause, "name a column that has fewer values"));
        }
        let mut jobs: Vec<TraceJob> = trace.jobs.clone();
        jobs.sort_by(|a, b| a.arrival.total_cmp(&b.arrival));
        let mut classes = vec![ClassJobs::default(); count];
        for job in &jobs {
            classes[job.class as usize].times.push(job.arrival - first);
            classes[job.class as usize].sizes.push(job.size);
        }
        if let Some(idle) =
            classes.iter().position(|class| class.sizes.iter().all(|&size| size == 0.0))
        {
            let cause = format!(
                "every job of `{}` has size 0, which a model cannot have",
                trace.classes[idle]
            );
            return Err(Invalid::new("size", cause, "leave the class out with `where`"));
        }
        let gaps = || jobs.windows(2).map(|pair| pair[1].arrival - pair[0].arrival);
        let tick = gaps().filter(|&gap| gap > 0.0).fold(f64::INFINITY, f64::min);
        let ties = gaps().filter(|&gap| gap == 0.0).count() as f64 / jobs.len() as f64;
        Ok(Self { classes, span: last - first, tick, ties })
    }
}

impl ClassJobs {
    /// The jobs that arrive together, as runs of equal times.
    pub fn batches(&self) -> impl Iterator<Item = &[f64]> {
        self.times.chunk_by(|a, b| a == b)
    }

    /// Whether many more jobs share a time than a clock with this `tick` would explain.
    pub fn has_batches(&self, Jobs { span, tick, .. }: &Jobs) -> bool {
        let instants = self.batches().count() as f64;
        1.0 - instants / self.times.len() as f64 > 0.02 + 3.0 * instants * tick / span
    }

    /// The times of arrival, where jobs with one time stamp are spread evenly over the clock's tick.
    pub fn spread_times(&self, Jobs { span, tick, .. }: &Jobs) -> Vec<f64> {
        let spread = |run: &[f64]| {
            let (time, step) = (run[0], tick / run.len() as f64);
            (0..run.len())
                .map(move |place| (time + step * (place as f64 + 0.5)) * (span / (span + tick)))
        };
        self.batches().flat_map(spread).collect()
    }
}
