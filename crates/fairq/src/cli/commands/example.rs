//! `fairq example`.

use clap::builder::PossibleValuesParser;
use fairq_input::Document;

use crate::cli::{Result, Status, console};
use crate::frontend::{EXAMPLES, example};

/// List the built-in scenarios, or print one
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The scenario to print
    #[arg(value_parser = PossibleValuesParser::new(EXAMPLES.iter().map(|(name, _)| name)))]
    name: Option<String>,
}

impl Args {
    pub fn execute(self) -> Result<Status> {
        match self.name.as_deref().and_then(example) {
            Some(text) => console::print_text(&text)?,
            None => console::print_text(&listing()?)?,
        }
        Ok(Status::Done)
    }
}

/// A line for each example, its name first.
fn listing() -> Result<String> {
    let width = EXAMPLES.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let line = |(name, text): &(&str, &str)| {
        let document = Document::from_text(name, text, "")?;
        Ok(format!("{name:width$}  {}\n", document.title().unwrap_or_default()))
    };
    EXAMPLES.iter().map(line).collect()
}
