//! Whole distributions, from truncated Markov chains.
//!
//! [`solve`](crate::solve) uses these through its methods. [`Sojourns`] gives them directly, to
//! any precision and by the phase in which a job starts.
//!
//! One chain counts the jobs in each phase, and its stationary law is what an arrival finds. A
//! second follows that arrival until it leaves (Sericola et al. 2005, there for `ps`). Both are
//! cut off where the precision allows. A path that crosses the cut is dropped, never reflected,
//! so every probability is a lower bound, and the mass dropped bounds its error.

mod analysis;
mod curve;
mod linear;
mod lumping;
mod meter;
pub(crate) mod methods;
mod model;
mod moves;
mod population;
mod quantile;
mod sojourns;
mod space;
mod state;
mod tagged;

pub use analysis::DEFAULT_PRECISION;
pub use sojourns::{Bounded, Jobs, Sojourns};
