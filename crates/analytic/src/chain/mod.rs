//! Whole distributions, from truncated continuous-time Markov chains.
//!
//! [`solve`](crate::solve) uses these through its methods. [`Sojourns`] gives them directly, to
//! any precision and by the phase in which a job starts.
//!
//! One chain counts the jobs in each phase. Its stationary distribution is what a Poisson arrival
//! finds. A second, the *tagged* chain, follows that arrival until it leaves (Sericola et al. 2005,
//! there for `ps`). Both are truncated where the precision allows. A path that leaves the
//! truncation is dropped, so every probability is a lower bound, and the mass dropped bounds its
//! error.

mod analysis;
pub(crate) mod budget;
mod far;
pub(crate) mod general;
mod given;
mod joint;
mod linear;
mod lumping;
pub(crate) mod methods;
mod model;
mod moves;
mod precision;
pub(crate) mod quantile;
mod sojourns;
mod space;
mod state;
mod stationary;
mod tagged;
mod tail;

pub use joint::Numbers;
pub use precision::DEFAULT_PRECISION;
pub use sojourns::{Jobs, Sojourns};

pub use crate::framework::library::Bounded;
