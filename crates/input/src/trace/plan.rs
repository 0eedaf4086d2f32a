//! From the options and a file's headings, how each row becomes a job.

use fairq_model::DoubleDouble;

use super::TraceOptions;
use super::filter::Filter;
use super::inputs::{Input, column, compile};
use crate::error::Fault;
use crate::expr::Expr;
use crate::table::find_column;

/// A table may be very wide, and only this many of its unused columns are looked at.
const MOST_UNUSED: usize = 64;

/// The columns that a trace uses, and the arithmetic on them.
pub(super) struct Plan {
    /// The columns that hold numbers or times, those of the arrival time first. The variables of
    /// the expressions are positions in this list.
    pub(super) inputs: Vec<Input>,
    pub(super) time: Expr<usize, DoubleDouble>,
    pub(super) size: Expr<usize, DoubleDouble>,
    pub(super) class: Option<usize>,
    pub(super) filter: Option<Filter>,
    pub(super) gaps: bool,
    /// The other columns, with their headings.
    pub(super) unused: Vec<(usize, String)>,
}

impl Plan {
    pub(super) fn new(options: &TraceOptions, headings: &[&str]) -> Result<Self, Fault> {
        let mut inputs = Vec::new();
        let time =
            compile("time", options.time.as_deref().unwrap_or("arrival"), headings, &mut inputs)?;
        let size =
            compile("size", options.size.as_deref().unwrap_or("size"), headings, &mut inputs)?;
        let class = match &options.class {
            Some(name) => Some(column("class", name.trim(), headings)?),
            None if options.reads_only_sizes => None,
            None => find_column(headings, "class")?,
        };
        for input in &mut inputs {
            input.may_be_instant =
                if input.is_of_time { !options.gaps } else { size.variables().count() > 1 };
            input.is_whole_time = input.is_of_time && !options.gaps && time.is_variable();
        }
        let filter = options.filter.as_deref().map(|it| Filter::parse(it, headings)).transpose()?;
        let mut plan =
            Self { inputs, time, size, class, filter, gaps: options.gaps, unused: Vec::new() };
        let is_unused =
            |&column: &usize| !plan.columns().chain(plan.other_columns()).any(|it| it == column);
        let unused = (0..headings.len()).filter(is_unused).take(MOST_UNUSED);
        let unused = unused.map(|column| (column, headings[column].to_owned()));
        plan.unused = if options.reads_only_sizes { Vec::new() } else { unused.collect() };
        Ok(plan)
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().map(|input| input.column)
    }

    /// The columns of the class and of the filter, which need not hold values.
    pub(super) fn other_columns(&self) -> impl Iterator<Item = usize> {
        self.class.into_iter().chain(self.filter.iter().flat_map(Filter::columns))
    }
}
