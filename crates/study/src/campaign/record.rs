//! The work of one point, and what is kept of it.

use fairq_analytic::{Effort, SolveError, SolveOptions, solve};
use fairq_input::Points;
use fairq_model::{Kind, Metric, Monitor, PointInputs, Quiet, Results, Row, Warning, WindowRow};
use fairq_sim::{Segment, Tally};
use fairq_stats::Estimate;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::service::service_digest;
use super::{CampaignError, Result};
use crate::{Measured, Quantity, RunError, Simulation, replay_scenario};

/// The metrics whose errors are kept by replication, so that points can be compared.
const COMPARED: [Metric; 11] = {
    use Metric::*;
    [
        MeanSojourn,
        SojournQuantile,
        SojournTail,
        ConditionalSojourn,
        MeanWait,
        WaitTail,
        MeanSlowdown,
        RejectionProbability,
        AbandonmentProbability,
        LossProbability,
        Throughput,
    ]
};

/// All that is kept of a finished point.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Record {
    /// Its rows are the estimates, each followed by its formulas.
    pub results: Results,
    pub inputs: PointInputs,
    pub influences: Vec<Influence>,
    /// See [`service_digest`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub service: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tails: Vec<TailPoint>,
}

/// A quantile of the sojourn that is kept only for plots, and so in few bytes: the position of its
/// class, its level, its value and the ends of its interval, and the code of any doubt.
#[derive(Debug, Serialize, Deserialize)]
struct TailPoint(usize, f64, [f32; 3], Option<String>);

impl TailPoint {
    fn of(quantity: Quantity, row: Row) -> Option<Self> {
        // JSON has no infinity. An interval with no end is in doubt, and is not drawn.
        let (value, high) =
            (row.value?, row.high.filter(|it| it.is_finite() || row.warning.is_none()));
        let numbers = [value, row.low?, high.unwrap_or(value)].map(|it| it as f32);
        let point = Self(quantity.class?, quantity.at?, numbers, row.warning);
        numbers.iter().all(|it| it.is_normal() || *it == 0.0).then_some(point)
    }
}

impl Record {
    /// Quantiles of the sojourn at more levels than its rows have.
    pub fn tail_rows(self) -> Vec<Row> {
        let row = |TailPoint(class, level, numbers, warning)| {
            let [value, low, high] = numbers.map(f64::from);
            let name = &self.results.overview.classes.get(class)?.name;
            let row = Row::new(name, Metric::SojournQuantile, Some(level), Kind::Estimate, "");
            let mut row = row.with_value(value).with_bounds(low, high);
            row.warning = warning;
            Some(row)
        };
        self.tails.into_iter().filter_map(row).collect()
    }

    /// The record of a point that has a `[trace]`, which is served in one piece. `None` for a model.
    pub fn observed(points: &Points, index: usize, monitor: &dyn Monitor) -> Result<Option<Self>> {
        let document = points.get(index).ok_or(CampaignError::Garbled)?.document;
        if !document.has_trace() {
            return Ok(None);
        }
        let mut scenario = document.trace_scenario(monitor)?;
        scenario.nominal.echo.take();
        let inputs = PointInputs::of(&scenario.nominal, document.parameters()?);
        match replay_scenario(&scenario, monitor) {
            Ok(replay) => Ok(Some(Self {
                results: replay.results,
                inputs,
                influences: Vec::new(),
                service: None,
                tails: Vec::new(),
            })),
            Err(RunError::Interrupted(interrupted)) => Err(interrupted.into()),
            Err(RunError::Invalid(fault)) => {
                Err(document.location(fault.key).error(fault.cause, fault.remedy).into())
            }
        }
    }
}

/// Each replication's jackknife influence on one estimate, from which paired intervals are made.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Influence {
    /// The position of the estimate among the rows.
    pub row: usize,
    degrees: usize,
    standard_error: f64,
    /// In units of the standard error, for which single precision is enough.
    #[serde(rename = "pulls")]
    influence_values: Vec<f32>,
}

impl Influence {
    fn of(row: usize, estimate: &Estimate) -> Option<Self> {
        let standard_error = estimate.standard_error();
        let unit = standard_error.max(f64::MIN_POSITIVE);
        let influence_values =
            estimate.influence.iter().map(|part| (part / unit).clamp(-1.0, 1.0) as f32);
        let (degrees, influence_values) = (estimate.degrees, influence_values.collect());
        standard_error.is_finite().then_some(Self {
            row,
            degrees,
            standard_error,
            influence_values,
        })
    }

