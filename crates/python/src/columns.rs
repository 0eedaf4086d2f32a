//! A trace in memory, such as a DataFrame, as the package passes it: a list of named columns.

use fairq::InputError;
use fairq::trace::{self, Column, Trace, TraceOptions};
use pyo3::prelude::*;

/// What errors call a trace in memory, and the class of its jobs if it names none.
const NAME: &str = "trace";

/// One column. Python gives a pair: the NumPy kind `f`, `i` or `M` (date-times, in nanoseconds)
/// with the bytes of 64-bit values, or else any other letter with a list of strings.
#[derive(Clone)]
pub enum Cells {
    Floats(Vec<f64>),
    Integers(Vec<i64>),
    DateTimes(Vec<i64>),
    Text(Vec<String>),
}

impl FromPyObject<'_, '_> for Cells {
    type Error = PyErr;

    fn extract(column: Borrowed<PyAny>) -> PyResult<Self> {
        let (code, cells): (char, Bound<PyAny>) = column.extract()?;
        let words = || cells.extract::<&[u8]>().map(|bytes| bytes.as_chunks().0.iter().copied());
        Ok(match code {
            'f' => Self::Floats(words()?.map(f64::from_ne_bytes).collect()),
            'i' => Self::Integers(words()?.map(i64::from_ne_bytes).collect()),
            'M' => Self::DateTimes(words()?.map(i64::from_ne_bytes).collect()),
            _ => Self::Text(cells.extract()?),
        })
    }
}

/// The trace that `reading` makes of `columns`.
pub fn from_columns(
    columns: &[(String, Cells)],
    reading: &TraceOptions,
) -> Result<Trace, InputError> {
    let borrowed = columns.iter().map(|(name, cells)| match cells {
        Cells::Floats(cells) => (name.as_str(), Column::Floats(cells)),
        Cells::Integers(cells) => (name.as_str(), Column::Integers(cells)),
        Cells::DateTimes(cells) => (name.as_str(), Column::DateTimes(cells)),
        Cells::Text(cells) => (name.as_str(), Column::Text(cells)),
    });
    trace::from_columns(NAME, &borrowed.collect::<Vec<_>>(), reading)
}
