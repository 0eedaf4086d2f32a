//! A queue, with how to simulate it and what to report.

use crate::invalid::{fraction, not_negative, positive};
use crate::{Argument, Invalid, Metric, PrecisionOn, Queue, Warning, limits};

/// Everything that determines a set of results.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// The system.
    pub queue: Queue,
    /// How long to simulate, and how to estimate.
    pub run: RunSettings,
    /// What to report.
    pub measure: Measure,
    /// The input as written, with flags applied; results repeat it.
    pub echo: serde_json::Value,
    /// What came up while the input was read.
    pub warnings: Vec<Warning>,
}

impl Scenario {
    /// `queue` with the default settings.
    pub fn new(queue: Queue) -> Self {
        Self {
            queue,
            run: RunSettings::default(),
            measure: Measure::default(),
            echo: serde_json::Value::Null,
            warnings: Vec::new(),
        }
    }

    /// Whether the settings are in range, and small enough together to fit in memory.
    ///
    /// # Errors
    ///
    /// Names the key that is out of range, or the product that is past its limit.
    pub fn check(&self) -> Result<(), Invalid> {
        let (classes, replications) = (self.queue.classes().len(), self.run.replications as usize);
        self.run.check()?;
        self.run.precision_on.iter().try_for_each(|row| row.check_class(&self.queue))?;
        limits::check_tallies(classes, replications)?;
        self.measure.check_for(classes)?;
        let windows = self.checked_windows()?.len();
        limits::check_windows(windows, classes * replications, self.measure.rows(classes))?;
        limits::check_estimates(self.measure.rows(classes) * windows.max(1), replications)
    }

    /// The ends of each window of the horizon, or else of the period. There are none unless
    /// [`Measure::window`] is set, and [`Scenario::check`] accepts it.
    pub fn windows(&self) -> Vec<(f64, f64)> {
        self.checked_windows().unwrap_or_default()
    }

    fn checked_windows(&self) -> Result<Vec<(f64, f64)>, Invalid> {
        let Some(width) = self.measure.window else { return Ok(Vec::new()) };
        positive("window", width)?;
        let Some(span) = self.queue.span() else {
            let cause = "a steady state is the same in every `window`";
            return Err(Invalid::new(
                "window",
                cause,
                "give `horizon` under [run], or a schedule with a `period`",
            ));
        };
        crate::windows(width, 0.0, span)
    }

    /// Whether the rows of every replication can be listed.
    #[doc(hidden)]
    pub fn check_replication_rows(&self) -> Result<(), Invalid> {
        let rows = self.measure.rows(self.queue.classes().len());
        limits::check_replication_rows(rows, self.run.replications as usize)
    }
}

/// How estimates are formed from a simulation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// Averages of what was seen.
    Plain,
    /// Averages corrected by control variates, wherever that is valid.
    Controlled,
}

/// The `[run]` table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RunSettings {
    /// The seed of every random stream.
    pub seed: u64,
    /// The relative half-width at which to stop. With no `jobs` either, it is 0.01.
    pub precision: Option<f64>,
    /// The rows that `precision` governs. If there are none, it is each class's mean sojourn.
    pub precision_on: Vec<PrecisionOn>,
    /// Jobs in total: the length, or with `precision` the budget.
    pub jobs: Option<u64>,
    /// How many independent replications share the jobs.
    pub replications: u32,
    /// The confidence level of the intervals.
    pub confidence: f64,
    /// `None` leaves the choice to the command.
    pub estimator: Option<Estimator>,
}

impl Default for RunSettings {
    fn default() -> Self {
        Self {
            seed: 1,
            precision: None,
            precision_on: Vec::new(),
            jobs: None,
            replications: 32,
            confidence: 0.95,
            estimator: None,
        }
    }
}

impl RunSettings {
    /// The most replications that a run may have: each keeps its own histograms.
    pub const MAX_REPLICATIONS: u32 = 10_000;

    /// The `precision` of a run that gives neither it nor `jobs`.
    pub const DEFAULT_PRECISION: f64 = 0.01;

    /// The budget of a run to a precision that gives no `jobs`.
    pub const DEFAULT_BUDGET: u64 = 1_000_000_000;

    /// The length of the run, unless it stops at a precision.
    pub fn fixed_length(&self) -> Option<u64> {
        self.jobs.filter(|_| self.precision.is_none() && self.precision_on.is_empty())
    }

    /// Whether these settings can be run.
    ///
    /// # Errors
    ///
    /// Names the setting that is out of range.
    pub fn check(&self) -> Result<(), Invalid> {
        fraction("confidence", self.confidence, "0.95 for 95%")?;
        if let Some(precision) = self.precision {
            fraction("precision", precision, "0.01 for 1%")?;
        }
        if !(2..=Self::MAX_REPLICATIONS).contains(&self.replications) {
            let cause = format!("`replications` cannot be {}", self.replications);
            return Err(Invalid::new("replications", cause, "give a number from 2 to 10,000"));
        }
        self.precision_on.iter().try_for_each(PrecisionOn::check)?;
        if self.jobs == Some(0) {
            return Err(Invalid::new("jobs", "`jobs` cannot be 0", "give a count such as 1e6"));
        }
        Ok(())
    }
}

