//! Working out what separates the cells.

use std::collections::VecDeque;

use super::cell::is_value;
use super::dates::is_date;
use super::numerals::is_number;
use super::record::{Record, SPACES};
use super::units::clock_duration;
use crate::text::{Line, SAMPLE_ROWS};

/// The separator of a table that starts with the lines `head`.
pub(super) fn detect(head: &VecDeque<Line>, are_rows_marked: bool) -> u8 {
    if let Some(declared) = head.front().and_then(|line| declared(&line.text)) {
        return declared;
    }
    let guess = by_values(head, are_rows_marked);
    // Free text in a few rows can outweigh the values, but it cannot put a separator in the header.
    let mut lines = head.iter().filter(|line| !line.text.trim().is_empty());
    let has_guess = |line: &Line| line.text.as_bytes().contains(&guess);
    if lines.next().is_some_and(|header| !has_guess(header))
        && lines.clone().any(has_guess)
        && !lines.all(has_guess)
    {
        return b"\t;,| ".iter().copied().find(|&it| fits_header(head, it)).unwrap_or(guess);
    }
    guess
}

/// Whether the first line is a header of several names, and each row has as many cells.
fn fits_header(head: &VecDeque<Line>, separator: u8) -> bool {
    let header = Record::of(&head[0], separator, 1, false);
    let width = header.spans.len();
    let rows = head.iter().skip(1).map(|line| Record::of(line, separator, width, false));
    width > 1
        && header.value_columns().is_empty()
        && rows
            .filter(Record::has_content)
            .all(|row| row.spans.len() == width && row.cells().any(is_value))
}

/// The separator under which the first lines best read as rows of values.
fn by_values(head: &VecDeque<Line>, are_rows_marked: bool) -> u8 {
    let [tabs, spaces, others @ ..] =
        b"\t |,;".map(|separator| Candidate::of(head, separator, are_rows_marked));
    let counts = others.iter().chain([&tabs]).map(|candidate| candidate.rows().count());
    let most = counts.fold(spaces.rows().filter(|row| is_mostly_values(row)).count(), usize::max);
    if most == 0 && !spaces.records.iter().any(|row| row.cells().any(is_value)) {
        // There are no rows. Choose by the header, so that an error can list its columns.
        let is_used =
            |separator: &u8| head.iter().any(|line| line.text.as_bytes().contains(separator));
        return b"\t;,|".iter().copied().find(is_used).unwrap_or(SPACES);
    }
    let is_likely = |candidate: &Candidate| candidate.rows().count() * 2 > most;
    if is_likely(&tabs) {
        let is_untabbed =
            |row: &Record| !row.line.text.contains('\t') && row.cells().all(is_number);
        return if spaces.rows().any(is_untabbed) { SPACES } else { b'\t' };
    }
    match others.into_iter().filter(is_likely).max_by_key(Candidate::value_bytes) {
        Some(best) if best.separator != b',' || !spaces.has_decimal_commas() => best.separator,
        // One column, whose date-times or durations hold a space.
        None if spaces.rows().any(|row| is_one_value(row.line.text.trim())) => b'\t',
        _ => SPACES,
    }
}

fn is_one_value(text: &str) -> bool {
    is_date(text) || clock_duration(text).is_some()
}

/// Whether a line that was cut at spaces is a row, and not a title that happens to hold a number.
fn is_mostly_values(row: &Record) -> bool {
    let values = row.cells().filter(|cell| is_value(cell)).count();
    values * 2 >= row.spans.len()
        && row.cells().all(|cell| is_value(cell) || !cell.contains([',', ';', '|']))
}

/// The separator of Excel's `sep=;` line.
pub(super) fn declared(line: &str) -> Option<u8> {
    line.strip_prefix("sep=")?.bytes().next().filter(|byte| b"\t |,;".contains(byte))
}

/// The first lines, cut at one possible separator.
struct Candidate {
    separator: u8,
    records: Vec<Record>,
}

impl Candidate {
    fn of(head: &VecDeque<Line>, separator: u8, are_rows_marked: bool) -> Self {
        let records = head.iter().map(|line| {
            let mut record = Record::of(line, separator, 1, are_rows_marked);
            // Under a wrong separator quotes do not pair up, and the cells after them are noise.
            record
                .spans
                .truncate(record.stray_quotes.first().map_or(usize::MAX, |first| first + 1));
            record
        });
        Self { separator, records: records.filter(Record::has_content).take(SAMPLE_ROWS).collect() }
    }

    /// The lines that this separator cuts into several cells, one or more of them a value.
    fn rows(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(|record| record.spans.len() > 1 && record.cells().any(is_value))
    }

    /// How much of the text this separator explains as values.
    fn value_bytes(&self) -> usize {
        self.rows().flat_map(Record::cells).filter(|cell| is_value(cell)).map(str::len).sum()
    }

    /// Whether most commas are decimal marks between spaces, as in `10000 0,15`.
    fn has_decimal_commas(&self) -> bool {
        let with_commas = || self.records.iter().filter(|record| record.line.text.contains(','));
        let is_decimal =
            |row: &&Record| row.cells().find(|it| it.contains(',')).is_some_and(is_number);
        let decimals = with_commas().filter(is_decimal).count();
        decimals > 0
            && decimals * 2 >= with_commas().count()
            && with_commas().all(|row| row.spans.len() > 1)
    }
}
