//! Putting a queue together, and checking it.

use std::collections::HashSet;

use super::Queue;
use crate::invalid::positive;
use crate::number::brief;
use crate::{
    ArrivalKind, Arrivals, Class, Discipline, Invalid, MAX_CLASSES, PolicyOptions, Pool, Rank,
    Schedule, Share, Speedup, Station,
};

/// One period divides another if their ratio is this near a whole number.
const PERIOD_ROUNDING: f64 = 1e-9;
/// Each change of phase costs as much as a job, so a run with more of them would seem to hang.
const MOST_PHASE_CHANGES_PER_JOB: f64 = 1e4;

/// The optional parts of a [`Queue`], before it is checked.
#[derive(Debug, Clone)]
#[must_use]
pub struct QueueBuilder {
    discipline: Discipline,
    classes: Vec<Class>,
    capacity: f64,
    load: Option<f64>,
    total_limit: Option<u64>,
    traffic: Option<f64>,
    options: PolicyOptions,
    servers: u64,
    speedup: Option<Speedup>,
    max_present: Option<u64>,
    horizon: Option<f64>,
    allows_overload: bool,
}

impl QueueBuilder {
    pub(super) fn new(discipline: Discipline, classes: Vec<Class>) -> Self {
        Self {
            discipline,
            classes,
            capacity: 1.0,
            load: None,
            total_limit: None,
            traffic: None,
            options: PolicyOptions::default(),
            servers: 1,
            speedup: None,
            max_present: None,
            horizon: None,
            allows_overload: false,
        }
    }

    /// Everything about `queue`, with other `classes`.
    pub(super) fn of(queue: &Queue, classes: Vec<Class>) -> Self {
        // Every field is named, so that one more cannot be forgotten here.
        let Queue {
            schedule,
            station,
            capacity,
            horizon,
            classes: _,
            load: _,
            top_weight: _,
            arrive_singly: _,
        } = queue;
        Self {
            discipline: schedule.discipline(),
            classes,
            capacity: *capacity,
            load: None,
            total_limit: schedule.given_total_limit(),
            traffic: None,
            options: schedule.options().clone(),
            servers: station.pool().servers(),
            speedup: station.pool().given_speedup(),
            max_present: station.max_present(),
            horizon: *horizon,
            allows_overload: false,
        }
    }

    /// Replaces the policy.
    pub fn discipline(self, discipline: Discipline) -> Self {
        Self { discipline, ..self }
    }

    /// Replaces the classes.
    pub fn classes(self, classes: Vec<Class>) -> Self {
        Self { classes, ..self }
    }

    /// The work that one server does in a unit of time; 1 by default.
    pub fn capacity(self, capacity: f64) -> Self {
        Self { capacity, ..self }
    }

    /// Scales all arrival rates together to reach `load`.
    pub fn load(self, load: Option<f64>) -> Self {
        Self { load, ..self }
    }

    /// The limit of `lps`.
    pub fn total_limit(self, total_limit: Option<u64>) -> Self {
        Self { total_limit, ..self }
    }

    /// Multiplies the traffic of the open classes. It cannot go with [`QueueBuilder::load`].
    pub fn traffic(self, traffic: Option<f64>) -> Self {
        Self { traffic, ..self }
    }

    /// How many servers there are; 1 by default.
    pub fn servers(self, servers: u64) -> Self {
        Self { servers, ..self }
    }

    /// The servers' total speed, by how many are busy; by default, their number.
    pub fn speedup(self, speedup: Option<Speedup>) -> Self {
        Self { speedup, ..self }
    }

    /// The most jobs of all classes that can be present, in service or waiting.
    pub fn max_present(self, max_present: Option<u64>) -> Self {
        Self { max_present, ..self }
    }

    /// The quantum of `drr`, in units of size.
    pub fn quantum(mut self, quantum: Option<f64>) -> Self {
        self.options.quantum = quantum;
        self
    }

    /// The rule of `rank`.
    pub fn rank(mut self, rank: Option<Rank>) -> Self {
        self.options.rank = rank;
        self
    }

