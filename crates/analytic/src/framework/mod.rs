//! What every method shares.
//!
//! A [`Method`] reads a [`Problem`], whose [`System`] has capacity 1, and adds to [`Findings`].
//! It gives only what it knows at first hand. The rows for all jobs, Little's law, the units of
//! size and the errors of approximations are filled in here, once.

mod derive;
mod findings;
mod method;
mod options;
mod problem;
mod rows;
mod solve;
mod system;
mod value;

pub(crate) use findings::{Findings, Whose};
pub use method::Method;
pub(crate) use method::{Outcome, Refusal};
pub use options::{Effort, SolveError, SolveOptions};
pub(crate) use problem::{MAX_BYTES, Problem};
pub use solve::solve;
pub(crate) use system::{JobClass, System};
pub(crate) use value::Value;
