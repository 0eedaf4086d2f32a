//! M/M/c under `fcfs`, with any patience in each class and one fixed timeout. With an exponential
//! patience it is Erlang A.
//!
//! The *offered wait* `V` is how long an arrival would wait if it never gave up. Only jobs that will
//! start add to it. Balancing its crossings of each level `v > 0` gives its density:
//!
//! ```text
//! f(v) = rate P(c - 1 busy) exp(sum over the classes of rate_k E[min(patience_k, v)] - c v / size) g(v)
//! ```
//!
//! Without a timeout `g` is 1 (Baccelli and Hebuterne 1981), and `speed(c)` can stand for `c`. With
//! a timeout `t`, the times until the servers are free have a product form, which is cut off at `t`.
//! Then `g(v)` is `(done(t - v) / done(t))^(c - 1)`, where `done(x) = 1 - exp(-x / size)` is the
//! chance that a service ends within `x`. Every row is an integral against `f`.

use fairq_model::Metric::{self, *};
use fairq_model::{Assumptions, Delay, Discipline, Feature};

use super::occupancy::{self, log_sum, log_weights};
use crate::framework::{Findings, JobClass, Method, Outcome, Problem, Refusal, System, Value};
use crate::numeric::quadrature::{evaluations, geometric_knots, integrate};
use crate::numeric::{laws, roots};

pub(crate) const METHOD: Method = Method::truth(
    "erlang-a",
    "M/M/c under fcfs with any patience and a fixed timeout: losses, means and tails",
    Assumptions::policies("`fcfs`", &[Discipline::Fcfs]).allowing(&[
        Feature::SeveralServers,
        Feature::Speedup,
        Feature::Patience,
        Feature::Timeout,
    ]),
    apply,
);

/// The integrals stop where `f` is `exp(-700)` of its peak, near the end of floating point.
const DECAYS: f64 = 700.0;
/// The relative error of the laws' own functions, which the exponent of `f` multiplies.
const FUNCTION_ERROR: f64 = 1e-13;
/// The integrals that the means and the variances take for each class.
const INTEGRALS: f64 = 8.0;

struct OfferedWait<'a> {
    system: &'a System,
    size: f64,
    /// Infinite if there is none.
    timeout: f64,
    knots: Vec<f64>,
    /// The logarithm of `f` at 0.
    log_start: f64,
    /// The probability that some server is free, and the mean number then busy times that.
    free: Value,
    busy: Value,
    /// The relative error that every integral has besides its own.
    error: f64,
}

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let is_new = problem.is_named() || system.classes.iter().any(JobClass::can_abandon);
    Refusal::require(is_new, "a `patience` or a `timeout`")?;
    let (size, timeout) = (system.require_one_exponential()?, common_timeout(system)?);
    let patient = system.classes.iter().filter(|class| !class.can_abandon());
    let is_stable = patient.map(|class| class.load).sum::<f64>() < 1.0;
    Refusal::require(is_stable, "a queue that is stable")?;
    let classes = system.classes.len() as f64;
    let work = classes * integral_work(system);
    problem.afford(MeanSojourn, INTEGRALS * work + occupancy::WORK * system.servers() as f64)?;
    let offered = OfferedWait::new(system, size, timeout);
    let held = offered.busy + offered.mean(|_| 1.0, 0.0).times(system.servers() as f64);
    let mut completed = Vec::new();
    for index in 0..system.classes.len() {
        problem.monitor.check()?;
        completed.push(offered.add_means(found, index, held));
    }
    for metric in [WaitTail, WaitQuantile, SojournTail, SojournQuantile] {
        let is_known = matches!(metric, WaitTail | WaitQuantile) || system.has_constant_speed();
        let calls = if metric.is_quantile() { 2.0 * roots::CALLS } else { 1.0 };
        let points = problem.points(metric);
        let affordable = problem.afford(metric, points.len() as f64 * calls * work);
        if !is_known || !problem.wants(metric) || found.attempt(affordable)?.is_none() {
            continue;
        }
        for (index, class) in system.classes.iter().enumerate() {
            let tail = |time| offered.tail(class, metric, time).over(completed[index]);
            for &at in &points {
                problem.monitor.check()?;
                let value = if metric.is_quantile() { quantile(size, at, tail) } else { tail(at) };
                found.add_at(index, metric, at, value);
            }
        }
    }
    Ok(())
}

fn common_timeout(system: &System) -> Outcome<f64> {
    let fixed =
        |class: &JobClass| class.timeout.as_ref().map_or(Some(f64::INFINITY), Delay::as_fixed);
    let first = fixed(&system.classes[0]);
    let is_common = |class: &JobClass| first.is_some() && fixed(class) == first;
    system.require_each("one fixed timeout in every class, or none", is_common)?;
    let timeout = first.unwrap_or(f64::INFINITY);
    let wanted = "servers of constant speed, if jobs have a timeout";
    Refusal::require(timeout.is_infinite() || system.has_constant_speed(), wanted)?;
    Ok(timeout)
}

