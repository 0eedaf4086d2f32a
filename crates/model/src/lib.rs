//! What a queue is, and what is reported about one.
//!
//! A [`Scenario`] is the input: a [`Queue`] of [`Class`]es under a [`Discipline`], with settings for
//! the run. [`Results`] are the output: [`Row`]s, each of one [`Metric`], and [`Warning`]s. The crate
//! also has the arithmetic that the simulator and the formulas share, such as [`math`].
//!
//! Everything here is checked when it is built, so a [`Queue`] that exists is valid, and is not known
//! to be unstable.
//!
//! Other crates ask this one what is true of a policy ([`PolicyFacts`]) or of a queue
//! ([`Assumptions`]). Where they must choose, they match on [`PolicyKind`] or [`ArrivalKind`] with
//! no wildcard. These types are closed and will gain variants, so `fairq` does not export them, and
//! the methods that return them are hidden from its documentation.

#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod arrivals;
mod assumptions;
mod batch;
mod campaign;
mod class;
mod delay;
mod discipline;
pub mod distribution;
mod double_double;
mod feature;
mod invalid;
mod limits;
pub mod lists;
pub mod math;
pub mod matrix_exponential;
mod metric;
mod monitor;
pub mod number;
pub mod optimum;
mod policy_facts;
mod precision;
mod queue;
mod rank;
mod results;
mod row;
mod scenario;
mod schedule;
pub mod spelling;
mod station;
mod sweep;
mod trace;
mod validation;
mod warning;
mod window;

pub use arrivals::{ArrivalKind, Arrivals, MarkovianArrivals, RateSchedule, Users};
pub use assumptions::{Assumptions, Unmet};
pub use batch::{Batch, BatchKind};
pub use campaign::{Difference, PointInputs};
pub use class::Class;
pub use delay::Delay;
pub use discipline::{Discipline, PolicyKind};
pub use distribution::{Distribution, Law};
pub use double_double::DoubleDouble;
pub use feature::Feature;
pub use invalid::{Invalid, MAGNITUDES};
pub use metric::{Argument, Dimension, Metric, Statistic};
pub use monitor::{Interrupted, Monitor, Quiet, Unwatched};
pub use policy_facts::{Limit, PolicyFacts, Service, Waiting, WeightUse};
pub use precision::PrecisionOn;
pub use queue::{Queue, QueueBuilder};
pub use rank::Rank;
pub use results::{ClassOverview, Overview, Results, Skipped};
pub use row::{Kind, Row};
pub use scenario::{Estimator, Measure, RunSettings, Scenario};
pub use schedule::{PolicyOptions, Schedule, Share};
pub use station::{Losses, Pool, Speedup, Station};
pub use sweep::{AtPoint, PointResults, Sweep, SweptValues};
pub use trace::{Trace, TraceJob};
pub use validation::{Checked, Expect, Subject, Unchecked, Validated, Validation, Verdict};
pub use warning::{Severity, Warning};
pub use window::{WindowRow, windows};

/// The class name of rows about all jobs together.
pub const ALL: &str = "all";

/// The most classes that a queue or a trace may have.
pub const MAX_CLASSES: usize = 10_000;

/// The version of fairq, as written in its results.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
