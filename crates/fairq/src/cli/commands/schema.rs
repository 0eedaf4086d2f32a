//! `fairq schema`.

use crate::cli::{Result, Status, console};

/// Print the JSON Schema of scenario files, for editors to complete and check keys with
#[derive(Debug, clap::Args)]
pub struct Args {}

impl Args {
    pub fn execute(self) -> Result<Status> {
        console::print(|out| fairq_report::json::write(out, &fairq_input::schema()))?;
        Ok(Status::Done)
    }
}
