//! M/M/c with unlimited room and patience, and one mean size in all classes.
//!
//! The total number is a birth-death process under any policy that ignores sizes and leaves no
//! server idle beside a waiting job. Erlang's C formula is the probability that every server is busy.
//! While they are, jobs leave as they would from one server of the pool's speed. So without
//! preemption, a wait that is not 0 has the law that it has in M/M/1 under the same policy.
//!
//! With preemptive priorities, the levels down to any one are an M/M/c queue of their own.

use fairq_model::Discipline::{Dros, Fcfs, PreemptivePriority, PreemptiveResume, Priority};
use fairq_model::Metric::*;
use fairq_model::math::square;
use fairq_model::{Assumptions, Feature, Waiting};

use super::occupancy::{self, log_sum, log_weights};
use crate::classical::busy_period::Load;
use crate::classical::{dros, pollaczek_khinchine, priority};
use crate::framework::{Findings, Method, Outcome, Problem, Refusal, System, Value, Whose};
use crate::numeric::roots::crossing;

pub(crate) const METHOD: Method = Method::truth(
    "erlang-c",
    "M/M/c: numbers, waits by class under priorities and random order, and tails under fcfs",
    Assumptions::policies_with("a policy that ignores sizes and has no limit", |policy| {
        !policy.uses_sizes && policy.waiting != Waiting::AtLimit
    })
    .allowing(&[Feature::SeveralServers, Feature::Speedup]),
    apply,
);

/// A level's number is a difference. It is given only if that loses under six digits.
const LEAST_DIFFERENCE: f64 = 1e-6;

/// The distribution of the total number.
struct Numbers {
    /// The probability of each number below that of the servers.
    below: Vec<f64>,
    /// The probability that every server is busy. The number waiting is then geometric.
    full: f64,
    load: f64,
    idle: f64,
}

impl Numbers {
    /// For some of the classes, which have this `load` and leave the rest `idle`.
    fn new(system: &System, load: f64, idle: f64) -> Self {
        let logs = log_weights(system, load * system.speed(system.servers()));
        let log_full = logs[logs.len() - 1] + libm::log(load / idle);
        let log_total = log_sum(logs.iter().copied().chain([log_full]));
        let below = logs.iter().map(|log| libm::exp(log - log_total)).collect();
        Self { below, full: libm::exp(log_full - log_total), load, idle }
    }

    fn busy(&self) -> f64 {
        let some: f64 = self.below.iter().enumerate().map(|(busy, prob)| busy as f64 * prob).sum();
        some + self.full * self.below.len() as f64
    }

    fn mean(&self) -> f64 {
        self.busy() + self.full * self.load / self.idle
    }

    fn variance(&self) -> f64 {
        let (mean, waiting) = (self.mean(), self.load / self.idle);
        let spread = |(busy, prob): (usize, &f64)| prob * square(busy as f64 - mean);
        let when_full = waiting / self.idle + square(self.below.len() as f64 + waiting - mean);
        self.below.iter().enumerate().map(spread).sum::<f64>() + self.full * when_full
    }

    fn prob(&self, count: f64) -> f64 {
        let waiting = count - self.below.len() as f64;
        let beyond = || self.full * self.idle * libm::pow(self.load, waiting);
        self.below.get(count as usize).copied().unwrap_or_else(beyond)
    }
}

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    let is_new = problem.is_named() || !problem.meets(Assumptions::ANY_POLICY);
    Refusal::require(is_new, "several servers")?;
    let size = system.require_one_exponential()?;
    problem.afford(MeanSojourn, 2.0 * occupancy::WORK * system.servers() as f64)?;
    let numbers = Numbers::new(system, system.load, system.idle);
    found.add(Whose::All, MeanNumber, Value::exact(numbers.mean()));
    found.add(Whose::All, VarNumber, Value::exact(numbers.variance()));
    found.add(Whose::All, MeanWorkload, Value::exact(numbers.mean() * size));
    found.add(Whose::All, Utilisation, Value::exact(numbers.busy() / system.servers() as f64));
    for count in problem.points(NumberProbability) {
        found.add_at(Whose::All, NumberProbability, count, Value::exact(numbers.prob(count)));
    }
    if system.facts.is_non_preemptive() {
        add_waits(problem, found, &numbers, size)
    } else if matches!(system.policy, PreemptivePriority | PreemptiveResume) {
        add_levels(problem, found, size)
    } else {
        Ok(())
    }
}

