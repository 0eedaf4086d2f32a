//! A model from a trace, judged by the delays that it gives.

mod arrivals;
mod jobs;
mod self_test;
mod sizes;
mod unmodelled;
mod written;

use fairq_model::number::brief;
use fairq_model::{Invalid, Monitor, Trace, Warning};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{ReplaySettings, RunError};
use arrivals::{Candidates, Process};
use jobs::Jobs;
pub use self_test::Comparison;
use self_test::SelfTest;
use sizes::Sizes;

/// Which model of arrivals to fit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ArrivalModel {
    /// For each class the one that the evidence favours, unless another gives much better delays.
    #[default]
    Auto,
    /// A constant rate.
    Poisson,
    /// A Markov-modulated Poisson process of two to four states.
    Mmpp,
    /// A rate that changes when the trace's does, over a horizon as long as the trace.
    Schedule,
}

/// Which law of sizes to fit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SizeLaw {
    /// The sizes of the trace, each as likely as any other.
    #[default]
    Empirical,
    /// A mixture of Erlang laws, to which more formulas apply.
    PhaseType,
}

/// The choices of [`fit`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FitOptions {
    /// The model of arrivals.
    pub arrivals: ArrivalModel,
    /// The law of sizes.
    pub size_law: SizeLaw,
}

/// A fitted model with its self-test. It serialises to the JSON output of `fit`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The version of this layout.
    pub format: u32,
    /// The version of fairq that made it.
    pub version: String,
    /// The model, with the keys of a scenario file. Its empirical sizes name the [`Fit::files`].
    pub scenario: Value,
    /// What was fitted to each class.
    pub classes: Vec<FittedClass>,
    /// The trace and the model side by side.
    pub self_test: Vec<Comparison>,
    /// What the reader should know.
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    sizes: Vec<Sizes>,
}

/// One class of a [`Fit`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FittedClass {
    /// Its name.
    pub name: String,
    /// How many of its jobs the fit rests on.
    pub jobs: u64,
    /// Jobs per unit time.
    pub arrival_rate: f64,
    /// The mean size.
    pub mean_size: f64,
    /// Its arrivals, in words.
    pub arrivals: String,
    /// Its law of sizes, in words.
    pub size_law: String,
}

impl Fit {
    /// The name and the text of each data file that [`Fit::scenario`] names.
    pub fn files(&self) -> Vec<(String, String)> {
        self.sizes.iter().filter_map(Sizes::file).collect()
    }

    /// [`Fit::scenario`] with its sizes written in, for [`Document::from_json`](fairq_input::Document::from_json).
    pub fn self_contained(&self) -> Value {
        let mut scenario = self.scenario.clone();
        for (class, sizes) in self.sizes.iter().enumerate() {
            scenario["class"][class]["size"] = sizes.inline();
        }
        scenario
    }
}

/// Another model replaces the one that the evidence favours only if its error is below this part
/// of that one's. A small gain may be chance.
const CLEAR_GAIN: f64 = 0.7;

/// Fits a model to `trace`, and compares its delays with the trace's on the servers of `settings`.
///
/// Only the jobs that arrive in `from..to` are used. The `traffic` of `settings` goes into the
/// scenario, and the self-test is of the traffic that was recorded.
///
/// # Errors
///
/// As for [`replay`](crate::replay), or if the jobs all arrive at once or a class brings no work.
pub fn fit(
    trace: &Trace,
    settings: &ReplaySettings,
    options: &FitOptions,
    monitor: &dyn Monitor,
) -> Result<Fit, RunError> {
    let (trace, recorded) = jobs::measured(trace, settings)?;
    let jobs = Jobs::of(&trace)?;
    let fit_class = |(index, class): (usize, &jobs::ClassJobs)| -> Result<_, RunError> {
        monitor.check()?;
        let sizes = Sizes::fit(index, &class.sizes, options.size_law)?;
        Ok((sizes, Candidates::fit(class, &jobs, options.arrivals)))
    };
    let (replays, fitted) = rayon::join(
        || self_test::replays(&trace, &recorded, monitor),
        || jobs.classes.par_iter().enumerate().map(fit_class).collect::<Result<Vec<_>, _>>(),
    );
    let (sizes, candidates): (Vec<_>, Vec<_>) = fitted?.into_iter().unzip();
    monitor.progress(0.3);
    let test = SelfTest::new(replays?, &recorded, &jobs, &sizes)?;
    let (processes, outcome) = choose(&test, &candidates, monitor)?;

    let mut warnings = test.replay_warnings();
    let omissions = unmodelled::find(&trace, &jobs, &processes);
    warnings.extend(outcome.warning(&omissions, options));
    warnings.extend(unmodelled::note(&omissions));
    warnings.extend(few_jobs(&trace, &jobs));
    let mut scenario = test.scenario(&processes, Sizes::in_file);
    warnings.extend(test.finish(&mut scenario, settings));
    let class = |(index, class): (usize, &jobs::ClassJobs)| FittedClass {
        name: trace.classes[index].clone(),
        jobs: class.sizes.len() as u64,
        arrival_rate: class.sizes.len() as f64 / jobs.span,
        mean_size: sizes[index].law.mean(),
        arrivals: processes[index].describe(),
        size_law: sizes[index].describe(),
    };
    let classes = jobs.classes.iter().enumerate().map(class).collect();
    let version = fairq_model::VERSION.to_owned();
    Ok(Fit {
        format: 1,
        version,
        scenario,
        classes,
        self_test: outcome.comparisons,
        warnings,
        sizes,
    })
}

/// The process of each class, and how that model did. Models are tried until one is close.
fn choose(
    test: &SelfTest,
    candidates: &[Candidates],
    monitor: &dyn Monitor,
) -> Result<(Vec<Process>, self_test::Outcome), RunError> {
    let mut models = arrivals::models(candidates).into_iter();
    let first = models.next().ok_or_else(|| Invalid::new("", "there is no class", "give jobs"))?;
    let mut best = (test.run(&first, monitor)?, first);
    let bar = CLEAR_GAIN * best.0.error();
    for (model, tried) in models.zip(1..) {
        if best.0.is_close() {
            break;
        }
        monitor.progress(0.4 + 0.15 * f64::from(tried));
        let outcome = test.run(&model, monitor)?;
        if outcome.error() < bar.min(best.0.error()) {
            best = (outcome, model);
        }
    }
    Ok((best.1, best.0))
}

fn few_jobs(trace: &Trace, jobs: &Jobs) -> Option<Warning> {
    let counts = jobs.classes.iter().map(|class| class.sizes.len());
    let (count, name) =
        counts.zip(&trace.classes).min().filter(|it| it.0 < self_test::LEAST_JOBS)?;
    let message = format!(
        "`{name}` has too few jobs, {count}, to show its bursts or its largest sizes, or to be tested. \
         Even its rate is uncertain by {}% or more. Fit a longer log.",
        brief((100.0 / (count as f64).sqrt()).round())
    );
    Some(Warning::new("few-jobs", message))
}
