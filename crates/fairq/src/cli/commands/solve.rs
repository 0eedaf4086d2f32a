//! `fairq solve`.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::builder::{PossibleValue, PossibleValuesParser};
use fairq_analytic::{SolveError, SolveOptions, methods, solve};
use fairq_input::{Document, Point};
use fairq_model::{Metric, Monitor, Results, Scenario, Warning};
use fairq_report::{Page, PointResults, Sweep};
use rayon::prelude::*;

use crate::cli::flags::{MeasureFlags, ModelFlags};
use crate::cli::interrupt::CtrlC;
use crate::cli::output::OutputFlags;
use crate::cli::progress::Progress;
use crate::cli::source::Source;
use crate::cli::{Failure, Result, Status, curves};

/// Compute every formula that applies to a scenario, or to each point of its sweep
#[derive(Debug, clap::Args)]
pub struct Args {
    /// A scenario in TOML or JSON; - reads standard input
    file: PathBuf,

    /// Use this method alone, however costly
    #[arg(long, value_name = "NAME", value_parser = method_names())]
    method: Option<String>,

    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    measure: MeasureFlags,
    #[command(flatten)]
    output: OutputFlags,
}

fn method_names() -> PossibleValuesParser {
    methods().iter().map(|each| PossibleValue::new(each.name()).help(each.description())).into()
}

impl Args {
    pub fn execute(self) -> Result<Status> {
        let source = Source::open(&self.file, &[&self.model, &self.measure])?;
        let mut options = SolveOptions::default();
        options.method = self.method;
        let output = self.output.open(&source.inputs)?;

        if source.document.has_sweep() {
            let sweep = solve_sweep(&source.document, &options)?;
            output.print(&sweep)?;
            output.store(&sweep, || Ok(source.titled(Page::of_sweep("solve", &sweep))))?;
        } else {
            let scenario = source.document.scenario()?;
            let results = solve_one(&scenario, &options, &Progress::new("solving"))?;
            output.print(&results)?;
            output.store(&results, || {
                let curves = curves::solved(&scenario, &results, &options)?;
                Ok(source.titled(Page::of_results("solve", &results, Some(&curves))))
            })?;
        }
        Ok(Status::Done)
    }
}

fn solve_one(
    scenario: &Scenario,
    options: &SolveOptions,
    monitor: &dyn Monitor,
) -> std::result::Result<Results, SolveError> {
    let mut results = solve(scenario, options, monitor)?;
    if options.method.is_none() && results.rows.iter().all(|row| row.metric != Metric::MeanSojourn)
    {
        let message =
            "No formula gives the mean sojourn times here. `fairq run` simulates any scenario.";
        results.warnings.push(Warning::new("no-formula", message));
    }
    Ok(results)
}

/// A point that cannot be solved is recorded with its reason. If none can, that is an error.
fn solve_sweep(document: &Document, options: &SolveOptions) -> Result<Sweep> {
    let points = document.points()?;
    let (progress, done) = (Progress::new("solving"), AtomicUsize::new(0));
    let solve_point = |point: Point| {
        let outcome = point.document.scenario().map_err(Failure::from).and_then(|mut scenario| {
            // The sweep echoes the input once, for all its points.
            scenario.echo.take();
            Ok(solve_one(&scenario, options, &CtrlC)?)
        });
        progress.progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / points.len() as f64);
        CtrlC.check()?;
        Ok((point.values, outcome))
    };
    let all = (0..points.len()).into_par_iter().filter_map(|index| points.get(index));
    let solved: Vec<_> = all.map(solve_point).collect::<Result<_>>()?;
    if let Some((_, Err(first))) = solved.first()
        && solved.iter().all(|(_, outcome)| outcome.is_err())
    {
        return Err(first.clone());
    }
    let points = solved.into_iter().map(|(point, outcome)| PointResults {
        point,
        outcome: outcome.map_err(|failure| failure.reason()),
    });
    Ok(Sweep::new(document.to_json(), points.collect()))
}
