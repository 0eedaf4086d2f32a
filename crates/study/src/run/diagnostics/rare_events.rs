//! The events behind an estimate, and how far each moves it.
//!
//! A job of the class adds its own size. A job of any class delays the
//! jobs of the class that meet it, which matters most to the smallest if the metric is a slowdown. A
//! batch or a burst does the same. A long gap between arrivals lowers the load. Each effect is right to
//! a small factor, which is enough: rare events matter when they are orders of magnitude larger.

use std::f64::consts::E;

use fairq_model::math::square;
use fairq_model::{Argument, Metric, PolicyFacts, Queue, Waiting};

use super::cells::{Cell, small_cells};
use super::interference::{Effect, Interference};
use super::sources::Sources;
use super::truncation::{Event, Events};
use crate::run::Quantity;
use crate::run::answer::TailPoint;
use crate::run::doubt::Doubt;

/// A class, as the run found it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Victim {
    pub rate: f64,
    pub service: f64,
    pub sojourn: f64,
    pub wait: f64,
    pub weight: f64,
    /// A job that is delayed for longer gives up.
    pub longest_delay: f64,
    /// `None` if no job can ever delay it.
    pub interference: Option<Interference>,
}

impl Victim {
    /// All of `victims` as one class, but for their interference.
    pub fn pooled(victims: &[Self]) -> Self {
        let rate = victims.iter().map(|victim| victim.rate).sum();
        let mean = |of: fn(&Self) -> f64| {
            victims.iter().map(|victim| victim.rate * of(victim)).sum::<f64>() / rate
        };
        Self {
            rate,
            service: mean(|victim| victim.service),
            sojourn: mean(|victim| victim.sojourn),
            wait: mean(|victim| victim.wait),
            weight: 1.0,
            longest_delay: f64::INFINITY,
            interference: None,
        }
    }
}

/// One estimate, with what is needed to tell how far an event moves it.
pub(super) struct Sensitivity<'a> {
    pub queue: &'a Queue,
    pub quantity: Quantity,
    /// The classes of the quantity.
    pub victims: &'a [Victim],
    /// Those classes taken as one.
    pub pooled: Victim,
    /// The time that the run covers.
    pub time: f64,
    /// The load that decides how long a disturbance is felt. It is below 1.
    pub load: f64,
    /// The jobs that arrived in that time, over those that the mean rates would bring.
    pub intensity: f64,
    /// The part of the jobs of those classes that the estimate counts.
    pub counted: f64,
    /// `None` under a policy of the caller's.
    pub facts: Option<PolicyFacts>,
    pub value: f64,
    /// For a probability or a quantile, whose events move this probability and not `value`.
    pub tail: Option<TailPoint>,
}

/// A spell in which one long job delays a class.
#[derive(Clone, Copy)]
struct Spell {
    /// The class's jobs that arrive within this time are delayed.
    duration: f64,
    delay: f64,
    /// The most by which it shortens, as a fraction, the time that a job needs to enter a tail.
    reach: f64,
}

