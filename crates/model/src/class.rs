//! A class of jobs.

use crate::invalid::{not_negative, positive};
use crate::{ALL, ArrivalKind, Arrivals, Batch, Delay, Distribution, Feature, Invalid, Losses};

/// Jobs that arrive, are sized and are treated alike.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Class {
    /// Unique within its queue.
    pub name: String,
    /// How its jobs arrive.
    pub arrivals: Arrivals,
    /// The work that each job brings.
    pub size: Distribution,
    /// The weight as given. [`Queue::weight`](crate::Queue::weight) is the one that the policy uses.
    pub weight: f64,
    /// The limit as given. [`Schedule::share`](crate::Schedule::share) has the one that the policy uses.
    pub limit: Option<u64>,
    /// What a unit of sojourn time costs, when weights are optimised.
    pub cost: f64,
    /// How many jobs each arrival brings; one if `None`.
    pub batch: Option<Batch>,
    /// A job that finds this many of the class present, in service or waiting, is rejected.
    pub max_present: Option<u64>,
    /// A job leaves if its service has not begun by then.
    pub patience: Option<Delay>,
    /// A job leaves if it is not done by then.
    pub timeout: Option<Delay>,
}

impl Class {
    /// A class of weight 1 and cost 1, with no limit, whose jobs arrive singly and are never lost.
    pub fn new(name: impl Into<String>, arrivals: Arrivals, size: Distribution) -> Self {
        Self {
            name: name.into(),
            arrivals,
            size,
            weight: 1.0,
            limit: None,
            cost: 1.0,
            batch: None,
            max_present: None,
            patience: None,
            timeout: None,
        }
    }

    /// The same class with another weight.
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// The same class with another limit.
    pub fn with_limit(self, limit: Option<u64>) -> Self {
        Self { limit, ..self }
    }

    /// The same class, with each arrival bringing a batch of jobs.
    pub fn with_batch(self, batch: Batch) -> Self {
        Self { batch: Some(batch), ..self }
    }

    /// The same class, with room for only this many of its jobs.
    pub fn with_max_present(self, max_present: u64) -> Self {
        Self { max_present: Some(max_present), ..self }
    }

    /// The same class, whose jobs leave if their service has not begun in time.
    pub fn with_patience(self, patience: impl Into<Delay>) -> Self {
        Self { patience: Some(patience.into()), ..self }
    }

    /// The same class, whose jobs leave if they are not done in time.
    pub fn with_timeout(self, timeout: impl Into<Delay>) -> Self {
        Self { timeout: Some(timeout.into()), ..self }
    }

    /// Jobs per unit time. It is 0 for a closed class, whose rate is a result and not an input.
    pub fn arrival_rate(&self) -> f64 {
        self.mean_batch() * self.arrivals.rate()
    }

    /// The mean number of jobs that one arrival brings.
    #[doc(hidden)]
    pub fn mean_batch(&self) -> f64 {
        self.batch.as_ref().map_or(1.0, Batch::mean)
    }

    /// Whether its jobs ever arrive.
    pub fn arrives(&self) -> bool {
        self.arrival_rate() > 0.0 || self.is_closed()
    }

    /// Whether it has a fixed set of users.
    pub fn is_closed(&self) -> bool {
        self.arrivals.kind().users().is_some()
    }

    /// Whether its jobs arrive one at a time as a Poisson process, however that was written.
    pub fn is_poisson(&self) -> bool {
        self.arrivals.kind() == ArrivalKind::Poisson && !self.has_batches()
    }

    /// Whether several of its jobs can arrive together.
    pub fn has_batches(&self) -> bool {
        self.batch.as_ref().is_some_and(|batch| !batch.is_single())
    }

    /// How bursty it is: the variance over the mean of the number of its jobs in a long time, which
    /// is 1 for Poisson arrivals. A schedule's own changes do not count. `None` if it is closed.
    pub fn dispersion(&self) -> Option<f64> {
        let of_arrivals = match self.arrivals.kind() {
            ArrivalKind::Poisson | ArrivalKind::Scheduled(_) => 1.0,
            ArrivalKind::Renewal(gap) => gap.scv(),
            ArrivalKind::Markovian(process) => process.dispersion(),
            ArrivalKind::Closed(_) => return None,
        };
        let batched = |batch: &Batch| batch.mean() * of_arrivals + batch.variance() / batch.mean();
        Some(self.batch.as_ref().map_or(of_arrivals, batched))
    }

    pub(crate) fn losses(&self) -> Losses {
        let (patience, timeout) = (self.patience.clone(), self.timeout.clone());
        Losses { max_present: self.max_present, patience, timeout }
    }

    pub(crate) fn features(&self) -> impl Iterator<Item = Feature> {
        // Every field is named, so that one more cannot be added without a decision here.
        let Self {
            name: _,
            arrivals,
            size: _,
            weight: _,
            limit: _,
            cost: _,
            batch: _,
            max_present,
            patience,
            timeout,
        } = self;
        let features = [
            arrivals.feature(),
            self.has_batches().then_some(Feature::Batches),
            max_present.map(|_| Feature::FiniteRoom),
            patience.as_ref().map(|_| Feature::Patience),
            timeout.as_ref().map(|_| Feature::Timeout),
        ];
        features.into_iter().flatten()
    }

    pub(crate) fn work_rate(&self) -> f64 {
        self.arrival_rate() * self.size.mean()
    }

    pub(crate) fn check(&self) -> Result<(), Invalid> {
        if self.name.trim().is_empty() {
            return Err(Invalid::new("name", "a class's name is empty", "give it a name"));
        }
        if self.name == ALL {
            let cause = "the name `all` is reserved for results about all jobs";
            return Err(Invalid::new("name", cause, "give the class another name"));
        }
        not_negative("cost", self.cost)?;
        if self.is_closed() && self.has_batches() {
            let cause = "a closed class cannot have a `batch`: each user has one job at a time";
            return Err(Invalid::new("batch", cause, "remove it, or raise `users`"));
        }
        not_negative("arrival_rate", self.arrival_rate())?;
        if self.arrival_rate() > 0.0 {
            positive("arrival_rate", self.arrival_rate())
        } else {
            Ok(())
        }
    }
}
