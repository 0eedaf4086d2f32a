//! The second engine, for several servers, losses, closed classes and a horizon.
//!
//! With any of these, busy periods depend on the policy and may never end. So this loop has a clock
//! of its own, a calendar of deadlines, and jobs that can be removed. A rule says who holds the
//! servers and knows nothing of their speed, which is applied here.

mod calendar;
mod collector;
mod deadlines;
mod engine;
mod fcfs;
mod feed;
mod fifos;
mod heaps;
mod path;
mod rule;
mod rules;
mod single_server;
mod system;

pub(crate) use collector::WindowCollector;
pub(crate) use deadlines::Deadlines;
pub(crate) use engine::{Engine, Entrant};
pub(crate) use fcfs::Fcfs;
pub(crate) use feed::{Feed, RandomFeed};
pub(crate) use path::{Halt, Path};
pub(crate) use rule::{Rule, Setup};
pub(crate) use rules::{AnyRule, Custom, built_in};
pub use rules::{PoolJob, PoolPolicy, Servers};
pub(crate) use single_server::SingleServer;