/// The `[measure]` table.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Measure {
    /// The quantile levels asked for. `None` means the default ones, which `solve` may skip.
    pub quantiles: Option<Vec<f64>>,
    /// Times for tail probabilities.
    pub tail_at: Vec<f64>,
    /// Sizes for conditional sojourn times.
    pub sizes: Vec<f64>,
    /// Counts for the distribution of the number present.
    pub numbers: Vec<u64>,
    /// Metrics that `solve` computes even where they are costly.
    pub metrics: Vec<Metric>,
    /// The length of the stretches of time that also get results of their own.
    pub window: Option<f64>,
}

impl Measure {
    /// The quantile levels reported when none are asked for.
    pub const DEFAULT_QUANTILES: [f64; 4] = [0.5, 0.9, 0.99, 0.999];

    /// The quantile levels to report.
    pub fn quantile_levels(&self) -> &[f64] {
        self.quantiles.as_deref().unwrap_or(&Self::DEFAULT_QUANTILES)
    }

    /// The `at` of each row of `metric`, ascending and distinct: one `None` if it takes none.
    pub fn points(&self, metric: Metric) -> Vec<Option<f64>> {
        let mut points = match metric.argument() {
            None => return vec![None],
            Some(Argument::Probability) => self.quantile_levels().to_vec(),
            Some(Argument::Time) => self.tail_at.clone(),
            // A variance needs far more jobs than a mean does, so `sizes` alone does not ask for it.
            Some(Argument::Size) if metric.is_variance() && !self.metrics.contains(&metric) => {
                Vec::new()
            }
            Some(Argument::Size) => self.sizes.clone(),
            Some(Argument::Count) => self.numbers.iter().map(|&count| count as f64).collect(),
        };
        points.sort_by(f64::total_cmp);
        points.dedup();
        points.into_iter().map(Some).collect()
    }

    /// Adds the point of one more row. Unlike [`Measure::require`], it keeps the default quantiles,
    /// and does not make `solve` compute the metric at any cost.
    #[doc(hidden)]
    pub fn include(&mut self, metric: Metric, at: Option<f64>) {
        if !self.points(metric).contains(&at) {
            if metric.is_quantile() {
                self.quantiles = Some(self.quantile_levels().to_vec());
            }
            let metrics = self.metrics.clone();
            self.require(metric, at);
            // This metric has rows only if it is listed.
            if metric != Metric::ConditionalVarSojourn {
                self.metrics = metrics;
            }
        }
    }

    /// Asks for one more row.
    pub fn require(&mut self, metric: Metric, at: Option<f64>) {
        fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
            if !list.contains(&item) {
                list.push(item);
            }
        }
        add(&mut self.metrics, metric);
        match (metric.argument(), at) {
            (Some(Argument::Probability), Some(at)) => {
                add(self.quantiles.get_or_insert_default(), at)
            }
            (Some(Argument::Time), Some(at)) => add(&mut self.tail_at, at),
            (Some(Argument::Size), Some(at)) => add(&mut self.sizes, at),
            (Some(Argument::Count), Some(at)) => add(&mut self.numbers, at as u64),
            _ => {}
        }
    }

    /// How many rows it asks of this many classes and of all jobs.
    #[doc(hidden)]
    pub fn rows(&self, classes: usize) -> usize {
        let each: usize = Metric::ALL.iter().map(|&metric| self.points(metric).len()).sum();
        each.saturating_mul(classes + 1)
    }

    /// As [`Measure::check`], and whether the rows for this many classes fit in memory.
    #[doc(hidden)]
    pub fn check_for(&self, classes: usize) -> Result<(), Invalid> {
        self.check()?;
        limits::check_rows(classes, self.rows(classes) / (classes + 1))
    }

    /// Whether the rows of this many windows of a replay fit in memory.
    #[doc(hidden)]
    pub fn check_windows(&self, windows: usize, classes: usize) -> Result<(), Invalid> {
        // The limit on rows is the tighter one where there are no replications.
        limits::check_windows(windows, 1, self.rows(classes))
    }

    /// Whether every point is in range.
    ///
    /// # Errors
    ///
    /// Names the list that has a point out of range.
    pub fn check(&self) -> Result<(), Invalid> {
        self.quantile_levels().iter().try_for_each(|&p| fraction("quantiles", p, "0.99"))?;
        self.window.map_or(Ok(()), |width| positive("window", width))?;
        self.tail_at.iter().try_for_each(|&time| not_negative("tail_at", time))?;
        self.sizes.iter().try_for_each(|&size| not_negative("sizes", size))
    }
}
