//! The top of a table: titles, the header, and which name belongs to which column.

use std::collections::HashSet;

use super::Table;
use super::cell::{NOT_A_ROW, is_named, is_one_of, is_value, looks_like_data, unreadable};
use super::numerals::is_number;
use super::record::{HEADER_TAGS, Record, SPACES};
use crate::Result;
use crate::error::Fault;
use crate::text::SAMPLE_ROWS;

/// The most lines that are tried as a header. Each try reads all the lines ahead.
const MAX_TRIES: usize = 8;

/// How the names of a header lie over the cells of the rows.
#[derive(Clone, Copy, PartialEq)]
enum Alignment {
    /// Each name is over its own column.
    Direct,
    /// The first word is a tag, such as `#fields`, and names no column.
    Tag,
    /// A comment has more names than any row has cells, and its first word is no known tag.
    ExtraNames,
    /// Each row starts with a name in quotes that has no heading, as R's `write.table` writes it.
    QuotedRowNames,
    /// The same with no quotes, where the names are 1, 2, 3 and so on.
    RowNumbers,
}

impl Table<'_> {
    /// Moves past the first line that `is_header`, and returns it. If only comments are, it takes
    /// the one nearest to the first row: many programs write their header as a comment.
    pub(crate) fn skip_to_header(&mut self, is_header: impl Fn(&Record) -> bool) -> Option<Record> {
        let candidates = || self.head().filter(&is_header);
        let first_row = self.rows_ahead().find(|row| row.cells().any(is_value));
        let first_row = first_row.map_or(u64::MAX, |row| row.line.number);
        let header = (candidates().find(|line| !line.is_comment))
            .or_else(|| candidates().take_while(|it| it.line.number < first_row).last())
            .or_else(|| candidates().next())?;
        Some(self.skip_past(header))
    }

    /// Moves past a header in which `find` finds the columns that it wants, if values follow in
    /// them. A title can hold the same words, so the header must also be as wide as a row.
    pub(crate) fn skip_to_named_columns(
        &mut self,
        find: impl Fn(&Record) -> Option<Vec<usize>>,
    ) -> Option<Record> {
        let is_header = |line: &Record| {
            let header = self.aligned(line);
            let has_values = |row: &Record| {
                find(&header).is_some_and(|found| found.iter().all(|&it| is_value(row.cell(it))))
            };
            let is_below = |row: &Record| row.line.number > header.line.number;
            let first =
                self.rows_ahead().find(|row| is_below(row) || has_values(row)).map(|mut row| {
                    // A `#` under one of the names starts a cell, not a comment.
                    row.split_as_row(self.separator, header.width());
                    row
                });
            first.filter(|row| is_below(row) && has_values(row)).is_some_and(|row| {
                match self.separator {
                    SPACES => {
                        header.spans.len() == row.spans.len()
                            && (!line.is_comment || line.is_tagged())
                    }
                    _ => header.width() >= row.width(),
                }
            })
        };
        let header =
            self.head().filter(|line| find(line).is_some()).take(MAX_TRIES).find(is_header)?;
        Some(self.skip_past(header))
    }

    /// Moves past any title to the first line that `is_row`, which has values in `columns`.
    /// Returns the header, if there is one.
    pub(crate) fn skip_to_rows(
        &mut self,
        columns: &[usize],
        is_row: impl Fn(&Record) -> bool,
    ) -> Result<Option<Record>> {
        let Some(first) = self.rows_ahead().find(is_row) else { return Ok(None) };
        let mut titles: Vec<_> =
            self.rows_ahead().take_while(|it| it.line.number < first.line.number).collect();
        let Some(above) = titles.pop() else {
            self.width = first.spans.len();
            return Ok(None);
        };
        if above.line.number + 1 == first.line.number || above.width() == first.width() {
            self.check_is_no_faulty_row(&above, columns)?;
        }
        if titles.last().is_some_and(|higher| self.is_header_over(higher, &above, columns)) {
            if let Some(&column) = columns.iter().find(|&&column| above.cell(column).is_empty()) {
                let fault = unreadable(&format!("column {}", column + 1), "");
                return Err(self.error(&above, Some(column), fault));
            }
            let text =
                "this was left out as a second line of the header. If it is a row, correct it.";
            self.remarks.doubt("left-out", above.line.number, text);
        }
        // Between spaces, a title has as many cells as it has words.
        let widest = if self.separator == SPACES { first.width() } else { usize::MAX };
        if (first.width()..=widest).contains(&self.aligned(&above).width()) {
            return Ok(Some(self.skip_past(above)));
        }
        self.skip_titles(above.line.number + 1);
        self.width = first.spans.len();
        Ok(None)
    }

    /// Takes `line` as the header, and moves past it. Returns it with each name in its column.
    pub(crate) fn skip_past(&mut self, line: Record) -> Record {
        let (alignment, number) = (self.alignment(&line), line.line.number);
        match alignment {
            Alignment::ExtraNames => self.remarks.doubt(
                "guessed-column",
                number,
                "the header has more names than any row has cells. Its first name was given to the \
                 first column. If that word is only a tag, remove it.",
            ),
            Alignment::RowNumbers => self.remarks.note(
                "guessed-column",
                number,
                "each row has one cell more than the header. The first cells count 1, 2, 3, so \
                 they were taken for row names, as R writes them.",
            ),
            Alignment::Direct | Alignment::Tag | Alignment::QuotedRowNames => {}
        }
        self.skip_titles(number);
        self.lines.head.pop_front();
        let header = alignment.apply(line);
        (self.width, self.header) = (header.width(), Some(header.clone()));
        self.seen.cells = self.width;
        header
    }

    /// Drops the lines before line `number`.
    fn skip_titles(&mut self, number: u64) {
        let titles = self.rows_ahead().take_while(|title| title.line.number < number);
        for title in titles.filter(|title| is_number(title.cell(0))).collect::<Vec<_>>() {
            let text = "this starts with a number, but was left out as a title.";
            self.remarks.note("left-out", title.line.number, text);
        }
        self.lines.head.retain(|line| line.number >= number);
    }

    /// Whether `higher` has a name over each of `columns`, so that `line` below it could be a row.
    fn is_header_over(&self, higher: &Record, line: &Record, columns: &[usize]) -> bool {
        // Any title fits over a single column, or over words between spaces.
        let is_tabular = self.separator != SPACES && line.spans.len() > 1;
        let is_name = |cell: &str| {
            is_named(cell, "size") || (is_tabular && !cell.is_empty() && !looks_like_data(cell))
        };
        higher.line.number + 1 == line.line.number
            && higher.spans.len() == line.spans.len()
            && columns.iter().all(|&column| is_name(higher.cell(column)))
    }

    /// A first row with a fault in it must not pass for a header.
    fn check_is_no_faulty_row(&self, line: &Record, columns: &[usize]) -> Result<()> {
        let is_suspect = |&column: &usize| match line.cell(column) {
            "" => line.cells().any(looks_like_data),
            cell => looks_like_data(cell),
        };
        if !columns.iter().any(is_suspect) {
            return Ok(());
        }
        let faulty = columns.iter().copied().find(|&column| !is_value(line.cell(column)));
        let mut fault = match faulty {
            Some(column) => unreadable(&format!("column {}", column + 1), line.cell(column)),
            None => Fault::new("it has more numbers than the rows below", NOT_A_ROW),
        };
        fault.cause = fault.cause + ", so this line is neither a header nor a whole row";
        Err(self.error(line, faulty, fault))
    }

    /// `header` with each name in its column.
    pub(crate) fn aligned(&self, header: &Record) -> Record {
        self.alignment(header).apply(header.clone())
    }

    fn alignment(&self, header: &Record) -> Alignment {
        let below = self.rows_ahead().filter(|row| row.line.number > header.line.number);
        let rows: Vec<Record> =
            below.filter(|row| row.cells().any(is_value)).take(SAMPLE_ROWS).collect();
        let names = header.width();
        if rows.is_empty() {
            return Alignment::Direct;
        }
        if header.is_comment {
            let first = header.cell(0);
            let is_tag = is_one_of(first, HEADER_TAGS) || first.ends_with(':');
            return match rows.iter().all(|row| row.spans.len() < names) {
                _ if is_tag && rows.iter().all(|row| row.width() < names) => Alignment::Tag,
                true if first.is_empty() => Alignment::Tag,
                true => Alignment::ExtraNames,
                false => Alignment::Direct,
            };
        }
        if rows.iter().any(|row| row.width() != names + 1) {
            return Alignment::Direct;
        }
        // R quotes a row's name and never a number.
        let is_as_from_r =
            |row: &Record| row.is_quoted(0) && (1..=names).any(|it| !row.is_quoted(it));
        let distinct: HashSet<&str> = rows.iter().map(|row| row.cell(0)).collect();
        let is_counted = rows.iter().zip(1..).all(|(row, count)| row.cell(0).parse() == Ok(count));
        if header.is_quoted(0) && rows.iter().all(is_as_from_r) && distinct.len() == rows.len() {
            Alignment::QuotedRowNames
        } else if is_counted && rows.len() > 1 && self.separator != b',' {
            // Not between commas, where a decimal comma also makes one cell more.
            Alignment::RowNumbers
        } else {
            Alignment::Direct
        }
    }
}

impl Alignment {
    fn apply(self, mut header: Record) -> Record {
        match self {
            Self::Tag => drop(header.spans.remove(0)),
            Self::QuotedRowNames | Self::RowNumbers => header.spans.insert(0, 0..0),
            Self::Direct | Self::ExtraNames => {}
        }
        header
    }
}
