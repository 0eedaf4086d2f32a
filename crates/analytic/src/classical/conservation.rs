//! Conservation laws: what holds under every work-conserving policy (Kleinrock 1965).
//!
//! If no job is lost, the servers are held for a fraction `load` of the time. In M/G/1 the mean
//! workload is `W0 / (1 - load)`, where `W0` is the sum over the classes of `rate E[size^2] / 2`.

use fairq_model::Feature::*;
use fairq_model::{Assumptions, Metric, Waiting};

use super::ps::geometric_number;
use crate::framework::features::ANY_QUEUE;
use crate::framework::{Findings, Method, Outcome, Problem, Refusal, Value, Whose};

pub(crate) const METHOD: Method = Method::truth(
    "conservation",
    "utilisation, the total workload, and whatever else no policy can change",
    Assumptions::ANY_POLICY.allowing(ANY_QUEUE),
    apply,
);

/// All the work that is offered is done, at a known speed.
const WORK_IS_DONE: Assumptions = Assumptions::ANY_POLICY.allowing(&[
    RenewalArrivals,
    MarkovianArrivals,
    ScheduledArrivals,
    Batches,
    SeveralServers,
]);

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let is_finite = system.is_surely_stable || system.horizon.is_some();
    Refusal::require(is_finite, "a queue that is known to be stable")?;
    add_zero_waits(problem, found);
    // The waits are all that it has to give for such a queue, so nothing is left out.
    if found.has_values() && !problem.meets(WORK_IS_DONE) {
        return Ok(());
    }
    problem.require(WORK_IS_DONE)?;
    for (index, class) in system.classes.iter().enumerate() {
        found.add(index, Metric::Utilisation, Value::exact(class.load));
    }
    found.add(Whose::All, Metric::Utilisation, Value::exact(system.load));
    if system.servers() == 1 && problem.points(Metric::NumberProbability).contains(&0.0) {
        found.add_at(Whose::All, Metric::NumberProbability, 0.0, Value::exact(system.idle));
    }
    // The rest holds for M/G/1 alone.
    if !problem.meets(Assumptions::ANY_POLICY) {
        return Ok(());
    }
    let workload = Value::exact(system.residual_work() / system.idle);
    found.add(Whose::All, Metric::MeanWorkload, workload);
    // With one size law, a policy that does not look at sizes cannot change the total number.
    if system.has_one_size_law() && !system.facts.uses_sizes {
        if system.classes[0].is_exponential() {
            let number = system.load / system.idle;
            found.add(Whose::All, Metric::MeanNumber, Value::exact(number));
            geometric_number(problem, found, Whose::All, number, Value::exact);
        } else if system.facts.is_non_preemptive() {
            found.add(Whose::All, Metric::MeanWait, workload);
        }
    }
    Ok(())
}

/// A job that is served from the moment it arrives does not wait.
pub(crate) fn add_zero_waits(problem: &Problem, found: &mut Findings) {
    let (system, measure) = (problem.system, problem.measure);
    let heaviest = system.classes.iter().map(|class| class.weight).fold(0.0, f64::max);
    let mut metrics = vec![Metric::MeanWait, Metric::VarWait, Metric::WaitTail];
    // The default quantiles would be rows of zeros that nobody asked for.
    if measure.quantiles.is_some() || measure.metrics.contains(&Metric::WaitQuantile) {
        metrics.push(Metric::WaitQuantile);
    }
    for (index, class) in system.classes.iter().enumerate() {
        let starts_at_once = match system.facts.waiting {
            Waiting::Never => true,
            Waiting::AtLimit => class.limit.or(system.total_limit).is_none(),
            Waiting::BehindLargerWeight => class.weight == heaviest,
            Waiting::BehindNewer => class.starts_at_once,
            Waiting::BehindLessWork | Waiting::BehindBetterRank | Waiting::WhenBusy => false,
        };
        for &metric in metrics.iter().filter(|_| starts_at_once) {
            for at in problem.rows(metric) {
                found.add_row(index, metric, at, Value::exact(0.0));
            }
        }
    }
}