impl Sensitivity<'_> {
    pub fn events(&self, sources: &Sources) -> Events {
        Events::new([self.of_sizes(sources), self.of_arrivals(sources)].concat())
    }

    /// What a run misses more of: rare sizes, or rare batches, bursts and gaps.
    pub fn main_doubt(&self, sources: &Sources) -> Doubt {
        let bias = |events| Events::new(events).truncation(1.0).bias;
        match bias(self.of_arrivals(sources)) > bias(self.of_sizes(sources)) {
            true => Doubt::RareArrivals,
            false => Doubt::RareSizes,
        }
    }

    /// Events that come at `rate`, and are felt with this chance.
    fn event(&self, rate: f64, (chance, effect): (f64, f64)) -> Event {
        Event { count: rate * chance * self.intensity * self.time, effect }
    }

    fn of_sizes(&self, sources: &Sources) -> Vec<Event> {
        let mut events = Vec::new();
        let mut add = |rate, felt| events.push(self.event(rate, felt));
        for (class, victim) in self.quantity.classes(self.queue).zip(self.victims) {
            for cell in &sources.sizes[class] {
                add(cell.rate, (1.0, self.of_own_size(victim, cell.value)));
                if let Some(interference) = victim.interference {
                    add(cell.rate, self.of_long_pair(sources, interference, victim, cell.value));
                    let own = self.blocking(sources, victim, interference.own_effect(), cell.value);
                    add(cell.rate, self.of_spells([(victim, own)].into_iter()));
                }
            }
            if self.quantity.metric == Metric::MeanSlowdown {
                for small in small_cells(&self.queue.service_time(class), victim.rate) {
                    for &(weight, other) in &sources.all_sizes {
                        let found = self.of_small_size(victim, small.value, weight, other);
                        found.into_iter().for_each(|felt| add(small.rate, felt));
                    }
                }
            }
        }
        for &(weight, cell) in &sources.all_sizes {
            let effect = |_: &Victim, exposed: Interference| exposed.effect(f64::from_bits(weight));
            events.extend(self.of_disturbance(sources, cell, effect));
        }
        events
    }

    fn of_arrivals(&self, sources: &Sources) -> Vec<Event> {
        let mut events = Vec::new();
        let mut add = |rate, felt| events.push(self.event(rate, felt));
        let level = self.tail.map_or(self.value, |tail| tail.probability);
        for (class, victim) in self.quantity.classes(self.queue).zip(self.victims) {
            for cell in sources.surges[class].iter().filter(|_| victim.interference.is_some()) {
                let spell = self.blocking(sources, victim, Effect::BLOCKING, cell.value);
                add(cell.rate, self.of_spells([(victim, spell)].into_iter()));
            }
            if self.quantity.metric.is_time_average() {
                for cell in &sources.gaps[class] {
                    let share = victim.rate / self.pooled.rate;
                    add(cell.rate, (1.0, level * share * cell.value / self.time));
                }
            }
        }
        for (_, cell) in &sources.all_gaps {
            add(cell.rate, (1.0, level * cell.value / (1.0 - self.load) / self.time));
        }
        for &(weight, cell) in &sources.all_surges {
            let effect = |victim: &Victim, _| {
                let weight = f64::from_bits(weight);
                Interference::of_surge(self.queue, self.facts, weight, victim.weight)
            };
            events.extend(self.of_disturbance(sources, cell, effect));
        }
        events
    }

    /// The events in which the long jobs or the surges of `cell` stop the victims, and slow them.
    fn of_disturbance(
        &self,
        sources: &Sources,
        cell: Cell,
        effect: impl Fn(&Victim, Interference) -> Effect,
    ) -> [Event; 2] {
        let exposed = self.victims.iter();
        let exposed = exposed.filter_map(|it| Some((it, effect(it, self.interference(it)?))));
        let blocking = |(victim, it)| (victim, self.blocking(sources, victim, it, cell.value));
        let sharing = |(victim, it)| (victim, self.sharing(victim, it, cell.value));
        [self.of_spells(exposed.clone().map(blocking)), self.of_spells(exposed.map(sharing))]
            .map(|felt| self.event(cell.rate, felt))
    }

    /// How far the estimate moves if one job is delayed by `delay`.
    pub fn of_one_delay(&self, delay: f64) -> f64 {
        let spell = Spell { duration: 1.0 / (self.pooled.rate * self.counted), delay, reach: 1.0 };
        self.victims.iter().map(|victim| self.of_spell(victim, spell)).sum()
    }

    fn interference(&self, victim: &Victim) -> Option<Interference> {
        // The total workload is the same under every policy, and so the same as under `fcfs`.
        let is_total_work = self.quantity.metric == Metric::MeanWorkload
            && self.quantity.class.is_none()
            && self.queue.station().is_plain();
        victim.interference.map(|own| if is_total_work { Interference::Blocked } else { own })
    }

    /// The time that a delay is measured against.
    fn usual_time(&self, victim: &Victim) -> f64 {
        match self.quantity.metric {
            Metric::MeanWait | Metric::VarWait | Metric::WaitQuantile | Metric::WaitTail => {
                victim.wait
            }
            Metric::ConditionalSojourn => self.value,
            Metric::ConditionalVarSojourn => {
                self.value.sqrt() + self.quantity.at.unwrap_or(0.0) / self.queue.lone_speed()
            }
            _ => victim.sojourn,
        }
    }

    /// How long this much work is felt: until the `spare` capacity has made up for it.
    fn duration(&self, victim: &Victim, work: f64, spare: f64) -> f64 {
        let is_safe_once_started = self.facts.is_some_and(PolicyFacts::is_non_preemptive);
        let overlap = if is_safe_once_started { 0.0 } else { self.usual_time(victim) };
        work / spare + overlap
    }

    /// The spell in which a job of this size helps to stop the class, and the chance of that.
    fn blocking(
        &self,
        sources: &Sources,
        victim: &Victim,
        effect: Effect,
        size: f64,
    ) -> Option<(f64, Spell)> {
        // The spell ends when the first of the long jobs leaves.
        let (span, others) = (size / effect.blockers, effect.blockers - 1.0);
        // `each` bounds the chance that one more long job is present.
        let (each, duration) = match effect.spare {
            None => (self.load, self.duration(victim, span, 1.0 - self.load)),
            Some(spare) => {
                let pool = self.queue.station().pool();
                let full_speed = pool.full_speed() / pool.speed(1);
                // Their number is about Poisson, with a mean a. By Chernoff's bound it reaches n
                // with a chance of at most (e a / n)^n.
                let mean = sources.load_of_longer(span) * pool.servers() as f64 / full_speed;
                (self.load.min(E * mean / others), self.duration(victim, size, full_speed * spare))
            }
        };
        let spell = Spell { duration, delay: (span / 2.0).min(victim.longest_delay), reach: 1.0 };
        effect.blockers.is_finite().then(|| (libm::pow(each, others), spell))
    }

    /// How much longer the class takes, as a multiple of its usual time, with one server fewer.
    ///
    /// By Erlang's delay formula, a wait becomes about 1 / load times as likely, and it lasts in
    /// inverse proportion to the spare servers. Where none would be left, the class is blocked.
    fn stretch_on_pool(&self, victim: &Victim, spare: f64) -> f64 {
        let spare = spare * self.queue.station().pool().servers() as f64;
        let usual = self.usual_time(victim);
        let queueing = (usual.min(victim.sojourn) - victim.service).max(victim.wait);
        match spare > 1.0 && queueing > 0.0 && usual > 0.0 {
            true => (spare / (spare - 1.0) / self.load - 1.0) * queueing / usual,
            false => 0.0,
        }
    }

    /// The spell in which a job of this size takes a share of the server from the class.
    fn sharing(&self, victim: &Victim, effect: Effect, size: f64) -> Option<(f64, Spell)> {
        let on_pool = effect.spare.map_or(0.0, |spare| self.stretch_on_pool(victim, spare));
        let (usual, stretch) = (self.usual_time(victim), effect.stretch.max(on_pool));
        let (delay, reach) = ((stretch * usual).min(size / 2.0), stretch / (1.0 + stretch));
        let spell = match victim.interference {
            Some(Interference::Displaced) => {
                Spell { duration: usual, delay: size / (1.0 - self.load), reach: 1.0 }
            }
            // It holds its server for its own service time. If that overloads the pool, all servers
            // stay busy until the backlog has gone.
            Some(Interference::Pooled { .. }) => {
                let spare = self.queue.station().pool().servers() as f64 * (1.0 - self.load);
                let busy = if effect.spare.is_some() { size / spare.min(1.0) } else { size };
                Spell { duration: busy + usual, delay, reach }
            }
            _ => Spell { duration: self.duration(victim, size, 1.0 - self.load), delay, reach },
        };
        (effect.stretch > 0.0).then_some((1.0, spell))
    }

    /// The chance that a long job is felt at all, and its effect if it is. A rare class often has
    /// no job there to be delayed.
    fn of_spells<'v>(
        &self,
        spells: impl Iterator<Item = (&'v Victim, Option<(f64, Spell)>)>,
    ) -> (f64, f64) {
        let (mut likeliest, mut delayed, mut effect) = (0.0_f64, 0.0, 0.0);
        for (victim, (chance, spell)) in spells.filter_map(|(it, spell)| Some((it, spell?))) {
            likeliest = likeliest.max(chance);
            delayed += chance * victim.rate * self.counted * spell.duration;
            effect += chance * self.of_spell(victim, spell);
        }
        let chance = likeliest.min(delayed);
        (chance, if chance > 0.0 { effect / chance } else { 0.0 })
    }

    /// The mean effect of a spell on the estimate.
    fn of_spell(&self, victim: &Victim, spell: Spell) -> f64 {
        let Spell { duration, delay, .. } = spell;
        let part_of_time = duration / self.time;
        let part_of_jobs = part_of_time * victim.rate / self.pooled.rate;
        let extra_jobs = victim.rate * delay;
        match self.quantity.metric {
            Metric::MeanSojourn | Metric::MeanWait | Metric::ConditionalSojourn => {
                part_of_jobs * delay
            }
            metric if metric.is_variance() && !metric.is_time_average() => {
                part_of_jobs * delay * (delay + 2.0 * self.value.sqrt())
            }
            Metric::MeanSlowdown => part_of_jobs * delay / victim.service,
            Metric::FlowThroughput => part_of_jobs * delay * self.value / self.pooled.sojourn,
            Metric::MeanNumber => part_of_time * extra_jobs,
            Metric::VarNumber => part_of_time * extra_jobs * (1.0 + self.pooled.rate * delay),
            Metric::MeanWorkload => {
                part_of_time * extra_jobs * victim.service * self.queue.lone_speed()
            }
            Metric::Utilisation | Metric::Throughput => 0.0,
            Metric::NumberProbability => part_of_time * self.rise(victim, spell).min(extra_jobs),
            // A tail, a quantile or a loss. No more jobs can enter the tail than are outside it.
            _ => {
                let outside = self.tail.map_or(0.0, |tail| 1.0 - tail.probability);
                part_of_jobs * self.rise(victim, spell).min(outside)
            }
        }
    }

    /// By how much a spell raises the probability of the tail, while it lasts.
    ///
    /// A heavy tail rises in proportion to the delay, and an exponential one by a factor for each
    /// unit of it. The larger of the two is taken.
    fn rise(&self, victim: &Victim, Spell { delay, reach, .. }: Spell) -> f64 {
        let Some(TailPoint { probability, at, .. }) = self.tail else { return 0.0 };
        let time = match (self.quantity.metric, self.quantity.metric.argument()) {
            (Metric::SlowdownQuantile, _) => at * victim.service,
            // A job is lost once about a sojourn's worth of delay has built up.
            (_, None) => victim.sojourn,
            (_, Some(Argument::Count)) => at.max(1.0) / self.pooled.rate,
            _ => at,
        };
        let exponential = libm::pow(probability, -(delay / time).min(reach)) - 1.0;
        (probability * exponential.max(delay / victim.sojourn)).min(1.0)
    }

    /// The chance that a job of the class, of this size, meets one nearly as long, and the effect.
    ///
    /// Where the server is shared, long jobs delay each other far more than they delay the usual job.
    fn of_long_pair(
        &self,
        sources: &Sources,
        interference: Interference,
        victim: &Victim,
        size: f64,
    ) -> (f64, f64) {
        let waits_for_it = self.facts.is_some_and(|it| it.waiting == Waiting::BehindLessWork);
        match self.quantity.metric {
            Metric::MeanSojourn | Metric::FlowThroughput => {}
            Metric::MeanWait | Metric::VarWait if waits_for_it => {}
            _ => return (0.0, 0.0),
        }
        let rivals = sources.all_sizes.iter().filter(|(weight, cell)| {
            cell.value * interference.effect(f64::from_bits(*weight)).stretch.min(1.0) > size / 2.0
        });
        let load: f64 = rivals.map(|(_, cell)| cell.rate * cell.value).sum();
        let spell = Spell { duration: 1.0 / victim.rate, delay: size / 2.0, reach: 1.0 };
        (load, self.of_spell(victim, spell))
    }

    /// The chances that a small job of the class shares the server with one of `other`, or is
    /// stopped by it, each with the effect on the mean slowdown.
    fn of_small_size(
        &self,
        victim: &Victim,
        size: f64,
        weight: u64,
        other: Cell,
    ) -> [(f64, f64); 2] {
        let Some(interference) = victim.interference else { return Default::default() };
        let effect = interference.effect(f64::from_bits(weight));
        let (load, jobs) = (self.load, self.pooled.rate * self.time);
        let (is_present, slowdown) = (other.rate * other.value, other.value / (1.0 - load) / size);
        let blockers = effect.blockers.min(interference.own_effect().blockers);
        [
            (is_present, slowdown.min(effect.stretch) / jobs),
            (is_present * libm::pow(load, blockers - 1.0), slowdown / blockers / jobs),
        ]
    }

    /// The effect of one of the class's own jobs, through its own sojourn.
    fn of_own_size(&self, victim: &Victim, size: f64) -> f64 {
        let stretch = ((victim.sojourn - victim.wait) / victim.service).max(1.0);
        let (jobs, present) = (self.pooled.rate * self.time, size * stretch / self.time);
        let servers = self.queue.station().pool().servers() as f64;
        let deviation = (size - self.pooled.service).abs();
        match (self.quantity.metric, self.tail) {
            (Metric::MeanSojourn, _) => deviation * stretch / jobs,
            (Metric::VarSojourn, _) => square(deviation * stretch) / jobs,
            (Metric::FlowThroughput, _) => {
                let share = deviation / (jobs * self.pooled.sojourn);
                share * (self.queue.lone_speed() - self.value * stretch).abs()
            }
            (Metric::MeanNumber | Metric::VarNumber, _) => present,
            (Metric::MeanWorkload, _) => present * size / 2.0 * self.queue.lone_speed(),
            (Metric::Utilisation, _) => size / self.time / servers,
            // Only where it changes what is lost, or how soon users come back.
            (Metric::Throughput, _) => self.value * self.load * deviation / self.time / servers,
            (Metric::NumberProbability, Some(TailPoint { probability, at, .. })) => {
                // With this job present, one fewer of the others is needed.
                present * libm::pow(probability, if at == 0.0 { 1.0 } else { 1.0 - 1.0 / at })
            }
            _ => 0.0,
        }
    }
}
