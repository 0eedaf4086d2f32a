//! Means and variances that are infinite because a moment of the sizes is.
//!
//! A job that must wait for the residual service of another has a finite `k`-th moment of delay
//! only if that job's size has a finite moment of order `k + 1` (Kiefer and Wolfowitz 1956). Where
//! a limit above 1 lets it pass, as under `lps`, the condition depends on the load, and nothing is
//! claimed.

use fairq_model::Metric::{MeanSojourn, MeanWait, MeanWorkload, VarSojourn, VarWait};
use fairq_model::{Assumptions, Discipline, Feature, Metric};

use crate::framework::{Findings, JobClass, Method, Outcome, Problem, Refusal, Value};

pub(crate) const METHOD: Method = Method::truth(
    "heavy-tails",
    "the means and variances that are infinite because a moment of the sizes is",
    Assumptions::ANY_POLICY.allowing(&[Feature::RenewalArrivals]),
    apply,
);

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    // A class's moments exist below this order.
    let order = |class: &JobClass| class.size.moment_bound();
    let heaviest = system.classes.iter().min_by(|a, b| order(a).total_cmp(&order(b)));
    let heaviest = heaviest.filter(|class| order(class) <= 3.0);
    let Some(heaviest) = heaviest else {
        return Err(Refusal::needs("sizes whose second or third moment is infinite"));
    };
    let ahead = system.arriving().map(order).fold(f64::INFINITY, f64::min);
    let mut is_any = false;
    for (index, class) in system.classes.iter().enumerate() {
        let blocking_order = if system.facts.is_non_preemptive() {
            ahead
        } else if system.policy == Discipline::Mps && class.limit == Some(1) && class.rate > 0.0 {
            order(class)
        } else {
            f64::INFINITY
        };
        let needs: [(Metric, bool); 5] = [
            (MeanSojourn, blocking_order <= 2.0),
            (MeanWait, blocking_order <= 2.0),
            (VarSojourn, blocking_order <= 3.0 || order(class) <= 2.0),
            (VarWait, blocking_order <= 3.0),
            (MeanWorkload, class.residual_work().is_infinite()),
        ];
        for (metric, _) in needs.into_iter().filter(|(_, is_infinite)| *is_infinite) {
            found.add(index, metric, Value::exact(f64::INFINITY));
            is_any |= problem.wants_of(index, metric);
        }
    }
    if is_any {
        let moment = if order(heaviest) <= 2.0 { "variance" } else { "third moment" };
        let message = format!(
            "The sizes of `{}` have an infinite {moment}, so some results are infinite. \
             Use quantiles, or bound the sizes with `bounded-pareto`.",
            heaviest.name
        );
        found.warn("infinite-moment", message);
    }
    Ok(())
}
