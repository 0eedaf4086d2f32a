//! The numbers and times in the cells of one file.

use std::borrow::Cow;

use fairq_model::DoubleDouble;

use super::inputs::Input;
use super::options::Dialect;
use crate::error::Fault;
use crate::remarks::Remarks;
use crate::table::{
    Amounts, Clock, Dates, Numerals, Record, bare_numbers, clock_duration, commonest,
    compact_stamp, is_number, unreadable,
};
use crate::text::quoted;
use crate::{Flag, Message};

/// A fault, and the column that it is in if it is in one.
pub(super) type RowFault = (Option<usize>, Fault);

/// One row of a file, or of columns in memory.
pub(super) trait Cells {
    /// What messages call it: its line, or its place among the rows.
    fn number(&self) -> u64;

    /// A cell as text, with any quotes and escapes undone.
    fn text(&self, column: usize) -> Cow<'_, str>;

    /// A cell as it is written, to show how numbers and dates are.
    fn written(&self, column: usize) -> Cow<'_, str>;

    /// The value of `input`, which is at `position` among those that `values` reads.
    fn value(
        &self,
        position: usize,
        input: &Input,
        values: &mut Values,
    ) -> Result<(DoubleDouble, Clock), Fault> {
        values.read(position, &self.written(input.column), &input.name)
    }
}

impl Cells for Record {
    fn number(&self) -> u64 {
        self.line.number
    }

    fn text(&self, column: usize) -> Cow<'_, str> {
        Self::text(self, column)
    }

    fn written(&self, column: usize) -> Cow<'_, str> {
        self.cell(column).into()
    }
}

pub(super) struct Values {
    numerals: Numerals,
    dates: Dates,
    /// One for each input.
    forms: Vec<Form>,
}

/// How the values of one column are written.
struct Form {
    /// Whether they are time stamps such as `20240131235959`.
    is_compact: bool,
    amounts: Amounts,
    /// The clock of most times, where bad rows are skipped: a bad first row must not set it.
    clock: Option<Clock>,
}

impl Values {
    /// Learns how `inputs` are written from the rows `ahead`.
    pub(super) fn new(
        dialect: &Dialect,
        separator: u8,
        inputs: &[Input],
        ahead: &[&impl Cells],
        remarks: &mut Remarks,
    ) -> Self {
        let advice = Message::naming(
            ", or give `--decimal point` or `--decimal comma`",
            &[Flag::With("decimal", "point"), Flag::With("decimal", "comma")],
        );
        let (mut numerals, mut dates) =
            (Numerals::new(dialect.decimal, separator, advice), Dates(dialect.order));
        for cell in ahead.iter().flat_map(|row| inputs.iter().map(|it| row.written(it.column))) {
            bare_numbers(&cell).into_iter().for_each(|number| numerals.learn(number));
            dates.learn(&cell);
        }
        let form = |input: &Input| {
            let cells: Vec<_> = ahead.iter().map(|row| row.written(input.column)).collect();
            let cells: Vec<&str> = cells.iter().map(AsRef::as_ref).collect();
            if input.is_whole_time && dialect.has_compact_stamps.is_none() {
                doubt_serial_dates(input, &cells, remarks);
            }
            let clock = |cell: &&str| match is_number(cell) {
                true => Some(Clock::Number),
                false => Some(dates.read(cell).ok()??.1),
            };
            let clocks = || commonest(cells.iter().filter_map(clock).collect(), |&it| it as usize);
            Form {
                is_compact: input.may_be_instant
                    && holds_compact_stamps(input, &cells, dialect, remarks),
                amounts: Amounts::new(&input.name, &cells, remarks),
                clock: (dialect.skips_bad_rows && input.is_of_time).then(clocks).flatten(),
            }
        };
        Self { forms: inputs.iter().map(form).collect(), numerals, dates }
    }

    pub(super) fn is_compact(&self, position: usize) -> bool {
        self.forms[position].is_compact
    }

