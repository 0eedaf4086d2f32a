//! Simulation and formulas for a server, or a pool of them, shared by weighted classes of jobs.
//!
//! | to | call | and get |
//! | --- | --- | --- |
//! | simulate, with confidence intervals | [`run`], [`run_with`], [`run_with_pool_policy`] | [`Results`] |
//! | list the jobs of one replication | [`list_jobs`] | a [`Trace`](trace::Trace), and each job's times |
//! | compute every formula that applies | [`solve`], [`solve_sweep`] | [`Results`], [`Sweep`] |
//! | get what does not fit a row | [`chain`], [`covariances`], [`SojournOfSize`] | values with bounds |
//! | serve a recorded list of jobs | [`replay`] | [`Results`], and each job's times |
//! | fit a model to such a list | [`fit`] | a [`Fit`](trace::Fit), with its scenario |
//! | test a formula against simulation | [`validate`] | [`Validation`] |
//! | find weights that meet targets | [`optimize`] | [`Optimum`](optimum::Optimum) |
//! | simulate a sweep into a folder | [`campaign::run`] | [`Sweep`], and a report |
//!
//! # Simulate and solve
//!
//! A [`Queue`] is a policy and its [`Class`]es. A [`Scenario`] adds how long to run and what to
//! measure. [`Results`] are [`Row`]s, each of which says how far it can be trusted, and
//! [`Warning`]s. Read those before you quote a number.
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
//! # Pools, losses and time
//!
//! Eight workers meet a surge of one minute, and a request gives up after two seconds.
//!
//! ```
//! use fairq::distribution::Exponential;
//! use fairq::{Arrivals, Class, Delay, Discipline, Distribution, Metric, Queue, RateSchedule};
//! use fairq::{Scenario, Unwatched};
//!
//! let surge = RateSchedule::new(vec![0.0, 60.0, 120.0], vec![20.0, 60.0, 20.0], None)?;
//! let size = Distribution::new(Exponential { mean: 0.2 })?;
//! let web = Class::new("web", Arrivals::Scheduled(surge), size).with_timeout(Delay::fixed(2.0)?);
//! let queue = Queue::builder(Discipline::Fcfs, vec![web]).servers(8).horizon(Some(180.0));
//! let mut scenario = Scenario::new(queue.build()?);
//! (scenario.measure.window, scenario.run.jobs) = (Some(60.0), Some(200_000));
//!
//! let windows = fairq::run(&scenario, &Unwatched)?.results.windows;
//! let mut losses = windows.iter().filter(|it| it.row.is("web", Metric::LossProbability, None));
//! assert!(losses.find(|it| it.from == 60.0).unwrap().row.value > Some(0.25));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Test a formula
//!
//! A [`Document`] is a scenario file, with its sweep, checks and targets. This one holds processor
//! sharing to its formula at two loads. To test a Rust function, see [`validation::OwnFormula`].
//!
//! ```
//! use fairq::{Document, Unwatched, Verdict};
//!
//! let text = r#"
//! policy = "ps"
//! class = [{ name = "web", arrival_rate = 1, size = { dist = "uniform", min = 0, max = 1 } }]
//! sweep = { load = [0.3, 0.6] }
//! check = [{ metric = "mean_sojourn", formula = "mean_size / (1 - load)" }]
//! "#;
//! let document = Document::from_text("ps", text, ".")?;
//!
//! let validation = fairq::validate(&[document], &Default::default(), &Unwatched)?;
//! assert_eq!(validation.verdict, Verdict::Pass);
//! # Ok::<(), fairq::InputError>(())
//! ```
//!
//! # Choose weights
//!
//! A document need not be text. [`Document::from_scenario`] makes one, and [`TargetSpec`] and
//! [`CheckSpec`] add to it.
//!
//! ```
//! use fairq::distribution::Exponential;
//! use fairq::{Arrivals, Class, Discipline, Distribution, Document, Metric, Queue, Scenario};
//! use fairq::{TargetSpec, Unwatched};
//!
//! let size = |mean| Distribution::new(Exponential { mean });
//! let batch = Class::new("batch", Arrivals::Poisson(0.2), size(2.0)?);
//! let web = Class::new("web", Arrivals::Poisson(0.4), size(1.0)?);
//! let scenario = Scenario::new(Queue::builder(Discipline::Dps, vec![batch, web]).build()?);
//! let target = TargetSpec::new("batch", Metric::MeanSojourn, 12.0);
//! let document = Document::from_scenario(&scenario)?.with_target(target)?;
//!
//! let optimum = fairq::optimize(&document, &Default::default(), &Unwatched)?;
//! assert_eq!(optimum.feasible, Some(true));
//! assert!(optimum.results.row("batch", Metric::MeanSojourn, None).unwrap().value <= Some(12.0));
//! println!("{:?}", optimum.weights);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Replay a trace
//!
//! Build a [`Trace`](trace::Trace), or read files with [`trace::read`].
//!
//! ```
//! use fairq::trace::{Trace, TraceJob};
//! use fairq::{Discipline, ReplaySettings, Unwatched};
//!
//! let job = |arrival, size| TraceJob { arrival, size, class: 0 };
//! let trace = Trace::new(vec!["web".into()], vec![job(0.0, 3.0), job(1.0, 1.0)]);
//!
//! let replay = fairq::replay(&trace, &ReplaySettings::new(Discipline::Ps), &Unwatched)?;
//! assert_eq!([replay.jobs[0].sojourn, replay.jobs[1].sojourn], [4.0, 2.0]);
//! # Ok::<(), fairq::RunError>(())
//! ```
//!
//! # Bring your own policy
//!
//! Implement [`policy::Policy`] and call [`run_with`], as the example under [`policy`] does. For
//! several servers or lost jobs, implement [`policy::PoolPolicy`] and call [`run_with_pool_policy`].
//!
//! # What you can rely on
//!
//! - A [`Queue`] that exists is valid. Unless it has a horizon, none of its backlogs is known to
//!   grow without bound.
//! - The same scenario gives the same results on any number of threads. Work runs on the current
//!   rayon pool, so install one of your own to limit it.
//! - Simulations and replays give the same bits on every CPU and with every system maths library.
//!   Formulas can differ between machines in their last digits.
//! - A value that is infinite is reported as infinite, and one that is not available as `None`.
//! - Long work reports to a [`Monitor`], which can cancel it. [`Unwatched`] does neither.
//!
//! # Errors and panics
//!
//! | from | the error | its remedy |
//! | --- | --- | --- |
//! | building a queue or a distribution | [`Invalid`] | the field `remedy` |
//! | documents, traces, [`validate`] and [`optimize`] | [`InputError`], with file and line | [`InputError::remedy`] |
//! | [`run`], [`replay`] and [`fit`] | [`RunError`] | that of its [`Invalid`] |
//! | [`solve`] | [`SolveError`] | [`SolveError::remedy`] |
//! | [`campaign`] | [`CampaignError`](campaign::CampaignError) | [`remedy`](campaign::CampaignError::remedy) |
//!
//! A failed check or a target that cannot be met is a result, and no error. Cancelled work is an
//! error, unless the monitor [wants partial results](Monitor::wants_partial_results).
//!
//! No scenario, file or trace causes a panic. A mistake in the calling code can: a class's position
//! that is out of range, a moment of an order above 6, or a policy of your own that breaks the
//! rules of its trait.
//!
//! # Features
//!
//! `cli`, which is on by default, builds the `fairq` command. The library does not need it.

