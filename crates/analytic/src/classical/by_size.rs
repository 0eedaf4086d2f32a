//! M/G/1 under the policies that favour small jobs, for any sizes (Kleinrock 1976, volume 2).
//!
//! With `B` the size of any job, `r(x)` the load of the jobs of size up to `x`, and `c(x)` the load
//! that all jobs would have if they were cut to size `x`,
//!
//! ```text
//! srpt   E[wait | x]    = rate E[min(B, x)^2] / (2 (1 - r(x)) (1 - r(x-)))   (Schrage and Miller 1966)
//!        E[sojourn | x] = E[wait | x] + integral from 0 to x of 1 / (1 - r(t))
//! sjf    E[wait | x]    = rate E[B^2] / (2 (1 - r(x)) (1 - r(x-)))
//! las    E[sojourn | x] = rate E[min(B, x)^2] / (2 (1 - c(x))^2) + x / (1 - c(x))
//! ```
//!
//! Under `srpt` and `sjf`, of equal jobs the earlier goes first, which matters where sizes have
//! atoms. Their waits are those of priorities with a level for each size, so they have the same
//! variances too.

use fairq_model::Metric::{self, ConditionalSojourn, MeanSojourn, MeanWait, VarWait};
use fairq_model::math::{powi, square};
use fairq_model::{Assumptions, Discipline, Distribution};

use super::busy_period::{Load, Moments};
use crate::framework::{Findings, Method, Outcome, Problem, Refusal, System, Value};
use crate::numeric::laws;
use crate::numeric::quadrature::{Integral, evaluations, expectation, geometric_knots, integrate};

pub(crate) const SRPT: Method = Method::truth(
    "schrage-miller",
    "means, means given the size and the variance of the wait under srpt, for any sizes",
    Assumptions::policies("`srpt`", &[Discipline::Srpt]),
    srpt,
);

pub(crate) const SJF: Method = Method::truth(
    "shortest-first",
    "means, means given the size and the variance of the wait under sjf, for any sizes",
    Assumptions::policies("`sjf`", &[Discipline::Sjf]),
    sjf,
);

pub(crate) const LAS: Method = Method::truth(
    "least-attained",
    "means and means given the size under las, for any sizes",
    Assumptions::policies("`las`", &[Discipline::Las]),
    las,
);

/// The integrals over the size stop once larger jobs could add only this fraction of the mean size.
const TAIL_TOLERANCE: f64 = 1e-12;
/// No integral goes past this many mean sizes, so that the cube of a size cannot overflow.
const MAX_SIZE: f64 = 1e60;
/// A relative allowance for error in the distributions' own functions, which quadrature cannot see.
const FUNCTION_ERROR: f64 = 1e-9;

fn srpt(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let sizes = problem.points(ConditionalSojourn);
    let affordable = problem.afford(ConditionalSojourn, work(system, sizes.len()));
    if !sizes.is_empty() && found.attempt(affordable)?.is_some() {
        at_each_size(problem, found, |size| {
            let served = integrate(&knots(system, size), |left| 1.0 / spare(system, left));
            Value::exact(srpt_wait(system, size)) + bounded(served, 0.0)
        })?;
    }
    if problem.wants_any(&[MeanSojourn, MeanWait]) {
        let payer = if problem.wants(MeanSojourn) { MeanSojourn } else { MeanWait };
        for_each_class(problem, payer, 5, |index, size| {
            let (wait, served) = srpt_means(system, size);
            found.add(index, MeanWait, wait);
            found.add(index, MeanSojourn, wait + served);
        })?;
    }
    add_wait_variances(problem, found, |x| wait_moments(system, x, cut_to(system, x)))
}

fn sjf(problem: &Problem, found: &mut Findings) -> Outcome {
    let (system, everyone) = (problem.system, Load::of(problem.system));
    let wait = |x: f64| everyone.residual / spare(system, x) / spare(system, x.next_down());
    at_each_size(problem, found, |size| Value::exact(wait(size) + size))?;
    Refusal::require(everyone.residual.is_finite(), "sizes of finite variance")?;
    if problem.wants(MeanWait) {
        let longest = everyone.residual / square(system.idle);
        for_each_class(problem, MeanWait, 3, |index, size| {
            found.add(index, MeanWait, mean_of_rising(system, size, wait, longest));
        })?;
    }
    add_wait_variances(problem, found, |x| wait_moments(system, x, everyone))
}

fn las(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let left = |x| cut_spare(system, x);
    let sojourn = |x: f64| (cut_residual(system, x) / left(x) + x) / left(x);
    at_each_size(problem, found, |size| Value::exact(sojourn(size)))?;
    if !problem.wants(MeanSojourn) {
        return Ok(());
    }
    for_each_class(problem, MeanSojourn, 8, |index, size| {
        let end = last_size(system, size);
        let [least, most] = [left(end), system.idle].map(|left| size.moment_above(1, end) / left);
        let missing = late_wait(system, size, end) + (most - least).max(0.0);
        let within = expectation(size, &knots(system, end), sojourn);
        found.add(index, MeanSojourn, bounded(within, missing) + Value::exact(least));
    })
}

/// The work of this many integrals, each of which calls a function of every class's sizes.
fn work(system: &System, integrals: usize) -> f64 {
    let count: usize = system.classes.iter().map(|class| laws::knot_count(&class.size)).sum();
    let calls = integrals as f64 * evaluations(count);
    system.classes.iter().map(|class| laws::work(&class.size, calls)).sum()
}

