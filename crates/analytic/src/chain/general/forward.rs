//! The `forward-equations` method: means by window, up to a horizon or over a period.
//!
//! Averages over time come from the distribution of the counts. A job's own times come from its
//! tagged chain: by linear solves where later arrivals cannot affect it, as under `fcfs`, and else by
//! the backward equations. For the whole run, Little's law gives them without either.

use fairq_model::Assumptions;
use fairq_model::Metric::*;

use super::backward::sums_by_window;
use super::census::{Census, Doubted, Occupancy, Weights};
use super::model::{Model, Source, Stream};
use super::rows::Rows;
use super::steady::MEANS;
use super::tagged::{Job, JobSums};
use super::transient::{Transient, jump_work};
use super::truncation::{Marginals, SAFETY};
use super::varying::predicted_jumps;
use super::view::View;
use crate::chain::budget::Budget;
use crate::chain::linear::{ChainSize, add_scaled, norm};
use crate::chain::precision::DEFAULT_PRECISION;
use crate::chain::space::cost_per_state;
use crate::framework::features::ANY_QUEUE;
use crate::framework::{Findings, Method, Outcome, Problem, Refusal};

pub(crate) const METHOD: Method = Method::truth(
    "forward-equations",
    "means and losses by window and for the whole run, up to a horizon or over a period",
    Assumptions::policies_with("a policy that ignores sizes", |policy| !policy.uses_sizes)
        .allowing(ANY_QUEUE),
    apply,
);

/// Periods are repeated until the distribution is estimated to be this near its limit.
const SETTLED: f64 = 1e-11;
/// They stop sooner if the edge holds this much, since the caps must then grow anyway.
const OVERFLOWING: f64 = 1e-5;
/// The relative allowance for rounding, for each square root of the number of jumps.
const ROUNDING: f64 = 1e-14;

/// A chain at the start of the time that is reported.
struct Start<'a> {
    chain: Transient<'a>,
    /// The most probability that may be misplaced at any time.
    error: f64,
    rounding: f64,
}

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let span = system.horizon.or(system.period);
    let span = span.ok_or_else(|| Refusal::needs("a horizon, or a schedule with a period"))?;
    let mut model = Model::of(system, DEFAULT_PRECISION)?;
    let thinks = !model.lines.iter().any(|line| line.returns);
    Refusal::require(thinks || system.horizon.is_none(), "a think time above 0, or no horizon")?;
    let relevant =
        MEANS.into_iter().chain([VarWait, VarSojourn]).filter(|&it| problem.is_relevant(it));
    let Some(&payer) = problem.by_budget(relevant).first() else { return Ok(()) };
    let mut budget = Budget::new(problem.monitor);
    budget.begin_as_last_resort(problem, payer);
    let whole = [(0.0, span)];
    let windows = if problem.windows.is_empty() { &whole[..] } else { problem.windows };
    // One pass finds the edge, or several the periodic limit, and one more is reported.
    let passes = if system.horizon.is_some() { 2.0 } else { 4.0 };
    let work = |model: &Model, size: ChainSize| {
        let jumps = passes * predicted_jumps(model, span, windows.len());
        let each = cost_per_state(model).0 + 2.0 * windows.len() as f64 * Census::work(model);
        jumps * jump_work(size.product_work, size.states) + each * size.states
    };
    let start =
        model.truncate(&mut budget, work, |model, budget| Start::find(model, span, budget))?;
    report(problem, found, &model, start, windows, &mut budget)
}

impl<'a> Start<'a> {
    fn find(model: &Model<'a>, span: f64, budget: &mut Budget) -> Outcome<(Self, Marginals)> {
        let mut chain = Transient::new(model, budget)?;
        let is_on_edge: Vec<bool> =
            chain.space.states.iter().map(|&it| model.is_on_edge(it)).collect();
        let (mut moved, mut unsettled) = (f64::NAN, 0.0);
        let edge = loop {
            let before = chain.law.clone();
            chain.advance((0.0, span), budget)?;
            let on_edge = chain.peak.iter().zip(&is_on_edge).filter(|(_, is_on)| **is_on);
            let edge: f64 = on_edge.map(|(peak, _)| peak).sum();
            if model.system.horizon.is_some() {
                chain.law = before;
                break edge;
            }
            // The changes fall geometrically, so their ratio gives the sum of those to come.
            let change: f64 = before.iter().zip(&chain.law).map(|(a, b)| (a - b).abs()).sum();
            let ratio = change / std::mem::replace(&mut moved, change);
            unsettled = if ratio < 1.0 { change / (1.0 - ratio) } else { 1.0 };
            if change < ROUNDING {
                unsettled = unsettled.min(SETTLED);
            }
            if unsettled <= SETTLED || edge > OVERFLOWING {
                break edge;
            }
        };
        let marginals = model.marginals(&chain.space.states, &chain.peak);
        let (error, rounding) =
            (SAFETY * (edge + unsettled), ROUNDING * (10.0 + chain.jumps.sqrt()));
        Ok((Self { chain, error, rounding }, marginals))
    }

