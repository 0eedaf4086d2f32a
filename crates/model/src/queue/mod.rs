//! Classes of jobs, and the servers that they share.

mod builder;
mod stability;

pub use builder::QueueBuilder;

use crate::{
    Class, Discipline, Distribution, Feature, Invalid, Metric, Schedule, Station, Waiting, Warning,
};

/// Servers, their policy and their classes.
///
/// Unless it has a horizon, the model does not show any backlog to grow without bound. A method that
/// takes the position of a `class` panics if it is out of range.
#[derive(Debug, Clone, PartialEq)]
pub struct Queue {
    classes: Vec<Class>,
    schedule: Schedule,
    station: Station,
    capacity: f64,
    load: f64,
    horizon: Option<f64>,
    /// The largest weight of a class that has arrivals.
    top_weight: f64,
    /// Whether no two jobs ever arrive at one instant.
    arrive_singly: bool,
}

impl Queue {
    /// Starts a queue with one server of capacity 1.
    pub fn builder(discipline: Discipline, classes: Vec<Class>) -> QueueBuilder {
        QueueBuilder::new(discipline, classes)
    }

    /// A builder that holds everything about this queue, from which to make a variant of it.
    ///
    /// The arrival rates are those of this queue, already scaled to its load or traffic.
    pub fn to_builder(&self) -> QueueBuilder {
        QueueBuilder::of(self, self.classes.clone())
    }

    /// Each way in which it differs from M/G/1, with the class concerned, if it is one class.
    #[doc(hidden)]
    pub fn features(&self) -> impl Iterator<Item = (Feature, Option<&Class>)> {
        // Every field is named, so that one more cannot be added without a decision here.
        let Self {
            classes,
            schedule: _,
            station,
            horizon,
            capacity: _,
            load: _,
            top_weight: _,
            arrive_singly: _,
        } = self;
        let shared = station.features().chain(horizon.map(|_| Feature::Horizon));
        let own =
            classes.iter().flat_map(|class| class.features().map(move |it| (it, Some(class))));
        shared.map(|feature| (feature, None)).chain(own)
    }

    /// The classes, in the order given.
    pub fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// The positions of the classes whose jobs ever arrive.
    #[doc(hidden)]
    pub fn arriving(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.classes.len()).filter(|&class| self.classes[class].arrives())
    }

    /// The largest [weight](Queue::weight) among those classes.
    #[doc(hidden)]
    pub fn top_weight(&self) -> f64 {
        self.top_weight
    }

    /// The policy with its parameters.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// The policy.
    pub fn discipline(&self) -> Discipline {
        self.schedule.discipline()
    }

    /// The weight of a class as the policy sees it: 1 where weights are ignored.
    pub fn weight(&self, class: usize) -> f64 {
        self.schedule.share(class).weight
    }

    /// The servers, their room, and the ways in which jobs can be lost.
    pub fn station(&self) -> &Station {
        &self.station
    }

    /// The work that one server does in a unit of time, before any speed-up.
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    /// The work that a job gets in a unit of time when it is alone.
    pub fn lone_speed(&self) -> f64 {
        self.capacity * self.station.pool().speed(1)
    }

    /// The time at which arrivals stop, if the queue starts empty and has no steady state.
    pub fn horizon(&self) -> Option<f64> {
        self.horizon
    }

    /// The time after which all schedules repeat, if there are any and they do.
    pub fn period(&self) -> Option<f64> {
        let schedules = self.classes.iter().filter_map(|class| class.arrivals.kind().schedule());
        schedules.filter_map(|schedule| schedule.period()).reduce(f64::max)
    }

    /// The time that windows divide: the horizon, or else the period. `None` if the queue is the
    /// same at all times.
    #[doc(hidden)]
    pub fn span(&self) -> Option<f64> {
        self.horizon.or_else(|| self.period())
    }

    /// Whether its results list `metric`. Losses are listed only if jobs can be lost, and throughput
    /// only if it can differ from the arrival rate.
    pub fn lists(&self, metric: Metric) -> bool {
        metric.is_listed(self.station.can_lose_jobs(), self.classes.iter().any(Class::is_closed))
    }

    /// The work that the open classes offer, over what all the servers together can do.
    pub fn load(&self) -> f64 {
        self.load
    }

    /// One class's part of the load.
    pub fn class_load(&self, class: usize) -> f64 {
        self.classes[class].work_rate() / (self.capacity * self.station.pool().full_speed())
    }

    /// The load that one class offers between two times.
    pub(crate) fn window_load(&self, index: usize, (from, to): (f64, f64)) -> f64 {
        let class = &self.classes[index];
        let Some(schedule) = class.arrivals.kind().schedule() else {
            return self.class_load(index);
        };
        let rate = (schedule.arrivals_by(to) - schedule.arrivals_by(from)) / (to - from);
        let work = class.mean_batch() * class.size.mean();
        rate * work / (self.capacity * self.station.pool().full_speed())
    }

    /// Jobs of all open classes per unit time.
    pub fn arrival_rate(&self) -> f64 {
        self.classes.iter().map(Class::arrival_rate).sum()
    }

    /// Whether every class arrives as a Poisson process.
    pub fn is_poisson(&self) -> bool {
        self.classes.iter().all(Class::is_poisson)
    }

    /// The time that a job of this class needs when it is alone.
    pub fn service_time(&self, class: usize) -> Distribution {
        self.classes[class].size.scaled(1.0 / self.lone_speed())
    }

    /// The same queue with other weights, one for each class.
    ///
    /// # Errors
    ///
    /// If there is not one weight for each class, or a weight is out of range.
    pub fn with_weights(&self, weights: &[f64]) -> Result<Self, Invalid> {
        if weights.len() != self.classes.len() {
            let cause = format!("{} weights for {} classes", weights.len(), self.classes.len());
            return Err(Invalid::new("weight", cause, "give one weight for each class"));
        }
        let classes = self.classes.iter().zip(weights).map(|(c, &w)| c.clone().with_weight(w));
        // The load is kept, since summing it again could change its last bit.
        Ok(Self { load: self.load, ..QueueBuilder::of(self, classes.collect()).build()? })
    }

    /// A warning for each kind of parameter that was given but has no effect.
    #[doc(hidden)]
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.schedule.warnings();
        let is_unused =
            |&(index, class): &(usize, &Class)| class.patience.is_some() && self.never_waits(index);
        if let Some((_, class)) = self.classes.iter().enumerate().find(is_unused) {
            let message = format!(
                "Under `{}` a job of `{}` starts at once, so its `patience` never runs out. \
                 A `timeout` also counts the time in service.",
                self.discipline(),
                class.name
            );
            warnings.push(Warning::new("ignored-key", message));
        }
        warnings
    }

    /// Whether the policy serves every job of `class` from its arrival, however many are present.
    #[doc(hidden)]
    pub fn never_waits(&self, class: usize) -> bool {
        match self.schedule.facts().waiting {
            Waiting::Never => true,
            Waiting::AtLimit => {
                self.schedule.total_limit().or(self.schedule.share(class).limit).is_none()
            }
            Waiting::BehindLargerWeight => self.weight(class) >= self.top_weight,
            Waiting::BehindNewer => self.arrive_singly,
            Waiting::BehindLessWork | Waiting::BehindBetterRank | Waiting::WhenBusy => false,
        }
    }
}