    pub fn estimate(&self, value: f64) -> Estimate {
        let influence =
            self.influence_values.iter().map(|&part| f64::from(part) * self.standard_error);
        Estimate { value, influence: influence.collect(), degrees: self.degrees }
    }
}

/// What `solve` adds to a point.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Formulas {
    pub rows: Vec<Row>,
    #[serde(default)]
    windows: Vec<WindowRow>,
    warnings: Vec<Warning>,
}

/// A point being computed.
pub(super) struct PointRun {
    pub simulation: Simulation,
    inputs: PointInputs,
}

impl PointRun {
    pub fn at(points: &Points, index: usize) -> Result<Self> {
        let document = points.get(index).ok_or(CampaignError::Garbled)?.document;
        let mut scenario = document.scenario()?;
        // The plan echoes the input once, for all its points.
        scenario.echo.take();
        let inputs = PointInputs::of(&scenario, document.parameters()?);
        Ok(Self { simulation: Simulation::new(&scenario), inputs })
    }

    /// The segments of the next round, unless the simulation is over.
    pub fn next_round(&self) -> Option<Vec<Segment>> {
        Some(self.simulation.segments(self.simulation.next_length()?))
    }

    /// Simulates a round on the current rayon pool, with tallies from `simulate`.
    pub fn run_round(
        &mut self,
        round: &[Segment],
        simulate: impl Fn(&Simulation, Segment) -> Result<Tally> + Sync,
    ) -> Result<()> {
        let tallies = round.par_iter().with_max_len(1).map(|&it| simulate(&self.simulation, it));
        let tallies = tallies.collect::<Result<_>>()?;
        self.simulation.absorb(round, tallies);
        Ok(())
    }

    pub fn formulas(&self, monitor: &dyn Monitor) -> Result<Formulas> {
        let mut options = SolveOptions::default();
        options.effort = Effort::Frugal;
        match solve(self.simulation.scenario(), &options, &Quiet(monitor)) {
            Ok(Results { rows, windows, warnings, .. }) => Ok(Formulas { rows, windows, warnings }),
            Err(SolveError::Interrupted(interrupted)) => Err(interrupted.into()),
            Err(other) => {
                let warnings = vec![Warning::new("no-formula", other.to_string())];
                Ok(Formulas { warnings, ..Formulas::default() })
            }
        }
    }

    /// The record of the finished simulation.
    pub fn record(&self, formulas: Formulas) -> Record {
        let simulation = &self.simulation;
        let confidence = simulation.scenario().run.confidence;
        let mut measured = simulation.measure(&simulation.quantities(), confidence);
        let levels = simulation.tail_quantities();
        let tails = levels.iter().zip(simulation.measure(&levels, confidence));
        let tails = tails.filter_map(|(&level, it)| TailPoint::of(level, it.row)).collect();
        let take = |it: &mut Measured| it.estimate.take_if(|_| COMPARED.contains(&it.row.metric));
        let estimates: Vec<_> = measured.iter_mut().map(take).collect();
        let mut results = simulation.results_from(measured);
        for warning in formulas.warnings {
            if results.warnings.iter().all(|known| known.code != warning.code) {
                results.warnings.push(warning);
            }
        }

        let simulated = std::mem::take(&mut results.rows).into_iter().zip(estimates);
        let mut rows: Vec<_> =
            simulated.chain(formulas.rows.into_iter().map(|row| (row, None))).collect();
        let names = results.overview.classes.iter().map(|class| class.name.as_str());
        let places: std::collections::HashMap<&str, usize> = names.zip(0..).collect();
        let order = |row: &Row| {
            let class = places.get(row.class.as_str()).copied().unwrap_or(usize::MAX);
            // No `at` is negative, so their bits sort as they do.
            (class, row.metric, row.at.map(|at| at.abs().to_bits()))
        };
        rows.sort_by_cached_key(|(row, _)| order(row));
        results.windows.extend(formulas.windows);
        results.windows.sort_by_cached_key(|it| (it.from.to_bits(), order(&it.row)));
        let influences = rows.iter().enumerate();
        let influences = influences.filter_map(|(at, (_, it))| Influence::of(at, it.as_ref()?));
        let influences = influences.collect();
        results.rows = rows.into_iter().map(|(row, _)| row).collect();
        let service = service_digest(&simulation.scenario().queue);
        Record { results, inputs: self.inputs.clone(), influences, service, tails }
    }
}
