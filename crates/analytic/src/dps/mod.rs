//! Discriminatory processor sharing with Poisson arrivals.
//!
//! Several methods count *virtual time*, which advances at one over the total weight present. A
//! job of size `b` and weight `g` stays for `b / g` of it, whatever else happens.

pub(crate) mod fayolle;
pub(crate) mod linear_system;
pub(crate) mod phase_type;
pub(crate) mod time_scale;
pub(crate) mod traffic;
pub(crate) mod two_class;

use fairq_model::Discipline;

use crate::framework::{Outcome, Problem, Refusal, System};

fn require_dps(system: &System) -> Outcome {
    system.require_policy(&[Discipline::Dps, Discipline::Ps], "`dps`")?;
    system.require_poisson()
}

/// As [`require_dps`], for an approximation. Where the policy has no weights it would only repeat
/// the exact values, so it must be named.
pub(crate) fn require_weighted(problem: &Problem) -> Outcome {
    require_dps(problem.system)?;
    Refusal::unless(problem.system.has_weights || problem.is_named(), "is meant for `dps`")
}
