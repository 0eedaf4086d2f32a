//! `fairq solve`.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use fairq_analytic::{SolveOptions, methods};
use fairq_report::Page;

use crate::cli::flags::{MeasureFlags, ModelFlags};
use crate::cli::output::OutputFlags;
use crate::cli::progress::Progress;
use crate::cli::{Result, Status, curves};
use crate::frontend::Source;
use crate::{solve, solve_sweep};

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
            let sweep = solve_sweep(&source.document, &options, &Progress::new("solving"))?;
            output.print(&sweep)?;
            output.store(&sweep, || Ok(source.titled(Page::of_sweep("solve", &sweep))))?;
        } else {
            let scenario = source.document.scenario()?;
            let results = solve(&scenario, &options, &Progress::new("solving"))?;
            output.print(&results)?;
            output.store(&results, || {
                let curves =
                    curves::solved(&scenario, &results, &options, &Progress::new("plotting"))?;
                Ok(source.titled(Page::of_results("solve", &results, Some(&curves))))
            })?;
        }
        Ok(Status::Done)
    }
}
