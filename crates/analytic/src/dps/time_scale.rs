//! Time-scale separation: the limit in which each class's jobs are far smaller than the next's
//! (van Kessel, Núñez-Queija and Borst 2005, section IV).
//!
//! A class then sees the smaller jobs as a loss of capacity, and the larger ones as permanent.
//! Given those, its number is negative binomial. Only the mean sizes matter. With weights `g`, and
//! classes numbered from the smallest mean size up,
//!
//! ```text
//! E[N_k] = load_k (1 + sum over j > k of g_j E[N_j] / g_k) / (1 - load_1 - ... - load_k)
//! ```

use fairq_model::Metric::{MeanNumber, NumberProbability};
use fairq_model::math::square;

use crate::framework::{Findings, Method, Outcome, Problem, Refusal, System, Value, Whose};
use crate::numeric::series;

/// Mean sizes this near are equal but for rounding, as when one is computed from its phases.
const ROUNDING: f64 = 1e-12;

pub(crate) const METHOD: Method = Method::approximate(
    "time-scale",
    "dps means and the distribution of the numbers, as the classes' mean sizes move far apart",
    super::ASSUMPTIONS,
    apply,
);

/// One class on its own time scale.
struct Scale {
    class: usize,
    weight: f64,
    load: f64,
    /// The capacity that this class and the smaller ones leave unused.
    spare: f64,
}

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    super::require_weighted(problem)?;
    let scales = scales(problem.system)?;
    let mut permanent = 0.0;
    for scale in scales.iter().rev() {
        let number = scale.load * (1.0 + permanent / scale.weight) / scale.spare;
        found.add(scale.class, MeanNumber, Value::limit(number));
        permanent += scale.weight * number;
    }
    let counts = problem.points(NumberProbability);
    let Some(most) = counts.last() else { return Ok(()) };
    problem.afford_memory(64.0 * most)?;
    problem.afford_unless_named(square((most + 10.0) * scales.len() as f64))?;
    let classes = scales.iter().enumerate().map(|(first, scale)| (scale.class.into(), first, 1));
    for (whose, first, counted) in classes.chain([(Whose::All, 0, scales.len())]) {
        problem.monitor.check()?;
        let probs = distribution(&scales[first..], counted, *most as usize);
        for &count in &counts {
            found.add_at(whose, NumberProbability, count, Value::limit(probs[count as usize]));
        }
    }
    Ok(())
}

/// The classes from the smallest mean size to the largest.
fn scales(system: &System) -> Outcome<Vec<Scale>> {
    Refusal::require(system.classes.len() > 1, "two classes or more")?;
    let mut order: Vec<_> = system.classes.iter().enumerate().collect();
    order.sort_by(|a, b| a.1.size.mean().total_cmp(&b.1.size.mean()));
    // Between classes of one weight the order makes no difference.
    for pair in order.windows(2) {
        let (one, next) = (pair[0].1, pair[1].1);
        if next.size.mean() <= one.size.mean() * (1.0 + ROUNDING) && next.weight != one.weight {
            let (one, next) = (&one.name, &next.name);
            let wanted = format!("different mean sizes, which `{one}` and `{next}` lack");
            return Err(Refusal::needs(&wanted));
        }
    }
    let (mut scales, mut spare) = (Vec::new(), system.idle);
    for (class, jobs) in order.into_iter().rev() {
        scales.push(Scale { class, weight: jobs.weight, load: jobs.load, spare });
        spare += jobs.load;
    }
    scales.reverse();
    Ok(scales)
}

/// The probabilities, from 0 to `most`, of the total number in the first `counted` of `scales`.
///
/// The generating function is built from the fastest scale to the slowest. Averaging over one
/// class's number leaves a factor, and raises the `tilt` on each unit of weight that is slower.
fn distribution(scales: &[Scale], counted: usize, most: usize) -> Vec<f64> {
    let (mut tilt, mut logarithm) = (vec![0.0; most + 1], vec![0.0; most + 1]);
    for (position, scale) in scales.iter().enumerate() {
        let busy = scale.load / (scale.load + scale.spare);
        let mut per_job = series::exp(&tilt.iter().map(|t| t * scale.weight).collect::<Vec<_>>());
        if position < counted {
            per_job.rotate_right(1);
            per_job[0] = 0.0;
        }
        per_job.iter_mut().for_each(|term| *term *= busy);
        let mut factor = series::minus_log_complement(&per_job);
        factor[0] -= libm::log1p(scale.load / scale.spare);
        for ((tilt, logarithm), term) in tilt.iter_mut().zip(&mut logarithm).zip(factor) {
            *tilt += term / scale.weight;
            *logarithm += term;
        }
    }
    series::exp(&logarithm)
}