    /// Misplaced probability may belong in any state, so it is spread evenly over them too.
    fn doubt(&self, weights: &[f64]) -> Vec<f64> {
        let even = self.error * norm(weights) / weights.len() as f64;
        weights.iter().map(|weight| (self.error + self.rounding) * weight + even).collect()
    }

    fn doubted(&self, time: &Weights) -> Occupancy {
        Doubted { time: time.clone(), doubt: time.map(|weights| self.doubt(weights)) }
    }
}

/// One window, or the whole run if none is asked for.
struct Window<'a> {
    rows: Rows<'a>,
    /// For each class.
    sums: Vec<Option<Doubted<JobSums>>>,
}

fn report(
    problem: &Problem,
    found: &mut Findings,
    model: &Model,
    mut start: Start,
    ends: &[(f64, f64)],
    budget: &mut Budget,
) -> Outcome {
    let (states, classes) = (start.chain.space.states.clone(), 0..model.streams.len());
    let vectors = 2 + start.chain.generator.scheduled.len();
    budget.hold_memory(8.0 * (vectors * ends.len() * states.len()) as f64)?;
    budget.spend(2.0 * Census::work(model) * ((ends.len() + 2) * states.len()) as f64)?;
    let census = |occupancy: &Occupancy| occupancy.map(|it| Census::of(model, &states, it));
    let (mut laws, mut times, mut windows) = (Vec::new(), Vec::new(), Vec::new());
    for &(from, to) in ends {
        laws.push(((from, to), start.chain.law.clone()));
        let time = start.chain.advance((from, to), budget)?;
        let rows = Rows { problem, model, census: census(&start.doubted(&time)), span: to - from };
        windows.push(Window { rows, sums: classes.clone().map(|_| None).collect() });
        times.push(time);
    }
    let mut time = times[0].clone();
    times[1..].iter().for_each(|later| time.add(later));
    let span = ends[ends.len() - 1].1;
    let whole = Rows { problem, model, census: census(&start.doubted(&time)), span };
    whole.add_averages(found);
    let drained = model.system.horizon.map(|_| start.chain.drain(model, budget));
    if let Some(drained) = found.attempt(drained.transpose())? {
        add_scaled(&mut time.states, 1.0, &drained.unwrap_or_default());
        whole.add_balance(found, &census(&start.doubted(&time)));
    }

    let varies =
        |it: &Stream| model.system.horizon.is_some() || matches!(it.source, Source::Scheduled(_));
    let has_times =
        [MeanSojourn, MeanWait, VarSojourn, VarWait, AbandonmentProbability, LossProbability];
    let needs_jobs =
        model.follows_jobs && has_times.iter().any(|&metric| problem.is_relevant(metric));
    for class in classes.clone().filter(|_| needs_jobs) {
        let sums = Job::new(model, class, &states, budget).and_then(|job| {
            if !View::new(model, class).ignores(varies) {
                return sums_by_window(
                    model,
                    &job,
                    &start.chain,
                    &laws,
                    start.error,
                    |law| start.doubt(law),
                    budget,
                );
            }
            let solver = &mut job.solver(ends.len(), budget)?;
            times.iter().map(|time| job.sums(solver, &start.doubted(time), true, budget)).collect()
        });
        for (window, sums) in windows.iter_mut().zip(found.attempt(sums)?.into_iter().flatten()) {
            window.sums[class] = Some(sums);
        }
    }
    let total = |class: usize| Doubted::total(windows.iter().map(|window| &window.sums[class]));
    whole.add_jobs(found, &classes.map(total).collect::<Vec<_>>());
    for (&ends, window) in problem.windows.iter().zip(&windows) {
        let mut own = Findings::default();
        window.rows.add_averages(&mut own);
        window.rows.add_jobs(&mut own, &window.sums);
        found.add_window(ends, own);
    }
    Ok(())
}
