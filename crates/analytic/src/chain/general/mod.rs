//! The chain of a queue with any servers, speed-up, room, exponential patience and timeouts, and
//! modulated, batch, closed or scheduled arrivals.
//!
//! The chain of M/PH/1 proves its bounds from the known workload and busy period. Nothing of that
//! kind is known here, so this one is built and bounded in another way:
//!
//! - [`model`] and [`lumping`] say what a state is, and [`moves`] how it changes.
//! - [`truncation`] turns away arrivals past some caps, and raises the caps until the states at
//!   their edge are negligible.
//! - [`stationary`] or [`transient`] gives the time spent in each state, with a *doubt*: a second
//!   weight on each state, which stands for the error of the first.
//! - [`census`] and [`tagged`] are linear in those weights. So each gives a value from the time, and
//!   an estimate of its error from the doubt. [`backward`] does for a tagged chain that varies in
//!   time. [`rows`] records them.
//! - [`analysis`] holds the chains of the steady state at one precision.

mod analysis;
mod backward;
mod batches;
mod census;
pub(crate) mod forward;
mod lumping;
mod model;
mod moves;
mod rows;
mod shares;
mod stationary;
pub(crate) mod steady;
mod tagged;
mod transient;
mod truncation;
mod varying;
mod view;
