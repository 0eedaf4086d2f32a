//! The built-in policies on one plain server. Those that need no tuning take their rule from the
//! second engine.

mod audited;
mod fluid;
mod gates;
mod group;
mod levels;
mod lottery;
mod one_at_a_time;
mod pgps;
mod preemptive;
mod priority;
mod ranking;
mod sharing;
mod slots;
mod srpt;
mod tags;

use fairq_model::{PolicyKind, Queue, Schedule};

pub(crate) use audited::Audited;
pub(crate) use ranking::{Ranking, RankingKey, TIE};
pub(crate) use slots::Slots;

use crate::Random;
use crate::engine::{Engine, Observer, Serve};
use crate::pool::{self, Setup, SingleServer};
use lottery::{LimitedLottery, Lottery};
use one_at_a_time::OneAtATime;
use sharing::{Limited, Unlimited};
use tags::{QuickTags, Tags, WideTags};

/// How much care the arithmetic of virtual time needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    /// One float, good to 12 digits of the largest size over weight.
    Quick,
    /// Two floats.
    Wide,
}

impl Arithmetic {
    /// One float will do unless virtual time can dwarf the size over weight of a typical job.
    pub fn of(queue: &Queue) -> Self {
        let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
        let (mut lightest, mut heaviest) = (f64::INFINITY, 0.0_f64);
        for (index, class) in queue.classes().iter().enumerate() {
            let (size, weight) = (&class.size, queue.weight(index));
            if size.cdf(0.0) > 0.0 {
                return Self::Wide;
            }
            least = least.min(size.quantile(0.1) / weight);
            most = most
                .max(size.quantile(1.0 - 1e-6).max(size.mean() / (1.0 - queue.load())) / weight);
            (lightest, heaviest) = (lightest.min(weight), heaviest.max(weight));
        }
        // A tag keeps 12 digits or more, so these ratios leave a typical job at least four.
        let is_ordinary = most < 1e8 * least && heaviest < 1e5 * lightest;
        if is_ordinary { Self::Quick } else { Self::Wide }
    }
}

/// An engine under the policy of `setup`.
///
/// Policies that share the server report when a job attains each of `marks`, which ascend.
pub(crate) fn engine<'a, O: Observer>(
    setup: Setup<'a>,
    arithmetic: Arithmetic,
    marks: &'a [f64],
    random: Random,
) -> Box<dyn Serve<O> + 'a> {
    match arithmetic {
        Arithmetic::Quick => engine_with::<O, QuickTags>(setup, marks, random),
        Arithmetic::Wide => engine_with::<O, WideTags>(setup, marks, random),
    }
}

fn engine_with<'a, O: Observer, T: Tags + 'a>(
    setup: Setup<'a>,
    marks: &'a [f64],
    random: Random,
) -> Box<dyn Serve<O> + 'a> {
    use PolicyKind::*;
    let schedule = setup.schedule;
    match schedule.discipline().kind() {
        Dps | Ps => Engine::boxed(Unlimited::<T>::new(schedule, marks)),
        Mps | Gps | Lps => Engine::boxed(Limited::<T>::new(schedule, marks)),
        GroupPs => Engine::boxed(group::Groups::new(schedule, marks)),
        PreemptivePriority => Engine::boxed(preemptive::Preemptive::new(schedule, marks)),
        Dros | Ros => Engine::boxed(OneAtATime::new(Lottery::<T>::new(schedule, random))),
        Mros | Wfq => Engine::boxed(OneAtATime::new(LimitedLottery::<T>::new(schedule, random))),
        Fcfs | Priority => Engine::boxed(OneAtATime::new(priority::Priority::new(schedule))),
        Pgps => Engine::boxed(OneAtATime::new(pgps::FinishTags::new(schedule))),
        Srpt => Engine::boxed(srpt::Srpt::default()),
        Las | Lcfs | LcfsPreemptive | Sjf | PreemptiveResume | Drr | Rank => {
            let rule = pool::built_in(setup, random);
            Engine::boxed(SingleServer::new(rule, schedule.shares().len(), marks))
        }
    }
}

pub(crate) fn weights(schedule: &Schedule) -> Vec<f64> {
    schedule.shares().map(|share| share.weight).collect()
}
