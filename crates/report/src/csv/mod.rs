//! CSV output that pandas, R and spreadsheets read with no options.

mod jobs;

use std::borrow::Borrow;
use std::io::{self, Write};

use fairq_model::{Results, Row, Sweep, SweptValues};
use serde_json::Value;

pub use jobs::jobs;

/// The columns of a result row.
pub const ROW_COLUMNS: [&str; 8] =
    ["class", "metric", "at", "value", "low", "high", "kind", "method"];

/// Writes records field by field. It buffers: call [`Writer::finish`].
pub struct Writer<W: Write> {
    csv: csv::Writer<W>,
}

impl<W: Write> Writer<W> {
    /// Starts with a header of `names`.
    pub fn new<'a>(out: W, names: impl IntoIterator<Item = &'a str>) -> io::Result<Self> {
        let csv = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(out);
        let mut writer = Self { csv };
        names.into_iter().try_for_each(|name| writer.text(name))?;
        writer.end_record()?;
        Ok(writer)
    }

    /// Text. What a spreadsheet would take for a formula gets a leading apostrophe.
    pub fn text(&mut self, text: &str) -> io::Result<()> {
        // `'=1` gets a second apostrophe, so that a reader can always remove exactly one.
        if text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']) {
            self.field(&format!("'{text}"))
        } else {
            self.field(text)
        }
    }

    /// A number with every digit that it needs, `inf`, or nothing.
    pub fn number(&mut self, number: impl Into<Option<f64>>) -> io::Result<()> {
        match number.into() {
            Some(number) if !number.is_nan() => self.field(ryu::Buffer::new().format(number)),
            _ => self.field(""),
        }
    }

    /// The value of a swept key. A table or a list is written as JSON.
    pub fn value(&mut self, value: &Value) -> io::Result<()> {
        match value {
            Value::Null => self.field(""),
            Value::String(text) => self.text(text),
            other => self.field(&other.to_string()),
        }
    }

    /// The fields of [`ROW_COLUMNS`], which end the record.
    pub fn row(&mut self, row: &Row) -> io::Result<()> {
        self.row_fields(row)?;
        self.end_record()
    }

    fn row_with_warning(&mut self, row: &Row) -> io::Result<()> {
        self.row_fields(row)?;
        self.text(row.warning.as_deref().unwrap_or_default())?;
        self.end_record()
    }

    /// The value that `point` has for each of `keys`.
    pub(crate) fn point(&mut self, keys: &[&str], point: &SweptValues) -> io::Result<()> {
        keys.iter().try_for_each(|&key| self.value(point.get(key).unwrap_or(&Value::Null)))
    }

    fn row_fields(&mut self, row: &Row) -> io::Result<()> {
        self.text(&row.class)?;
        self.text(row.metric.name())?;
        [row.at, row.value, row.low, row.high].into_iter().try_for_each(|x| self.number(x))?;
        self.text(row.kind.name())?;
        self.text(&row.method)
    }

    /// Ends the line.
    pub fn end_record(&mut self) -> io::Result<()> {
        self.csv.write_record(None::<&[u8]>).map_err(cause)
    }

    /// Writes what is still buffered.
    pub fn finish(mut self) -> io::Result<()> {
        self.csv.flush()
    }

    fn field(&mut self, field: &str) -> io::Result<()> {
        self.csv.write_field(field).map_err(cause)
    }
}

/// The conversion of the `csv` crate loses the error's kind, which is how a closed pipe is known.
fn cause(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

/// Result rows under a header, as `--format csv` prints them.
///
/// # Errors
///
/// If `out` cannot be written.
pub fn rows(out: impl Write, rows: &[Row]) -> io::Result<()> {
    let mut writer = Writer::new(out, ROW_COLUMNS)?;
    rows.iter().try_for_each(|row| writer.row(row))?;
    writer.finish()
}

/// The rows of every point, after a column for each swept key.
pub fn sweep(out: impl Write, sweep: &Sweep) -> io::Result<()> {
    points(out, Layout::Rows, &sweep.keys(), sweep.results().map(Ok))
}

/// As [`sweep`], with the code of each row's warning in a last column.
pub fn campaign(out: impl Write, sweep: &Sweep) -> io::Result<()> {
    points(out, Layout::RowsWithWarnings, &sweep.keys(), sweep.results().map(Ok))
}

/// The rows of each window, as in `windows.csv`.
pub fn windows(out: impl Write, results: &Results) -> io::Result<()> {
    points(out, Layout::Windows, &[], [Ok((&SweptValues::new(), results))])
}

/// The windows of every point, after a column for each swept key.
pub fn sweep_windows(out: impl Write, sweep: &Sweep) -> io::Result<()> {
    points(out, Layout::Windows, &sweep.keys(), sweep.results().map(Ok))
}

/// What [`points`] writes of each point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Its rows.
    Rows,
    /// Its rows, each with the code of its warning.
    RowsWithWarnings,
    /// Its windows, each row between its `from` and `to` and the code of its warning.
    Windows,
}

/// Writes `points` as they come, after a column for each of `keys`.
pub fn points<'a>(
    out: impl Write,
    layout: Layout,
    keys: &[&str],
    points: impl IntoIterator<Item = io::Result<(&'a SweptValues, impl Borrow<Results>)>>,
) -> io::Result<()> {
    let ends = if layout == Layout::Windows { &["from", "to"][..] } else { &[] };
    let last = (layout != Layout::Rows).then_some("warning");
    let mut writer =
        Writer::new(out, keys.iter().chain(ends).copied().chain(ROW_COLUMNS).chain(last))?;
    for found in points {
        let (point, results) = found?;
        let mut write = |ends: &[f64], row: &Row| {
            writer.point(keys, point)?;
            ends.iter().try_for_each(|&end| writer.number(end))?;
            if last.is_some() { writer.row_with_warning(row) } else { writer.row(row) }
        };
        let Results { rows, windows, .. } = results.borrow();
        match layout {
            Layout::Windows => windows.iter().try_for_each(|it| write(&[it.from, it.to], &it.row)),
            Layout::Rows | Layout::RowsWithWarnings => {
                rows.iter().try_for_each(|row| write(&[], row))
            }
        }?;
    }
    writer.finish()
}

/// The rows of each replication, after its number. The first is 1.
pub fn replications(out: impl Write, replications: &[Vec<Row>]) -> io::Result<()> {
    let mut writer = Writer::new(out, ["replication"].into_iter().chain(ROW_COLUMNS))?;
    for (number, rows) in (1u64..).zip(replications) {
        for row in rows {
            writer.value(&number.into())?;
            writer.row(row)?;
        }
    }
    writer.finish()
}
