//! The built-in policies.

mod audited;
mod fluid;
mod group;
mod levels;
mod lottery;
mod one_at_a_time;
mod pgps;
mod preemptive;
mod priority;
mod ranking;
mod sharing;
mod srpt;
mod tags;

use fairq_model::{Discipline, Schedule};

pub(crate) use audited::Audited;

use crate::Random;
use crate::engine::{Engine, Observer, Serve};
use one_at_a_time::OneAtATime;
use sharing::{Limited, Unlimited};
use tags::{QuickTags, WideTags};

/// How much care the arithmetic of virtual time needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    /// One float, good to 13 digits of the largest size over weight.
    Quick,
    /// Two floats.
    Wide,
}

/// An engine under the policy of `schedule`.
///
/// Policies that share the server report when a job attains each of `marks`, which ascend.
pub(crate) fn engine<'a, O: Observer>(
    schedule: &Schedule,
    arithmetic: Arithmetic,
    marks: &'a [f64],
    random: Random,
) -> Box<dyn Serve<O> + 'a> {
    use Discipline::*;
    match (schedule.discipline(), arithmetic) {
        (Dps | Ps, Arithmetic::Quick) => {
            Engine::boxed(Unlimited::<QuickTags>::new(schedule, marks))
        }
        (Dps | Ps, Arithmetic::Wide) => Engine::boxed(Unlimited::<WideTags>::new(schedule, marks)),
        (Mps | Gps | Lps, Arithmetic::Quick) => {
            Engine::boxed(Limited::<QuickTags>::new(schedule, marks))
        }
        (Mps | Gps | Lps, Arithmetic::Wide) => {
            Engine::boxed(Limited::<WideTags>::new(schedule, marks))
        }
        (GroupPs, _) => Engine::boxed(group::Groups::new(schedule, marks)),
        (PreemptivePriority, _) => Engine::boxed(preemptive::Preemptive::new(schedule, marks)),
        (Mros | Dros | Wfq | Ros, _) => {
            Engine::boxed(OneAtATime::new(lottery::Lottery::new(schedule, random)))
        }
        (Fcfs | Priority, _) => Engine::boxed(OneAtATime::new(priority::Priority::new(schedule))),
        (Pgps, _) => Engine::boxed(OneAtATime::new(pgps::FinishTags::new(schedule))),
        (Srpt, _) => Engine::boxed(srpt::Srpt::default()),
        (other, _) => unreachable!("the model's policy `{other}` has no engine"),
    }
}

fn weights(schedule: &Schedule) -> Vec<f64> {
    schedule.shares().map(|share| share.weight).collect()
}

/// A limit as a count that is never reached where there is none.
fn room(limit: Option<u64>) -> usize {
    limit.and_then(|limit| usize::try_from(limit).ok()).unwrap_or(usize::MAX)
}
