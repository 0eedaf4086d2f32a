//! The built-in policies on a pool of servers, and the trait for those of users.

mod custom;
mod drr;
mod exclusive;
mod gates;
mod las;
mod lines;
mod pgps;
mod preemptive;
mod ranks;
mod running;
mod sharing;

pub(crate) use custom::Custom;
pub use custom::{PoolJob, PoolPolicy, Servers};
use fairq_model::PolicyKind;

use super::rule::{Rule, Setup};
use crate::Random;
use exclusive::{Exclusive, Line};
use preemptive::Preemptive;
use ranks::{Order, Ranks};
use sharing::{Division, Sharing};

/// A rule. The event loop is compiled for each of these kinds, so the common ones are inlined in it.
pub(crate) enum AnyRule<'a> {
    Exclusive(Box<Exclusive<'a>>),
    Sharing(Box<Sharing>),
    Other(Box<dyn Rule + 'a>),
}

impl<'a> AnyRule<'a> {
    fn exclusive(line: impl Line + 'a) -> Self {
        Self::Exclusive(Box::new(Exclusive::new(line)))
    }

    pub fn into_dyn(self) -> Box<dyn Rule + 'a> {
        match self {
            Self::Exclusive(rule) => rule,
            Self::Sharing(rule) => rule,
            Self::Other(rule) => rule,
        }
    }
}

/// The rule of the policy of `setup`. `random` is for its own choices.
pub(crate) fn built_in(setup: Setup<'_>, random: Random) -> AnyRule<'_> {
    use PolicyKind::*;
    let schedule = setup.schedule;
    let sharing = |division| AnyRule::Sharing(Box::new(Sharing::new(schedule, division)));
    let ranked = |order| match schedule.facts().is_non_preemptive() {
        true => AnyRule::exclusive(Ranks::new(setup, order)),
        false => AnyRule::Other(Box::new(Preemptive::new(Ranks::new(setup, order)))),
    };
    match schedule.discipline().kind() {
        Dps | Ps | Mps | Gps | Lps => sharing(Division::Jobs),
        GroupPs => sharing(Division::Classes),
        PreemptivePriority => sharing(Division::Levels),
        Las => AnyRule::Other(Box::new(las::LeastAttained::default())),
        Fcfs => AnyRule::exclusive(lines::Fifo::default()),
        Dros | Ros | Mros | Wfq => AnyRule::exclusive(lines::Lottery::new(schedule, random)),
        Pgps => AnyRule::exclusive(pgps::FinishTags::new(setup)),
        Drr => AnyRule::exclusive(drr::Ring::new(setup)),
        Priority | PreemptiveResume => ranked(Order::Weight),
        Lcfs | LcfsPreemptive => ranked(Order::Newest),
        Sjf | Srpt => ranked(Order::WorkLeft),
        Rank => {
            ranked(Order::Given(schedule.rank().expect("the model checked that there is a rank")))
        }
    }
}
