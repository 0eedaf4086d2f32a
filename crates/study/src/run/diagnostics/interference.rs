//! How long jobs delay the jobs of a class. The bounds are rough, and err on the high side.

use fairq_model::{Metric, PolicyFacts, PolicyKind, Queue, Waiting};

/// Near and past a load of 1, it is losses that set how a pool behaves, and not its spare servers.
const LEAST_SPARE: f64 = 0.05;

/// A slowdown of this much is no rare event, so weights this close cannot hide one.
const NEAR_WEIGHTS: f64 = 30.0;

/// With more classes, no weight is taken to protect one. Each would have to be compared with all.
const MOST_COMPARED: usize = 256;

/// Whether the queue must do all the work that is offered to it, at a load below 1.
pub(super) fn is_lossless(queue: &Queue) -> bool {
    !queue.lists(Metric::Throughput) && queue.horizon().is_none() && queue.load() < 1.0
}

/// What one long job does to a class while it is present.
#[derive(Debug, Clone, Copy)]
pub(super) struct Effect {
    /// The class's jobs take longer by this multiple of their usual time.
    pub stretch: f64,
    /// This many such jobs at once stop the class, or overload it. Infinite if no number does.
    pub blockers: f64,
    /// On a pool that does all the work offered: the fraction of it that the class can do without.
    pub spare: Option<f64>,
}

impl Effect {
    pub const BLOCKING: Self = Self::blocking(1.0);

    const fn blocking(blockers: f64) -> Self {
        Self { stretch: 0.0, blockers, spare: None }
    }

    fn sharing(stretch: f64) -> Self {
        Self { stretch, blockers: f64::INFINITY, spare: None }
    }
}

/// How a class is exposed to long jobs.
#[derive(Debug, Clone, Copy)]
pub(super) enum Interference {
    /// One long job of any class stops it. This is the worst case, and is assumed of a policy of
    /// which nothing is known.
    Blocked,
    /// It shares the server in proportion to `weight`.
    Shared {
        weight: f64,
        /// Long jobs of this total weight overload it.
        overloading_weight: f64,
        /// This many of its own long jobs fill its places, or overload it.
        own_blockers: f64,
    },
    /// Larger weights preempt it. It shares the server with equal ones, or waits for them.
    Level { weight: f64, shares: bool },
    /// A long job stops the jobs that it finds, and none that come later.
    Displaced,
    /// A long job takes one of several servers, whatever its weight.
    Pooled {
        effect: Effect,
        /// This many of its own long jobs fill its places.
        own_blockers: f64,
    },
}

/// How many jobs of `class` can each claim its weight at once.
pub(super) fn places(queue: &Queue, class: usize) -> f64 {
    match queue.schedule().share(class).limit {
        // Such a class has the claim of one job, however many it has.
        None if queue.discipline().kind() == PolicyKind::GroupPs => 1.0,
        limit => limit.map_or(f64::INFINITY, |limit| limit as f64),
    }
}

/// The load that a pool must carry for `class` to keep up, while every other class takes all that the
/// policy lets it.
fn load_to_keep_up(queue: &Queue, class: usize) -> f64 {
    use PolicyKind::*;
    let classes = 0..queue.classes().len();
    match queue.discipline().kind() {
        _ if classes.len() > MOST_COMPARED || !queue.classes()[class].arrives() => queue.load(),
        Priority | PreemptivePriority | PreemptiveResume => {
            let ahead = classes.filter(|&other| queue.weight(other) >= queue.weight(class));
            ahead.map(|other| queue.class_load(other)).sum()
        }
        // Backlogged classes start jobs in proportion to their weights.
        Wfq => {
            let claim = |it: usize| queue.weight(it) * queue.classes()[it].size.mean();
            let for_each_claim = queue.class_load(class) / claim(class);
            classes.map(|other| queue.class_load(other).min(for_each_claim * claim(other))).sum()
        }
        // Some of these protect a class too, but not from an old backlog or at every setting.
        Dps | Ps | Lps | Gps | Mps | GroupPs | Dros | Ros | Mros | Pgps | Drr | Fcfs | Lcfs
        | LcfsPreemptive | Sjf | Srpt | Las | Rank => queue.load(),
    }
}

