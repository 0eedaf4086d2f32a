//! The steps of each command that can write a report to the folder `out`.
//!
//! The folder is opened first, so that a refusal comes before any long work.

pub mod fit;

use std::path::{Path, PathBuf};

use fairq_analytic::SolveOptions;
use fairq_input::{Document, TraceOptions, TraceScenario};
use fairq_model::optimum::Optimum;
use fairq_model::{Monitor, Results, Scenario, Sweep, Trace, Validation};
use fairq_report::{Page, optimum, validation};
use fairq_study::{OptimizeOptions, Replay, ReplaySettings, Run, ValidateOptions, settings_of};

use super::source::{title_with_files, trace_echo};
use super::{Outcome, ReportFolder, Result, Source, curves, figures};

fn open(out: Option<&Path>, inputs: &[PathBuf]) -> Result<Option<ReportFolder>> {
    out.map(|out| ReportFolder::open(out, inputs)).transpose()
}

/// As [`open`], for a report that has the figures of `source`. A faulty one is refused here.
fn open_with_figures(out: Option<&Path>, source: &Source) -> Result<Option<ReportFolder>> {
    out.iter().try_for_each(|_| crate::campaign::check_figures(&source.document))?;
    open(out, &source.inputs)
}

/// Simulates the scenario of `source`.
pub fn run(
    source: Source,
    out: Option<&Path>,
    monitor: &dyn Monitor,
) -> Result<Outcome<(Run, Scenario)>> {
    let scenario = source.scenario_to_run()?;
    let folder = open_with_figures(out, &source)?;
    Ok(Outcome {
        found: (fairq_study::run(&scenario, monitor)?, scenario),
        answer: |(run, _)| &run.results,
        draw: Box::new(move |(run @ Run { results, .. }, scenario), monitor| {
            let curves = match monitor {
                Some(monitor) => curves::simulated(scenario, results, monitor)?,
                None => curves::of_same_run(scenario, run),
            };
            let page = source.titled(Page::of_results("run", results, Some(&curves)));
            figures::of_results(&source.document, results, page)
        }),
        folder,
    })
}

/// Serves the trace of a `source` that has one.
pub fn run_trace(
    source: Source,
    out: Option<&Path>,
    monitor: &dyn Monitor,
) -> Result<Outcome<(Replay, TraceScenario)>> {
    let mut scenario = source.document.trace_scenario(monitor)?;
    let folder = open_with_figures(out, &source)?;
    scenario.nominal.warnings.extend(source.ignored_sweep());
    Ok(Outcome {
        found: (fairq_study::replay_scenario_by_window(&scenario, monitor)?, scenario),
        answer: |(replay, _)| &replay.results,
        draw: Box::new(move |(replay, scenario), monitor| {
            let curves = |it| curves::replayed(&scenario.trace, settings_of(scenario), it);
            let curves = monitor.map(curves).transpose()?;
            let page = source.titled(Page::of_results("run", &replay.results, curves.as_ref()));
            figures::of_results(&source.document, &replay.results, page)
        }),
        folder,
    })
}

/// What [`solve`] finds.
pub enum Solved {
    /// For a scenario with no sweep.
    Scenario(Box<Results>),
    /// At each point of a sweep.
    Sweep(Sweep),
}

/// Computes the formulas for the scenario of `source`, or for each point of its sweep.
pub fn solve(
    source: Source,
    options: SolveOptions,
    out: Option<&Path>,
    monitor: &dyn Monitor,
) -> Result<Outcome<Solved>> {
    let folder = open_with_figures(out, &source)?;
    Ok(Outcome {
        found: match &source.document {
            swept if swept.has_sweep() => {
                Solved::Sweep(crate::solve_sweep(swept, &options, monitor)?)
            }
            alone => Solved::Scenario(crate::solve(&alone.scenario()?, &options, monitor)?.into()),
        },
        answer: |solved| match solved {
            Solved::Scenario(results) => &**results,
            Solved::Sweep(sweep) => sweep,
        },
        draw: Box::new(move |solved, monitor| {
            Ok(source.titled(match solved {
                Solved::Sweep(sweep) => {
                    figures::of_sweep(&source.document, sweep, Page::of_sweep("solve", sweep))?
                }
                Solved::Scenario(results) => {
                    let solve =
                        |it| curves::solved(&source.document.scenario()?, results, &options, it);
                    let page = Page::of_results(
                        "solve",
                        results,
                        monitor.map(solve).transpose()?.as_ref(),
                    );
                    figures::of_results(&source.document, results, page)?
                }
            }))
        }),
        folder,
    })
}

/// Searches for the weights that meet the targets of `source`.
pub fn optimize(
    source: Source,
    mut options: OptimizeOptions,
    out: Option<&Path>,
    monitor: &dyn Monitor,
) -> Result<Outcome<Optimum>> {
    let folder = open(out, &source.inputs)?;
    options.curves = folder.is_some();
    Ok(Outcome {
        found: fairq_study::optimize(&source.document, &options, monitor)?,
        answer: |optimum| optimum,
        draw: Box::new(move |found, _| Ok(source.titled(optimum::page(found)))),
        folder,
    })
}

/// Tests the checks of `documents`, which were read from `inputs`.
pub fn validate(
    documents: &[Document],
    inputs: &[PathBuf],
    options: &ValidateOptions,
    out: Option<&Path>,
    monitor: &dyn Monitor,
) -> Result<Outcome<Validation>> {
    let folder = open(out, inputs)?;
    Ok(Outcome {
        found: fairq_study::validate(documents, options, monitor)?,
        answer: |validation| validation,
        draw: Box::new(|found, _| Ok(validation::page(found))),
        folder,
    })
}

/// Replays the trace that `read` makes of `files` and `reading`.
pub fn replay(
    (files, reading): (&[PathBuf], &TraceOptions),
    read: impl FnOnce() -> Result<Trace>,
    settings: ReplaySettings,
    out: Option<&Path>,
    monitor: &dyn Monitor,
) -> Result<Outcome<(Replay, Trace)>> {
    let folder = open(out, files)?;
    let trace = read()?;
    let mut replay = fairq_study::replay(&trace, &settings, monitor)?;
    replay.results.scenario["trace"] = trace_echo(files, reading);
    let title = title_with_files("Replay", files);
    Ok(Outcome {
        found: (replay, trace),
        answer: |(replay, _)| &replay.results,
        draw: Box::new(move |(replay, trace), monitor| {
            let curves = monitor.map(|it| curves::replayed(trace, settings.clone(), it));
            let mut page =
                Page::of_results("replay", &replay.results, curves.transpose()?.as_ref());
            page.title(&title);
            Ok(page)
        }),
        folder,
    })
}
