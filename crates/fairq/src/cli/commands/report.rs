//! `fairq report`. It copies stored points and computes none, so it needs no scenario.

use std::path::PathBuf;

use crate::campaign::Store;
use crate::cli::{Result, Status};
use crate::frontend::Format;

/// Merge a campaign's shards, or take its one folder, and write the reports again
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The --out folders of `fairq campaign`, in any order
    #[arg(required = true, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    folders: Vec<PathBuf>,

    /// The folder for the merged work and its reports; it may be one of the others
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    out: PathBuf,

    /// Report what is there even if points are missing
    #[arg(long)]
    partial: bool,

    /// The form of standard output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn execute(self) -> Result<Status> {
        let store = Store::merge(&self.folders, &self.out, self.partial)?;
        let already_warned = None;
        super::campaign::report(&store, self.format, already_warned)
    }
}
