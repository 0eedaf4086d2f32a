//! The `markov-chain` method: sojourn times and numbers present under the sharing policies.

use fairq_model::Discipline::{Dps, Fcfs, GroupPs, Lps, Mps, Ps};
use fairq_model::Metric::{self, *};
use fairq_model::{Assumptions, Waiting};

use super::{counted, find_each, mean_sojourn, report};
use crate::chain::analysis::Analysis;
use crate::chain::far::{FarTails, shortfall};
use crate::chain::model::Model;
use crate::chain::precision;
use crate::classical::ps;
use crate::framework::{Findings, Method, Outcome, Problem, Refusal, Value, Whose};

pub(crate) const METHOD: Method = Method::truth(
    "markov-chain",
    "sojourn and number distributions under ps, dps, mps, gps, lps and fcfs, for phase-type sizes",
    Assumptions::policies(POLICIES, &[Ps, Dps, Mps, Lps, Fcfs, GroupPs]),
    apply,
)
.explaining(shortfall);

const POLICIES: &str = "`ps`, `dps`, `mps`, `gps`, `lps` or `fcfs`";

/// The queues whose chain gives the distribution of the sojourn, and not only that of the numbers.
pub(in crate::chain) const SOJOURNS: Assumptions =
    Assumptions::policies(POLICIES, &[Ps, Dps, Mps, Lps, Fcfs]);

/// About two seconds. Under `ps`, a chain that costs more leaves its rows to the inversion.
const INVERSION_WORK: f64 = 2e9;

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let mut metrics = vec![MeanSojourn, NumberProbability, VarNumber];
    if problem.meets(SOJOURNS) {
        metrics.extend([SojournTail, SojournQuantile, VarSojourn]);
    } else {
        // Under `group-ps` a class's jobs leave at the same rate as under `gps`, but in another
        // order.
        system.require_exponential()?;
    }
    if system.facts.waiting == Waiting::AtLimit {
        metrics.insert(1, MeanWait);
    }
    let precision = precision::for_quantiles(problem, &[SojournQuantile]);
    let mut analysis = Analysis::new(Model::of(system)?, precision, problem.monitor);
    if [MeanSojourn, MeanWait, VarNumber]
        .iter()
        .any(|&m| metrics.contains(&m) && problem.wants_for_anyone(m))
    {
        analysis.tighten_for_numbers();
    }
    let has_inversion = problem.meets(ps::ASSUMPTIONS) && !problem.is_named();
    find_each(problem, &mut analysis, found, &metrics, |analysis, found, metric| {
        if has_inversion {
            let refusal = Refusal::because("its chain would be slow: name it to use it");
            analysis.budget.restart_within(problem.budget(metric).min(INVERSION_WORK), refusal);
        }
        let mut far = FarTails::new(problem, metric);
        match metric {
            SojournTail => report(problem, analysis, found, metric, |analysis, jobs, time| {
                far.sharpen(analysis, |chain| chain.tail(jobs, time))
            }),
            SojournQuantile => report(problem, analysis, found, metric, |analysis, jobs, level| {
                analysis.inverse_tail(jobs, 1.0 - level)
            }),
            VarSojourn => report(problem, analysis, found, metric, |analysis, jobs, _| {
                analysis.moments(jobs).map(Value::variance)
            }),
            _ => problem
                .everyone()
                .try_for_each(|whose| count(problem, analysis, found, whose, metric)),
        }
    })
}

/// Records a metric that the stationary distribution gives.
fn count(
    problem: &Problem,
    analysis: &mut Analysis,
    found: &mut Findings,
    whose: Whose,
    metric: Metric,
) -> Outcome {
    let (mut shares, rate) = counted(analysis, whose);
    let value = match metric {
        MeanSojourn => mean_sojourn(analysis, whose)?,
        VarNumber => Value::variance(analysis.number_moments(&shares)?),
        MeanWait => {
            shares.retain(|&(place, _)| place >= analysis.model.phases.len());
            match shares[..] {
                [] => Value::exact(0.0),
                _ => analysis.number_moments(&shares)?[0].times(1.0 / rate),
            }
        }
        _ => {
            let counts = problem.points(metric);
            let probs = analysis.number_probs(&shares, &counts)?;
            counts.iter().zip(probs).for_each(|(&at, p)| found.add_at(whose, metric, at, p));
            return Ok(());
        }
    };
    found.add(whose, metric, value);
    Ok(())
}
