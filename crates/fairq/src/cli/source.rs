//! The scenario file that a command is given.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use fairq_input::Document;
use fairq_report::Page;
use serde_json::Value;

use super::flags::Overrides;
use super::{Failure, Result};

/// Just past the limit on a scenario, so that the reader names that limit.
const MOST_BYTES: u64 = 17 << 20;

/// A scenario with flags applied.
pub struct Source {
    pub document: Document,
    /// The file and the data files that it names, none of which an output may replace.
    pub inputs: Vec<PathBuf>,
}

impl Source {
    /// Reads `path`, or standard input for `-`.
    pub fn open(path: &Path, overrides: &[&dyn Overrides]) -> Result<Self> {
        let mut document = if path == Path::new("-") { piped()? } else { Document::open(path)? };
        overrides.iter().try_for_each(|flags| flags.apply(&mut document))?;
        let mut inputs = vec![path.to_owned()];
        named_files(&document.to_json(), path.parent().unwrap_or(Path::new("")), &mut inputs);
        Ok(Self { document, inputs })
    }

    /// `page` under the scenario's title, or else its file's name.
    pub fn titled(&self, mut page: Page) -> Page {
        let file = Path::new(self.document.name()).file_name().unwrap_or_default();
        page.title(self.document.title().unwrap_or(&file.to_string_lossy()));
        page
    }
}

fn piped() -> Result<Document> {
    const NAME: &str = "standard input";
    let text = io::read_to_string(io::stdin().take(MOST_BYTES)).map_err(|error| {
        Failure::new(NAME, error.to_string(), "save the scenario to a file, and name that")
    })?;
    Ok(Document::from_text(NAME, text.trim_start_matches('\u{feff}'), "")?)
}

/// Any text in a scenario that is the path of a file, whichever key it is under.
fn named_files(value: &Value, folder: &Path, found: &mut Vec<PathBuf>) {
    match value {
        Value::String(text) => found.extend(Some(folder.join(text)).filter(|path| path.is_file())),
        Value::Array(items) => items.iter().for_each(|item| named_files(item, folder, found)),
        Value::Object(table) => table.values().for_each(|item| named_files(item, folder, found)),
        _ => {}
    }
}
