//! The trace and a model of it, served by the same servers.

use fairq_input::{Document, InputError};
use fairq_model::math::square;
use fairq_model::number::brief;
use fairq_model::{
    ALL, Estimator, Invalid, Metric, Monitor, Quiet, Results, Row, Scenario, Severity, Trace,
    Warning,
};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::arrivals::Process;
use super::jobs::{Jobs, LEVEL};
use super::sizes::Sizes;
use super::{ArrivalModel, FitOptions, SizeLaw, written};
use crate::{ReplaySettings, RunError, Simulation, Speed, replay};

/// A class with fewer jobs is shown, but not judged.
pub(super) const LEAST_JOBS: usize = 100;

/// A ratio up to this is never a poor fit.
const FAIR_RATIO: f64 = 1.25;
/// Up to this ratio, a difference is excused if chance can explain it.
const WORST_RATIO: f64 = 2.0;
/// Chance explains this many standard deviations of what one period of the trace's length gives.
const DEVIATIONS: f64 = 3.5;
/// A model whose means are within this ratio is good enough that no other is tried.
const CLOSE_RATIO: f64 = 1.15;
/// Loss probabilities are compared with this added to each, so that rare losses do not count.
const SMALL_LOSS: f64 = 0.02;
/// From this load on, a queue takes longer to reach a steady state than almost any log lasts.
const FULL_LOAD: f64 = 0.98;
/// About how many jobs are simulated at each capacity.
const JOBS: usize = 2_000_000;

/// One number of the trace, beside that of the model.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The speed of one server.
    pub capacity: f64,
    /// The load at that capacity.
    pub load: f64,
    /// A class's name, or `all`.
    pub class: String,
    /// The mean or the p99 of the sojourn time, or the loss probability.
    pub metric: Metric,
    /// The quantile's level.
    pub at: Option<f64>,
    /// What the replay gave.
    pub trace: f64,
    /// What a short simulation of the model gave.
    pub model: f64,
    /// The relative standard deviation of what the model gives in one period of the trace's length.
    pub spread: f64,
    /// Whether they differ by over 25%, and by more than chance explains.
    pub is_poor: bool,
}

impl Comparison {
    /// The size of the logarithm of their ratio.
    fn error(&self) -> f64 {
        (logarithm(self.metric, self.model) - logarithm(self.metric, self.trace)).abs()
    }

    fn describe(&self) -> String {
        let what = match self.metric {
            Metric::MeanSojourn => "mean sojourn",
            Metric::SojournQuantile => "p99 of the sojourn",
            _ => "loss probability",
        };
        let whose = if self.class == ALL { String::new() } else { format!(" of `{}`", self.class) };
        let [load, model, trace] = [self.load, self.model, self.trace].map(brief);
        format!(
            "at load {load}, the {what}{whose} is {model} in the model and {trace} in the trace"
        )
    }
}

fn logarithm(metric: Metric, value: f64) -> f64 {
    libm::log(value + if metric.is_probability() { SMALL_LOSS } else { 1e-300 })
}

/// How one model did.
pub(super) struct Outcome {
    pub comparisons: Vec<Comparison>,
}

impl Outcome {
    /// One number by which to rank models. It counts a mean twice as much as the rest.
    pub fn error(&self) -> f64 {
        let of_all = self.comparisons.iter().filter(|it| it.class == ALL || it.is_poor);
        let weighted =
            |it: &Comparison| it.error() * if it.metric == Metric::MeanSojourn { 1.0 } else { 0.5 };
        of_all.map(weighted).fold(0.0, f64::max)
    }

    pub fn is_close(&self) -> bool {
        self.error() <= libm::log(CLOSE_RATIO)
    }

    /// `poor-fit`, or a note on a difference that chance explains. `omissions` are likely causes.
    pub fn warning(&self, omissions: &[String], options: &FitOptions) -> Option<Warning> {
        let worst = |among: fn(&&Comparison) -> bool| {
            self.comparisons.iter().filter(among).max_by(|a, b| a.error().total_cmp(&b.error()))
        };
        let Some(poor) = worst(|it| it.is_poor) else {
            let far =
                worst(|it| it.class == ALL).filter(|it| it.error() > libm::log(FAIR_RATIO))?;
            let message = format!(
                "The trace is too short to test the model closely: {}, but the model's own periods \
                 of that length vary by {}%. A longer log would tell more.",
                far.describe(),
                brief((100.0 * far.spread).round())
            );
            return Some(Warning::new("short-trace", message).with_severity(Severity::Note));
        };
        let mut message =
            format!("The model does not reproduce the trace's delays: {}.", poor.describe());
        if options.arrivals != ArrivalModel::Auto {
            message += " The `auto` choice of arrivals may do better.";
        }
        if options.size_law != SizeLaw::Empirical {
            message += " The `empirical` law of sizes may do better.";
        }
        if !omissions.is_empty() {
            message += &format!(" A likely cause is that {}.", omissions[0]);
        }
        message += " A scenario with a [trace] answers questions from the log itself.";
        Some(Warning::new("poor-fit", message))
    }
}

