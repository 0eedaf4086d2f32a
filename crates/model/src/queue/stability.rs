//! Whether a backlog must grow without bound, cannot, or must be watched in a run.
//!
//! A class is *bounded* if its room, its deadlines or its number of users keep its backlog finite at
//! any load. Each test below supposes that the other classes are backlogged, and compares the work
//! that they bring with the most, or the least, that the servers can then do for them.

use crate::lists::list;
use crate::number::brief;
use crate::{ArrivalKind, Invalid, Law, PolicyKind, Queue, Waiting};

/// A load of this much counts as 1, since a sum such as 0.7 + 0.2 + 0.1 rounds to just under 1.
const FULL: f64 = 1.0 - 1e-12;
/// How many classes a message names.
const SHOWN: usize = 20;

impl Queue {
    /// Whether the backlog of `class` stays finite at any load.
    #[doc(hidden)]
    pub fn is_bounded(&self, class: usize) -> bool {
        let (losses, facts) = (&self.station().losses()[class], self.schedule().facts());
        // Patience bounds only the jobs that wait, so those that have started must be few.
        let few_start = facts.is_non_preemptive()
            || (facts.waiting == Waiting::AtLimit && self.places(class) < u64::MAX)
            || self.discipline().kind() == PolicyKind::PreemptiveResume;
        !self.classes()[class].arrives()
            || self.classes()[class].is_closed()
            || self.station().room(class).is_some()
            || losses.timeout.is_some()
            || (losses.patience.is_some() && few_start)
    }

    /// Whether the model alone shows that no backlog grows without bound under the built-in policy.
    #[doc(hidden)]
    pub fn is_surely_stable(&self) -> bool {
        let (pool, unbounded) = (self.station().pool(), self.unbounded());
        let Some(fewest) = unbounded.iter().map(|&class| self.places(class)).min() else {
            return true;
        };
        let offered = |classes: &[usize]| classes.iter().map(|&it| self.offered(it)).sum::<f64>();
        let everyone: Vec<usize> = (0..self.classes().len()).collect();
        let is_open = !self.classes().iter().any(crate::Class::is_closed);
        let least_speed = pool.range([fewest, self.all_places()], |_, speed| speed).0;
        (is_open && offered(&everyone) < FULL * least_speed)
            || (self.crowds_out_bounded_classes() && offered(&unbounded) < FULL * least_speed)
    }

    /// Refuses a queue in which some backlog must grow. `key` is the one that set the load.
    pub(crate) fn check_stability(&self, key: &'static str) -> Result<(), Invalid> {
        // Where jobs can wait, patience may shed enough of them even if it does not bound them.
        let mut unbounded = self.unbounded();
        unbounded
            .retain(|&class| self.classes()[class].patience.is_none() || self.never_waits(class));
        let fault = self.overload(key, &unbounded).or_else(|| {
            let all_places = self.all_places();
            unbounded.iter().find_map(|&class| self.too_few_places(class, all_places))
        });
        fault.map_or(Ok(()), |fault| Err(Invalid { overload: true, ..fault }))
    }

    fn unbounded(&self) -> Vec<usize> {
        (0..self.classes().len()).filter(|&class| !self.is_bounded(class)).collect()
    }

    /// The work that `class` brings in a unit of time, in units of one server's capacity.
    fn offered(&self, class: usize) -> f64 {
        self.class_load(class) * self.station().pool().full_speed()
    }

    /// The most jobs of `class` that the policy serves at once.
    fn places(&self, class: usize) -> u64 {
        let schedule = self.schedule();
        let limit = schedule.total_limit().or(schedule.share(class).limit);
        limit.filter(|_| schedule.facts().waiting == Waiting::AtLimit).unwrap_or(u64::MAX)
    }

    /// The same for all classes together.
    fn all_places(&self) -> u64 {
        let by_class =
            || self.arriving().map(|class| self.places(class)).fold(0, u64::saturating_add);
        self.schedule().total_limit().unwrap_or_else(by_class)
    }

    /// Whether a class with a long backlog takes nearly all the service from those with few jobs.
    fn crowds_out_bounded_classes(&self) -> bool {
        use PolicyKind::*;
        match self.discipline().kind() {
            Dps | Ps | Lps | Dros | Ros | Fcfs => true,
            Gps | Mps | GroupPs | Wfq | Mros | Pgps | Srpt | Priority | PreemptivePriority
            | Las | Lcfs | LcfsPreemptive | Sjf | PreemptiveResume | Drr | Rank => false,
        }
    }

