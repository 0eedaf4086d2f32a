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

use fairq_model::{Assumptions, Discipline};

use crate::framework::{Outcome, Problem};

pub(crate) const ASSUMPTIONS: Assumptions =
    Assumptions::policies("`dps`", &[Discipline::Dps, Discipline::Ps]);

/// Under `ps` an approximation would only repeat the exact values, so there it must be named.
pub(crate) fn require_weighted(problem: &Problem) -> Outcome {
    problem.skip_if(!problem.system.has_weights, "is meant for `dps`")
}