/// The trace at the given capacity, and then at the others that are tested.
pub(super) fn replays(
    trace: &Trace,
    settings: &ReplaySettings,
    monitor: &dyn Monitor,
) -> Result<Vec<Results>, RunError> {
    let given = replay(trace, settings, &Quiet(monitor))?.results;
    let (capacity, load) = (given.overview.capacity, given.load.unwrap_or(1.0));
    // Near an overload any model with the right load does well, so a lighter load is tried too.
    let loads = if load < 0.9 { vec![load.midpoint(1.0)] } else { vec![load / 0.9, 0.7] };
    let at = |other: f64| {
        let mut settings = settings.clone();
        settings.speed = Speed::Capacity(written::rounded(capacity * load / other));
        Ok(replay(trace, &settings, &Quiet(monitor))?.results)
    };
    let others: Vec<Results> = loads.into_par_iter().map(at).collect::<Result<_, RunError>>()?;
    Ok([vec![given], others].concat())
}

/// The replays, against which any model can be tested.
pub(super) struct SelfTest<'a> {
    jobs: &'a Jobs,
    sizes: &'a [Sizes],
    seed: u64,
    /// The scenario without its arrivals and sizes.
    servers: Value,
    /// The first is at the given capacity.
    replays: Vec<Results>,
}

impl<'a> SelfTest<'a> {
    pub fn new(
        replays: Vec<Results>,
        settings: &ReplaySettings,
        jobs: &'a Jobs,
        sizes: &'a [Sizes],
    ) -> Result<Self, Invalid> {
        let servers = written::servers(replays[0].scenario.clone(), settings)?;
        Ok(Self { jobs, sizes, seed: settings.seed, servers, replays })
    }

    /// What came up in the reading, and in the replay at the given capacity.
    pub fn replay_warnings(&self) -> Vec<Warning> {
        // A model is made so that it has the spells of high load too, and the self-test checks that.
        let is_modelled = |code: &str| ["overload-spell", "partial-overlap"].contains(&code);
        self.replays[0].warnings.iter().filter(|it| !is_modelled(&it.code)).cloned().collect()
    }

    /// The model, with each class's sizes as `size` writes them.
    pub fn scenario(&self, processes: &[Process], size: impl Fn(&Sizes) -> Value) -> Value {
        let mut scenario = self.servers.clone();
        for (index, (process, sizes)) in processes.iter().zip(self.sizes).enumerate() {
            process.write(&mut scenario["class"][index]);
            scenario["class"][index]["size"] = size(sizes);
        }
        if processes.iter().any(Process::is_scheduled) {
            scenario["run"]["horizon"] = json!(self.jobs.span);
        }
        scenario
    }

    /// Adds what else `settings` ask for. If that leaves no steady state, it also adds a horizon, and
    /// says so.
    pub fn finish(&self, scenario: &mut Value, settings: &ReplaySettings) -> Option<Warning> {
        written::add_requests(scenario, settings);
        let cause = match self.read(scenario.clone()) {
            _ if is_full(&self.replays[0]) => {
                let load = brief(self.replays[0].load?);
                format!(
                    "the load is {load}. If that is a surprise, give the `capacity` or the `load`"
                )
            }
            Err(error) => error.cause().into(),
            Ok(_) => return None,
        };
        scenario["run"]["horizon"] = json!(self.jobs.span);
        let message = format!(
            "The scenario starts empty and has a `horizon` as long as the trace, because {cause}."
        );
        Some(Warning::new("horizon", message).with_severity(Severity::Note))
    }

    /// Checks `scenario` with the mean sizes, which saves parsing a million of them.
    fn read(&self, mut scenario: Value) -> Result<Scenario, InputError> {
        for (index, sizes) in self.sizes.iter().enumerate() {
            scenario["class"][index]["size"] =
                json!({ "dist": "deterministic", "value": sizes.law.mean() });
        }
        Document::from_json(scenario, "")?.scenario()
    }

