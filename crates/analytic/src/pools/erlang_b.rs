//! Loss systems, in which there is a server for every job that is admitted.
//!
//! No job waits, so the policy does not matter, and the queue is processor sharing with finite room.
//! Its product form is Erlang's B formula, or Engset's for a closed class, for any sizes. At a
//! constant speed a job's sojourn is its size.

use fairq_model::Assumptions;
use fairq_model::Metric::*;
use fairq_model::math::square;

use super::insensitive;
use crate::framework::{Findings, Method, Outcome, Problem, Refusal, Value};
use crate::numeric::laws;

pub(crate) const METHOD: Method = Method::truth(
    "erlang-b",
    "losses, numbers and sojourn distributions where no job waits, for any policy and sizes",
    Assumptions::ANY_POLICY.allowing(insensitive::FEATURES),
    apply,
);

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let wanted = "room for no more jobs than there are servers";
    Refusal::require(system.has_a_server_for_every_job(), wanted)?;
    if system.has_constant_speed() {
        for (index, size) in system.classes.iter().map(|class| &class.size).enumerate() {
            found.add(index, MeanSojourn, Value::exact(size.mean()));
            found.add(index, VarSojourn, Value::exact(size.scv() * square(size.mean())));
            found.add(index, MeanSlowdown, Value::exact(1.0));
        }
        for metric in [SojournTail, SojournQuantile] {
            let (points, calls) = (problem.points(metric), problem.tail_calls(metric));
            let work = system.classes.iter().map(|class| laws::work(&class.size, calls)).sum();
            if points.is_empty() || found.attempt(problem.afford(metric, work))?.is_none() {
                continue;
            }
            for (index, size) in system.classes.iter().map(|class| &class.size).enumerate() {
                for &at in &points {
                    let value =
                        if metric.is_quantile() { size.quantile(at) } else { size.survival(at) };
                    found.add_at(index, metric, at, Value::exact(value));
                }
            }
        }
    }
    insensitive::add_rows(problem, found)
}
