//! Processor sharing with any servers, speed-up, room and closed classes. The numbers present depend
//! on the sizes and think times only through their means, and have a product form (Kelly 1979):
//!
//! ```text
//! P(n_1, ..., n_K) = C N! / (speed(1) ... speed(N)) * product over the classes of w_k(n_k)
//! open class     w(n) = (rate size)^n / n!
//! closed class   w(n) = (size / think)^n users! / (n! (users - n)!)
//! ```
//!
//! Here `N` is the total, and states without room are left out. A job's mean sojourn is
//! proportional to its size. Weights are kept as logarithms, since they span thousands of decades.

use fairq_model::Metric::*;
use fairq_model::{Assumptions, Discipline, Feature};

use super::occupancy::log_sum;
use crate::classical::conservation::add_zero_waits;
use crate::framework::{
    Findings, JobClass, Method, Outcome, Problem, Refusal, System, Value, Whose,
};
use crate::numeric::counts::{Thinned, log_factorial, log_power};

pub(crate) const METHOD: Method = Method::truth(
    "insensitive",
    "means, losses and numbers under ps with servers, speed-up, room and closed classes",
    Assumptions::policies("`ps`", &[Discipline::Ps]).allowing(FEATURES),
    apply,
);

/// No job waits, so a patience has no effect.
pub(super) const FEATURES: &[Feature] = &[
    Feature::SeveralServers,
    Feature::Speedup,
    Feature::FiniteRoom,
    Feature::ClosedClass,
    Feature::Patience,
];

/// The sum over an unbounded number stops when its rest is `exp(-45)`, or 3e-20, of the whole.
const DECAYS: f64 = 45.0;
/// The work of one term of a sum.
const TERM_WORK: f64 = 30.0;
/// The bytes for each number of jobs, in each of a few lists.
const LEVEL_BYTES: f64 = 64.0;

/// A class with a bound of its own, or all the others together.
struct Group<'a> {
    classes: Vec<usize>,
    /// The class, if the group is a single bounded one.
    bounded: Option<&'a JobClass>,
    /// The sum of its open classes' rates times their mean sizes.
    offered: f64,
    /// The most jobs that the sums go up to.
    most: u64,
}

/// Sums over the states, for one group.
#[derive(Default)]
struct Sums {
    /// The probability of each number of its jobs.
    law: Vec<f64>,
    /// The mean speed of its jobs together, and the mean number of servers that they hold.
    speed: f64,
    held: f64,
    /// In proportion to the rates at which its jobs arrive, and are rejected.
    arriving: f64,
    rejected: f64,
}

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    problem
        .skip_if_plain("is `product-form` on one server with open classes and unlimited room")?;
    add_rows(problem, found)
}

pub(super) fn add_rows(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let given = [MeanSojourn, MeanNumber, VarNumber, NumberProbability, ConditionalSojourn];
    let also = [MeanSlowdown, MeanWorkload, Utilisation, RejectionProbability, LossProbability];
    if !(problem.wants_any(&given) || problem.wants_any(&also) || problem.wants(Throughput)) {
        return Ok(());
    }
    let groups = groups(system)?;
    let top = groups.iter().map(|group| group.most).fold(0, u64::saturating_add);
    let top = system.room.map_or(top, |room| room.min(top));
    problem.afford_memory(LEVEL_BYTES * top as f64)?;
    let passes = system.classes.len() * (1 + 3 * problem.points(NumberProbability).len());
    problem
        .afford(MeanSojourn, work(&groups, top) + TERM_WORK * passes as f64 * top as f64 / 4.0)?;
    let weights: Vec<Vec<f64>> = groups.iter().map(Group::log_weights).collect();
    let log_shares = log_shares(system, top);
    for (index, group) in groups.iter().enumerate() {
        let mut others = vec![0.0];
        for (_, next) in weights.iter().enumerate().filter(|&(other, _)| other != index) {
            others = convolve(problem, &others, next, top)?;
        }
        let whole = convolve(problem, &others, &weights[index], top)?;
        let totals: Vec<f64> = whole.iter().zip(&log_shares).map(|(a, b)| a + b).collect();
        let log_total = log_sum(totals.iter().copied());
        let mut sums = Sums::default();
        for (jobs, own) in weights[index].iter().enumerate() {
            problem.monitor.check()?;
            let states = others.iter().zip(&log_shares[jobs..]);
            let probs = states.map(|(other, share)| libm::exp(own + other + share - log_total));
            sums.add(system, group, jobs as u64, probs);
        }
        group.classes.iter().for_each(|&class| add_class(problem, found, class, group, &sums));
        if index == 0 {
            let law: Vec<f64> = totals.iter().map(|log| libm::exp(log - log_total)).collect();
            add_number(problem, found, Whose::All, Thinned { law: &law, share: 1.0 });
        }
    }
    add_zero_waits(problem, found);
    Ok(())
}

fn groups(system: &System) -> Outcome<Vec<Group<'_>>> {
    let offered = |class: &JobClass| class.rate * class.size.mean();
    let (mut groups, mut free) = (Vec::new(), Vec::new());
    for (index, class) in system.classes.iter().enumerate() {
        let Some(most) = class.most_present() else {
            free.push(index);
            continue;
        };
        let most = system.room.map_or(most, |room| room.min(most));
        groups.push(Group {
            classes: vec![index],
            bounded: Some(class),
            offered: offered(class),
            most,
        });
    }
    if !free.is_empty() {
        let offered = free.iter().map(|&class| offered(&system.classes[class])).sum();
        let others = groups.iter().map(|group| group.most as f64).sum();
        let most = last_number(system, offered, others).into_iter().chain(system.room).min();
        let most = most.ok_or_else(|| Refusal::needs("a queue that is stable"))?;
        groups.push(Group { classes: free, bounded: None, offered, most });
    }
    Ok(groups)
}

