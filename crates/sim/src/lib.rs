//! The discrete-event engines, their policies, and what they measure.
//!
//! Jobs come from a random source or a trace, a policy decides who is served, and a collector turns
//! the events into a [`Tally`]. `engine` serves one plain server, with `lanes` for its short busy
//! periods, and `pool` any other queue. Inside this crate a lone job runs at speed 1, so its size is its service time.

#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod band;
mod collector;
mod engine;
mod generator;
mod instructions;
mod lanes;
mod points;
mod policies;
mod policy;
mod pool;
mod random;
mod real;
mod replay;
mod served;
mod sieve;
mod simulator;
mod source;
mod tally;
mod ziggurat;

pub use band::Band;
pub use instructions::Instructions;
pub use policy::{Completion, Job, Now, Policy};
pub use pool::{PoolJob, PoolPolicy, Servers};
pub use random::Random;
pub use replay::{ReplayError, ReplayPlan, Replayed, replay};
pub use served::{Outcome, Served};
pub use simulator::{Behaviour, Conditioning, Segment, Simulator};
pub use tally::{ClassTally, Occupancy, Sums, Tally};