fn add_waits(problem: &Problem, found: &mut Findings, numbers: &Numbers, size: f64) -> Outcome {
    let (system, full) = (problem.system, numbers.full);
    let classes = 0..system.classes.len();
    // The mean time between departures while every server is busy.
    let gap = size / system.speed(system.servers());
    let mean = full * gap / system.idle;
    found.add(Whose::All, MeanWait, Value::exact(mean));
    if problem.points(WaitTail).contains(&0.0) {
        classes.clone().for_each(|class| found.add_at(class, WaitTail, 0.0, Value::exact(full)));
    }
    let mut add = |class: usize, mean: f64, mean_square: Option<f64>| {
        found.add(class, MeanWait, Value::exact(mean));
        if let Some(mean_square) = mean_square {
            found.add(class, VarWait, Value::exact(mean_square - mean * mean));
        }
    };
    if let Some(factor) = pollaczek_khinchine::square_factor(system) {
        let mean_square = factor * 2.0 * mean * gap / system.idle;
        classes.clone().for_each(|class| add(class, mean, Some(mean_square)));
        // The policy cannot tell the classes apart, so they have the same time in service too.
        let sojourn = Value::exact(numbers.mean() / system.rate);
        for (index, class) in system.classes.iter().enumerate() {
            found.add(index, MeanSojourn, sojourn);
            found.add(index, MeanWorkload, sojourn.times(class.rate * size));
            let held = numbers.busy() * class.rate / system.rate;
            found.add(index, Utilisation, Value::exact(held / system.servers() as f64));
        }
    } else if system.policy == Priority {
        let mut single = system.clone();
        single.classes.iter_mut().for_each(|class| class.size = class.size.scaled(gap / size));
        let (everyone, odds) = (Load::of(&single), full / system.load);
        for level in priority::levels(&single) {
            let wait = level.wait_without_preemption(&single, everyone);
            let (mean, mean_square) = (odds * wait.mean, odds * wait.mean_square());
            level.classes.iter().for_each(|&class| add(class, mean, Some(mean_square)));
        }
    } else if system.policy == Dros {
        let waits = dros::mean_waits(problem, full * gap)?;
        waits.into_iter().enumerate().for_each(|(class, wait)| add(class, wait, None));
    }
    if system.policy == Fcfs {
        add_tails(problem, found, full, system.idle / gap, size);
    }
    Ok(())
}

/// Under `fcfs`, a wait is 0, or with probability `full` exponential at the rate `decay`.
fn add_tails(problem: &Problem, found: &mut Findings, full: f64, decay: f64, size: f64) {
    let (slower, apart) = (decay.min(1.0 / size), (decay - 1.0 / size).abs());
    let sojourn_tail = |time: f64| {
        let overlap = if apart == 0.0 { time } else { -libm::expm1(-apart * time) / apart };
        let both = libm::exp(-slower * time) * (1.0 + slower * overlap);
        (1.0 - full) * libm::exp(-time / size) + full * both
    };
    let mut metrics = vec![WaitTail, WaitQuantile];
    if problem.system.has_constant_speed() {
        metrics.extend([SojournTail, SojournQuantile]);
    }
    for metric in metrics {
        for at in problem.points(metric) {
            let value = Value::exact(match metric {
                WaitTail => full * libm::exp(-decay * at),
                WaitQuantile => libm::log(full / (1.0 - at)).max(0.0) / decay,
                SojournTail => sojourn_tail(at),
                _ => crossing(size, |time| sojourn_tail(time) <= 1.0 - at)[1],
            });
            (0..problem.system.classes.len()).for_each(|k| found.add_at(k, metric, at, value));
        }
    }
}

fn add_levels(problem: &Problem, found: &mut Findings, size: f64) -> Outcome {
    let (system, levels) = (problem.system, priority::levels(problem.system));
    Refusal::require(system.has_constant_speed(), "a constant speed to tell levels apart")?;
    let work = occupancy::WORK * system.servers() as f64 * levels.len() as f64;
    problem.afford(MeanSojourn, work)?;
    let (mut load, mut above) = (0.0, 0.0);
    for level in levels {
        let own: f64 = level.classes.iter().map(|&class| system.classes[class].load).sum();
        load += own;
        let number = Numbers::new(system, load, level.spare).mean();
        if own > LEAST_DIFFERENCE * load {
            for &index in &level.classes {
                let part = Value::exact((number - above) * system.classes[index].load / own);
                found.add(index, MeanNumber, part);
                found.add(index, MeanWorkload, part.times(size));
            }
        }
        above = number;
    }
    Ok(())
}