    /// Whether, under `rank`, a job can displace another.
    pub fn preemptive(mut self, preemptive: bool) -> Self {
        self.options.preemptive = preemptive;
        self
    }

    /// Makes the queue start empty, and stops its arrivals at this time. Any load is then allowed.
    pub fn horizon(self, horizon: Option<f64>) -> Self {
        Self { horizon, ..self }
    }

    /// Accepts a backlog that must grow. Such a queue is only a template for a search, and must not
    /// be simulated or solved. Each variant of it is checked as usual.
    #[doc(hidden)]
    pub fn allow_overload(self, allows_overload: bool) -> Self {
        Self { allows_overload, ..self }
    }

    /// The queue, or what is wrong with it.
    ///
    /// # Errors
    ///
    /// If a number is out of range, a name is empty, repeated or `all`, no job arrives, the policy
    /// lacks a parameter that it needs, or a backlog must grow without bound.
    pub fn build(self) -> Result<Queue, Invalid> {
        let Self { discipline, mut classes, capacity, load, horizon, .. } = self;
        positive("capacity", capacity)?;
        horizon.map_or(Ok(()), |horizon| positive("horizon", horizon))?;
        apply_horizon(&mut classes, horizon)?;
        check_classes(&classes)?;
        let shares = classes.iter().map(|c| Share { weight: c.weight, limit: c.limit }).collect();
        let schedule = Schedule::with_options(discipline, shares, self.total_limit, self.options)?;
        if let Some(rank) = schedule.rank() {
            classes.iter().try_for_each(|class| rank.check_for(&class.size, class.weight))?;
        }
        let pool = Pool::new(self.servers, self.speedup)?;
        let full_capacity = capacity * pool.full_speed();
        let offered =
            |classes: &[Class]| classes.iter().map(Class::work_rate).sum::<f64>() / full_capacity;
        let (key, factor) = scaling(load, self.traffic, offered(&classes))?;
        if let Some(factor) = factor {
            classes.iter_mut().for_each(|class| class.arrivals = class.arrivals.sped_up(factor));
        }
        let arriving = || (0..classes.len()).filter(|&class| classes[class].arrives());
        let queue = Queue {
            station: Station::new(
                pool,
                self.max_present,
                classes.iter().map(Class::losses).collect(),
            )?,
            top_weight: arriving().map(|class| schedule.share(class).weight).fold(0.0, f64::max),
            arrive_singly: classes.iter().all(arrives_singly),
            load: load.unwrap_or_else(|| offered(&classes)),
            classes,
            schedule,
            capacity,
            horizon,
        };
        check_progress(&queue)?;
        if horizon.is_none() && !self.allows_overload {
            queue.check_stability(key)?;
        }
        Ok(queue)
    }
}

/// The key that scales the open traffic, if one does, and its factor.
fn scaling(
    load: Option<f64>,
    traffic: Option<f64>,
    offered: f64,
) -> Result<(&'static str, Option<f64>), Invalid> {
    let (key, given, factor) = match (load, traffic) {
        (None, None) => return Ok(("", None)),
        (Some(load), None) => ("load", load, load / offered),
        (None, Some(traffic)) => ("traffic", traffic, traffic),
        (Some(_), Some(_)) => {
            let cause = "`traffic` and `load` both scale the arrivals";
            return Err(Invalid::new("traffic", cause, "give only one of them"));
        }
    };
    positive(key, given)?;
    if offered == 0.0 {
        let cause = format!("`{key}` scales the open classes, and there are none");
        return Err(Invalid::new(key, cause, "remove it, and change `users` in its place"));
    }
    Ok((key, Some(factor)))
}

