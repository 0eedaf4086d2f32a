//! The command line. It is in the library so that the Python package can install the same command.
//!
//! [`main`] parses the arguments, and runs one of [`commands`] on a pool of threads. A command reads
//! its flags, calls the steps in [`crate::frontend`] that Python calls too, and prints the outcome.

mod commands;
mod console;
mod destination;
mod flags;
mod interrupt;
mod output;
mod progress;
mod reading;
mod server;
mod tips;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};
use fairq_model::Discipline;

use crate::frontend::{Failure, Result};
use commands::Command;

/// How a command ended: its exit code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Status {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Inconclusive = 3,
    Interrupted = 130,
}

/// Simulate and solve servers that weighted classes of jobs share
#[derive(Debug, Parser)]
#[command(name = "fairq", bin_name = "fairq", version, max_term_width = 100)]
#[command(after_help = after_help())]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Threads to work on; results do not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 100)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

fn after_help() -> String {
    let rule = |policy: &Discipline| format!("  {policy:<19}  {}\n", policy.rule());
    let rules: String = Discipline::ALL.iter().map(rule).collect();
    format!(
        "Policies:\n{rules}\n\
         Exit codes:\n  0 done; 1 a check failed or the targets cannot be met; 2 bad input or an I/O \
         error;\n  3 inconclusive; 130 interrupted\n\n\
         To begin:\n  fairq example two-classes > two-classes.toml\n  fairq run two-classes.toml"
    )
}

/// Runs the command that `args` give, the program's name first, and returns its exit code.
///
/// After Ctrl-C it does not return: the process ends by the signal.
pub fn main(args: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let args: Vec<OsString> = args.into_iter().map(Into::into).collect();
    let status = match Cli::try_parse_from(&args) {
        Ok(cli) => {
            interrupt::watch();
            cli.execute().unwrap_or_else(console::report)
        }
        Err(mut usage) => {
            // clap gives `--help` and `--version` as errors too, but for standard output.
            tips::add(&mut usage, &Cli::command(), &args);
            // A closed pipe, as in `fairq --help | head`, is no error.
            let _ = usage.print();
            if usage.use_stderr() { Status::BadInput } else { Status::Done }
        }
    };
    if interrupt::is_interrupted() {
        interrupt::end();
    }
    status as u8
}

impl Cli {
    fn execute(self) -> Result<Status> {
        // For rayon, 0 means a thread for each core.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        let pool = pool.build().map_err(|error| {
            Failure::new("--threads", format!("cannot start the threads: {error}"), "ask for fewer")
        })?;
        pool.install(|| self.command.execute())
    }
}

#[test]
fn the_flags_are_consistent() {
    Cli::command().debug_assert();
}
