//! `fairq example`.

use clap::builder::PossibleValuesParser;
use fairq_input::Document;

use crate::cli::{Result, Status, console};

macro_rules! examples {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../../scenarios/", $name, ".toml")))),*]
    };
}

/// Copies of `configs/*.toml`, because a packaged crate holds only its own folder.
const EXAMPLES: &[(&str, &str)] = &examples![
    "two-classes",
    "link",
    "heavy-tails",
    "renewal",
    "worker-pools",
    "load-sweep",
    "latency-targets"
];

/// List the built-in scenarios, or print one
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The scenario to print
    #[arg(value_parser = PossibleValuesParser::new(EXAMPLES.iter().map(|(name, _)| name)))]
    name: Option<String>,
}

impl Args {
    pub fn execute(self) -> Result<Status> {
        match EXAMPLES.iter().find(|(name, _)| Some(*name) == self.name.as_deref()) {
            Some((_, text)) => console::print_text(&text.replace('\r', ""))?,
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
