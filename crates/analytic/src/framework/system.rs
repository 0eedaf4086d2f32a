//! The queue as formulas see it.

use fairq_model::{
    Arrivals, Batch, Class, Delay, Discipline, Distribution, Law, Metric, PolicyFacts, Pool, Queue,
    Users,
};

use super::{Outcome, Refusal};

/// A queue in which a lone job has speed 1: each size is a service time, and the clock is unchanged.
#[derive(Debug, Clone)]
pub(crate) struct System {
    /// The simplest policy that behaves the same. `gps` and `wfq` never appear: they are `mps`
    /// and `mros` with every limit 1.
    pub policy: Discipline,
    /// What is true of that policy.
    pub facts: PolicyFacts,
    /// Whether the policy as written has weights, equal though they may be.
    pub has_weights: bool,
    /// The limit of `lps`.
    pub total_limit: Option<u64>,
    pub classes: Vec<JobClass>,
    pub load: f64,
    /// One less the load.
    pub idle: f64,
    /// Jobs of all open classes per unit time.
    pub rate: f64,
    pool: Pool,
    /// The `max_present` of all classes together.
    pub room: Option<u64>,
    pub horizon: Option<f64>,
    /// The time after which the schedules repeat.
    pub period: Option<f64>,
    /// If not, a method must itself show that no backlog grows, before it gives any value.
    pub is_surely_stable: bool,
    unlisted: Vec<Metric>,
}

/// One class of a [`System`].
#[derive(Debug, Clone)]
pub(crate) struct JobClass {
    pub name: String,
    /// Jobs per unit time; 0 if the class is closed.
    pub rate: f64,
    pub arrivals: Arrivals,
    /// `None` if jobs arrive one at a time.
    pub batch: Option<Batch>,
    /// The service time.
    pub size: Distribution,
    /// As the policy sees it: 1 where weights are ignored.
    pub weight: f64,
    /// As the policy sees it.
    pub limit: Option<u64>,
    pub load: f64,
    /// Its own `max_present`.
    pub room: Option<u64>,
    /// Whether the policy as written serves each of its jobs from its arrival.
    pub starts_at_once: bool,
    /// `None` also where its jobs never wait.
    pub patience: Option<Delay>,
    pub timeout: Option<Delay>,
}

impl JobClass {
    pub fn users(&self) -> Option<&Users> {
        self.arrivals.kind().users()
    }

    /// Whether a job that is admitted can leave before it is done.
    pub fn can_abandon(&self) -> bool {
        self.patience.is_some() || self.timeout.is_some()
    }

    /// The most jobs that its own room and its users allow.
    pub fn most_present(&self) -> Option<u64> {
        self.room.into_iter().chain(self.users().map(Users::count)).min()
    }

    pub fn is_exponential(&self) -> bool {
        matches!(self.size.law(), Law::Exponential(_))
    }

    /// `rate E[size^2] / 2`: the mean residual work of this class's job in service, if jobs are
    /// served one at a time.
    pub fn residual_work(&self) -> f64 {
        if self.rate == 0.0 { 0.0 } else { self.rate * self.size.moment(2) / 2.0 }
    }

    /// `rate E[size^3] / 3`: the mean square of that residual work.
    pub fn residual_square(&self) -> f64 {
        if self.rate == 0.0 { 0.0 } else { self.rate * self.size.moment(3) / 3.0 }
    }
}

/// The arrival rate given to a class with no arrivals, relative to the others. Many methods get a
/// class's times from its numbers by Little's law, which needs a positive rate. This one is lost in
/// rounding even where sizes or weights lie 1e20 apart.
const VANISHING_RATE: f64 = 1e-40;

/// A class with an infinite moment keeps a rate of 0, since any other makes some mean infinite.
fn rate(class: &Class, queue: &Queue) -> f64 {
    if class.arrives() || class.size.moment_bound().is_finite() {
        return class.arrival_rate();
    }
    VANISHING_RATE * queue.arrival_rate().min(queue.load() * queue.capacity() / class.size.mean())
}

