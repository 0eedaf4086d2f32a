//! Processor sharing with Poisson arrivals, which depends on the sizes only through their means.
//!
//! The numbers present have a product form (van Kessel et al. 2005, section II): their total is
//! geometric with ratio `load`, and each job is of a class with odds by the class's load.

use fairq_model::{Discipline, Metric};

use crate::framework::{Findings, Method, Outcome, Problem, Value, Whose};

pub(crate) const METHOD: Method = Method::truth(
    "product-form",
    "means and the distribution of the numbers under ps, for any sizes",
    apply,
);

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    system.require_policy(&[Discipline::Ps], "`ps`, or `dps` with equal weights")?;
    system.require_poisson()?;
    let stretch = 1.0 / system.idle;
    for (index, class) in system.classes.iter().enumerate() {
        found.add(index, Metric::MeanSojourn, Value::exact(class.size.mean() * stretch));
        found.add(index, Metric::MeanSlowdown, Value::exact(stretch));
        found.add(index, Metric::MeanWorkload, Value::exact(class.residual_work() * stretch));
        for size in problem.points(Metric::ConditionalSojourn) {
            found.add_at(index, Metric::ConditionalSojourn, size, Value::exact(size * stretch));
        }
        geometric_number(problem, found, index.into(), class.load * stretch);
    }
    geometric_number(problem, found, Whose::All, system.load * stretch);
    Ok(())
}

/// The variance and distribution of a number that is geometric with this mean.
fn geometric_number(problem: &Problem, found: &mut Findings, whose: Whose, mean: f64) {
    found.add(whose, Metric::VarNumber, Value::exact(mean * (1.0 + mean)));
    for count in problem.points(Metric::NumberProbability) {
        let probability = (mean / (1.0 + mean)).powf(count) / (1.0 + mean);
        found.add_at(whose, Metric::NumberProbability, count, Value::exact(probability));
    }
}
