//! JSON output.

use std::io::{self, Write};

use fairq_model::{Row, VERSION};
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

/// Writes `value` indented, with a final newline.
///
/// # Errors
///
/// If `out` cannot be written, or `value` has no form in JSON.
pub fn write(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut out, value)?;
    writeln!(out)?;
    out.flush()
}

/// Writes `value` with each row on one line, which for a large sweep is far smaller and quicker.
pub fn write_dense(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut Serializer::with_formatter(&mut out, Dense { depth: 0 }))?;
    writeln!(out)?;
    out.flush()
}

/// Starts a line for each key of the document, and for each item of its own lists.
struct Dense {
    depth: usize,
}

impl Dense {
    fn enter(&mut self, out: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        self.depth += 1;
        out.write_all(bracket)
    }

    fn leave(&mut self, out: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(if self.depth == 0 { b"\n" } else { b"" })?;
        out.write_all(bracket)
    }

    fn item(&self, out: &mut (impl Write + ?Sized), is_first: bool) -> io::Result<()> {
        let separator: &[u8] = match self.depth {
            1 => b",\n  ",
            2 => b",\n    ",
            _ => b",",
        };
        out.write_all(&separator[usize::from(is_first)..])
    }
}

impl Formatter for Dense {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.enter(out, b"[")
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.leave(out, b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.enter(out, b"{")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.leave(out, b"}")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }
}

/// The rows of each replication, each with its number as `replication`. The first is 1.
pub fn replications(out: impl Write, replications: &[Vec<Row>]) -> io::Result<()> {
    #[derive(Serialize)]
    struct Numbered<'a> {
        replication: usize,
        #[serde(flatten)]
        row: &'a Row,
    }
    #[derive(Serialize)]
    struct Document<'a> {
        format: u32,
        version: &'a str,
        rows: Vec<Numbered<'a>>,
    }
    let rows = (1..)
        .zip(replications)
        .flat_map(|(replication, rows)| rows.iter().map(move |row| Numbered { replication, row }));
    write(out, &Document { format: 1, version: VERSION, rows: rows.collect() })
}
