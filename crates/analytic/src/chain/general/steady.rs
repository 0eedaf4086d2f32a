//! The `general-chain` method: the steady state.

use fairq_model::Metric::{self, *};
use fairq_model::{Assumptions, Feature};

use super::analysis::Analysis;
use super::rows::Rows;
use crate::chain::far::{FarTails, shortfall};
use crate::chain::precision;
use crate::chain::quantile::inverse_tail;
use crate::framework::{Findings, Method, Outcome, Problem, Value, Whose};

pub(crate) const METHOD: Method = Method::truth(
    "general-chain",
    "means, losses and distributions with servers, room, abandonment, bursts, batches or users",
    Assumptions::policies_with("a policy that ignores sizes", |policy| !policy.uses_sizes)
        .allowing(&[
            Feature::RenewalArrivals,
            Feature::MarkovianArrivals,
            Feature::ClosedClass,
            Feature::Batches,
            Feature::SeveralServers,
            Feature::Speedup,
            Feature::FiniteRoom,
            Feature::Patience,
            Feature::Timeout,
        ]),
    apply,
)
.explaining(shortfall);

/// The rows of the stationary distribution, or of tagged jobs where that does not tell.
pub(super) const MEANS: [Metric; 11] = [
    MeanSojourn,
    MeanWait,
    MeanNumber,
    VarNumber,
    NumberProbability,
    MeanWorkload,
    Utilisation,
    RejectionProbability,
    AbandonmentProbability,
    LossProbability,
    Throughput,
];

/// The rows that always need tagged jobs.
const SPREADS: [Metric; 6] =
    [VarSojourn, VarWait, SojournTail, SojournQuantile, WaitTail, WaitQuantile];

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    if !problem.measure.metrics.contains(&VarWait) {
        problem.skip_if_plain("is meant for queues other than M/G/1: name it to use it")?;
    }
    let precision = precision::for_quantiles(problem, &[SojournQuantile, WaitQuantile]);
    let mut analysis = Analysis::new(problem.system, precision, problem.monitor)?;
    let (shows_waits, follows_jobs) = (analysis.model.shows_waits(), analysis.model.follows_jobs);
    let is_wanted = |&metric: &Metric| {
        (shows_waits || metric.subject() != "wait") && problem.wants_for_anyone(metric)
    };
    let means = problem.by_budget(MEANS.into_iter().filter(is_wanted));
    let spreads = problem.by_budget(SPREADS.into_iter().filter(|it| follows_jobs && is_wanted(it)));
    // The means come first, so that a refusal names the mean sojourn if it can.
    let Some(&payer) = problem.by_budget([&means[..], &spreads].concat()).first() else {
        return Ok(());
    };
    analysis.budget.begin(problem, payer);
    let census = analysis.census()?;
    let rows = Rows { problem, model: &analysis.model.clone(), census, span: 1.0 };
    rows.add_averages(found);
    rows.add_balance(found, &rows.census);
    if let Some(&mean) = means.first().filter(|_| follows_jobs) {
        if problem.budget(mean) < problem.budget(payer) {
            analysis.budget.begin(problem, mean);
        }
        let outcome = add_moments(&rows, &mut analysis, found, false);
        found.attempt(outcome)?;
    }
    for metric in spreads {
        analysis.budget.begin(problem, metric);
        let outcome = match metric {
            VarSojourn | VarWait if found.get(0, metric, None).is_some() => Ok(()),
            VarSojourn | VarWait => add_moments(&rows, &mut analysis, found, true),
            _ => add_distributions(&rows, &mut analysis, found, metric),
        };
        found.attempt(outcome)?;
    }
    Ok(())
}

/// Records the variances, or else the means that the stationary distribution did not give.
fn add_moments(
    rows: &Rows,
    analysis: &mut Analysis,
    found: &mut Findings,
    with_squares: bool,
) -> Outcome {
    let mut all = Vec::new();
    for class in 0..rows.model.streams.len() {
        let lacks =
            |metric| found.get(class, metric, None).is_none() && rows.problem.is_relevant(metric);
        let given = [MeanSojourn, MeanNumber, AbandonmentProbability, LossProbability, Throughput];
        let has_waits = rows.model.shows_waits();
        if !(with_squares || given.into_iter().any(lacks) || (has_waits && lacks(MeanWait))) {
            all.push(None);
            continue;
        }
        let sums = analysis.sums(class, with_squares)?;
        // Little's law holds for the time present of all jobs, completed or not.
        found.add(class, MeanNumber, sums.value(|sums| sums.present));
        if rows.model.system.lists(Throughput) {
            found.add(class, Throughput, sums.value(|sums| sums.completed));
        }
        all.push(Some(sums));
    }
    rows.add_jobs(found, &all);
    Ok(())
}

/// Records a tail or a quantile at each of its points.
fn add_distributions(
    rows: &Rows,
    analysis: &mut Analysis,
    found: &mut Findings,
    metric: Metric,
) -> Outcome {
    let (problem, classes) = (rows.problem, &rows.model.system.classes);
    let is_patient = |&whose: &Whose| rows.members(whose).all(|k| !classes[k].can_abandon());
    if !is_patient(&Whose::All) {
        found.omit("gives no tails or quantiles for jobs that can abandon");
    }
    let wanting = problem.everyone().filter(is_patient).filter(|&it| problem.wants_of(it, metric));
    let (wanting, is_wait) = (Vec::from_iter(wanting), metric.subject() == "wait");
    let mut far = FarTails::new(problem, metric);
    for at in problem.points(metric) {
        for &whose in &wanting {
            let admitted = |class: usize| rows.arrivals(class.into(), |census| &census.admitted);
            let rates = Vec::from_iter(rows.members(whose).map(admitted));
            let tail = |chain: &mut Analysis, time| -> Outcome<Value> {
                let tails = rows.members(whose).map(|class| chain.tail(class, is_wait, time));
                let tails: Vec<_> = tails.collect::<Outcome<_>>()?;
                Ok(if let [tail] = tails[..] { tail } else { Value::mix(&tails, &rates) })
            };
            let value = if !metric.is_quantile() {
                far.sharpen(analysis, |chain| tail(chain, at))?
            } else if is_wait && tail(analysis, 0.0)?.high <= 1.0 - at {
                Value::exact(0.0)
            } else {
                let sizes = rows.members(whose).map(|class| classes[class].size.mean());
                let shortest = sizes.fold(f64::INFINITY, f64::min);
                inverse_tail(1.0 - at, shortest, |time| tail(analysis, time))?
            };
            found.add_at(whose, metric, at, value);
        }
    }
    Ok(())
}
