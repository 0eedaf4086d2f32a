//! The achievable region of the mean sojourn times (Coffman and Mitrani 1980).
//!
//! Take Poisson arrivals and a policy that never looks at sizes. Over any set of classes, the sum
//! of load times mean sojourn is least when the set has strict priority. With preemption that holds
//! for classes of exponential sizes; without, for any.

use fairq_model::number::brief;
use fairq_model::optimum::{Conflict, Proof};
use fairq_model::{Discipline, Metric, Queue};

use super::exceeds;
use crate::Quantity;
use crate::optimize::problem::Target;

/// Among this many classes every set is tried; among more, only those of the tightest targets.
const MOST_FOR_ALL_SETS: usize = 12;

pub(super) struct Law<'a> {
    queue: &'a Queue,
    /// Without preemption: the mean work left of the job in service.
    residual: Option<f64>,
}

/// A target as a bound on its class's mean sojourn.
#[derive(Clone, Copy)]
struct Cap {
    position: usize,
    class: usize,
    mean: f64,
}

impl<'a> Law<'a> {
    pub fn of(queue: &'a Queue) -> Option<Self> {
        let policy = queue.discipline();
        let residual =
            |k: usize| queue.classes()[k].arrival_rate() * queue.service_time(k).moment(2);
        let residual = (0..queue.classes().len()).map(residual).sum::<f64>() / 2.0;
        let residual = policy.is_non_preemptive().then_some(residual);
        (queue.is_poisson() && policy != Discipline::Pgps).then_some(Self { queue, residual })
    }

    fn covers(&self, class: usize) -> bool {
        let law = self.queue.classes()[class].size.law();
        self.residual.is_some() || matches!(law, fairq_model::Law::Exponential(_))
    }

    fn service(&self, class: usize) -> f64 {
        self.queue.classes()[class].size.mean() / self.queue.capacity()
    }

    /// The least sum of load times mean sojourn over `classes`.
    fn floor(&self, classes: &[usize]) -> f64 {
        let load: f64 = classes.iter().map(|&k| self.queue.class_load(k)).sum();
        let own: f64 = classes.iter().map(|&k| self.queue.class_load(k) * self.service(k)).sum();
        match self.residual {
            Some(residual) => own + load * residual / (1.0 - load),
            None => own / (1.0 - load),
        }
    }

    /// The class of `quantity` and what it adds to that class's mean sojourn, if that is constant.
    fn offset(&self, quantity: Quantity) -> Option<(usize, f64)> {
        let class = quantity.class.filter(|&class| self.covers(class))?;
        match quantity.metric {
            Metric::MeanSojourn => Some((class, 0.0)),
            // Without preemption, a job's wait does not depend on its size.
            Metric::ConditionalSojourn if self.residual.is_some() => {
                Some((class, quantity.at? / self.queue.capacity() - self.service(class)))
            }
            _ => None,
        }
    }

    /// `quantity` under the strict priority that suits it best.
    pub fn least(&self, quantity: Quantity) -> Option<f64> {
        if let Some((class, offset)) = self.offset(quantity) {
            return Some(self.floor(&[class]) / self.queue.class_load(class) + offset);
        }
        let mut order: Vec<usize> = (0..self.queue.classes().len()).collect();
        let is_overall_mean = quantity.class.is_none() && quantity.metric == Metric::MeanSojourn;
        if !(is_overall_mean && order.iter().all(|&class| self.covers(class))) {
            return None;
        }
        if self.residual == Some(f64::INFINITY) {
            return self.residual;
        }
        order.sort_by(|&a, &b| self.service(a).total_cmp(&self.service(b)));
        let number = |place: usize| {
            (self.floor(&order[..=place]) - self.floor(&order[..place]))
                / self.service(order[place])
        };
        Some((0..order.len()).map(number).sum::<f64>() / self.queue.arrival_rate())
    }

    /// A smallest set of `targets` that the law forbids together.
    pub fn conflict(&self, targets: &[(usize, Target)]) -> Option<Conflict> {
        let cap = |&(position, target): &(usize, Target)| {
            let (class, offset) = self.offset(target.quantity)?;
            Some(Cap { position, class, mean: target.max - offset })
        };
        let mut caps: Vec<Cap> = targets.iter().filter_map(cap).collect();
        caps.sort_by(|a, b| a.class.cmp(&b.class).then(a.mean.total_cmp(&b.mean)));
        caps.dedup_by_key(|cap| cap.class);
        let slack = |cap: &Cap| match self.residual {
            Some(_) => cap.mean - self.service(cap.class),
            None => cap.mean / self.service(cap.class),
        };
        caps.sort_by(|a, b| slack(a).total_cmp(&slack(b)));
        sets(&caps).iter().find_map(|set| self.forbids(set))
    }

    fn forbids(&self, set: &[Cap]) -> Option<Conflict> {
        let classes: Vec<usize> = set.iter().map(|cap| cap.class).collect();
        let allowed: f64 = set.iter().map(|cap| self.queue.class_load(cap.class) * cap.mean).sum();
        let floor = self.floor(&classes);
        exceeds(floor, allowed).then(|| {
            let reason = format!(
                "By the conservation law, load times mean sojourn sums to at least {} over these \
                 classes, and the targets allow {}.",
                brief(floor),
                brief(allowed)
            );
            let mut positions: Vec<usize> = set.iter().map(|cap| cap.position).collect();
            positions.sort_unstable();
            Conflict::new(positions, Some(Proof::Conservation), reason)
        })
    }
}

/// The sets to try, the smallest first.
fn sets(caps: &[Cap]) -> Vec<Vec<Cap>> {
    if caps.len() > MOST_FOR_ALL_SETS {
        return (2..=caps.len()).map(|count| caps[..count].to_vec()).collect();
    }
    let set = |bits: u32| (0..caps.len()).filter(|i| bits >> i & 1 == 1).map(|i| caps[i]).collect();
    let mut sets: Vec<Vec<Cap>> = (1..1 << caps.len()).map(set).collect();
    sets.sort_by_key(Vec::len);
    sets
}
