//! Which means and variances are infinite, so that no simulation can estimate them.
//!
//! With a tail index `a`, the chance that `n` jobs longer than `x` are present at once falls as
//! `x^(-n (a - 1))`. If that many can overload a class, its wait has that tail too, and its moments
//! from order `n (a - 1)` on are infinite (for `lps`: Nair, Wierman and Zwart 2010).

use fairq_model::{Class, Discipline, Metric, Queue};

use super::Quantity;

/// Whether `quantity` is known to be infinite under the queue's policy.
pub(super) fn is_infinite(queue: &Queue, heavy: &[usize], quantity: Quantity) -> bool {
    quantity.arriving(queue).any(|class| {
        let size = &queue.classes()[class].size;
        let is_held_up = |order| heavy.iter().any(|&other| holds_up(queue, other, class, order));
        match quantity.metric {
            Metric::MeanSojourn
            | Metric::MeanWait
            | Metric::MeanNumber
            | Metric::ConditionalSojourn => {
                let never_waits = queue.discipline() == Discipline::GroupPs;
                is_held_up(1.0) && !(never_waits && quantity.metric == Metric::MeanWait)
            }
            Metric::MeanSlowdown => {
                is_held_up(1.0)
                    || (size.inverse_moment_bound() <= 1.0 && tiny_jobs_wait(queue, class))
            }
            Metric::MeanWorkload => is_held_up(1.0) || size.moment_bound() <= 2.0,
            Metric::VarSojourn => is_held_up(2.0) || size.moment_bound() <= 2.0,
            Metric::VarNumber => is_held_up(2.0),
            _ => false,
        }
    })
}

/// The classes whose tails are heavy enough to make some variance infinite.
pub(super) fn heavy_classes(queue: &Queue) -> Vec<usize> {
    let is_heavy = |class: &Class| class.arrives() && class.size.moment_bound() <= 3.0;
    (0..queue.classes().len()).filter(|&class| is_heavy(&queue.classes()[class])).collect()
}

/// Whether even a job of next to no size can have to wait.
pub(super) fn tiny_jobs_wait(queue: &Queue, class: usize) -> bool {
    match queue.discipline() {
        Discipline::Lps => true,
        Discipline::PreemptivePriority => {
            let mut others = queue.classes().iter().enumerate().filter(|(_, it)| it.arrives());
            others.any(|(other, _)| queue.weight(other) > queue.weight(class))
        }
        policy => policy.is_non_preemptive() || queue.schedule().share(class).limit.is_some(),
    }
}

/// Whether long jobs of class `heavy` make the `order`-th moment of the delay of `class` infinite.
fn holds_up(queue: &Queue, heavy: usize, class: usize, order: f64) -> bool {
    // The most long jobs whose presence together is still likely enough to matter.
    let together = (order / (queue.classes()[heavy].size.moment_bound() - 1.0)).floor();
    if together < 1.0 {
        return false;
    }
    match queue.discipline() {
        Discipline::Lps => {
            let limit = queue.schedule().total_limit().map_or(f64::INFINITY, |limit| limit as f64);
            queue.load() > 1.0 - together / limit
        }
        Discipline::Gps | Discipline::Mps => overloads(queue, heavy, together, class),
        Discipline::GroupPs => heavy != class && overloads(queue, heavy, 1.0, class),
        Discipline::PreemptivePriority => queue.weight(heavy) > queue.weight(class),
        policy => policy.is_non_preemptive(),
    }
}

/// Whether `class` falls ever further behind while `stuck` jobs of class `heavy` never leave.
fn overloads(queue: &Queue, heavy: usize, stuck: f64, class: usize) -> bool {
    let limit = |class| match queue.discipline() {
        Discipline::GroupPs => 1.0,
        _ => queue.schedule().share(class).limit.map_or(f64::INFINITY, |limit| limit as f64),
    };
    let stuck = stuck.min(limit(heavy));
    let claim = |k| queue.weight(k) * (limit(k) - if k == heavy { stuck } else { 0.0 });
    if claim(class) == 0.0 || claim(class).is_infinite() {
        return claim(class) == 0.0;
    }
    // The rate for a unit of weight that `class` needs, and what all would then take.
    let needed = queue.class_load(class) / claim(class);
    let taken = (0..queue.classes().len()).map(|k| queue.class_load(k).min(claim(k) * needed));
    taken.sum::<f64>() + stuck * queue.weight(heavy) * needed > 1.0
}
