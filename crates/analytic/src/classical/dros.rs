//! Mean waits under discriminatory random order, or relative priorities, for any sizes (Haviv and
//! van der Wal 2007).
//!
//! Of two jobs that wait together, each goes first with odds by its weight `g`. So a job waits for
//! the residual work in service, `W0`, and for its share of the jobs that it finds or that follow
//! it:
//!
//! ```text
//! W_k = W0 + sum over j of load_j g_j / (g_j + g_k) (W_j + W_k)
//! ```

use fairq_model::{Assumptions, Discipline, Metric};

use crate::framework::{Findings, Method, Outcome, Problem, Refusal, Value};
use crate::pairwise::{Pairwise, Term};

pub(crate) const METHOD: Method = Method::truth(
    "random-order",
    "mean waits under dros, for any sizes",
    Assumptions::policies("`dros`", &[Discipline::Dros, Discipline::Ros]),
    apply,
);

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let base = system.residual_work();
    Refusal::require(base.is_finite(), "sizes of finite variance")?;
    if !problem.wants(Metric::MeanWait) {
        return Ok(());
    }
    for (index, wait) in mean_waits(problem, base)?.into_iter().enumerate() {
        found.add(index, Metric::MeanWait, Value::exact(wait));
    }
    Ok(())
}

/// The mean wait of each class, if `W0` is `base`.
pub(crate) fn mean_waits(problem: &Problem, base: f64) -> Outcome<Vec<f64>> {
    let system = problem.system;
    let terms = system.classes.iter().map(|c| Term { load: c.load, priority: c.weight, base });
    let equations = Pairwise::new(terms.collect());
    problem.afford(Metric::MeanWait, equations.work())?;
    Ok(equations.solve(system.idle, problem.monitor)?)
}
