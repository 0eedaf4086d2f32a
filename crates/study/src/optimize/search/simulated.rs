//! The search on simulations: short ones find the way, and longer ones the margin.

use super::Found;
use super::descent::settle;
use super::survey::Survey;
use super::terrain::{Grain, Spot, Terrain};
use crate::optimize::gauge::{Figure, Gauge, Reading, Stop};
use crate::optimize::length::{Lengths, elasticity};
use crate::optimize::objective::Cost;
use crate::optimize::pace::Pace;
use crate::optimize::problem::Problem;

/// A margin is the upper arm of the interval, which the confirmation must clear, and this many
/// standard errors for the luck of the two runs.
const LUCK: f64 = 3.0;
/// Wide enough that a difference stands out of the noise.
const STEP: f64 = 0.5;
/// Slopes come from runs this many times shorter than heights.
const SLOPE_THRIFT: u64 = 8;
/// A stage is at most this many times as long as the one before.
const MOST_GROWTH: u64 = 24;

pub(super) fn search(
    problem: &Problem,
    lengths: Lengths,
    hope: bool,
    pace: &Pace,
) -> Result<Found, Stop> {
    let (mut jobs, classes) = (lengths.first, problem.classes() as u64);
    pace.expect(jobs.saturating_mul(400 * classes));
    let survey = Survey::take(problem, Gauge::Simulation(jobs), pace)?;
    let cost = survey.cost(problem);
    let terrain = |jobs: u64, reading: &Reading| Terrain {
        problem,
        cost: &cost,
        pace,
        gauge: Gauge::Simulation(jobs),
        slope_gauge: Gauge::Simulation((jobs / SLOPE_THRIFT).max(lengths.first)),
        grain: grain(&cost, reading),
    };
    let mut rough = terrain(jobs, &survey.readings[0]);
    rough.grain.margins.fill(0.0);
    rough.grain.patience.0 *= 2;
    let mut best = survey.descend(&rough, 1)?;
    let mut wanted = wanted_jobs(&rough, &best, lengths, hope);
    loop {
        pace.expect(wanted.saturating_mul(6 + classes));
        jobs = wanted.clamp(jobs, jobs.saturating_mul(MOST_GROWTH));
        let reading =
            Gauge::Simulation(jobs).read(problem, problem.weighted(&best.weights), pace)?;
        let stage = terrain(jobs, &reading);
        best = settle(&stage, stage.spot(best.weights, reading))?;
        wanted = wanted_jobs(&stage, &best, lengths, hope);
        // The confirmation is twice as long, so half is enough.
        if jobs == lengths.most || (lengths.precision.is_some() && wanted / 2 <= jobs) {
            let (Spot { weights, reading, .. }, gauge) = (best, stage.gauge);
            return Ok(Found { weights, reading, gauge, cost: cost.clone(), lengths });
        }
    }
}

/// From the noise in one reading, so that the margins hold still throughout a stage.
fn grain(cost: &Cost, reading: &Reading) -> Grain {
    let noises = || reading.targets.iter().map(|target| target.noise().unwrap_or_default());
    let least_error = noises().map(|(_, error)| error).filter(|&e| e > 0.0).reduce(f64::min);
    let inset = least_error.unwrap_or(0.0).clamp(2e-4, 0.02);
    let error = cost.estimate(reading).map_or(0.01, |sum| sum.standard_error() / sum.value);
    Grain {
        step: STEP,
        tolerance: if cost.is_flat { inset } else { (0.1 * error).clamp(1e-6, 1e-3) },
        inset,
        margins: noises().map(|(arm, error)| (arm + LUCK * error).ln_1p()).collect(),
        patience: (5 + reading.means.len() / 2, 2),
        digits: Some(if inset < 1e-3 { 4 } else { 3 }),
    }
}

/// The length at which the objective, and each target that is near, has the precision asked for.
fn wanted_jobs(terrain: &Terrain, spot: &Spot, lengths: Lengths, hope: bool) -> u64 {
    let Some(precision) = lengths.precision else { return lengths.most };
    let objective =
        terrain.cost.precision(&spot.reading).map_or(0.0, |reached| reached / precision);
    let mut growth = objective.powi(2);
    let mut is_in_reach = hope;
    for (target, figure) in terrain.problem.targets.iter().zip(&spot.reading.targets) {
        let Figure { row, is_short, .. } = figure;
        let (arm, error) = figure.noise().unwrap_or_default();
        is_in_reach &= row.low.or(row.value).is_none_or(|low| low <= target.max);
        let is_near =
            row.value.is_some_and(|v| v * (1.0 + 2.0 * (arm + LUCK * error)) > target.max);
        if *is_short {
            growth = growth.max(4.0);
        }
        if is_near && (*is_short || row.warning.is_none()) {
            growth = growth.max((arm / precision / elasticity(target)).powi(2));
        }
    }
    // Only the margins stand in the way, and a longer run needs less of them.
    if is_in_reach && !spot.is_feasible() {
        growth = growth.max(4.0);
    }
    ((terrain.gauge.work() as f64 * growth) as u64).clamp(lengths.least, lengths.most)
}