    /// Reads a cell of the input at `position`, whose column is called `name`.
    pub(super) fn read(
        &mut self,
        position: usize,
        cell: &str,
        name: &str,
    ) -> Result<(DoubleDouble, Clock), Fault> {
        let form = &mut self.forms[position];
        if form.is_compact {
            return compact_stamp(cell).map(|seconds| (seconds, Clock::Local)).ok_or_else(|| {
                let cause =
                    format!("{name} is {}, which is no time stamp like the others", quoted(cell));
                let remedy =
                    "correct it or, if the column holds plain numbers, give `--dates none`";
                Fault::new(cause, Message::naming(remedy, &[Flag::With("dates", "none")]))
            });
        }
        let (value, clock) = value(cell, name, &mut form.amounts, &mut self.numerals, &self.dates)?;
        match form.clock.filter(|&usual| usual != clock) {
            None => Ok((value, clock)),
            Some(usual) => {
                let cause =
                    format!("this time is {}, but most are {}", clock.describe(), usual.describe());
                Err(Fault::new(cause, "write all times in the same way"))
            }
        }
    }

    /// Reads a value that the user typed, such as a date to compare with.
    pub(super) fn read_literal(&self, text: &str) -> Result<(DoubleDouble, Clock), Fault> {
        let mut numerals = Numerals::new(Some('.'), b',', "".into());
        value(text, "the value in quotes", &mut Amounts::default(), &mut numerals, &self.dates)
    }
}

fn value(
    cell: &str,
    name: &str,
    amounts: &mut Amounts,
    numerals: &mut Numerals,
    dates: &Dates,
) -> Result<(DoubleDouble, Clock), Fault> {
    // No number has a colon, and ruling a number out takes longer than reading a date.
    let is_time = cell.len() >= 8 && cell.contains(':');
    if !is_time && let Some(number) = amounts.read(name, cell, numerals)? {
        return Ok((number, Clock::Number));
    }
    let duration = || Some((clock_duration(cell)?, Clock::Number));
    dates.read(cell)?.or_else(duration).ok_or_else(|| unreadable(name, cell))
}

/// Whether to read a column of digits as dates. Few numbers of 14 digits are valid time stamps by
/// chance, so those are dates. Shorter ones stay numbers unless the user says otherwise.
fn holds_compact_stamps(
    input: &Input,
    cells: &[&str],
    dialect: &Dialect,
    remarks: &mut Remarks,
) -> bool {
    let stamps: Vec<&str> =
        cells.iter().copied().filter(|it| compact_stamp(it).is_some()).collect();
    if stamps.len() * 2 <= cells.len() {
        return false;
    }
    let (name, example) = (&input.name, stamps[0]);
    dialect.has_compact_stamps.unwrap_or_else(|| {
        let has_seconds = example.len() >= 14;
        if has_seconds {
            let text = format!(
                "{name} was read as dates and times, since it has values such as {example}. If \
                 they are plain numbers, give `--dates none`."
            );
            remarks.note("compact-times", None, &text);
        } else {
            let text = format!(
                "{name} was read as plain numbers, but values such as {example} look like dates. \
                 If they are, give `--dates compact`; if not, `--dates none`."
            );
            remarks.doubt("compact-times", None, &text);
        }
        has_seconds
    })
}

/// A spreadsheet that has lost a date's format writes days since 1900, such as 45322.4166667.
fn doubt_serial_dates(input: &Input, cells: &[&str], remarks: &mut Remarks) {
    const YEARS_2000_TO_2050: std::ops::Range<f64> = 36_526.0..55_154.0;
    let days = cells.iter().map(|cell| cell.replace(',', ".").parse().ok());
    let days = days.map(|day| day.filter(|day| YEARS_2000_TO_2050.contains(day)));
    let Some(days) = days.collect::<Option<Vec<f64>>>() else { return };
    let decimals = cells.iter().filter_map(|cell| Some(cell.split_once(['.', ','])?.1.len())).max();
    // Six decimals of a day give the second to within 0.044. No clock has over nine decimals.
    let is_whole_second = |day: &f64| (day * 86_400.0 - (day * 86_400.0).round()).abs() < 0.05;
    if decimals > Some(9) || (decimals >= Some(5) && days.iter().all(is_whole_second)) {
        let text = format!(
            "{} has values such as {}, which look like a spreadsheet's dates, counted in days. \
             If they are, multiply them by 86400 in `--time` to get seconds; if not, give `--dates none`.",
            input.name, cells[0]
        );
        remarks.doubt("serial-dates", None, &text);
    }
}
