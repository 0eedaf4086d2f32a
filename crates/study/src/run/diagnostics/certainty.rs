//! Values that the model proves, so that they need no interval.

use fairq_model::{
    ArrivalKind, Assumptions, Class, Distribution, Metric, PolicyFacts, Queue, Users, Waiting,
    WeightUse,
};

use crate::run::Quantity;
use crate::run::answer::ROUNDING;

/// The most work that can arrive in a unit of time, for as long as one likes, over the capacity.
/// Above 1, the class's own jobs can meet, and its backlog can reach any height.
pub(super) fn peak_load(queue: &Queue, class: &Class) -> f64 {
    let shortest_gap = match class.arrivals.kind() {
        _ if !class.arrives() => return 0.0,
        ArrivalKind::Renewal(gap) if !class.has_batches() => gap.support().0,
        ArrivalKind::Closed(users) if users.count() == 1 => return 1.0,
        ArrivalKind::Poisson
        | ArrivalKind::Renewal(_)
        | ArrivalKind::Markovian(_)
        | ArrivalKind::Scheduled(_)
        | ArrivalKind::Closed(_) => 0.0,
    };
    class.size.support().1 / queue.lone_speed() / shortest_gap
}

/// The most jobs of `class` that can be present, by its room or its users.
pub(super) fn most_present(queue: &Queue, class: usize) -> u64 {
    let own = &queue.classes()[class];
    let users = own.arrivals.kind().users().map(Users::count);
    queue.station().room(class).into_iter().chain(users).min().unwrap_or(u64::MAX)
        * u64::from(own.arrives())
}

/// The most jobs of `classes` together that can be present.
pub(super) fn most_together(queue: &Queue, classes: impl Iterator<Item = usize>) -> u64 {
    let each = classes.map(|class| most_present(queue, class)).fold(0, u64::saturating_add);
    each.min(queue.station().max_present().unwrap_or(u64::MAX))
}

/// What the model proves of each class.
pub(super) struct Certainties {
    /// Whether each job has the server to itself from its arrival to its departure.
    pub is_undisturbed: Vec<bool>,
    /// Whether each job is served from its arrival.
    never_waits: Vec<bool>,
    /// Whether a job's wait tends to 0 with its size.
    pub tiny_jobs_start_at_once: Vec<bool>,
    /// A lower bound on the chance that an arrival finds the system empty.
    finds_empty: f64,
    /// The most by which a speed-up can shorten a job's service time.
    fastest_job: f64,
}

impl Certainties {
    /// `facts` is `None` under a policy of the caller's.
    pub fn new(queue: &Queue, facts: Option<PolicyFacts>) -> Self {
        let classes = queue.classes();
        let top = queue.top_weight();
        let is_alone = queue.arriving().count() == 1;
        let is_alone_on_top =
            queue.arriving().filter(|&class| queue.weight(class) == top).count() == 1;
        let waiting = facts.map(|facts| facts.waiting);
        let (pool, schedule) = (queue.station().pool(), queue.schedule());
        let all_together = most_together(queue, queue.arriving());
        let finds_a_server = |class: usize| {
            let limit = schedule.total_limit().map(|limit| (limit, all_together));
            let limit =
                limit.or(schedule.share(class).limit.map(|it| (it, most_present(queue, class))));
            facts.is_some()
                && all_together <= pool.servers()
                && (waiting != Some(Waiting::AtLimit)
                    || limit.is_none_or(|(limit, most)| most <= limit))
        };
        let is_undisturbed = |class: usize| {
            let preempts_all = facts
                .is_some_and(|it| it.weights == WeightUse::Order && !it.is_non_preemptive())
                && is_alone_on_top
                && queue.weight(class) == top;
            let is_first = (is_alone && facts.is_some()) || (preempts_all && pool.is_linear());
            (is_first && peak_load(queue, &classes[class]) <= 1.0 + ROUNDING)
                || (finds_a_server(class) && pool.is_linear())
        };
        let never_waits = |class: usize| {
            let is_impatient = classes[class].patience.as_ref().is_some_and(|it| it.mean() == 0.0);
            is_undisturbed(class)
                || finds_a_server(class)
                || is_impatient
                || (facts.is_some() && queue.never_waits(class))
        };
        let starts_at_once = |class| never_waits(class) || waiting == Some(Waiting::BehindLessWork);
        let sees_time_averages = facts.is_some() && Assumptions::ANY_POLICY.hold_for(queue);
        Self {
            is_undisturbed: (0..classes.len()).map(is_undisturbed).collect(),
            never_waits: (0..classes.len()).map(never_waits).collect(),
            tiny_jobs_start_at_once: (0..classes.len()).map(starts_at_once).collect(),
            fastest_job: pool.fastest_job(),
            finds_empty: if sees_time_averages { 1.0 - queue.load() } else { 0.0 },
        }
    }

