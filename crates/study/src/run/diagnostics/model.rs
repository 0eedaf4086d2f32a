//! What the model says of a queue, whatever the length of the run.

use std::sync::OnceLock;

use fairq_model::{ArrivalKind, Class, Metric, PolicyFacts, Queue, Waiting};
use fairq_sim::Simulator;

use super::certainty::Certainties;
use super::existence::Infinities;
use super::interference::Interference;
use super::sources::Sources;
use crate::run::Quantity;
use crate::run::doubt::Doubt;

/// The shortest run, in relaxation times. The coverage study is at its limit there.
const RELAXATIONS: f64 = 300.0;
/// The fewest jobs behind a row: with exponential sizes, the skew of their mean is then 0.14.
pub(super) const LEAST_JOBS: f64 = 200.0;

/// The fewest visits to the rarest state of an arrival process. Their lengths vary as exponentials do.
const VISITS: f64 = LEAST_JOBS;
/// The fewest paths, or periods of a schedule. Each can be as skewed as one busy period.
const UNITS: f64 = 20.0;

pub(in crate::run) struct ModelDiagnostics {
    /// `None` under a policy of the caller's, of which nothing is known.
    pub(super) facts: Option<PolicyFacts>,
    pub(super) certainties: Certainties,
    pub(super) interference: Vec<Interference>,
    infinities: Option<Infinities>,
    /// Built when first needed: a worker that only simulates never needs it.
    sources: OnceLock<Sources>,
    /// For each class, whether one long job can stop it.
    can_be_blocked: Vec<bool>,
    /// The moments of every class's sizes are finite below this order.
    pub(super) moment_bound: f64,
    gaps_lack_variance: bool,
    /// In jobs.
    pub(super) relaxation: f64,
    /// No interval is trusted from fewer jobs.
    pub least_jobs: f64,
}

impl ModelDiagnostics {
    pub fn new(queue: &Queue, simulator: &Simulator) -> Self {
        let (facts, behaviour) = (simulator.facts(), simulator.behaviour());
        let arriving = || queue.arriving().map(|class| &queue.classes()[class]);
        let interference = Interference::of_each(queue, facts);
        // Several long jobs together can stop a class that has a limit, even where one cannot.
        let has_limits = queue.schedule().total_limit().is_some()
            || queue.schedule().shares().any(|share| share.limit.is_some());
        let relaxation = behaviour.relaxation;
        let passage = |class: &Class| match class.arrivals.kind() {
            ArrivalKind::Markovian(process) => process.longest_passage(),
            ArrivalKind::Poisson
            | ArrivalKind::Renewal(_)
            | ArrivalKind::Scheduled(_)
            | ArrivalKind::Closed(_) => 0.0,
        };
        // No length would make a queue that has not settled worth trusting.
        let to_relax = if behaviour.is_settled { RELAXATIONS * relaxation } else { 0.0 };
        let visits = VISITS * arriving().map(passage).fold(0.0, f64::max) * behaviour.rate();
        // A long job that shares a pool can still be one of several that stop it.
        let is_pool = queue.station().pool().servers() > 1
            && facts.is_none_or(|it| it.waiting != Waiting::Never);
        Self {
            facts,
            certainties: Certainties::new(queue, facts),
            can_be_blocked: interference
                .iter()
                .map(|it| has_limits || is_pool || it.can_be_blocked(queue.top_weight()))
                .collect(),
            interference,
            infinities: facts.map(|facts| Infinities::new(queue, facts)),
            sources: OnceLock::new(),
            moment_bound: arriving().map(moment_bound).fold(f64::INFINITY, f64::min),
            gaps_lack_variance: arriving().any(|it| it.arrivals.kind().gap_moment_bound() <= 2.0),
            relaxation,
            least_jobs: to_relax.max(LEAST_JOBS).max(visits).max(UNITS * behaviour.unit as f64),
        }
    }

    /// Why `quantity` is infinite, or is 0 for being divided by what is.
    pub fn infinity(&self, queue: &Queue, quantity: Quantity) -> Option<Doubt> {
        self.infinities.as_ref()?.cause(queue, quantity)
    }

    /// The value of `quantity`, if the model proves it.
    pub fn certainty(&self, queue: &Queue, quantity: Quantity) -> Option<f64> {
        self.certainties.value(queue, quantity)
    }

    pub(super) fn sources(&self, queue: &Queue, rates: &[f64]) -> &Sources {
        self.sources.get_or_init(|| Sources::new(queue, rates))
    }

    pub(super) fn can_be_blocked(&self, queue: &Queue, quantity: Quantity) -> bool {
        quantity.arriving(queue).any(|class| self.can_be_blocked[class])
    }

    /// Whether `quantity` is a mean of waits over sizes, where a tiny job can have a long wait.
    fn divides_waits(&self, queue: &Queue, quantity: Quantity) -> bool {
        quantity.metric == Metric::MeanSlowdown
            && !quantity.arriving(queue).all(|it| self.certainties.tiny_jobs_start_at_once[it])
    }

    /// Whether the estimator of `quantity` may have an infinite variance.
    pub(super) fn lacks_moments(&self, queue: &Queue, quantity: Quantity) -> bool {
        // One long job adds to the sums as a power of its size: any job by the first of these, and
        // a job of the class itself by the second. The variance needs twice that moment.
        let blocked = f64::from(self.can_be_blocked(queue, quantity));
        let is_displaced = matches!(self.interference[0], Interference::Displaced);
        let (any_power, own_power) = match quantity.metric {
            Metric::VarSojourn | Metric::VarWait if is_displaced => (2.0, 2.0),
            Metric::VarSojourn | Metric::VarWait => (1.0 + 2.0 * blocked, 2.0),
            Metric::ConditionalVarSojourn if is_displaced => (2.0, 2.0),
            Metric::VarNumber | Metric::ConditionalVarSojourn => (1.0 + 2.0 * blocked, 1.0),
            Metric::MeanWorkload => (1.0 + blocked, 2.0),
            Metric::Utilisation | Metric::Throughput => (1.0, 1.0),
            metric if metric.is_probability() || metric.is_quantile() => (1.0, 1.0),
            _ => (1.0 + blocked, 1.0),
        };
        let classes = || quantity.arriving(queue).map(|class| &queue.classes()[class]);
        self.gaps_lack_variance
            || self.moment_bound <= 2.0 * any_power
            || classes().any(|class| moment_bound(class) <= 2.0 * own_power)
            || (self.divides_waits(queue, quantity)
                && classes().any(|class| class.size.inverse_moment_bound() <= 2.0))
    }
}

/// The moments of the service that a job of `class` gets are finite below this order. It gets the
/// smaller of its size and its timeout, and the tail indices of a minimum add up.
fn moment_bound(class: &Class) -> f64 {
    let timeout = class.timeout.as_ref().and_then(|timeout| timeout.distribution());
    class.size.moment_bound() + timeout.map_or(0.0, |timeout| timeout.moment_bound())
}
