//! What the second engine asks of a policy.

use fairq_model::{Pool, Schedule};

use super::system::{Slot, System};
use crate::real::greater;

/// What a rule is made from.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub schedule: &'a Schedule,
    pub pool: &'a Pool,
    /// The work that a lone job gets in a unit of time. A size over this is a service time.
    pub speed: f64,
}

/// The next event of a rule, if no job arrives or gives up first.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Due {
    /// What each busy server gives until then; infinite if nothing is served.
    pub service: f64,
    /// The job that then finishes its leg. With none, the rule only has to choose again.
    pub slot: Option<Slot>,
}

impl Due {
    pub const NEVER: Self = Self { service: f64::INFINITY, slot: None };

    /// Whichever comes first; `self` if they tie.
    #[inline(always)]
    pub fn or_sooner(self, service: f64, slot: Option<Slot>) -> Self {
        if service < self.service { Self { service: greater(service, 0.0), slot } } else { self }
    }
}

/// A policy on a pool of servers. Its clock is the service that a busy server gives.
///
/// At one instant the engine removes and admits jobs in any number, and then calls `choose` before
/// time passes. Until then, `next` answers for the earlier choice.
pub(crate) trait Rule {
    fn admit(&mut self, slot: Slot, system: &mut System);

    /// Decides who is served: calls [`System::start`], and sets `busy` and each class's `held`.
    fn choose(&mut self, system: &mut System);

    fn next(&self, system: &System) -> Due;

    /// Each busy server gives `service`, which takes `duration`.
    fn serve(&mut self, service: f64, duration: f64, system: &System);

    /// The job has attained a mark, and goes on with the leg that its record now holds.
    fn prolong(&mut self, slot: Slot, system: &System);

    /// The job is done, or `gives_up`. Returns what was left of its leg.
    fn remove(&mut self, slot: Slot, gives_up: bool, system: &mut System) -> f64;
}
