//! The wait `W` in M/G/1, in order of arrival, in its reverse or in random order. With `B` the size
//! of any job,
//!
//! ```text
//! E[W]   = rate E[B^2] / (2 (1 - load))                 Pollaczek and Khinchine
//! E[W^2] = 2 E[W]^2 + rate E[B^3] / (3 (1 - load))      under fcfs (Takács 1962)
//! ```
//!
//! The other orders keep the mean. Random order multiplies `E[W^2]` by `2 / (2 - load)` (Takács
//! 1963), and `lcfs` by `1 / (1 - load)`.
//!
//! Under `fcfs`, the number `N` that a job leaves behind is what arrived during its sojourn `T`. By
//! this distributional form of Little's law, `Var[N] = rate E[T] + rate^2 Var[T]`.

use fairq_model::Discipline::{Fcfs, Lcfs, Ros};
use fairq_model::{Assumptions, Metric};

use crate::framework::{Findings, Method, Outcome, Problem, System, Value, Whose};

pub(crate) const METHOD: Method = Method::truth(
    "pollaczek-khinchine",
    "means and variances under fcfs, lcfs and ros, for any sizes",
    Assumptions::policies("`fcfs`, `lcfs` or `ros`", &[Fcfs, Lcfs, Ros]),
    apply,
);

/// `E[W^2]` under the policy, over that under `fcfs`; `None` under any policy but these three.
pub(crate) fn square_factor(system: &System) -> Option<f64> {
    match system.policy {
        Fcfs => Some(1.0),
        Ros => Some(2.0 / (2.0 - system.load)),
        Lcfs => Some(1.0 / system.idle),
        _ => None,
    }
}

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    // `rate E[B^2] / 2` and `rate E[B^3] / 3`. `idle` is one less the load.
    let (residual, residual_square) = (system.residual_work(), system.residual_square());
    let wait = residual / system.idle;
    (0..system.classes.len()).for_each(|k| found.add(k, Metric::MeanWait, Value::exact(wait)));
    let Some(factor) = square_factor(system).filter(|_| wait.is_finite()) else { return Ok(()) };
    let var_fcfs = wait * wait + residual_square / system.idle;
    let var_wait = factor * var_fcfs + (factor - 1.0) * wait * wait;
    // For jobs that arrive at `rate`, and whose size has this `mean` and mean `square`.
    let var_number = |rate: f64, mean: f64, square: f64| {
        Value::exact(rate * (wait + mean) + rate * rate * (var_fcfs + square - mean * mean))
    };
    for (index, class) in system.classes.iter().enumerate() {
        found.add(index, Metric::VarWait, Value::exact(var_wait));
        if system.policy == Fcfs && class.rate > 0.0 {
            let (mean, square) = (class.size.mean(), class.size.moment(2));
            found.add(index, Metric::VarNumber, var_number(class.rate, mean, square));
        }
    }
    // The order changes which jobs are present, but not how many there are in all.
    let (mean, square) = (system.load / system.rate, 2.0 * residual / system.rate);
    found.add(Whose::All, Metric::VarNumber, var_number(system.rate, mean, square));
    Ok(())
}