    /// The fault of a queue whose `unbounded` classes bring more work than can be done for them.
    fn overload(&self, key: &'static str, unbounded: &[usize]) -> Option<Invalid> {
        let (pool, classes) = (self.station().pool(), self.classes());
        let fewest = unbounded.iter().map(|&class| self.places(class)).min()?;
        let top_speed = pool.range([fewest, self.all_places()], |_, speed| speed).1;
        let mut loads: Vec<f64> = self.least_carried();
        let is_counted = |class| unbounded.binary_search(&class).is_ok();
        unbounded.iter().for_each(|&class| loads[class] = self.class_load(class));
        let is_everyone = self.arriving().all(is_counted);
        // The given load is used where it applies, since summing it again could change its last bit.
        let load = if is_everyone { self.load() } else { loads.iter().sum() };
        let most = top_speed / pool.full_speed();
        if load < FULL * most {
            return None;
        }
        let part = |class: usize| match !is_counted(class) && classes[class].arrives() {
            true => format!("{} at least {}", classes[class].name, brief(loads[class])),
            false => format!("{} {}", classes[class].name, brief(loads[class])),
        };
        let named = (0..classes.len()).filter(|&class| is_everyone || loads[class] > 0.0);
        let parts = list(&named.map(part).collect::<Vec<_>>(), SHOWN);
        let what = if is_everyone { "the load" } else { "the load that is not lost" };
        let mut cause = format!("{what} is {} ({parts})", brief(load));
        if most < 1.0 {
            let (policy, most) = (self.discipline(), brief(most));
            cause +=
                &format!(", and `{policy}` serves too few jobs at once to carry more than {most}");
        }
        let growing = match unbounded {
            _ if is_everyone => "the queue".to_owned(),
            _ => format!(
                "the backlog of {}",
                list(&unbounded.iter().map(|&it| &classes[it].name).collect::<Vec<_>>(), SHOWN)
            ),
        };
        Some(Invalid::new(
            key,
            format!("{cause}, so {growing} would grow without bound"),
            "lower the arrival rates or sizes, raise `capacity`, or set `load` below 1. \
             To study overload, give `max_present`, a `timeout` or a `horizon`",
        ))
    }

    /// The fault of a class that needs more servers than it can use at once.
    fn too_few_places(&self, class: usize, all_places: u64) -> Option<Invalid> {
        let (pool, places) = (self.station().pool(), self.places(class));
        let fastest = pool.range([places, all_places], |busy, speed| speed / busy).1;
        let needed = self.offered(class) / fastest;
        (places < pool.servers() && needed >= FULL * places as f64).then(|| {
            let (name, policy) = (&self.classes()[class].name, self.discipline());
            let cause = format!(
                "`{name}` brings work for {} servers, but under `{policy}` it can use only {places} \
                 at once, so its backlog would grow without bound",
                brief(needed)
            );
            let remedy = "choose `group-ps`, which lets a class use every server, or `mps` with a higher `limit`";
            Invalid::new("", cause, remedy).in_class(class)
        })
    }

    /// For each class with finite room, a lower bound on the load that it still carries while the
    /// unbounded classes are backlogged; 0 for the others.
    fn least_carried(&self) -> Vec<f64> {
        use PolicyKind::*;
        let (station, classes) = (self.station(), self.classes());
        let servers = station.pool().servers() as f64;
        let slowest = station.pool().range([1, u64::MAX], |busy, speed| speed / busy).0;
        let policy = self.discipline().kind();
        // The most weight that a class can have in service.
        let full_weight =
            |it| self.weight(it) * if policy == GroupPs { 1.0 } else { self.places(it) as f64 };
        let total_weight: f64 = self.arriving().map(full_weight).sum();
        // The class of the largest weight, if no other has that weight.
        let top = self.arriving().max_by(|&a, &b| self.weight(a).total_cmp(&self.weight(b)));
        let top = top.filter(|&top| {
            self.arriving().all(|it| it == top || self.weight(it) < self.weight(top))
        });
        // The fraction of a server that the class has whenever one of its jobs is present.
        let guarantee = |class: usize| match policy {
            Gps | Mps | GroupPs => (servers * self.weight(class) / total_weight).min(1.0),
            PreemptivePriority | PreemptiveResume => f64::from(top == Some(class)),
            Dps | Ps | Lps | Dros | Ros | Fcfs | Wfq | Mros | Pgps | Srpt | Priority | Las
            | Lcfs | LcfsPreemptive | Sjf | Drr | Rank => 0.0,
        };
        let carried = |class: usize| {
            let (losses, speed) = (&station.losses()[class], guarantee(class) * slowest);
            let is_simple = classes[class].arrivals.kind() == ArrivalKind::Poisson
                && losses.patience.is_none()
                && losses.timeout.is_none();
            let room = losses.max_present.filter(|_| is_simple && speed > 0.0)?;
            // It is busy at least as often as M/M/1 with that room, or for any sizes with room for one.
            let is_markovian = matches!(classes[class].size.law(), Law::Exponential(_))
                && classes[class].is_poisson();
            let load = self.offered(class) / classes[class].mean_batch() / speed;
            let busy = busy_chance(load, if is_markovian { room } else { 1 });
            Some(speed * busy / station.pool().full_speed())
        };
        (0..classes.len()).map(|class| carried(class).unwrap_or(0.0)).collect()
    }
}

/// The fraction of time that an M/M/1 queue with this load and this room is busy.
fn busy_chance(load: f64, room: u64) -> f64 {
    let states = room as f64 + 1.0;
    match libm::log(load) {
        0.0 => 1.0 - 1.0 / states,
        log => 1.0 - libm::expm1(log) / libm::expm1(states * log),
    }
}
