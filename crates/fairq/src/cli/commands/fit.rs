//! `fairq fit`.

use std::path::PathBuf;

use clap::ValueEnum;
use fairq_input::read_trace;
use fairq_report::text;
use fairq_study::{ArrivalModel, FitOptions, SizeLaw};

use crate::cli::output::print_report_path;
use crate::cli::progress::Progress;
use crate::cli::reading::TraceFlags;
use crate::cli::{Result, Status, console};
use crate::frontend::commands::fit::{SCENARIO, SELF_TEST, fit};

/// Make a scenario from a log, and test it against the log's own delays
#[derive(Debug, clap::Args)]
#[command(
    mut_arg("policy", |policy| policy.required(false).default_value("fcfs")),
    mut_arg("traffic", |it| it.help("Multiply the traffic in the scenario; the self-test is of the log's own")),
    mut_arg("from", |it| it.help("Fit only the jobs from this time, counted from the first arrival")),
    mut_arg("to", |it| it.help("Fit only the jobs before this time")),
    mut_arg("out", |out| out.required(true).help("The folder for scenario.toml and its data files")),
)]
pub struct Args {
    /// Files of jobs, as for `replay`; - reads standard input
    #[arg(required = true, value_name = "TRACE")]
    traces: Vec<PathBuf>,

    /// The model of arrivals; auto chooses by the evidence
    #[arg(long, value_enum, default_value = "auto")]
    arrivals: Arrivals,

    /// The law of sizes; more formulas apply to phase-type
    #[arg(long, value_enum, default_value = "empirical")]
    size_law: Sizes,

    #[command(flatten)]
    flags: TraceFlags,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Arrivals {
    Auto,
    Poisson,
    Mmpp,
    Schedule,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Sizes {
    Empirical,
    PhaseType,
}

impl Args {
    pub fn execute(self) -> Result<Status> {
        let (settings, mut options) = (self.flags.settings()?, FitOptions::default());
        options.arrivals = match self.arrivals {
            Arrivals::Auto => ArrivalModel::Auto,
            Arrivals::Poisson => ArrivalModel::Poisson,
            Arrivals::Mmpp => ArrivalModel::Mmpp,
            Arrivals::Schedule => ArrivalModel::Schedule,
        };
        options.size_law = match self.size_law {
            Sizes::Empirical => SizeLaw::Empirical,
            Sizes::PhaseType => SizeLaw::PhaseType,
        };
        let (reading, out) = (self.flags.reading.options(), self.flags.output.folder());
        let read = || Ok(read_trace(&self.traces, &reading, &Progress::new("reading"))?);
        let fitted =
            fit(&self.traces, read, (&settings, &options), out, &Progress::new("fitting"))?;
        self.flags.output.print(&fitted)?;
        let folder = out.unwrap_or("".as_ref());
        print_report_path(&folder.join(SELF_TEST));
        let path = folder.join(SCENARIO);
        console::print_to_stderr(&format!("wrote {}\n", text::printable(&path.to_string_lossy())));
        Ok(Status::Done)
    }
}
