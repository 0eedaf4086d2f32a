//! The rows of `run` against the true rows of `solve`.

use fairq_analytic::{Effort, SolveOptions, solve};
use fairq_model::{Assumptions, Discipline, Row, Scenario, Unwatched, WindowRow};
use fairq_study::Simulation;

/// The predicted time that a formula may take for each metric.
const FORMULA_NANOSECONDS: u64 = 60_000_000;
/// The same where an inversion gives the tails. Nothing else tests heavy-tailed quantiles.
const INVERSION_NANOSECONDS: u64 = 400_000_000;
/// An exact value is right to this fraction.
const ROUNDING: f64 = 1e-9;

/// A simulated row whose true value is known.
pub struct Comparison {
    pub row: Row,
    /// When its window begins, if it is about one.
    pub window: Option<f64>,
    pub truth: f64,
    /// The method of `solve` that gave the truth.
    pub source: String,
    /// From the estimate to the truth, in half-widths: above 1, the interval misses.
    pub distance: f64,
}

impl Comparison {
    pub fn is_warned(&self) -> bool {
        self.row.warning.is_some() && !self.row.kind.is_truth()
    }

    pub fn is_miss(&self) -> bool {
        !self.is_warned() && self.distance > 1.0
    }
}

/// Whether the tails come from an inversion, as no chain can hold the sizes.
pub fn is_inverted(Scenario { queue, .. }: &Scenario) -> bool {
    use Discipline::{Fcfs, Priority, Ps};
    Assumptions::policies("", &[Ps, Fcfs, Priority]).hold_for(queue)
        && queue.classes().iter().any(|class| class.size.phase_type().is_none())
}

/// Every row that has a true value to be compared with.
pub fn compare(scenario: &Scenario) -> Vec<Comparison> {
    let mut options = SolveOptions::default();
    options.effort = Effort::Within(if is_inverted(scenario) {
        INVERSION_NANOSECONDS
    } else {
        FORMULA_NANOSECONDS
    });
    let mut truths = solve(scenario, &options, &Unwatched).expect("nothing cancels it");
    truths.rows.retain(|row| row.kind.is_truth());
    let mut simulation = Simulation::new(scenario);
    simulation.finish(&Unwatched).expect("nothing cancels it");
    let results = simulation.results();
    let whole = |row: Row| against(truths.row(&row.class, row.metric, row.at)?, row);
    let by_window = |WindowRow { from, row, .. }| {
        let is_same =
            |it: &&WindowRow| it.from == from && it.row.is(&row.class, row.metric, row.at);
        let truth = truths.windows.iter().find(is_same).filter(|it| it.row.kind.is_truth())?;
        Some(Comparison { window: Some(from), ..against(&truth.row, row)? })
    };
    results
        .rows
        .into_iter()
        .filter_map(whole)
        .chain(results.windows.into_iter().filter_map(by_window))
        .collect()
}

fn against(exact: &Row, row: Row) -> Option<Comparison> {
    let (value, truth, source) = (row.value?, exact.value?, exact.method.to_string());
    let (low, high) = (row.low.unwrap_or(value), row.high.unwrap_or(value));
    if value.is_infinite() || truth.is_infinite() {
        let distance = if value == truth { 0.0 } else { f64::INFINITY };
        return Some(Comparison { row, window: None, truth, source, distance });
    }
    let least = exact.low.unwrap_or(truth) * (1.0 - ROUNDING);
    let most = exact.high.unwrap_or(truth) * (1.0 + ROUNDING);
    let distance = match value {
        _ if value < least => (least - value) / (high - value),
        _ if value > most => (value - most) / (value - low),
        _ => 0.0,
    };
    // A row that cannot miss would only dilute the rates: one that is certain, one at a point mass,
    // or one whose true value is known less well than it is estimated.
    let can_miss = high - low > 4.0 * (most - least) && truth != 0.0;
    (can_miss || distance > 1.0).then_some(Comparison {
        row,
        window: None,
        truth,
        source,
        distance,
    })
}
