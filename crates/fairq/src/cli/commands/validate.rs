//! `fairq validate`.

use std::path::PathBuf;

use clap::{ArgMatches, Command, FromArgMatches, Id};
use fairq_model::{Verdict, Warning};
use fairq_report::validation;
use fairq_study::ValidateOptions;

use crate::cli::destination::Destination;
use crate::cli::flags::{self, MeasureFlags, ModelFlags, RunFlags};
use crate::cli::output::{OutputFlags, store};
use crate::cli::progress::Progress;
use crate::cli::{Result, Status};
use crate::frontend::{Source, commands};

/// Test formulas against simulation: a scenario's [[check]] tables, or else all that `solve` knows
#[derive(Debug, clap::Args)]
pub struct Args {
    // First, because reading the other fields uses up their flags.
    #[command(flatten)]
    given: Given,

    /// Scenarios in TOML or JSON, or folders of them; - reads standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// The most that the chance of any false failure may be, over all checks together
    #[arg(long, value_name = "CHANCE", value_parser = flags::number)]
    #[arg(default_value_t = ValidateOptions::default().false_failure_rate)]
    false_failure_rate: f64,

    /// The relative half-width that a pass needs, for checks that give none
    #[arg(long, value_name = "FRACTION", value_parser = flags::number)]
    resolution: Option<f64>,

    /// Take every check's true value from an exact or numerical method, and simulate nothing
    #[arg(long, value_name = "SOURCE", value_parser = ["solve"])]
    using: Option<String>,

    /// Test this point of the sweep alone; the first is 1
    #[arg(long, value_name = "N")]
    point: Option<usize>,

    /// Also write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    measure: MeasureFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn execute(self) -> Result<Status> {
        let (documents, inputs) =
            Source::open_all(&self.paths, &[&self.model, &self.run, &self.measure])?;
        let junit = Destination::check_given(&self.junit, &inputs)?;
        let mut options = ValidateOptions::default();
        options.false_failure_rate = self.false_failure_rate;
        options.using_solve = self.using.is_some();
        (options.resolution, options.point, options.flags) =
            (self.resolution, self.point, self.given.0);

        let progress = Progress::new("validating").with_partial_results();
        let mut outcome =
            commands::validate(&documents, &inputs, &options, self.output.folder(), &progress)?;
        drop(progress);
        outcome.found.warnings.extend(ignored(&options.flags));
        self.output.print(&outcome)?;
        if let Some(junit) = junit {
            junit.write(|out| out.write_all(validation::junit(&outcome.found).as_bytes()))?;
        }
        store(&outcome)?;
        Ok(match outcome.found.verdict {
            Verdict::Pass => Status::Done,
            Verdict::Fail => Status::Failed,
            Verdict::Inconclusive => Status::Inconclusive,
        })
    }
}

/// A note for each of `flags` that only `run` has a use for.
fn ignored(flags: &[String]) -> impl Iterator<Item = Warning> {
    let pairs = [("--precision", "--resolution"), ("--confidence", "--false-failure-rate")];
    let given = pairs.into_iter().filter(|pair| flags.iter().any(|flag| flag.starts_with(pair.0)));
    given.map(|(flag, other)| {
        Warning::new("ignored-flag", format!("`{flag}` has no effect on verdicts. Use `{other}`."))
    })
}

/// The flags that change the scenarios, as they were typed.
#[derive(Debug)]
struct Given(Vec<String>);

impl FromArgMatches for Given {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        use clap::Args;
        let groups = [ModelFlags::group_id(), RunFlags::group_id(), MeasureFlags::group_id()];
        let members = groups.iter().flatten().filter_map(|id| matches.get_many::<Id>(id.as_str()));
        let mut words = Vec::new();
        for id in fairq_report::text::distinct(members.flatten().map(Id::as_str)) {
            let values = matches.get_raw(id).into_iter().flatten();
            words.extend(
                values.map(|value| format!("--{}={}", id.replace('_', "-"), value.display())),
            );
        }
        Ok(Self(words))
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl clap::Args for Given {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}