    pub fn run(&self, processes: &[Process], monitor: &dyn Monitor) -> Result<Outcome, RunError> {
        let model = self.scenario(processes, |_| Value::Null);
        let at = |replayed: &Results, mut written: Value| {
            written["capacity"] = json!(replayed.overview.capacity);
            if is_full(replayed) || self.read(written.clone()).is_err() {
                written["run"]["horizon"] = json!(self.jobs.span);
            }
            written
        };
        // The given capacity decides whether the scenario has a horizon.
        let model = at(&self.replays[0], model);
        let compare = |replayed: &Results| {
            let mut simulation = Simulation::new(&self.model(at(replayed, model.clone()))?);
            simulation.finish(&Quiet(monitor))?;
            Ok(self.compare(replayed, &simulation))
        };
        let found: Vec<_> = self.replays.par_iter().map(compare).collect();
        let comparisons = found.into_iter().collect::<Result<Vec<_>, RunError>>()?.concat();
        Ok(Outcome { comparisons })
    }

    /// The model, to be run in replications that are each as long as the trace.
    fn model(&self, written: Value) -> Result<Scenario, Invalid> {
        let mut scenario =
            self.read(written).map_err(|it| Invalid::new("", it.cause(), it.remedy()))?;
        let mut classes = scenario.queue.classes().to_vec();
        classes
            .iter_mut()
            .zip(self.sizes)
            .for_each(|(class, sizes)| class.size = sizes.law.clone());
        scenario.queue = scenario.queue.to_builder().classes(classes).build()?;
        let length: usize = self.jobs.classes.iter().map(|class| class.sizes.len()).sum();
        let replications = (JOBS / length).clamp(4, 128);
        // Under a horizon each replication has at least one path, however few jobs it is given.
        let each = if scenario.queue.horizon().is_some() { 1 } else { length.min(JOBS / 2) };
        let run = &mut scenario.run;
        (run.replications, run.jobs) = (replications as u32, Some((replications * each) as u64));
        (run.seed, run.estimator) = (self.seed, Some(Estimator::Plain));
        scenario.measure.quantiles = Some(vec![LEVEL]);
        scenario.check().map(|()| scenario)
    }

    fn compare(&self, replayed: &Results, simulation: &Simulation) -> Vec<Comparison> {
        let (model, periods) = (simulation.results(), simulation.replication_rows());
        let classes = replayed.overview.classes.iter().zip(&self.jobs.classes);
        let classes = classes.map(|(class, jobs)| (class.name.as_str(), jobs.sizes.len()));
        let all = (ALL, classes.clone().map(|class| class.1).sum());
        let classes = [all].into_iter().chain(classes.filter(|_| self.jobs.classes.len() > 1));
        let metrics = [
            (Metric::MeanSojourn, None),
            (Metric::SojournQuantile, Some(LEVEL)),
            (Metric::LossProbability, None),
        ];
        let compare = |(class, jobs): (&str, usize), (metric, at): (Metric, Option<f64>)| {
            let value = |rows: &[Row]| {
                rows.iter().find(|row| row.is(class, metric, at))?.value.filter(|it| it.is_finite())
            };
            let logs: Vec<f64> = periods
                .iter()
                .filter_map(|rows| value(rows))
                .map(|it| logarithm(metric, it))
                .collect();
            let mut found = Comparison {
                capacity: replayed.overview.capacity,
                load: replayed.load?,
                class: class.into(),
                metric,
                at,
                trace: value(&replayed.rows)?,
                model: value(&model.rows)?,
                spread: deviation(&logs),
                is_poor: false,
            };
            let allowed =
                (DEVIATIONS * found.spread).clamp(libm::log(FAIR_RATIO), libm::log(WORST_RATIO));
            found.is_poor = jobs >= LEAST_JOBS && found.error() > allowed;
            Some(found)
        };
        classes
            .flat_map(|class| metrics.into_iter().filter_map(move |it| compare(class, it)))
            .collect()
    }
}

/// Whether the backlog has no bound, or nearly none.
fn is_full(replayed: &Results) -> bool {
    replayed.load >= Some(FULL_LOAD) && replayed.row(ALL, Metric::LossProbability, None).is_none()
}

fn deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| square(value - mean)).sum::<f64>()
        / (values.len() as f64 - 1.0).max(1.0))
    .sqrt()
}
