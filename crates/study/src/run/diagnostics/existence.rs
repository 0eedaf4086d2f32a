//! Which means and variances are infinite, so that no simulation can estimate them.
//!
//! With a tail index `a`, the chance that `n` jobs longer than `x` are present at once falls as
//! `x^(-n (a - 1))`. If that many can overload a class, its wait has that tail too, and its moments
//! from order `n (a - 1)` on are infinite (for `lps`: Nair, Wierman and Zwart 2010).

use fairq_model::{Class, Metric, PolicyFacts, PolicyKind, Queue, Waiting, WeightUse};

use super::certainty::{most_together, peak_load};
use super::interference::places;
use crate::run::Quantity;
use crate::run::answer::ROUNDING;
use crate::run::doubt::Doubt;

/// What is known to be infinite under a built-in policy.
pub(super) struct Infinities {
    /// The classes whose tails are heavy enough to make some variance infinite.
    heavy: Vec<usize>,
    /// For each class, whether a job of next to no size waits with a positive probability.
    tiny_jobs_wait: Vec<bool>,
    facts: PolicyFacts,
}

impl Infinities {
    pub fn new(queue: &Queue, facts: PolicyFacts) -> Self {
        let classes = queue.classes();
        let (arriving, top) = (|| queue.arriving(), queue.top_weight());
        // Two streams can always meet. One stream can fill any number of places only if its jobs
        // can come faster than they are served.
        let can_pile_up = |class: usize| peak_load(queue, &classes[class]) > 1.0 + ROUNDING;
        let can_fill = |classes: &mut dyn Iterator<Item = usize>, places: u64| {
            most_together(queue, classes.filter(|&class| can_pile_up(class))) > places
        };
        let (servers, schedule) = (queue.station().pool().servers(), queue.schedule());
        let two_meet = arriving().count() > 1 && most_together(queue, arriving()) > 1;
        let all_fill = |places| (places == 1 && two_meet) || can_fill(&mut arriving(), places);
        let (fill_servers, fill_limit) = (all_fill(servers), schedule.total_limit().map(all_fill));
        let tiny_jobs_wait = |class: usize| {
            let (own, weight) = (&classes[class], queue.weight(class));
            let own_fill = |places| can_fill(&mut [class].into_iter(), places);
            // A job that finds every place taken must still find room, and stay a while.
            own.patience.as_ref().is_none_or(|patience| patience.mean() > 0.0)
                && match facts.waiting {
                    Waiting::Never | Waiting::BehindLessWork => false,
                    Waiting::WhenBusy => fill_servers,
                    Waiting::AtLimit => {
                        fill_limit.or(schedule.share(class).limit.map(own_fill)) == Some(true)
                    }
                    Waiting::BehindNewer => own.has_batches() && servers == 1 && own_fill(1),
                    Waiting::BehindLargerWeight => weight < top && servers == 1 && two_meet,
                    Waiting::BehindBetterRank => {
                        facts.weights == WeightUse::Order
                            && (own_fill(servers) || (weight < top && servers == 1 && two_meet))
                    }
                }
        };
        // The theory of heavy tails here is that of one server that loses no job.
        let has_theory = queue.features().all(|(feature, _)| feature.keeps_busy_periods());
        let is_heavy = |&class: &usize| has_theory && classes[class].size.moment_bound() <= 3.0;
        Self {
            heavy: arriving().filter(is_heavy).collect(),
            tiny_jobs_wait: (0..classes.len()).map(tiny_jobs_wait).collect(),
            facts,
        }
    }

    /// Why `quantity` is infinite, or is 0 for being divided by what is.
    pub fn cause(&self, queue: &Queue, quantity: Quantity) -> Option<Doubt> {
        let any = |holds: &dyn Fn(usize) -> bool| quantity.arriving(queue).any(holds);
        let size = |class: usize| &queue.classes()[class].size;
        let is_held_up =
            |order| any(&|class| self.heavy.iter().any(|&it| holds_up(queue, it, class, order)));
        // A job that can give up may be spared its longest services, and a horizon cuts the workload.
        let stays =
            |it: &Class| it.timeout.is_none() && it.patience.is_none() && queue.horizon().is_none();
        let lacks_second_moment =
            || any(&|it| size(it).moment_bound() <= 2.0 && stays(&queue.classes()[it]));
        let can_wait = self.facts.waiting != Waiting::Never;
        let is_infinite = match quantity.metric {
            Metric::MeanSlowdown
                if any(&|it| self.tiny_jobs_wait[it] && size(it).inverse_moment_bound() <= 1.0) =>
            {
                return Some(Doubt::InfiniteSlowdown);
            }
            Metric::FlowThroughput => return is_held_up(1.0).then_some(Doubt::NoThroughput),
            Metric::MeanSojourn | Metric::MeanNumber | Metric::MeanSlowdown => is_held_up(1.0),
            Metric::MeanWait => can_wait && is_held_up(1.0),
            Metric::ConditionalSojourn => (can_wait || quantity.at > Some(0.0)) && is_held_up(1.0),
            Metric::ConditionalVarSojourn => {
                (can_wait || quantity.at > Some(0.0)) && is_held_up(2.0)
            }
            Metric::MeanWorkload => is_held_up(1.0) || lacks_second_moment(),
            Metric::VarSojourn => is_held_up(2.0) || lacks_second_moment(),
            Metric::VarWait => can_wait && is_held_up(2.0),
            Metric::VarNumber => is_held_up(2.0),
            _ => false,
        };
        is_infinite.then_some(Doubt::InfiniteMean)
    }
}

/// Whether long jobs of class `heavy` make the `order`-th moment of the delay of `class` infinite.
fn holds_up(queue: &Queue, heavy: usize, class: usize, order: f64) -> bool {
    use PolicyKind::*;
    // The most long jobs whose presence together is still likely enough to matter.
    let together = (order / (queue.classes()[heavy].size.moment_bound() - 1.0)).floor();
    if together < 1.0 {
        return false;
    }
    match queue.discipline().kind() {
        Lps => {
            let limit = queue.schedule().total_limit().map_or(f64::INFINITY, |limit| limit as f64);
            queue.load() > 1.0 - together / limit
        }
        Gps | Mps => overloads(queue, heavy, together, class),
        GroupPs => heavy != class && overloads(queue, heavy, 1.0, class),
        PreemptivePriority => queue.weight(heavy) > queue.weight(class),
        PreemptiveResume => queue.weight(heavy) >= queue.weight(class),
        Dros | Wfq | Mros | Ros | Pgps | Fcfs | Priority | Lcfs | Sjf | Drr => true,
        Rank => queue.schedule().facts().is_non_preemptive(),
        Dps | Ps | Srpt | Las | LcfsPreemptive => false,
    }
}

/// Whether `class` falls ever further behind while `stuck` jobs of class `heavy` never leave.
fn overloads(queue: &Queue, heavy: usize, stuck: f64, class: usize) -> bool {
    let limit = |class| places(queue, class);
    let stuck = stuck.min(limit(heavy));
    // The weight that a backlogged class has in service, beside the stuck jobs.
    let free_weight = |k| queue.weight(k) * (limit(k) - if k == heavy { stuck } else { 0.0 });
    if free_weight(class) == 0.0 || free_weight(class).is_infinite() {
        return free_weight(class) == 0.0;
    }
    // The rate for a unit of weight that `class` needs, and what all would then take.
    let needed = queue.class_load(class) / free_weight(class);
    let taken =
        (0..queue.classes().len()).map(|k| queue.class_load(k).min(free_weight(k) * needed));
    taken.sum::<f64>() + stuck * queue.weight(heavy) * needed > 1.0
}