impl System {
    pub fn of(queue: &Queue) -> Self {
        let pool = queue.station().pool();
        let full_capacity = queue.capacity() * pool.full_speed();
        let classes = queue.classes().iter().enumerate().map(|(index, class)| JobClass {
            name: class.name.clone(),
            rate: rate(class, queue),
            arrivals: class.arrivals.clone(),
            batch: class.batch.clone().filter(|_| class.has_batches()),
            size: queue.service_time(index),
            weight: queue.weight(index),
            limit: queue.schedule().share(index).limit,
            load: rate(class, queue) * class.size.mean() / full_capacity,
            room: class.max_present,
            starts_at_once: queue.never_waits(index),
            patience: class.patience.clone().filter(|_| !queue.never_waits(index)),
            timeout: class.timeout.clone(),
        });
        let mut system = Self {
            policy: queue.discipline(),
            facts: queue.schedule().facts(),
            has_weights: queue.discipline().uses_weights(),
            total_limit: queue.schedule().total_limit(),
            classes: classes.collect(),
            load: queue.load(),
            idle: 1.0 - queue.load(),
            rate: queue.arrival_rate(),
            pool: pool.clone(),
            room: queue.station().max_present(),
            horizon: queue.horizon(),
            period: queue.period(),
            is_surely_stable: queue.is_surely_stable(),
            unlisted: Metric::ALL.iter().copied().filter(|&metric| !queue.lists(metric)).collect(),
        };
        system.simplify(queue);
        system
    }

    /// Whether results list `metric`.
    pub fn lists(&self, metric: Metric) -> bool {
        !self.unlisted.contains(&metric)
    }

    pub fn servers(&self) -> u64 {
        self.pool.servers()
    }

    /// The total speed with this many jobs in service, over that of a lone job.
    pub fn speed(&self, jobs: u64) -> f64 {
        self.pool.speed(jobs) / self.pool.speed(1)
    }

    /// Whether a server runs as fast beside others as it does alone.
    pub fn has_constant_speed(&self) -> bool {
        self.pool.is_linear() || self.servers() == 1
    }

    /// The most jobs that can ever be present, if there is such a number.
    pub fn most_present(&self) -> Option<u64> {
        let add = |sum: u64, class: &JobClass| Some(sum.saturating_add(class.most_present()?));
        self.classes.iter().try_fold(0, add).into_iter().chain(self.room).min()
    }

    /// The classes whose jobs ever arrive.
    pub fn arriving(&self) -> impl Iterator<Item = &JobClass> {
        self.classes.iter().filter(|class| class.rate > 0.0)
    }

    /// Whether all classes have one size law.
    pub fn has_one_size_law(&self) -> bool {
        self.classes.iter().all(|class| class.size == self.classes[0].size)
    }

    /// The sum of the classes' [`JobClass::residual_square`].
    pub fn residual_square(&self) -> f64 {
        self.classes.iter().map(JobClass::residual_square).sum()
    }

    /// The sum of the classes' [`JobClass::residual_work`].
    pub fn residual_work(&self) -> f64 {
        self.classes.iter().map(JobClass::residual_work).sum()
    }

    pub fn require_exponential(&self) -> Outcome {
        self.require_each("exponential sizes", JobClass::is_exponential)
    }

    /// The mean size, if every class has the same exponential one.
    pub fn require_one_exponential(&self) -> Outcome<f64> {
        self.require_exponential()?;
        let size = self.classes[0].size.mean();
        // A mean and the same one written as a rate may differ in the last bit.
        let is_same =
            |class: &JobClass| (class.size.mean() / size - 1.0).abs() < 4.0 * f64::EPSILON;
        self.require_each("the same mean size in every class", is_same)?;
        Ok(size)
    }

    /// Refuses unless every class has what is `wanted`, and names the first that lacks it.
    pub fn require_each(&self, wanted: &str, has: impl Fn(&JobClass) -> bool) -> Outcome {
        match self.classes.iter().find(|class| !has(class)) {
            None => Ok(()),
            Some(class) => Err(Refusal::lacking(wanted, &class.name)),
        }
    }
}