/// Records the mean sojourn at each size, which is the same in every class.
fn at_each_size(problem: &Problem, found: &mut Findings, mean: impl Fn(f64) -> Value) -> Outcome {
    for size in problem.points(ConditionalSojourn) {
        problem.monitor.check()?;
        let (mean, classes) = (mean(size), 0..problem.system.classes.len());
        classes.for_each(|class| found.add_at(class, ConditionalSojourn, size, mean));
    }
    Ok(())
}

/// Calls `add` with each class's sizes, if `metric` can afford this many `integrals` for each.
fn for_each_class(
    problem: &Problem,
    metric: Metric,
    integrals: usize,
    mut add: impl FnMut(usize, &Distribution),
) -> Outcome {
    let classes = &problem.system.classes;
    problem.afford(metric, work(problem.system, integrals * classes.len()))?;
    for (index, class) in classes.iter().enumerate() {
        problem.monitor.check()?;
        problem.monitor.progress(index as f64 / classes.len() as f64);
        add(index, &class.size);
    }
    Ok(())
}

/// Records the variance of each class's `wait`, which is a rising function of the size.
fn add_wait_variances(
    problem: &Problem,
    found: &mut Findings,
    wait: impl Fn(f64) -> Moments,
) -> Outcome {
    let (system, everyone) = (problem.system, Load::of(problem.system));
    let longest = everyone.stretch(everyone.workload()).mean_square();
    if !problem.wants(VarWait) || longest.is_infinite() {
        return Ok(());
    }
    for_each_class(problem, VarWait, 16, |index, size| {
        if let Some(mean) = found.get(index, MeanWait, None) {
            let square = mean_of_rising(system, size, |x| wait(x).mean_square(), longest);
            found.add(index, VarWait, Value::variance([mean, square]));
        }
    })
}

/// The sum over the classes of the rate times a function of the sizes.
fn over_jobs(system: &System, of: impl Fn(&Distribution) -> f64) -> f64 {
    system.classes.iter().map(|class| class.rate * of(&class.size)).sum()
}

/// The capacity that jobs of size up to `x` leave unused.
fn spare(system: &System, x: f64) -> f64 {
    system.idle + over_jobs(system, |size| size.moment_above(1, x))
}

/// `1 - c(x)`.
fn cut_spare(system: &System, x: f64) -> f64 {
    system.idle + over_jobs(system, |size| laws::excess(size, x))
}

/// `rate E[min(B, x)^2] / 2`.
fn cut_residual(system: &System, x: f64) -> f64 {
    over_jobs(system, |size| (size.moment_below(2, x) + x * x * size.survival(x)) / 2.0)
}

/// All jobs, cut to size `x`. Under `srpt`, a job of that size cannot preempt so much of another.
fn cut_to(system: &System, x: f64) -> Load {
    let cube = over_jobs(system, |size| size.moment_below(3, x) + powi(x, 3) * size.survival(x));
    Load { spare: cut_spare(system, x), residual: cut_residual(system, x), square: cube / 3.0 }
}

/// The wait of a job of size `x`, which cannot preempt one of `blocking`.
fn wait_moments(system: &System, x: f64, blocking: Load) -> Moments {
    let up_to = |x: f64| Load {
        spare: spare(system, x),
        residual: over_jobs(system, |size| size.moment_below(2, x)) / 2.0,
        square: over_jobs(system, |size| size.moment_below(3, x)) / 3.0,
    };
    up_to(x.next_down()).stretch(up_to(x).work_ahead(blocking))
}

fn srpt_wait(system: &System, x: f64) -> f64 {
    cut_residual(system, x) / spare(system, x) / spare(system, x.next_down())
}

/// The most that jobs larger than `end` add to the mean time spent behind others' work, cut to
/// their own size.
fn late_wait(system: &System, size: &Distribution, end: f64) -> f64 {
    let ahead = over_jobs(system, |size| laws::excess_before(size, end));
    ahead / end * size.moment_above(1, end) / square(system.idle)
}

/// The size at which [`late_wait`] is negligible.
fn last_size(system: &System, size: &Distribution) -> f64 {
    let mut end = 16.0 * size.mean();
    while late_wait(system, size, end) > TAIL_TOLERANCE * size.mean()
        && end < MAX_SIZE * size.mean()
    {
        end *= 16.0;
    }
    end
}

/// The mean wait of jobs of this `size`, and their mean time from first service to departure.
fn srpt_means(system: &System, size: &Distribution) -> (Value, Value) {
    let end = last_size(system, size);
    let knots = knots(system, end);
    let waited = expectation(size, &knots, |x| srpt_wait(system, x));
    let served = integrate(&knots, |left| size.survival(left) / spare(system, left));
    let [least, most] =
        [spare(system, end), system.idle].map(|spare| laws::excess(size, end) / spare);
    (
        bounded(waited, late_wait(system, size, end)),
        bounded(served, (most - least).max(0.0)) + Value::exact(least),
    )
}

/// The mean over `size` of a function that never passes `most`.
fn mean_of_rising(
    system: &System,
    size: &Distribution,
    rising: impl Fn(f64) -> f64,
    most: f64,
) -> Value {
    let end = last_size(system, size);
    bounded(expectation(size, &knots(system, end), rising), most * size.survival(end))
}

fn knots(system: &System, end: f64) -> Vec<f64> {
    let smallest = system.classes.iter().map(|class| class.size.mean()).fold(f64::MAX, f64::min);
    geometric_knots(
        smallest / 1024.0,
        end,
        system.classes.iter().flat_map(|class| laws::knots(&class.size)),
    )
}

/// An integral that leaves out a positive part of at most `missing`.
fn bounded(integral: Integral, missing: f64) -> Value {
    let value = Value::numerical(integral.value, integral.error + FUNCTION_ERROR * integral.value);
    Value { high: value.high + missing, ..value }
}
