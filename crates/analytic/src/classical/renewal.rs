//! GI/M/1: one class with renewal arrivals and exponential sizes.
//!
//! An arrival finds a geometric number of jobs, whose ratio `s` solves
//! `s = E[exp(-(1 - s) gap / mean size)]` (Kendall 1953). That holds under every policy that
//! ignores sizes.

use fairq_model::Metric::{self, *};
use fairq_model::math::square;
use fairq_model::{ArrivalKind, Assumptions, Discipline, Distribution, Feature};

use crate::framework::{Findings, Method, Outcome, Problem, Refusal, Value};
use crate::numeric::laws;
use crate::numeric::quadrature::{evaluations, geometric_knots, integrate};

pub(crate) const METHOD: Method = Method::truth(
    "renewal",
    "GI/M/1: means and numbers under any policy that ignores sizes, and tails under fcfs",
    Assumptions::policies_with("a policy that ignores sizes", |policy| !policy.uses_sizes)
        .allowing(&[Feature::RenewalArrivals]),
    apply,
);

/// They narrow `ln(1 - s)` from a range of 69 to 2.5e-13, below the error of the quadrature.
const BISECTIONS: u32 = 48;
/// The lower end of that range. Only gaps with a very heavy tail put the root below it.
const LEAST_ROOT: f64 = 1e-30;
/// The relative error in `1 - s` beyond which no rows are given.
const MAX_ERROR: f64 = 1e-3;
/// The integral stops after this many time constants of its exponential. `exp(-50)` is 2e-22.
const DECAYS: f64 = 50.0;

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let (class, gap) = match &system.classes[..] {
        [class] => (class, Some(class.arrivals.kind())),
        classes => (&classes[0], None),
    };
    let Some(ArrivalKind::Renewal(gap)) = gap else {
        return Err(Refusal::needs("a single class, with renewal arrivals"));
    };
    system.require_exponential()?;
    let calls = f64::from(BISECTIONS) * evaluations(laws::knot_count(gap));
    problem.afford(MeanSojourn, laws::work(gap, calls))?;
    let (size, load) = (class.size.mean(), system.load);
    let empty = prob_empty(problem, gap, size)?;

    found.add(0, MeanSojourn, empty.map(|empty| size / empty));
    found.add(0, MeanWorkload, empty.map(|empty| load * size / empty));
    found.add(0, VarNumber, empty.map(|empty| load * (2.0 - empty - load) / (empty * empty)));
    for count in problem.points(NumberProbability).into_iter().filter(|&count| count > 0.0) {
        // The two factors move in opposite ways, so each is bounded by itself.
        let rest = empty.map(|empty| load * libm::pow(1.0 - empty, count - 1.0));
        let prob =
            Value::between(empty.value * rest.value, empty.low * rest.low, empty.high * rest.high);
        found.add_at(0, NumberProbability, count, prob);
    }
    if system.policy == Discipline::Fcfs {
        found.add(0, VarSojourn, empty.map(|empty| square(size / empty)));
        found.add(0, VarWait, empty.map(|empty| square(size / empty) * (1.0 - square(empty))));
        for metric in [SojournTail, SojournQuantile, WaitTail, WaitQuantile] {
            for at in problem.points(metric) {
                found.add_at(0, metric, at, empty.map(|empty| under_fcfs(metric, at, empty, size)));
            }
        }
    }
    Ok(())
}

/// Under FCFS the sojourn is exponential, and so is a wait that is not 0.
fn under_fcfs(metric: Metric, at: f64, empty: f64, size: f64) -> f64 {
    let positive = if matches!(metric, WaitTail | WaitQuantile) { 1.0 - empty } else { 1.0 };
    if metric.is_probability() {
        positive * libm::exp(-at * empty / size)
    } else {
        libm::log(positive / (1.0 - at)).max(0.0) * size / empty
    }
}

/// `1 - s`: the probability that an arrival finds nobody.
fn prob_empty(problem: &Problem, gap: &Distribution, size: f64) -> Outcome<Value> {
    // With the trivial root `s = 1` divided out, the equation sets this integral to the mean size.
    let knots = laws::knots(gap);
    let integral = |empty: f64| {
        let knots = geometric_knots(size / 1024.0, DECAYS * size / empty, knots.iter().copied());
        integrate(&knots, |time| gap.survival(time) * libm::exp(-time * empty / size))
    };
    // The integral falls as `empty` rises. The root is bisected in its logarithm.
    let (mut low, mut high) = (LEAST_ROOT, 1.0_f64);
    Refusal::unless(integral(low).value > size, "the gaps' tail is too heavy to integrate")?;
    let mut quadrature_error = 0.0;
    for _ in 0..BISECTIONS {
        problem.monitor.check()?;
        let middle = (low * high).sqrt();
        let integral = integral(middle);
        quadrature_error = integral.error;
        if integral.value > size { low = middle } else { high = middle }
    }
    let empty = low.midpoint(high);
    // The integral's own error moves the root by that error over the slope.
    let slope = (integral(empty).value - integral(empty * 1.01).value) / (0.01 * empty);
    let error = high - low + 2.0 * quadrature_error / slope;
    Refusal::unless(
        slope > 0.0 && error < MAX_ERROR * empty,
        "the load is too near 1 for its accuracy",
    )?;
    Ok(Value::between(empty, empty - error, (empty + error).min(1.0)))
}