    /// The value of `quantity`, if the model proves it.
    pub fn value(&self, queue: &Queue, quantity: Quantity) -> Option<f64> {
        let all = |holds: &[bool]| quantity.arriving(queue).all(|class| holds[class]);
        let sizes = || quantity.arriving(queue).map(|class| &queue.classes()[class].size);
        let (capacity, at) = (queue.lone_speed(), quantity.at.unwrap_or_default());
        let work = at * capacity * (1.0 + ROUNDING);
        // The allowance for rounding is for a point mass at the work, not a density that begins there.
        let is_longer = |size: &Distribution| {
            size.cdf(at * capacity * self.fastest_job) == 0.0
                && size.cdf(work * self.fastest_job) < ROUNDING.sqrt()
        };
        let classes = || quantity.arriving(queue).map(|class| &queue.classes()[class]);
        let has_room = || quantity.arriving(queue).all(|class| is_never_rejected(queue, class));
        let stays = || {
            quantity.arriving(queue).all(|index| {
                let class = &queue.classes()[index];
                let starts = self.never_waits[index]
                    && class.patience.as_ref().is_some_and(|it| it.mean() > 0.0);
                class.timeout.is_none() && (class.patience.is_none() || starts)
            })
        };
        // With no think time, every user's job is always present.
        let constant_number = || {
            let users = classes().map(|class| class.arrivals.kind().users());
            users
                .map(|users| {
                    users.filter(|it| it.think().mean() == 0.0).map(|it| it.count() as f64)
                })
                .sum::<Option<f64>>()
        };
        match quantity.metric {
            Metric::RejectionProbability => has_room().then_some(0.0),
            Metric::AbandonmentProbability => stays().then_some(0.0),
            Metric::LossProbability => (has_room() && stays()).then_some(0.0),
            Metric::NumberProbability
                if at > most_together(queue, quantity.arriving(queue)) as f64 =>
            {
                Some(0.0)
            }
            Metric::MeanNumber => constant_number(),
            Metric::VarNumber => constant_number().map(|_| 0.0),
            Metric::NumberProbability if constant_number().is_some() => {
                Some(f64::from(constant_number() == Some(at)))
            }
            Metric::SojournTail | Metric::WaitTail if quantity.longest_time(queue) <= at => {
                Some(0.0)
            }
            Metric::MeanWait | Metric::VarWait | Metric::WaitTail | Metric::WaitQuantile
                if all(&self.never_waits) =>
            {
                Some(0.0)
            }
            Metric::WaitQuantile if at <= self.finds_empty => Some(0.0),
            Metric::ConditionalSojourn | Metric::ConditionalVarSojourn
                if at == 0.0 && all(&self.tiny_jobs_start_at_once) =>
            {
                Some(0.0)
            }
            Metric::SojournTail if sizes().all(is_longer) => Some(1.0),
            _ if !all(&self.is_undisturbed) => None,
            // The sojourns of undisturbed jobs are their service times.
            metric => {
                let (least, most) = sizes()
                    .map(|size| size.support())
                    .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
                match metric {
                    Metric::MeanSlowdown | Metric::SlowdownQuantile => Some(1.0),
                    Metric::FlowThroughput => Some(capacity),
                    Metric::ConditionalSojourn => Some(at / capacity),
                    Metric::ConditionalVarSojourn => Some(0.0),
                    Metric::NumberProbability if at > queue.station().pool().servers() as f64 => {
                        Some(0.0)
                    }
                    Metric::SojournTail if most <= work => Some(0.0),
                    Metric::MeanSojourn | Metric::SojournQuantile if least == most => {
                        Some(most / capacity)
                    }
                    Metric::VarSojourn if least == most => Some(0.0),
                    _ => None,
                }
            }
        }
    }
}

/// Whether every job of `class` finds room, as it does if its users are all that can fill it.
fn is_never_rejected(queue: &Queue, class: usize) -> bool {
    let users = |class: &Class| match class.arrivals.kind().users() {
        None if class.arrives() => u64::MAX,
        users => users.map_or(0, Users::count),
    };
    let own = &queue.classes()[class];
    let all = || queue.classes().iter().map(users).fold(0, u64::saturating_add);
    own.max_present.is_none_or(|room| users(own) <= room)
        && queue.station().max_present().is_none_or(|room| all() <= room)
}
