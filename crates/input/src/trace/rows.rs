//! The cells of a row to a job, whatever the format that they came in.

use fairq_model::DoubleDouble;

use super::builder::Builder;
use super::filter::Sieve;
use super::options::Dialect;
use super::plan::Plan;
use super::stamps::{Stamps, scatter};
use super::unused::Unused;
use super::values::{Cells, RowFault, Values};
use crate::remarks::Remarks;
use crate::{Flag, InputError, Message};

/// Turns the rows of one file into jobs, and counts those that it leaves out.
pub(super) struct Rows<'a> {
    pub(super) plan: Plan,
    sieve: Option<Sieve>,
    values: Values,
    unused: Unused,
    stamps: Stamps,
    inputs: Vec<DoubleDouble>,
    /// The class of every job, where no column gives one.
    stem: &'a str,
    dialect: &'a Dialect,
    kept: u64,
    filtered: u64,
    skipped: u64,
    first_skipped: Option<InputError>,
    /// Whether the gap of the row in hand has been counted, so that the row can be left out.
    is_gap_counted: bool,
}

impl<'a> Rows<'a> {
    /// `ahead` are the first rows of the file, which show how it writes numbers and dates.
    pub(super) fn new(
        plan: Plan,
        dialect: &'a Dialect,
        separator: u8,
        ahead: &[impl Cells],
        stem: &'a str,
        remarks: &mut Remarks,
    ) -> Self {
        let mut ahead: Vec<_> = ahead.iter().collect();
        let sieve = |filter| Sieve::new(filter, dialect, separator, &ahead, remarks);
        let mut sieve = plan.filter.clone().map(sieve);
        if let Some(sieve) = &mut sieve {
            ahead.retain(|&row| sieve.keeps(row).unwrap_or(false));
        }
        let values = Values::new(dialect, separator, &plan.inputs, &ahead, remarks);
        let (inputs, kept, filtered, skipped, first_skipped, is_gap_counted) = Default::default();
        Self {
            unused: Unused::new(&plan.unused, &ahead),
            stamps: Stamps::default(),
            plan,
            sieve,
            values,
            inputs,
            stem,
            dialect,
            kept,
            filtered,
            skipped,
            first_skipped,
            is_gap_counted,
        }
    }

    /// Whether `--where` lets the row through.
    pub(super) fn keeps(&mut self, row: &impl Cells) -> Result<bool, RowFault> {
        self.sieve.as_mut().map_or(Ok(true), |sieve| sieve.keeps(row))
    }

    /// Adds the row's job; false if `--where` leaves it out. Give any fault to [`Rows::skip`].
    pub(super) fn add(&mut self, row: &impl Cells, to: &mut Builder) -> Result<bool, RowFault> {
        self.inputs.clear();
        // The jobs after a row that is left out must keep their times.
        let gap_time = if self.plan.gaps { Some(self.time(row, to)?) } else { None };
        self.is_gap_counted = self.plan.gaps;
        let is_kept = self.keeps(row)?;
        if is_kept {
            let time = gap_time.map_or_else(|| self.time(row, to), Ok)?;
            self.read_inputs(self.plan.inputs.len(), row, to)?;
            let size = to.size(&self.plan, &self.inputs).map_err(|fault| (None, fault))?;
            let name = self.plan.class.map_or(self.stem.into(), |column| row.text(column));
            let class = to.classes.position(&name).map_err(|fault| (self.plan.class, fault))?;
            let stamp = self.stamp(time);
            let delay = self.dialect.spread.map(|spread| spread * scatter(to.jobs()));
            let time = delay.map_or(time, |delay| time + DoubleDouble::from(delay));
            to.push((stamp, time), size, class, row.number()).map_err(|fault| (None, fault))?;
            self.stamps.add(stamp, to.is_dated());
            self.unused.count(row);
        }
        *(if is_kept { &mut self.kept } else { &mut self.filtered }) += 1;
        self.is_gap_counted = false;
        Ok(is_kept)
    }

    /// When the row in hand was written. In a `time` such as `end - took`, that is the first input.
    fn stamp(&self, time: DoubleDouble) -> DoubleDouble {
        match (&self.plan.inputs[..], self.inputs.first()) {
            ([_, second, ..], Some(&end)) if second.is_of_time && !self.plan.gaps && end > time => {
                end
            }
            _ => time,
        }
    }

    fn time(&mut self, row: &impl Cells, to: &mut Builder) -> Result<DoubleDouble, RowFault> {
        self.read_inputs(self.plan.inputs.partition_point(|input| input.is_of_time), row, to)?;
        to.time(&self.plan, &self.inputs).map_err(|fault| (None, fault))
    }

    /// Reads on until there are `count` inputs.
    fn read_inputs(
        &mut self,
        count: usize,
        row: &impl Cells,
        to: &mut Builder,
    ) -> Result<(), RowFault> {
        for position in self.inputs.len()..count {
            let input = &self.plan.inputs[position];
            let here = |fault| (Some(input.column), fault);
            let (value, clock) = row.value(position, input, &mut self.values).map_err(here)?;
            if input.is_of_time {
                to.check_clock(position, clock).map_err(here)?;
            }
            self.inputs.push(value);
        }
        Ok(())
    }

    /// Leaves out the row that gave `error`, if the user asked for that. Otherwise it is returned.
    pub(super) fn skip(&mut self, error: InputError) -> Result<(), InputError> {
        let loses_a_gap = self.plan.gaps && !std::mem::take(&mut self.is_gap_counted);
        match self.dialect.skips_bad_rows {
            _ if !error.is_of_one_row() || self.dialect.reads_only_sizes => Err(error),
            true if loses_a_gap => {
                Err(error.advising(". It cannot be skipped: later times depend on its gap".into()))
            }
            false if loses_a_gap => Err(error),
            false => Err(error.advising(Message::naming(
                ". To leave out such rows, give `--where` or `--skip-bad-rows`",
                &[Flag::Named("where"), Flag::Switch("skip-bad-rows")],
            ))),
            true => {
                self.skipped += 1;
                self.first_skipped.get_or_insert(error);
                Ok(())
            }
        }
    }

    /// Says how many rows were left out. If every row was bad, the first one's error is returned.
    pub(super) fn finish(self, to: &mut Builder, remarks: &mut Remarks) -> Result<(), InputError> {
        let rows = self.kept + self.filtered + self.skipped;
        let of_all =
            |count| format!("{count} of {rows} rows {}", if count == 1 { "was" } else { "were" });
        if self.sieve.is_some() {
            let text = format!("{} left out by the `where` condition.", of_all(self.filtered));
            remarks.note("filtered-rows", None, &text);
            to.file.has_filtered = self.filtered > 0;
        }
        if self.dialect.spread.is_none() {
            self.stamps.remark(remarks);
        }
        self.unused.remark_on_losses(remarks);
        if self.plan.class.is_none() {
            to.one_class = self.unused.one_class(self.stem);
        }
        let Some(first) = self.first_skipped else { return Ok(()) };
        if self.skipped == rows {
            return Err(first.advising(". No other row can be read either".into()));
        }
        let place = first.line().map_or(String::new(), |line| format!(", on line {line}"));
        let text = format!(
            "{} skipped as bad, and their work is missing from the results. The first{place}: {}.",
            of_all(self.skipped),
            first.cause()
        );
        remarks.doubt("skipped-rows", None, &text);
        to.file.has_filtered = true;
        Ok(())
    }
}
