//! Scenarios and options, as the package passes them.

use std::path::{Path, PathBuf};

use fairq::Document;
use fairq::frontend::{Failure, Overrides, Result, Source};
use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::columns::{Cells, from_columns};

/// What the package writes in a `[trace]` for the file of jobs that are in memory.
const IN_MEMORY: &str = "<in memory>";

/// A Python value that has been written as JSON.
#[derive(FromPyObject)]
pub struct Json(String);

impl Json {
    pub fn value(&self) -> Result<Value> {
        let refuse = |error: serde_json::Error| Failure::new("", error.to_string(), "simplify it");
        serde_json::from_str(&self.0).map_err(refuse)
    }
}

/// The keyword argument `key`, unless it is `None`.
pub fn option<T: DeserializeOwned>(options: &Value, key: &str) -> Result<Option<T>> {
    serde_json::from_value(options[key].clone())
        .map_err(|error| Failure::new(key, error.to_string(), "give a value of that type"))
}

/// For each changed key: the argument that errors name, the dotted key, and its value.
#[derive(FromPyObject)]
pub struct Changes(Vec<(String, String, Json)>);

impl Changes {
    /// The flags that make the same changes.
    pub fn flags(&self) -> Vec<String> {
        let flag = |(_, key, Json(value)): &(String, String, Json)| match key.as_str() {
            "run.seed" => format!("--seed={value}"),
            _ => format!("--set={key}={value}"),
        };
        self.0.iter().map(flag).collect()
    }
}

impl Overrides for Changes {
    fn apply(&self, document: &mut Document) -> Result<()> {
        for (argument, key, value) in &self.0 {
            document.set_from(argument, key, value.value()?)?;
        }
        Ok(())
    }
}

/// A dict or some paths, and the changes to make.
#[derive(FromPyObject)]
pub struct Input {
    pub dict: Option<Json>,
    paths: Vec<PathBuf>,
    pub changes: Changes,
    columns: Option<Vec<(String, Cells)>>,
}

impl Input {
    pub fn open(&self) -> Result<Source> {
        match (&self.dict, &self.paths[..]) {
            (Some(json), _) => {
                let document = Document::from_json(json.value()?, "")?;
                if let Some(columns) = self.columns.clone() {
                    document.hold_trace(IN_MEMORY, move |reading| from_columns(&columns, reading));
                }
                Source::of(document, Path::new(""), &[&self.changes])
            }
            (None, [path]) => Source::open(path, &[&self.changes]),
            _ => Err(Failure::new("scenario", "this takes one scenario", "give a path or a dict")),
        }
    }

    /// The dict or each scenario under the paths, and all the files that they read.
    pub fn open_all(&self) -> Result<(Vec<Document>, Vec<PathBuf>)> {
        match self.dict {
            Some(_) => self.open().map(|source| (vec![source.document], source.inputs)),
            None => Source::open_all(&self.paths, &[&self.changes]),
        }
    }
}
