//! The input that a command is given.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use fairq_input::{Document, TraceOptions};
use fairq_model::{Scenario, Warning};
use fairq_report::{Page, text};
use serde_json::{Value, json};

use super::Result;
use crate::find::find_scenarios;

/// A group of flags that change a scenario.
pub trait Overrides {
    /// Makes the changes.
    fn apply(&self, document: &mut Document) -> Result<()>;
}

/// A scenario with flags applied.
pub struct Source {
    /// The scenario.
    pub document: Document,
    /// The file and the data files that it names, none of which an output may replace.
    pub inputs: Vec<PathBuf>,
}

impl Source {
    /// Reads `path`, or standard input for `-`.
    pub fn open(path: &Path, overrides: &[&dyn Overrides]) -> Result<Self> {
        let document = if path == Path::new("-") {
            Document::from_reader("standard input", io::stdin())?
        } else {
            Document::open(path)?
        };
        let mut source = Self::of(document, path.parent().unwrap_or(Path::new("")), overrides)?;
        source.inputs.push(path.to_owned());
        Ok(source)
    }

    /// Takes a `document` whose paths are relative to `folder`.
    pub fn of(mut document: Document, folder: &Path, overrides: &[&dyn Overrides]) -> Result<Self> {
        overrides.iter().try_for_each(|flags| flags.apply(&mut document))?;
        let mut inputs = Vec::new();
        named_files(&document.to_json(), folder, &mut inputs);
        Ok(Self { document, inputs })
    }

    /// Each scenario at or under `paths` once, and the inputs of them all.
    pub fn open_all(
        paths: &[PathBuf],
        overrides: &[&dyn Overrides],
    ) -> Result<(Vec<Document>, Vec<PathBuf>)> {
        let (mut documents, mut inputs, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for path in paths {
            for file in find_scenarios(path)? {
                if seen.insert(file.canonicalize().unwrap_or(file.clone())) {
                    let source = Self::open(&file, overrides)?;
                    documents.push(source.document);
                    inputs.extend(source.inputs);
                }
            }
        }
        Ok((documents, inputs))
    }

    /// The scenario alone, with a warning if that leaves a sweep aside.
    pub fn scenario_to_run(&self) -> Result<Scenario> {
        let mut scenario = self.document.scenario()?;
        scenario.warnings.extend(self.ignored_sweep());
        Ok(scenario)
    }

    pub(super) fn ignored_sweep(&self) -> Option<Warning> {
        let message = "`run` simulates the scenario without its [sweep]. \
                       Use `fairq campaign` to simulate every point.";
        self.document.has_sweep().then(|| Warning::new("ignored-sweep", message))
    }

    /// `page` under the scenario's title, or else its file's name.
    pub(super) fn titled(&self, mut page: Page) -> Page {
        let file = Path::new(self.document.name()).file_name().unwrap_or_default();
        page.title(self.document.title().unwrap_or(&file.to_string_lossy()));
        page
    }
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

/// `Replay of a.csv, b.csv`; or `Replay`, for a trace in memory.
pub(super) fn title_with_files(title: &str, files: &[PathBuf]) -> String {
    let names = files.iter().filter_map(|path| Some(path.file_name()?.to_string_lossy()));
    let names: Vec<_> = names.collect();
    if names.is_empty() {
        title.to_owned()
    } else {
        format!("{title} of {}", text::list(&names, 3))
    }
}

/// For a replay's results: its files, and those flags on reading them that were given.
pub(super) fn trace_echo(traces: &[PathBuf], options: &TraceOptions) -> Value {
    let files: Vec<_> = traces.iter().map(|path| path.to_string_lossy()).collect();
    let mut echo = json!({ "files": files });
    for (flag, value) in json!(options).as_object().into_iter().flatten() {
        if !value.is_null() {
            echo[flag] = value.clone();
        }
    }
    echo
}