pub mod campaign;
pub mod chain;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod find;
#[doc(hidden)]
pub mod frontend;
mod solve;
pub mod weights;

pub use fairq_analytic::{
    Effort, Method, SojournOfSize, SolveError, SolveOptions, covariances, methods,
};
pub use fairq_input::{CheckSpec, Document, InputError, Point, Points, TargetSpec};
pub use fairq_model::{
    ALL, Argument, Arrivals, Batch, Class, ClassOverview, Delay, Discipline, Distribution,
    Estimator, Interrupted, Invalid, Kind, Law, Losses, MarkovianArrivals, Measure, Metric,
    Monitor, Overview, PointResults, Pool, PrecisionOn, Queue, QueueBuilder, Rank, RateSchedule,
    Results, Row, RunSettings, Scenario, Schedule, Severity, Share, Skipped, Speedup, Station,
    Sweep, Unwatched, Users, VERSION, Validation, Verdict, Warning, WindowRow, distribution,
    optimum,
};
pub use fairq_study::{
    Evaluation, OptimizeOptions, Replay, ReplaySettings, Run, RunError, Speed, ValidateOptions,
    fit, list_jobs, optimize, replay, replay_scenario, run, run_with, run_with_pool_policy,
    validate,
};
pub use solve::{solve, solve_sweep};
// Their types appear in signatures here.
#[doc(no_inline)]
pub use {nalgebra, serde_json};

/// What a scheduling policy of your own is written with.
///
/// ```no_run
#[doc = include_str!("../examples/custom_policy.rs")]
/// ```
///
/// On a pool, or where jobs can be lost:
///
/// ```no_run
#[doc = include_str!("../examples/custom_pool_policy.rs")]
/// ```
pub mod policy {
    pub use fairq_sim::{Completion, Job, Now, Policy, PoolJob, PoolPolicy, Random, Servers};
}

/// Results in the forms that the command prints.
pub mod report {
    pub use fairq_report::Page;
    pub use fairq_report::csv::rows as write_csv;
    pub use fairq_report::json::write as write_json;
    pub use fairq_report::optimum::table as optimum_table;
    pub use fairq_report::terminal::results as table;
    pub use fairq_report::validation::{junit, terminal as verdicts};
}

/// The recorded jobs that [`replay`] serves, and what [`fit`] makes of them.
pub mod trace {
    pub use fairq_input::{
        Column, TraceOptions, TraceScenario, read_trace as read, trace_from_columns as from_columns,
    };
    pub use fairq_model::{Trace, TraceJob};
    pub use fairq_sim::{Outcome, Served};
    pub use fairq_study::{ArrivalModel, Comparison, Fit, FitOptions, FittedClass, SizeLaw};
}

/// What [`validate`] can be given, and the parts of a [`Validation`].
pub mod validation {
    pub use crate::find::find_scenarios;
    pub use fairq_model::{Checked, Expect, Subject, Unchecked, Validated};
    pub use fairq_study::{OwnFormula, Question};
}