/// The number past which the unbounded classes are negligible, beside at most this many `others`.
fn last_number(system: &System, offered: f64, others: f64) -> Option<u64> {
    let load = offered / system.speed(system.servers());
    if load >= 1.0 {
        return None;
    }
    // Once the servers are full, each further job multiplies the weight by `load (n + others) / n`.
    // From `start` on, that is at most `ratio`.
    let ratio = if others == 0.0 { load } else { load.sqrt() };
    let start = if others * load == 0.0 { 0.0 } else { others * load / (ratio - load) };
    let tail = (DECAYS - 3.0 * libm::log1p(-ratio)) / -libm::log(ratio);
    Some((start.max(system.servers() as f64) + tail).ceil() as u64 + 1)
}

fn work(groups: &[Group], top: u64) -> f64 {
    let lengths = groups.iter().map(|group| group.most as f64 + 1.0);
    let (mut terms, mut length) = (0.0, 1.0);
    for next in lengths {
        terms += length * next;
        length = (length + next).min(top as f64 + 1.0);
    }
    TERM_WORK * (2.0 * groups.len() as f64 * terms + 6.0 * top as f64)
}

/// The logarithm of `N! / (speed(1) ... speed(N))`, for each total up to `top`.
fn log_shares(system: &System, top: u64) -> Vec<f64> {
    let (servers, mut slowing) = (system.servers(), 0.0);
    let log_full = libm::log(system.speed(servers));
    let mut log_share = |total: u64| {
        if total > servers {
            let factorials = log_factorial(total) - log_factorial(servers);
            return slowing + factorials - (total - servers) as f64 * log_full;
        }
        slowing += libm::log(total as f64 / system.speed(total));
        slowing
    };
    std::iter::once(0.0).chain((1..=top).map(&mut log_share)).collect()
}

/// The convolution, up to `top`, of two sequences of logarithms.
fn convolve(problem: &Problem, left: &[f64], right: &[f64], top: u64) -> Outcome<Vec<f64>> {
    let term = |total: usize| {
        problem.monitor.check()?;
        let range = total.saturating_sub(right.len() - 1)..=total.min(left.len() - 1);
        Ok(log_sum(range.map(|jobs| left[jobs] + right[total - jobs])))
    };
    (0..=(left.len() + right.len() - 2).min(top as usize)).map(term).collect()
}

impl Group<'_> {
    fn log_weights(&self) -> Vec<f64> {
        let closed = self.bounded.and_then(|class| Some((class.users()?, class.size.mean())));
        let weight = |jobs: u64| match closed {
            None => log_power(libm::log(self.offered), jobs),
            // Multiplied by `(think / size)^users`, so that a think time of 0 is no special case.
            Some((users, size)) => {
                let thinking = users.count() - jobs;
                log_power(libm::log(users.think().mean() / size), thinking)
                    - log_factorial(thinking)
            }
        };
        (0..=self.most).map(|jobs| weight(jobs) - log_factorial(jobs)).collect()
    }
}

impl Sums {
    /// Adds the states with this many `jobs` of the group. `probs` goes by the number of others.
    fn add(&mut self, system: &System, group: &Group, jobs: u64, probs: impl Iterator<Item = f64>) {
        let users = group.bounded.and_then(JobClass::users);
        let rate = users.map_or(1.0, |users| (users.count() - jobs) as f64);
        let is_full = group.bounded.is_some_and(|class| class.room == Some(jobs));
        let mut marginal = 0.0;
        for (prob, total) in probs.zip(jobs..) {
            let part = prob * jobs as f64 / total.max(1) as f64;
            marginal += prob;
            self.speed += part * system.speed(total);
            self.held += part * total.min(system.servers()) as f64;
            if is_full || system.room == Some(total) {
                self.rejected += prob * rate;
            }
        }
        self.arriving += marginal * rate;
        self.law.push(marginal);
    }
}

fn add_class(problem: &Problem, found: &mut Findings, index: usize, group: &Group, sums: &Sums) {
    let (system, class) = (problem.system, &problem.system.classes[index]);
    let size = class.size.mean();
    let share = if group.classes.len() == 1 { 1.0 } else { class.rate * size / group.offered };
    let number = add_number(problem, found, index.into(), Thinned { law: &sums.law, share });
    let rejected = if sums.rejected == 0.0 { 0.0 } else { sums.rejected / sums.arriving };
    found.add(index, RejectionProbability, Value::exact(rejected));
    found.add(index, Utilisation, Value::exact(share * sums.held / system.servers() as f64));
    found.add(index, MeanWorkload, Value::exact(class.size.moment(2) / (2.0 * size)).times(number));
    if system.room.is_some() || group.bounded.is_some() {
        found.add(index, Throughput, Value::exact(share * sums.speed / size));
    }
    if number > 0.0 {
        let slowdown = Value::exact(number / share / sums.speed);
        found.add(index, MeanSojourn, slowdown.times(size));
        found.add(index, MeanSlowdown, slowdown);
        for size in problem.points(ConditionalSojourn) {
            found.add_at(index, ConditionalSojourn, size, slowdown.times(size));
        }
    }
}

/// Records the distribution of a `number`, and returns its mean.
fn add_number(problem: &Problem, found: &mut Findings, whose: Whose, number: Thinned) -> f64 {
    let mean = number.mean();
    found.add(whose, MeanNumber, Value::exact(mean));
    found.add(whose, VarNumber, Value::exact(number.square_about(mean)));
    for count in problem.points(NumberProbability) {
        found.add_at(whose, NumberProbability, count, Value::exact(number.prob(count as u64)));
    }
    mean
}