fn patience_laws(system: &System) -> impl Iterator<Item = &fairq_model::Distribution> {
    system.classes.iter().filter_map(|class| class.patience.as_ref()?.distribution())
}

fn integral_work(system: &System) -> f64 {
    let calls = evaluations(20 + patience_laws(system).map(laws::knot_count).sum::<usize>());
    let own = 100.0 + 5.0 * system.classes.len() as f64;
    own * calls + patience_laws(system).map(|law| laws::work(law, 3.0 * calls)).sum::<f64>()
}

/// The times between which the bounds of `tail` fall to `1 - level`.
fn quantile(scale: f64, level: f64, tail: impl Fn(f64) -> Value) -> Value {
    let [low, _] = roots::crossing(scale, |time| tail(time).low <= 1.0 - level);
    let [_, high] = roots::crossing(scale, |time| tail(time).high <= 1.0 - level);
    Value::between(low.midpoint(high), low, high)
}

/// The probability that a job's patience outlasts a `wait` above 0, and that it does not.
fn stays(class: &JobClass, wait: f64) -> [f64; 2] {
    match class.patience.as_ref().map(Delay::distribution) {
        None => [1.0, 0.0],
        Some(None) => [0.0, 1.0],
        Some(Some(law)) => [law.survival(wait), law.cdf(wait)],
    }
}

/// The mean time that a job waits, if it is offered this `wait`.
fn waited(class: &JobClass, wait: f64) -> f64 {
    let capped =
        |patience: &Delay| patience.distribution().map_or(0.0, |law| law.capped_mean(wait));
    class.patience.as_ref().map_or(wait, capped)
}

impl<'a> OfferedWait<'a> {
    fn new(system: &'a System, size: f64, timeout: f64) -> Self {
        let zero = Value::exact(0.0);
        let (knots, log_start, error) = (Vec::new(), 0.0, 0.0);
        let mut wait =
            Self { system, size, timeout, knots, log_start, free: zero, busy: zero, error };
        // The exponent is concave, so `f` has one peak.
        let shortest = 1.0 / (system.rate + wait.departure_rate());
        let peak = roots::crossing(shortest, |time| time >= timeout || wait.slope(time) <= 0.0)[0];
        let top = wait.exponent(peak);
        let is_negligible = |time| time >= timeout || wait.exponent(time) < top - DECAYS;
        let end = roots::crossing(shortest, |after| is_negligible(peak + after))[1];
        let end = (peak + end).min(timeout);
        let steps = geometric_knots(shortest, end, []);
        let around = steps.iter().flat_map(|step| [peak - step, peak + step, timeout - step]);
        let given = around.chain(patience_laws(system).flat_map(laws::knots));
        let first = patience_laws(system).map(|law| law.mean() / 16.0).fold(shortest, f64::min);
        wait.knots = geometric_knots(first, end, given.filter(|&knot| knot > 0.0));

        let logs = log_weights(system, system.rate * size * wait.done(timeout));
        let log_first = logs[logs.len() - 1] + libm::log(system.rate);
        let area = integrate(&wait.knots, |time| libm::exp(wait.exponent(time) - top));
        let log_full = log_first + top + libm::log(area.value);
        let log_total = log_sum(logs.iter().copied().chain([log_full]));
        wait.log_start = log_first - log_total;
        let exponents = 10.0 + system.servers() as f64 + (peak + size) / shortest;
        wait.error = area.error / area.value + FUNCTION_ERROR * exponents;
        let probs = || logs.iter().map(|log| libm::exp(log - log_total));
        let bounded = |sum: f64| Value::numerical(sum, wait.error * sum);
        let busy = probs().enumerate().map(|(busy, prob)| busy as f64 * prob).sum();
        (wait.free, wait.busy) = (bounded(probs().sum()), bounded(busy));
        wait
    }

    fn departure_rate(&self) -> f64 {
        self.system.speed(self.system.servers()) / self.size
    }

    fn done(&self, time: f64) -> f64 {
        -libm::expm1(-time.max(0.0) / self.size)
    }

    /// The logarithm of `f(wait) / f(0)`.
    fn exponent(&self, wait: f64) -> f64 {
        let joined: f64 = self.system.classes.iter().map(|c| c.rate * waited(c, wait)).sum();
        let cut = match self.system.servers() - 1 {
            others if others == 0 || self.timeout.is_infinite() => 0.0,
            others => {
                others as f64 * libm::log(self.done(self.timeout - wait) / self.done(self.timeout))
            }
        };
        joined - self.departure_rate() * wait + cut
    }

