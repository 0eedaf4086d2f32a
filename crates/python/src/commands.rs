//! `run`, `solve` and `optimize`.

use std::path::PathBuf;

use fairq::frontend::{Failure, curves};
use fairq::{Evaluation, OptimizeOptions, SolveOptions, Sweep};
use fairq_report::{Page, json, optimum};
use pyo3::prelude::*;

use crate::input::{Input, Json, folder, option};
use crate::outcome::Outcome;
use crate::watch::Watch;

#[pyfunction]
pub fn run(py: Python, input: Input, out: Option<PathBuf>, watch: Watch) -> PyResult<Outcome> {
    watch.over(py, move |caller| {
        let source = input.open()?;
        let scenario = source.scenario_to_run()?;
        let folder = folder(out, &source.inputs)?;
        let run = fairq::run(&scenario, caller)?;
        if let Some(folder) = folder {
            let curves = curves::simulated(&scenario, &run.results, caller)?;
            let page = Page::of_results("run", &run.results, Some(&curves));
            folder.store(&run.results, &source.titled(page))?;
        }
        let page = move |results: &_| source.titled(Page::of_results("run", results, None));
        let outcome = Outcome::new(run.results.clone(), page);
        Ok(outcome
            .with("replications", move |out| json::replications(out, &run.replication_rows())))
    })
}

#[pyfunction]
pub fn solve(
    py: Python,
    input: Input,
    options: Json,
    out: Option<PathBuf>,
    watch: Watch,
) -> PyResult<Outcome> {
    watch.over(py, move |caller| {
        let (source, given, mut options) =
            (input.open()?, options.value()?, SolveOptions::default());
        options.method = option(&given, "method")?;
        let folder = folder(out, &source.inputs)?;
        if source.document.has_sweep() {
            let sweep = fairq::solve_sweep(&source.document, &options, caller)?;
            let page = move |sweep: &Sweep| source.titled(Page::of_sweep("solve", sweep));
            folder.map_or(Ok(()), |folder| folder.store(&sweep, &page(&sweep)))?;
            return Ok(Outcome::new(sweep, page));
        }
        let scenario = source.document.scenario()?;
        let results = fairq::solve(&scenario, &options, caller)?;
        if let Some(folder) = folder {
            let curves = curves::solved(&scenario, &results, &options, caller)?;
            let page = Page::of_results("solve", &results, Some(&curves));
            folder.store(&results, &source.titled(page))?;
        }
        Ok(Outcome::new(results, move |it| source.titled(Page::of_results("solve", it, None))))
    })
}

#[pyfunction]
pub fn optimize(
    py: Python,
    input: Input,
    options: Json,
    out: Option<PathBuf>,
    watch: Watch,
) -> PyResult<Outcome> {
    watch.over(py, move |caller| {
        let (source, given) = (input.open()?, options.value()?);
        let folder = folder(out, &source.inputs)?;
        let mut options = OptimizeOptions::default();
        options.max_ratio = option(&given, "max_ratio")?.unwrap_or(options.max_ratio);
        options.curves = folder.is_some();
        options.evaluation = match option::<String>(&given, "by")?.as_deref() {
            None | Some("auto") => Evaluation::Auto,
            Some("formula") => Evaluation::Formula,
            Some("simulation") => Evaluation::Simulation,
            Some(other) => {
                let remedy = "choose from `auto`, `formula` and `simulation`";
                return Err(Failure::new("by", format!("unknown value `{other}`"), remedy));
            }
        };
        let found = fairq::optimize(&source.document, &options, caller)?;
        let page = move |found: &_| source.titled(optimum::page(found));
        folder.map_or(Ok(()), |folder| folder.store(&found, &page(&found)))?;
        Ok(Outcome::new(found, page))
    })
}
