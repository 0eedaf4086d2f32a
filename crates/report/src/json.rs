//! JSON output.

use std::io::{self, Write};

use fairq_model::{Row, VERSION};
use serde::Serialize;

/// Writes `value` indented, with a final newline.
pub fn write(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut out, value)?;
    writeln!(out)?;
    out.flush()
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
