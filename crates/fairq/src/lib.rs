//! Simulation and formulas for one server shared by weighted classes of jobs.
//!
//! Describe a [`Queue`], or read one with [`Document`]. Then [`run`] simulates it, [`solve`]
//! computes every formula that applies, and [`replay`] serves a recorded [`Trace`]. All three give
//! [`Results`]: [`Row`]s, each of which says how far it can be trusted, and [`Warning`]s.
//!
//! ```
//! use fairq::distribution::Exponential;
//! use fairq::{Arrivals, Class, Discipline, Distribution, Metric, Queue, Scenario, Unwatched};
//!
//! let size = |mean| Distribution::new(Exponential { mean });
//! let batch = Class::new("batch", Arrivals::Poisson(0.2), size(2.0)?);
//! let web = Class::new("web", Arrivals::Poisson(0.4), size(1.0)?).with_weight(3.0);
//! let mut scenario = Scenario::new(Queue::builder(Discipline::Dps, vec![batch, web]).build()?);
//! scenario.run.confidence = 0.99999;
//! scenario.run.jobs = Some(1_000_000);
//!
//! let simulated = fairq::run(&scenario, &Unwatched)?.results;
//! let solved = fairq::solve(&scenario, &Default::default(), &Unwatched)?;
//!
//! let estimate = simulated.row("web", Metric::MeanSojourn, None).unwrap();
//! let exact = solved.row("web", Metric::MeanSojourn, None).unwrap();
//! assert!(estimate.low <= exact.value && exact.value <= estimate.high);
//! println!("{}", fairq::report::table(&simulated));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # What you can rely on
//!
//! - A [`Queue`] that exists is valid, and its load is below 1.
//! - The same scenario gives the same results on any number of threads. Work runs on the current
//!   rayon pool, so install one of your own to limit it.
//! - A value that is infinite is reported as infinite, and one that is not available as `None`.
//! - Long work reports to a [`Monitor`], which can cancel it. [`Unwatched`] does neither.
//!
//! To simulate a policy of your own, implement [`policy::Policy`] and call [`run_with`], as
//! `examples/custom_policy.rs` does.

pub mod campaign;
#[doc(hidden)]
pub mod cli;
mod find;

pub use fairq_analytic::{Effort, Method, SolveError, SolveOptions, methods, solve};
pub use fairq_input::{Document, InputError, Point, Points, TraceOptions, read_trace};
pub use fairq_model::{
    ALL, Argument, Arrivals, Class, ClassOverview, Discipline, Distribution, Estimator,
    Interrupted, Invalid, Kind, Law, Measure, Metric, Monitor, Overview, Queue, QueueBuilder,
    Results, Row, RunSettings, Scenario, Schedule, Share, Skipped, Trace, TraceJob, Unwatched,
    VERSION, Warning, distribution, optimum,
};
pub use fairq_model::{Checked, Expect, Subject, Unchecked, Validated, Validation, Verdict};
pub use fairq_sim::Served;
pub use fairq_study::{Evaluation, OptimizeOptions, optimize};
pub use fairq_study::{OwnFormula, Question, ValidateOptions, validate};
pub use fairq_study::{Replay, ReplayError, ReplaySettings, Run, Speed, replay, run, run_with};
pub use find::find_scenarios;

/// What a scheduling policy of your own is written with.
pub mod policy {
    pub use fairq_sim::{Completion, Job, Now, Policy, Random};
}

/// [`Results`] in the forms that the command prints.
pub mod report {
    pub use fairq_report::csv::rows as write_csv;
    pub use fairq_report::json::write as write_json;
    pub use fairq_report::optimum::table as optimum_table;
    pub use fairq_report::terminal::results as table;
    pub use fairq_report::validation::{junit, terminal as verdicts};
}
