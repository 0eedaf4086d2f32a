//! DPS means for two exponential classes: (5) and (6) of Izagirre et al. 2014, due to Fayolle,
//! Mitrani and Iasnogorodski 1980. With service rates `m`, weights `g` and loads `r`,
//!
//! ```text
//! E[T1] = (1 + m1 r2 (g2 - g1) / (m1 g1 (1 - r1) + m2 g2 (1 - r2))) / (m1 (1 - load))
//! ```

use fairq_model::Metric;

use crate::framework::{Findings, JobClass, Method, Outcome, Problem, Refusal, Value};

pub(crate) const METHOD: Method = Method::truth(
    "two-class",
    "dps means in closed form, for two exponential classes",
    super::ASSUMPTIONS,
    apply,
);

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let [first, second] = &system.classes[..] else {
        return Err(Refusal::needs("exactly two classes"));
    };
    system.require_exponential()?;
    for (index, (own, other)) in [(first, second), (second, first)].into_iter().enumerate() {
        let sojourn = Value::exact(mean_sojourn(own, other, system.idle));
        found.add(index, Metric::MeanSojourn, sojourn);
        found.add(index, Metric::MeanWorkload, sojourn.times(own.load));
    }
    Ok(())
}

/// Rearranged so that nothing is subtracted: as printed it cancels for a heavy class at high load.
fn mean_sojourn(own: &JobClass, other: &JobClass, idle: f64) -> f64 {
    let weighted_rate = |class: &JobClass| class.weight / class.size.mean();
    let shared = weighted_rate(own) * idle + weighted_rate(other) * (idle + own.load);
    let coupling = other.load / own.size.mean();
    own.size.mean() / idle * (shared + coupling * other.weight) / (shared + coupling * own.weight)
}