impl Interference {
    /// For each class. `facts` is `None` under a policy of the caller's.
    pub fn of_each(queue: &Queue, facts: Option<PolicyFacts>) -> Vec<Self> {
        use PolicyKind::*;
        let classes = 0..queue.classes().len();
        let policy = queue.discipline().kind();
        let spare = (1.0 - queue.load()).max(0.0);
        let servers = queue.station().pool().servers() as f64;
        // The most weight that a class can have in service.
        let claim = |class| queue.weight(class) * places(queue, class);
        let (all_claims, top): (f64, _) = (queue.arriving().map(claim).sum(), queue.top_weight());
        let is_lossless = is_lossless(queue);
        let on_pool = |class| {
            // A queue feels the loss of a server in proportion to its spare servers.
            let spare_servers = servers * spare.max(LEAST_SPARE);
            let blocking = match facts.map(|facts| facts.waiting) {
                // Its jobs always have a share, and one that is not far below the others'.
                Some(Waiting::Never) if NEAR_WEIGHTS * queue.weight(class) >= top => {
                    Effect::blocking(f64::INFINITY)
                }
                _ if !is_lossless => Effect::blocking(servers),
                None => Effect::blocking(spare_servers.ceil()),
                Some(_) => {
                    let spare = spare.max(1.0 - load_to_keep_up(queue, class));
                    Effect { spare: Some(spare), ..Effect::blocking((servers * spare).ceil()) }
                }
            };
            Effect { stretch: spare_servers.recip().min(1.0), ..blocking }
        };
        let of = |class| {
            let (weight, load) = (queue.weight(class), queue.class_load(class));
            let shared = |overloading_weight, own_blockers| Self::Shared {
                weight,
                overloading_weight,
                own_blockers,
            };
            // The class needs `load / claim` of the server for each unit of weight. Long jobs get
            // as much for theirs, and overload it when that is more than the spare capacity.
            let overloading_weight = match claim(class) / all_claims > load {
                true => f64::INFINITY,
                false => spare * claim(class) / load,
            };
            match policy {
                _ if servers > 1.0 => Self::Pooled {
                    effect: on_pool(class),
                    own_blockers: match facts.map(|facts| facts.waiting) {
                        Some(Waiting::AtLimit) => queue
                            .schedule()
                            .total_limit()
                            .map_or(places(queue, class), |it| it as f64),
                        _ => f64::INFINITY,
                    },
                },
                _ if facts.is_none() => Self::Blocked,
                Dros | Wfq | Mros | Ros | Pgps | Fcfs | Priority | Lcfs | Sjf | Drr | Rank => {
                    Self::Blocked
                }
                LcfsPreemptive => Self::Displaced,
                Dps | Ps | Srpt | Las => shared(f64::INFINITY, f64::INFINITY),
                GroupPs => shared(overloading_weight, f64::INFINITY),
                Gps | Mps => {
                    shared(overloading_weight, places(queue, class) * (spare / load).min(1.0))
                }
                Lps => {
                    let limit = queue.schedule().total_limit().map_or(f64::INFINITY, |n| n as f64);
                    shared(spare * limit, f64::INFINITY)
                }
                PreemptivePriority | PreemptiveResume => {
                    Self::Level { weight, shares: policy == PreemptivePriority }
                }
            }
        };
        classes.map(of).collect()
    }

    /// The effect of a long job that has this weight.
    pub fn effect(self, long_job_weight: f64) -> Effect {
        let sharing = Effect::sharing;
        match self {
            Self::Blocked => Effect::BLOCKING,
            Self::Shared { weight, overloading_weight, .. } => Effect {
                stretch: long_job_weight / weight,
                blockers: (overloading_weight / long_job_weight).ceil().max(1.0),
                spare: None,
            },
            Self::Level { weight, .. } if long_job_weight < weight => sharing(0.0),
            Self::Level { weight, shares: true } if long_job_weight == weight => sharing(1.0),
            Self::Level { .. } => Effect::BLOCKING,
            Self::Displaced => sharing(1.0),
            Self::Pooled { effect, .. } => effect,
        }
    }

    /// What a long job of the class itself does, beyond [`Interference::effect`].
    pub fn own_effect(self) -> Effect {
        let blockers = match self {
            Self::Shared { own_blockers, .. } | Self::Pooled { own_blockers, .. } => {
                own_blockers.ceil().max(1.0)
            }
            Self::Blocked | Self::Level { .. } | Self::Displaced => f64::INFINITY,
        };
        Effect::blocking(blockers)
    }

    /// What a surge of many jobs of another class, of this weight, does to a class of `own_weight`.
    pub fn of_surge(
        queue: &Queue,
        facts: Option<PolicyFacts>,
        weight: f64,
        own_weight: f64,
    ) -> Effect {
        use PolicyKind::*;
        let stretch = match queue.discipline().kind() {
            _ if facts.is_none() => None,
            Gps | Mps | GroupPs | Wfq | Mros | Pgps | Drr => Some(weight / own_weight),
            Priority | PreemptivePriority | PreemptiveResume => {
                (weight < own_weight).then_some(1.0)
            }
            Dps | Ps | Lps | Dros | Ros | Fcfs | Srpt | Las | Lcfs | LcfsPreemptive | Sjf
            | Rank => None,
        };
        stretch.map_or(Effect::BLOCKING, Effect::sharing)
    }

    /// Whether one long job of some class, of at most this weight, can stop the class.
    pub fn can_be_blocked(self, largest_weight: f64) -> bool {
        self.effect(largest_weight).blockers.min(self.own_effect().blockers) == 1.0
    }
}
