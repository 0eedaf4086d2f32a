//! Recorded lists of jobs.

mod access_log;
mod builder;
mod classes;
mod columns;
mod delimited;
mod filter;
mod inputs;
mod json_lines;
mod lines;
mod options;
mod plan;
mod rows;
mod slurm;
mod stamps;
mod unused;
mod values;

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use fairq_model::{ALL, Monitor, Trace, Unwatched};

pub use columns::{Column, trace_from_columns};
pub use options::TraceOptions;

use crate::remarks::Remarks;
use crate::text::{Lines, Source, decoded, unpacked};
use crate::{Flag, InputError, Result};
use builder::Builder;
use options::Dialect;

/// Reads the jobs of one or more files, in the order given. The path `-` is standard input.
///
/// Each file is streamed, and may be CSV, TSV, columns between spaces, JSON Lines, a web server's
/// access log or the output of `sacct`, with or without gzip. Arrivals count from the earliest, which
/// is subtracted before anything is rounded to a float.
///
/// # Errors
///
/// If a file cannot be read, a column is missing or ambiguous, a cell cannot be read, or `monitor`
/// cancels it.
pub fn read_trace(
    paths: &[impl AsRef<Path>],
    options: &TraceOptions,
    monitor: &dyn Monitor,
) -> Result<Trace> {
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    read_written_as(&paths, &paths, options, monitor)
}

/// As [`read_trace`], with warnings that name each of `paths` as it is `written` in a scenario.
pub(crate) fn read_written_as(
    paths: &[&Path],
    written: &[&Path],
    options: &TraceOptions,
    monitor: &dyn Monitor,
) -> Result<Trace> {
    if paths.is_empty() {
        return Err(InputError::new("", "there is no trace to read", "name one or more files"));
    }
    let (dialect, mut builder) = (Dialect::of(options)?, Builder::default());
    let total = paths.iter().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum();
    let done = Cell::new(0);
    for (&path, written) in paths.iter().zip(written) {
        let (name, file) = (name_of(path), open(path)?);
        let bytes = unpacked(&name, Counted { file, done: &done })?;
        let lines = Lines::new(&name, decoded(&name, bytes, dialect.encoding)?)?;
        let stem = &class_name(path, paths);
        let mut reading = Reading {
            options,
            dialect: &dialect,
            stem,
            builder: &mut builder,
            monitor,
            done: &done,
            total,
        };
        let remarks = reading.read(lines)?;
        builder.warnings.extend(remarks.warnings(&name_of(written)));
        monitor.check()?;
        if !builder.end_file(&name_of(written), "line") {
            return Err(no_jobs(&name));
        }
    }
    builder.finish().map_err(|fault| fault.at(&paths[0].display().to_string()))
}

/// The values of `column`, which may be arithmetic on columns, in a file of any format of trace.
pub(crate) fn read_sizes(source: &Source, column: &str) -> Result<(Vec<f64>, Remarks)> {
    let (time, size) = (Some("0".into()), Some(column.into()));
    let options = &TraceOptions { time, size, reads_only_sizes: true, ..TraceOptions::default() };
    let (dialect, mut builder, done) = (&Dialect::of(options)?, Builder::default(), &Cell::new(0));
    let mut reading = Reading {
        options,
        dialect,
        stem: "sizes",
        builder: &mut builder,
        monitor: &Unwatched,
        done,
        total: 0,
    };
    let spell = |flag| match flag {
        Flag::Named("size") => "column".to_owned(),
        Flag::With("size", value) => format!("column = \"{value}\""),
        other => other.to_string(),
    };
    let lines = Lines::new(&source.name, Box::new(source.text.as_bytes()))?;
    let remarks = reading.read(lines).map_err(|error| error.respelt(spell))?;
    let trace = builder.finish().map_err(|_| no_jobs(&source.name))?;
    Ok((trace.jobs.iter().map(|job| job.size).collect(), remarks))
}

/// What the reader of one file works with.
struct Reading<'a> {
    options: &'a TraceOptions,
    dialect: &'a Dialect,
    stem: &'a str,
    builder: &'a mut Builder,
    monitor: &'a dyn Monitor,
    /// Bytes of all the files together.
    done: &'a Cell<u64>,
    total: u64,
}

impl Reading<'_> {
    /// Reads a file in the format that its first lines show. A given separator makes it a table.
    fn read(&mut self, lines: Lines) -> Result<Remarks> {
        if json_lines::is_json_lines(&lines) {
            json_lines::read(lines, self)
        } else if self.dialect.separator.is_some() {
            delimited::read(lines, self)
        } else if access_log::is_access_log(&lines) {
            access_log::read(lines, self)
        } else if let Some(ruler) = slurm::ruler(&lines) {
            slurm::read(lines, ruler, self)
        } else {
            delimited::read(lines, self)
        }
    }

    /// Now and then, reports progress and asks whether to stop.
    fn report_progress(&self, line: u64) -> Result<()> {
        if line % 4096 <= 1 {
            self.monitor
                .progress(self.done.get() as f64 / self.total.max(self.done.get() + 1) as f64);
            self.monitor.check()?;
        }
        Ok(())
    }
}

/// What messages call the file at `path`.
fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

fn open(path: &Path) -> Result<Box<dyn Read>> {
    if path == "-" {
        return Ok(Box::new(io::stdin()));
    }
    let name = name_of(path);
    if path.extension().is_some_and(|extension| extension == "toml") {
        let remedy = "name the log itself, and give the keys of the scenario's [trace] as options";
        return Err(InputError::new(&name, "this is a scenario, and not a log", remedy));
    }
    let file = File::open(path).map_err(|error| InputError::io(&name, &error))?;
    Ok(Box::new(file))
}

/// The file's stem or, where that is reserved or another file's too, its whole path.
fn class_name(path: &Path, paths: &[&Path]) -> String {
    let is_shared = paths.iter().any(|other| *other != path && stem(other) == stem(path));
    match stem(path) {
        _ if path == "-" => "stdin".into(),
        Some(stem) if !is_shared && stem != ALL => stem.to_string_lossy().into(),
        _ => path.display().to_string(),
    }
}

/// `chat`, of `chat.csv` and of `chat.csv.gz`.
fn stem(path: &Path) -> Option<&OsStr> {
    match path.extension() {
        Some(extension) if extension == "gz" => Path::new(path.file_stem()?).file_stem(),
        _ => path.file_stem(),
    }
}

fn no_jobs(name: &str) -> InputError {
    InputError::new(
        name,
        "there are no jobs in it",
        "give a row for each job, with its arrival time and size",
    )
}

/// A file that adds the bytes read from it to `done`.
struct Counted<'a> {
    file: Box<dyn Read>,
    done: &'a Cell<u64>,
}

impl Read for Counted<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.file.read(into).inspect(|&count| self.done.set(self.done.get() + count as u64))
    }
}
