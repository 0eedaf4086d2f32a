//! What a command found, as a mapping from the name of a form to its bytes.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use fairq::Monitor;
use fairq::frontend::{self, Answer, Failure, Format, Result};
use fairq_report::{Page, json, terminal};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;

use crate::watch::Watch;

const FORMATS: [(&str, Format); 4] = [
    ("json", Format::Json),
    ("csv", Format::Csv),
    ("markdown", Format::Markdown),
    ("latex", Format::Latex),
];

type Form = Arc<dyn Fn(&mut Vec<u8>, &dyn Monitor) -> Result<()> + Send + Sync>;

type Write<A> = dyn Fn(&A, &mut Vec<u8>) -> Result<()> + Send + Sync;

/// Each form is written only when it is asked for, as a large sweep takes a while.
#[pyclass(frozen, mapping, module = "fairq._native")]
pub struct Outcome(BTreeMap<&'static str, Form>);

impl Outcome {
    /// Fills the folder `out` of a command, if it was given one.
    pub fn stored<T: Send + Sync + 'static>(
        outcome: Arc<frontend::Outcome<T>>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        outcome.store(monitor)?;
        let mut forms = Self::new(Arc::clone(&outcome), frontend::Outcome::page);
        let curves = move |out: &mut Vec<u8>, monitor: &dyn Monitor| {
            written(json::write_dense(out, &outcome.full_page(monitor)?.plots_as_json()))
        };
        forms.0.insert("full_plots", Arc::new(curves));
        Ok(forms)
    }

    /// The forms that every `answer` has. `page` draws its report, and must be quick.
    pub fn new<A: Answer + Send + Sync + 'static>(
        answer: Arc<A>,
        page: fn(&A) -> Result<Page>,
    ) -> Self {
        let mut forms = Self(BTreeMap::new());
        let mut add = |name, write: Box<Write<A>>| {
            let answer = Arc::clone(&answer);
            forms.0.insert(name, Arc::new(move |out, _| write(&answer, out)));
        };
        for (name, format) in FORMATS {
            add(name, Box::new(move |it, out| written(it.write(format, out))));
        }
        add(
            "text",
            Box::new(|it, out| {
                written(it.write(Format::Table, out))?;
                out.extend(terminal::warnings(&it.warnings(Format::Table), false).bytes());
                Ok(())
            }),
        );
        add("warnings", Box::new(|it, out| written(json::write(out, &it.warnings(Format::Json)))));
        add("html", Box::new(move |it, out| page(it).map(|it| out.extend(it.embedded().bytes()))));
        add(
            "plots",
            Box::new(move |it, out| written(json::write_dense(out, &page(it)?.plots_as_json()))),
        );
        forms
    }

    /// Adds the form `name`.
    pub fn with(
        mut self,
        name: &'static str,
        write: impl Fn(&mut Vec<u8>) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        self.0.insert(name, Arc::new(move |out, _| write(out)));
        self
    }
}

/// The outcome of writing a form to memory.
pub fn written(outcome: io::Result<()>) -> Result<()> {
    outcome.map_err(|error| Failure::unwritable("the results".as_ref(), &error))
}

#[pymethods]
impl Outcome {
    fn keys(&self) -> Vec<&'static str> {
        self.0.keys().copied().collect()
    }

    fn __getitem__(&self, py: Python, name: String) -> PyResult<Vec<u8>> {
        let form = self.0.get(&*name).cloned().ok_or_else(|| PyKeyError::new_err(name.clone()))?;
        Watch(Some(1), None).over(py, move |caller| {
            let mut bytes = Vec::new();
            form(&mut bytes, caller)?;
            Ok(bytes)
        })
    }
}
