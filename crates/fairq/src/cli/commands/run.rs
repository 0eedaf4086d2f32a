//! `fairq run`.

use std::path::PathBuf;

use fairq_model::Warning;
use fairq_report::{csv, json};
use fairq_study::{list_jobs, settings_of};

use crate::cli::destination::Destination;
use crate::cli::flags::{MeasureFlags, ModelFlags, RunFlags};
use crate::cli::output::{OutputFlags, store};
use crate::cli::progress::Progress;
use crate::cli::{Failure, Result, Status, console};
use crate::frontend::{Source, commands};

/// Simulate a scenario, and give estimates with confidence intervals
#[derive(Debug, clap::Args)]
pub struct Args {
    /// A scenario in TOML or JSON; - reads standard input
    file: PathBuf,

    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    measure: MeasureFlags,
    #[command(flatten)]
    output: OutputFlags,

    /// Also write the rows of each replication: CSV, or JSON if the name ends in .json
    #[arg(long, value_name = "FILE")]
    replications_out: Option<PathBuf>,

    /// Also write the jobs of one replication from its empty start, as CSV that `replay` reads
    #[arg(long, value_name = "FILE")]
    jobs_out: Option<PathBuf>,
}

impl Args {
    pub fn execute(self) -> Result<Status> {
        let source = Source::open(&self.file, &[&self.model, &self.run, &self.measure])?;
        if !source.document.to_json()["target"].is_null() {
            let message = "`run` does not judge the [[target]] tables. \
                           `fairq optimize --keep-weights` does.";
            console::warn(&[Warning::new("ignored-key", message)]);
        }
        if source.document.has_trace() {
            return self.serve_trace(source);
        }
        let replications = Destination::check_given(&self.replications_out, &source.inputs)?;
        if replications.is_some() {
            source.document.scenario()?.check_replication_rows()?;
        }
        let jobs_out = Destination::check_given(&self.jobs_out, &source.inputs)?;
        let progress = Progress::new("simulating").with_partial_results();
        let outcome = commands::run(source, self.output.folder(), &progress)?;
        drop(progress);
        self.output.print(&outcome)?;
        if let Some(file) = replications {
            let rows = outcome.found.0.replication_rows();
            file.write(|out| match file.has_extension("json") {
                true => json::replications(out, &rows),
                false => csv::replications(out, &rows),
            })?;
        }
        store(&outcome)?;
        if let Some(file) = jobs_out {
            let (run, scenario) = &outcome.found;
            let jobs = scenario.run.fixed_length().or(run.results.jobs).unwrap_or(1);
            let share = jobs.div_ceil(scenario.run.replications.into());
            let (trace, served) = list_jobs(scenario, share, &Progress::new("listing jobs"))?;
            file.write_jobs(&trace, &served, scenario.queue.station().can_lose_jobs())?;
        }
        Ok(Status::Done)
    }

    fn serve_trace(&self, source: Source) -> Result<Status> {
        if self.replications_out.is_some() {
            let cause = "a [trace] is served once, and has no replications";
            return Err(Failure::new("--replications-out", cause, "--jobs-out lists its jobs"));
        }
        let jobs_out = Destination::check_given(&self.jobs_out, &source.inputs)?;
        let outcome =
            commands::run_trace(source, self.output.folder(), &Progress::new("replaying"))?;
        self.output.print(&outcome)?;
        if let Some(file) = jobs_out {
            let (replay, scenario) = &outcome.found;
            let settings = settings_of(scenario);
            file.write_jobs(
                &settings.sped_up(&scenario.trace),
                &replay.jobs,
                settings.can_lose_jobs(),
            )?;
        }
        store(&outcome)?;
        Ok(Status::Done)
    }
}