/// Tells each schedule the horizon. With none, they must all repeat, and together.
fn apply_horizon(classes: &mut [Class], horizon: Option<f64>) -> Result<(), Invalid> {
    let periods = classes.iter().filter_map(|class| class.arrivals.kind().schedule()?.period());
    let longest = periods.fold(0.0, f64::max);
    for (index, class) in classes.iter_mut().enumerate() {
        let Arrivals::Scheduled(schedule) = &mut class.arrivals else { continue };
        schedule.set_horizon(horizon);
        let divides =
            |period: f64| (longest / period - (longest / period).round()).abs() <= PERIOD_ROUNDING;
        let (cause, remedy) = match schedule.period() {
            _ if horizon.is_some() => continue,
            Some(period) if divides(period) => continue,
            None => (
                "a schedule with no `period` has no steady state".to_owned(),
                "give `horizon` under [run], or a `period` after which it repeats",
            ),
            Some(period) => (
                format!(
                    "the `period` of {} does not divide the longest, {}",
                    brief(period),
                    brief(longest)
                ),
                "make the periods fit one another, or give `horizon` under [run]",
            ),
        };
        return Err(Invalid::new("arrivals", cause, remedy).in_class(index));
    }
    Ok(())
}

/// Whether no two jobs of `class` ever arrive at one instant.
fn arrives_singly(class: &Class) -> bool {
    let is_never_zero = |law: &crate::Distribution| law.cdf(0.0) == 0.0;
    !class.has_batches()
        && match class.arrivals.kind() {
            ArrivalKind::Poisson | ArrivalKind::Markovian(_) | ArrivalKind::Scheduled(_) => true,
            ArrivalKind::Renewal(gap) => is_never_zero(gap),
            // Jobs that leave together come back together after a fixed think time.
            ArrivalKind::Closed(users) => users
                .think()
                .distribution()
                .is_some_and(|it| it.breakpoints().is_empty() && is_never_zero(it)),
        }
}

/// Refuses a queue whose simulation would hang: nearly all its events would serve no job.
fn check_progress(queue: &Queue) -> Result<(), Invalid> {
    let has_users = queue.classes.iter().any(Class::is_closed);
    let arrivals: f64 = queue.classes.iter().map(|class| class.arrivals.rate()).sum();
    for (index, class) in queue.classes.iter().enumerate() {
        let (cause, remedy) = match class.arrivals.kind() {
            ArrivalKind::Closed(users) if users.think().mean() == 0.0 => {
                let has_room = queue.station.max_present().is_none()
                    && class.max_present.is_none_or(|room| room >= users.count());
                if has_room && class.patience.as_ref().is_none_or(|patience| patience.mean() > 0.0)
                {
                    continue;
                }
                (
                    "a user with no think time who is turned away would return at the same instant for ever",
                    "give a `think` time above 0",
                )
            }
            ArrivalKind::Markovian(process) if !has_users => {
                let phases = process.stationary().iter().enumerate();
                let changes: f64 =
                    phases.map(|(phase, time)| time * process.exit_rate(phase)).sum();
                if changes <= MOST_PHASE_CHANGES_PER_JOB * arrivals {
                    continue;
                }
                (
                    "the chain changes its state over 10,000 times for each arrival",
                    "such arrivals are as good as Poisson: give their mean as `arrival_rate`",
                )
            }
            ArrivalKind::Poisson
            | ArrivalKind::Renewal(_)
            | ArrivalKind::Markovian(_)
            | ArrivalKind::Scheduled(_)
            | ArrivalKind::Closed(_) => continue,
        };
        return Err(Invalid::new("arrivals", cause, remedy).in_class(index));
    }
    Ok(())
}

fn check_classes(classes: &[Class]) -> Result<(), Invalid> {
    if classes.is_empty() {
        return Err(Invalid::new("class", "there is no class of jobs", "add a [[class]]"));
    }
    if classes.len() > MAX_CLASSES {
        let cause = format!("{} classes is past the limit of 10,000", classes.len());
        return Err(Invalid::new("class", cause, "merge classes that are alike"));
    }
    let mut names = HashSet::new();
    for (index, class) in classes.iter().enumerate() {
        class.check().map_err(|fault| fault.in_class(index))?;
        if !names.insert(&class.name) {
            let cause = format!("two classes are named `{}`", class.name);
            return Err(Invalid::new("name", cause, "rename one of them").in_class(index));
        }
    }
    if !classes.iter().any(Class::arrives) {
        let remedy = "give some class an `arrival_rate` above 0";
        return Err(Invalid::new("arrival_rate", "no job ever arrives", remedy).in_class(0));
    }
    Ok(())
}