    fn slope(&self, wait: f64) -> f64 {
        let joining: f64 = self.system.classes.iter().map(|c| c.rate * stays(c, wait)[0]).sum();
        let others = (self.system.servers() - 1) as f64;
        let cut = others / (self.size * libm::expm1((self.timeout - wait) / self.size));
        joining - self.departure_rate() - cut
    }

    /// `E[of(V); V > from]`, for a function that is not negative.
    fn mean(&self, of: impl Fn(f64) -> f64, from: f64) -> Value {
        let end = self.knots[self.knots.len() - 1];
        self.mean_between(of, from, end)
    }

    fn mean_between(&self, of: impl Fn(f64) -> f64, from: f64, to: f64) -> Value {
        let to = to.min(self.knots[self.knots.len() - 1]);
        if from >= to {
            return Value::exact(0.0);
        }
        // `f` can fall steeply after `from`, and `of` can rise steeply before `to`.
        let steps = geometric_knots(1.0 / self.departure_rate(), to - from, []);
        let near = steps.iter().flat_map(|step| [from + step, to - step]);
        let inner = self.knots.iter().copied().chain(near).filter(|&it| from < it && it < to);
        let mut knots: Vec<f64> = inner.chain([from, to]).collect();
        knots.sort_unstable_by(f64::total_cmp);
        let part = integrate(&knots, |v| of(v) * libm::exp(self.log_start + self.exponent(v)));
        Value::numerical(part.value, part.error + self.error * part.value)
    }

    /// `E[of(V)]` over the jobs of `class` that start, times the probability that one does.
    fn of_started(&self, class: &JobClass, of: impl Fn(f64) -> f64) -> Value {
        self.free.times(of(0.0)) + self.mean(|wait| stays(class, wait)[0] * of(wait), 0.0)
    }

    /// Records the rows of one class that need no point, given the mean number of servers `held`.
    /// Returns the fraction of its jobs that are completed.
    fn add_means(&self, found: &mut Findings, index: usize, held: Value) -> Value {
        let (system, class) = (self.system, &self.system.classes[index]);
        let done = |wait: f64| self.done(self.timeout - wait);
        let completed = self.of_started(class, done);
        let timed_out = self.of_started(class, |wait| libm::exp((wait - self.timeout) / self.size));
        let gave_up = self.mean(|wait| stays(class, wait)[1], 0.0);
        if class.can_abandon() {
            found.add(index, AbandonmentProbability, gave_up + timed_out);
            found.add(index, Throughput, completed.times(class.rate));
        }
        let of_completed = |of: &dyn Fn(f64) -> f64| self.of_started(class, of).over(completed);
        let wait = of_completed(&|wait| wait * done(wait));
        found.add(index, MeanWait, wait);
        let square = of_completed(&|wait| wait * wait * done(wait));
        found.add(index, VarWait, Value::variance([wait, square]));
        let held = match system.classes.len() {
            // A job is completed at the rate `1 / size` for as long as it holds a server.
            _ if system.has_constant_speed() => completed.times(class.rate * self.size),
            1 => held,
            _ => return completed,
        };
        let number = held + self.mean(|wait| waited(class, wait), 0.0).times(class.rate);
        found.add(index, Utilisation, held.times(1.0 / system.servers() as f64));
        found.add(index, MeanNumber, number);
        found.add(index, MeanWorkload, number.times(self.size));
        if self.timeout.is_finite() {
            let service = self.system.classes[0].size.clone();
            let below = |order, wait: f64| service.moment_below(order, self.timeout - wait);
            let sojourn = wait + of_completed(&|wait| below(1, wait));
            let rest = of_completed(&|wait| 2.0 * wait * below(1, wait) + below(2, wait));
            found.add(index, MeanSojourn, sojourn);
            found.add(index, VarSojourn, Value::variance([sojourn, square + rest]));
        } else if !system.has_constant_speed() {
            found.add(index, MeanSojourn, wait + held.over(completed.times(class.rate)));
        }
        completed
    }

    /// The probability that a job is completed, with a wait or a sojourn above `time`.
    fn tail(&self, class: &JobClass, metric: Metric, time: f64) -> Value {
        let later = self.mean(|wait| stays(class, wait)[0] * self.done(self.timeout - wait), time);
        if matches!(metric, WaitTail | WaitQuantile) {
            return later;
        }
        let lasts =
            |wait: f64| libm::exp((wait - time) / self.size) * self.done(self.timeout - time);
        let earlier = self.mean_between(|wait| stays(class, wait)[0] * lasts(wait), 0.0, time);
        later + earlier + self.free.times(lasts(0.0))
    }
}
