//! Reading one queue, by formula or by simulation.

use fairq_analytic::{Effort, SolveError, SolveOptions, solve};
use fairq_model::{Interrupted, Metric, Queue, Row, Scenario};
use fairq_stats::Estimate;
use rayon::prelude::*;

use super::pace::Pace;
use super::problem::{Problem, Target, lean};
use crate::{Measured, Quantity, Simulation};

/// Turns the scenario's seed into the search's. The confirmation keeps the scenario's own.
const SEARCH_SEED: u64 = 0x9e37_79b9_7f4a_7c15;
/// For the progress bar, a formula counts as this many jobs.
const FORMULA_WORK: u64 = 10_000;

/// Why a reading was not taken.
#[derive(Debug)]
pub(super) enum Stop {
    Interrupted(Interrupted),
    /// No formula gives this, within the effort allowed.
    NoFormula(String),
}

impl From<Interrupted> for Stop {
    fn from(interrupted: Interrupted) -> Self {
        Self::Interrupted(interrupted)
    }
}

/// One quantity of one queue.
#[derive(Debug, Clone)]
pub(super) struct Figure {
    pub row: Row,
    pub estimate: Option<Estimate>,
    /// Whether only the shortness of the run keeps it from being trusted.
    pub is_short: bool,
}

impl Figure {
    pub fn is_infinite(&self) -> bool {
        self.row.value == Some(f64::INFINITY)
    }

    /// A tail too rare to estimate is within `target` if the quantile at that probability comes
    /// before its time.
    fn bound_by_quantile(&mut self, target: &Target, simulation: &Simulation) {
        let at = Some(1.0 - target.max);
        let quantile = Quantity { metric: Metric::SojournQuantile, at, ..target.quantity };
        let found = simulation.measure(&[quantile], simulation.scenario().run.confidence).remove(0);
        if found.is_trusted() && found.row.high < target.quantity.at {
            let row = &mut self.row;
            (row.low, row.high, row.warning) = (Some(0.0), Some(target.max), None);
            row.method += "; bounded by a quantile";
            (self.estimate, self.is_short) = (None, false);
        }
    }

    /// The upper arm of its interval and its standard error, as fractions of its value.
    pub fn noise(&self) -> Option<(f64, f64)> {
        let value = self.row.value.filter(|&value| value > 0.0)?;
        let (arm, error) = (self.row.high? - value, self.estimate.as_ref()?.standard_error());
        arm.is_finite().then_some((arm / value, error / value))
    }
}

impl From<Measured> for Figure {
    fn from(measured: Measured) -> Self {
        Self {
            is_short: measured.needs_more_jobs(),
            row: measured.row,
            estimate: measured.estimate,
        }
    }
}

/// The [`Problem::quantities`] of one queue.
#[derive(Debug, Clone)]
pub(super) struct Reading {
    pub means: Vec<Figure>,
    pub overall: Figure,
    pub targets: Vec<Figure>,
}

impl Reading {
    pub fn new(problem: &Problem, figures: impl IntoIterator<Item = impl Into<Figure>>) -> Self {
        let mut figures = figures.into_iter().map(Into::into);
        let means = figures.by_ref().take(problem.classes()).collect();
        let overall = figures.next().expect("the mean of all follows those of the classes");
        Self { means, overall, targets: figures.collect() }
    }

    /// What `simulation` has shown so far.
    pub fn of(problem: &Problem, simulation: &Simulation) -> Self {
        let confidence = simulation.scenario().run.confidence;
        let mut reading = Self::new(problem, simulation.measure(&problem.quantities(), confidence));
        for (figure, target) in reading.targets.iter_mut().zip(&problem.targets) {
            if figure.is_short && target.quantity.metric == Metric::SojournTail {
                figure.bound_by_quantile(target, simulation);
            }
        }
        reading
    }

    /// Each quantity once.
    pub fn rows(&self) -> Vec<Row> {
        let mut rows: Vec<Row> = Vec::new();
        for Figure { row, .. } in self.means.iter().chain([&self.overall]).chain(&self.targets) {
            if !rows.contains(row) {
                rows.push(row.clone());
            }
        }
        rows
    }
}

/// A way to take readings.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Gauge {
    Formula(Effort),
    /// This many jobs, the same ones for every queue.
    Simulation(u64),
}

impl Gauge {
    pub fn work(self) -> u64 {
        match self {
            Self::Formula(_) => FORMULA_WORK,
            Self::Simulation(jobs) => jobs,
        }
    }

    pub fn read(self, problem: &Problem, queue: Queue, pace: &Pace) -> Result<Reading, Stop> {
        let quantities = problem.quantities();
        let mut scenario = lean(queue, &quantities);
        let reading = match self {
            Self::Formula(effort) => {
                let rows = formulas(&scenario, &quantities, effort, pace)?;
                let figure = |row| Figure { row, estimate: None, is_short: false };
                Reading::new(problem, rows.into_iter().map(figure))
            }
            Self::Simulation(jobs) => {
                scenario.run = problem.scenario.run.clone();
                scenario.run.seed ^= SEARCH_SEED;
                let mut simulation = Simulation::new(&scenario);
                simulation.extend(jobs, pace)?;
                Reading::of(problem, &simulation)
            }
        };
        pace.advance(self.work());
        Ok(reading)
    }
}

/// `read` of each item in parallel, or the first failure in their order.
pub(super) fn each<T: Sync, U: Send>(
    items: &[T],
    read: impl Fn(&T) -> Result<U, Stop> + Sync + Send,
) -> Result<Vec<U>, Stop> {
    items.par_iter().map(read).collect::<Vec<_>>().into_iter().collect()
}

/// The true value of each of `quantities`, which `scenario` must measure.
pub(super) fn formulas(
    scenario: &Scenario,
    quantities: &[Quantity],
    effort: Effort,
    pace: &Pace,
) -> Result<Vec<Row>, Stop> {
    let mut options = SolveOptions::default();
    (options.effort, options.only) = (effort, Some(scenario.measure.metrics.clone()));
    let solved = solve(scenario, &options, pace).map_err(|error| match error {
        SolveError::Interrupted(interrupted) => interrupted.into(),
        other => Stop::NoFormula(other.to_string()),
    })?;
    let truth = |&quantity: &Quantity| {
        let Quantity { metric, at, .. } = quantity;
        let class = quantity.class_name(&scenario.queue);
        let row = solved.row(class, metric, at).filter(|r| r.kind.is_truth() && r.value.is_some());
        row.cloned().ok_or_else(|| missing(class, metric))
    };
    quantities.iter().map(truth).collect()
}

fn missing(class: &str, metric: Metric) -> Stop {
    Stop::NoFormula(format!("the `{metric}` of `{class}`"))
}
