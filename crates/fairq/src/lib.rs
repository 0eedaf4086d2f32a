//! Simulation and formulas for one server shared by weighted classes of jobs.

#[doc(hidden)]
pub mod cli;

pub use fairq_analytic::{SolveError, SolveOptions, solve};
