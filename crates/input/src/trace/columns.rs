//! A trace that is already in memory, as a data frame is.

use std::borrow::Cow;

use fairq_model::DoubleDouble;
use fairq_model::Trace;

use super::builder::Builder;
use super::inputs::Input;
use super::options::Dialect;
use super::plan::Plan;
use super::rows::Rows;
use super::values::{Cells, Values};
use crate::error::Fault;
use crate::remarks::Remarks;
use crate::table::Clock;
use crate::text::{HEAD_LINES, quoted};
use crate::{Result, TraceOptions};

/// The values of one column.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Column<'a> {
    /// Numbers.
    Floats(&'a [f64]),
    /// Whole numbers, of which every digit counts.
    Integers(&'a [i64]),
    /// Date-times as nanoseconds since 1970. `i64::MIN` is a missing one, as in NumPy.
    DateTimes(&'a [i64]),
    /// Class names, or numbers and date-times as a file would have them.
    Text(&'a [String]),
}

/// Builds a trace from named columns of one length, as [`read_trace`](crate::read_trace) does
/// from a file. With no class column, all jobs are of the class `name`, which errors also use.
///
/// # Errors
///
/// If the columns differ in length, one that is needed is missing, or a cell cannot be read.
pub fn trace_from_columns(
    name: &str,
    columns: &[(&str, Column)],
    options: &TraceOptions,
) -> Result<Trace> {
    let whole = |fault: Fault| fault.at(name);
    let headings: Vec<&str> = columns.iter().map(|column| column.0).collect();
    let plan = Plan::new(options, &headings).map_err(whole)?;
    let length = length(&plan, columns).map_err(whole)?;
    let row = |index| Row { columns, index };
    let ahead: Vec<Row> = (0..length.min(HEAD_LINES)).map(row).collect();
    let (dialect, mut remarks, mut builder) =
        (Dialect::of(options)?, Remarks::default(), Builder::default());
    let mut rows = Rows::new(plan, &dialect, b',', &ahead, name, &mut remarks);
    for index in 0..length {
        if let Err((_, fault)) = rows.add(&row(index), &mut builder) {
            rows.skip(fault.at(&format!("{name}, row {index} (from 0)")))?;
        }
    }
    rows.finish(&mut builder, &mut remarks)?;
    builder.warnings.extend(remarks.warnings(name));
    if builder.end_file(name, "row") {
        builder.finish().map_err(whole)
    } else {
        Err(super::no_jobs(name))
    }
}

struct Row<'a> {
    columns: &'a [(&'a str, Column<'a>)],
    index: usize,
}

impl Cells for Row<'_> {
    fn number(&self) -> u64 {
        self.index as u64
    }

    fn text(&self, column: usize) -> Cow<'_, str> {
        self.columns[column].1.text(self.index)
    }

    fn written(&self, column: usize) -> Cow<'_, str> {
        self.columns[column].1.as_cell(self.index).into()
    }

    fn value(
        &self,
        position: usize,
        input: &Input,
        values: &mut Values,
    ) -> std::result::Result<(DoubleDouble, Clock), Fault> {
        self.columns[input.column].1.value(self.index, position, &input.name, values)
    }
}

fn length(plan: &Plan, columns: &[(&str, Column)]) -> std::result::Result<usize, Fault> {
    if let Some(absent) =
        plan.columns().chain(plan.other_columns()).find(|&column| column >= columns.len())
    {
        let cause = format!("there is no column {}", absent + 1);
        return Err(Fault::new(
            cause,
            format!("choose one of the {} that there are", columns.len()),
        ));
    }
    let length = columns.first().map_or(0, |column| column.1.len());
    match columns.iter().find(|column| column.1.len() != length) {
        None => Ok(length),
        Some((name, column)) => Err(Fault::new(
            format!(
                "{} has {} rows, but the first column has {length}",
                quoted(name),
                column.len()
            ),
            "give columns of one length",
        )),
    }
}

impl<'a> Column<'a> {
    fn len(self) -> usize {
        match self {
            Self::Floats(cells) => cells.len(),
            Self::Integers(cells) | Self::DateTimes(cells) => cells.len(),
            Self::Text(cells) => cells.len(),
        }
    }

    fn value(
        self,
        row: usize,
        position: usize,
        name: &str,
        values: &mut Values,
    ) -> std::result::Result<(DoubleDouble, Clock), Fault> {
        match self {
            _ if values.is_compact(position) => values.read(position, self.text(row).trim(), name),
            Self::Floats(cells) if !cells[row].is_nan() => Ok((cells[row].into(), Clock::Number)),
            Self::Integers(cells) => Ok((cells[row].into(), Clock::Number)),
            Self::DateTimes(cells) if cells[row] != i64::MIN => {
                Ok((crate::decimal::times_ten_to(cells[row].into(), -9), Clock::Utc))
            }
            Self::Text(cells) if !cells[row].trim().is_empty() => {
                values.read(position, cells[row].trim(), name)
            }
            _ => {
                Err(Fault::new(format!("{name} is missing"), "drop the row, or fill the value in"))
            }
        }
    }

    /// The value as a file would have it, or nothing if it says nothing about how text is written.
    fn as_cell(self, row: usize) -> String {
        match self {
            Self::Floats(cells) if cells[row].fract() != 0.0 && cells[row] < 1e13 => String::new(),
            Self::DateTimes(_) => String::new(),
            _ => self.text(row).trim().into(),
        }
    }

    fn text(self, row: usize) -> Cow<'a, str> {
        match self {
            Self::Floats(cells) if cells[row].is_nan() => "".into(),
            Self::DateTimes(cells) if cells[row] == i64::MIN => "".into(),
            Self::Floats(cells) => cells[row].to_string().into(),
            Self::Integers(cells) | Self::DateTimes(cells) => cells[row].to_string().into(),
            Self::Text(cells) => cells[row].as_str().into(),
        }
    }
}
