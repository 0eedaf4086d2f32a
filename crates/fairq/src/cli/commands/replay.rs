//! `fairq replay`.

use std::path::PathBuf;

use fairq_input::read_trace;

use crate::cli::destination::Destination;
use crate::cli::output::store;
use crate::cli::progress::Progress;
use crate::cli::reading::TraceFlags;
use crate::cli::{Failure, Result, Status};
use crate::frontend::commands;

/// Serve a recorded list of jobs under a policy
#[derive(Debug, clap::Args)]
#[command(mut_arg("sizes", |sizes| sizes.hide(true)))]
pub struct Args {
    /// Files of jobs: tables, JSON Lines or access logs, also gzipped; - reads standard input
    #[arg(required = true, value_name = "TRACE")]
    traces: Vec<PathBuf>,

    #[command(flatten)]
    flags: TraceFlags,

    /// Also write each job's start, departure, sojourn and outcome as CSV, in input order
    #[arg(long, value_name = "FILE")]
    jobs_out: Option<PathBuf>,
}

impl Args {
    pub fn execute(self) -> Result<Status> {
        let settings = self.flags.settings()?;
        if !settings.measure.sizes.is_empty() {
            let remedy = "--out plots slowdown against size, and --jobs-out lists every job";
            return Err(Failure::new(
                "--sizes",
                "a trace need not have jobs of these sizes",
                remedy,
            ));
        }
        let options = self.flags.reading.options();
        let jobs_out = Destination::check_given(&self.jobs_out, &self.traces)?;

        let read = || Ok(read_trace(&self.traces, &options, &Progress::new("reading"))?);
        let (input, out) = ((&self.traces[..], &options), self.flags.output.folder());
        let outcome =
            commands::replay(input, read, settings.clone(), out, &Progress::new("replaying"))?;
        self.flags.output.print(&outcome)?;
        if let Some(file) = jobs_out {
            let (replay, trace) = &outcome.found;
            file.write_jobs(&settings.sped_up(trace), &replay.jobs, settings.can_lose_jobs())?;
        }
        store(&outcome)?;
        Ok(Status::Done)
    }
}
