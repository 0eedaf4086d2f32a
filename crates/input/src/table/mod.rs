//! Tables of text, as people and programs save them.
//!
//! A reader opens a [`Table`], moves past its header (`header.rs`), says which columns it uses,
//! and takes the rows one by one (`body.rs`). The columns in use decide the doubtful cases: a
//! comment mark or a lone quote in any other column is only text.

mod body;
mod cell;
mod dates;
mod header;
mod numerals;
mod record;
mod separator;
mod units;

pub(crate) use cell::{
    NOT_A_ROW, find_column, has_unit, is_missing, is_named, is_one_of, is_unit, is_value,
    unreadable,
};
pub(crate) use dates::{Clock, Dates, Order, compact_stamp, is_date};
pub(crate) use numerals::{Numerals, is_number};
pub(crate) use record::{Record, SPACES, comment_mark};
pub(crate) use units::{Amounts, bare_numbers, clock_duration, is_amount, is_known_unit};

use crate::error::Fault;
use crate::remarks::Remarks;
use crate::text::{Line, Lines, SAMPLE_ROWS, Source};
use crate::{InputError, Result};

pub(crate) struct Table<'a> {
    pub(crate) lines: Lines<'a>,
    pub(crate) separator: u8,
    pub(crate) remarks: Remarks,
    /// The columns from which the reader takes numbers or times.
    pub(crate) value_columns: Vec<usize>,
    /// The columns from which it takes text.
    pub(crate) text_columns: Vec<usize>,
    header: Option<Record>,
    /// How many cells a row has. Until the header or first row is found, it is the commonest count.
    width: usize,
    /// Whether every line that has a digit starts with a comment mark, as rows numbered `#1` do.
    are_rows_marked: bool,
    seen: Seen,
}

/// What the checks on a line need to know of the lines before it.
#[derive(Default)]
struct Seen {
    /// How many cells the last row had.
    cells: usize,
    /// The number of the last comment line that had words.
    comment: Option<u64>,
    /// How many rows have been labelled as totals.
    totals: u64,
    /// The last row, if it is one of them.
    last_total: Option<Record>,
}

impl<'a> Table<'a> {
    /// With no `separator`, it is worked out from the first lines.
    pub(crate) fn new(mut lines: Lines<'a>, separator: Option<u8>) -> Self {
        let mut with_digits = lines.head.iter().filter(|line| line.text.contains(char::is_numeric));
        let are_rows_marked = with_digits.all(|line| comment_mark(&line.text, b',').is_some());
        let separator =
            separator.unwrap_or_else(|| separator::detect(&lines.head, are_rows_marked));
        lines.head.pop_front_if(|first| separator::declared(&first.text).is_some());
        let mut table = Self {
            lines,
            separator,
            remarks: Remarks::default(),
            value_columns: Vec::new(),
            text_columns: Vec::new(),
            header: None,
            width: 1,
            are_rows_marked,
            seen: Seen::default(),
        };
        let widths = table.rows_ahead().take(SAMPLE_ROWS).map(|row| row.width());
        table.width = commonest(widths.collect(), |&width| width).unwrap_or(1);
        table
    }

    pub(crate) fn of(source: &'a Source) -> Result<Self> {
        Ok(Self::new(Lines::new(&source.name, Box::new(source.text.as_bytes()))?, None))
    }

    /// The next lines, without moving on.
    pub(crate) fn head(&self) -> impl Iterator<Item = Record> {
        let record =
            |line: &Line| Record::of(line, self.separator, self.width, self.are_rows_marked);
        self.lines.head.iter().map(record)
    }

    /// The next lines that are neither empty nor comments, without moving on.
    pub(crate) fn rows_ahead(&self) -> impl Iterator<Item = Record> {
        self.head().filter(Record::has_content)
    }

    /// The commonest [`Record::value_columns`] ahead, which tells rows from titles.
    pub(crate) fn usual_value_columns(&self) -> Vec<usize> {
        let each = self.rows_ahead().map(|row| row.value_columns());
        commonest(each.filter(|columns| !columns.is_empty()).collect(), Vec::len).unwrap_or(vec![0])
    }

    /// A reader for the numbers in `columns`, which has looked ahead for their decimal mark.
    pub(crate) fn numerals(&self, columns: &[usize]) -> Numerals {
        let mut numerals = Numerals::new(None, self.separator, "".into());
        for row in self.rows_ahead() {
            for &column in columns {
                let cell = row.cell(column).trim_end_matches(['%', ' ']);
                bare_numbers(cell).into_iter().for_each(|number| numerals.learn(number));
            }
        }
        numerals
    }

    /// The number in a cell, which holds the `what` of its row.
    pub(crate) fn number(
        &self,
        row: &Record,
        column: usize,
        what: &str,
        numerals: &mut Numerals,
    ) -> Result<f64> {
        let cell = row.cell(column);
        let number = numerals.read(cell).and_then(|it| it.ok_or_else(|| unreadable(what, cell)));
        number.map(f64::from).map_err(|fault| self.error(row, Some(column), fault))
    }

    /// An error about one cell of a row, or all of it.
    pub(crate) fn error(&self, row: &Record, column: Option<usize>, fault: Fault) -> InputError {
        row.error(&self.lines.name, column, fault)
    }
}

/// The item that occurs most often. A tie goes to the one of greatest `size`.
pub(crate) fn commonest<T: Ord + Clone>(mut items: Vec<T>, size: fn(&T) -> usize) -> Option<T> {
    items.sort();
    let runs = items.chunk_by(|a, b| a == b);
    runs.max_by_key(|run| (run.len(), size(&run[0]))).map(|run| run[0].clone())
}
