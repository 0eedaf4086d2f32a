//! A table, and its layout on a terminal.

use std::fmt;

use crate::text::{COLUMNS, shorten, width};

const GAP: usize = 3;
/// Cells are shortened to this width, so that a key and any other column fit side by side.
const MAX_CELL_WIDTH: usize = (COLUMNS - GAP) / 2;

/// One entry of a [`Table`].
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cell {
    pub(crate) text: String,
    pub(crate) note: String,
    pub(crate) is_number: bool,
    pub(crate) is_indented: bool,
    pub(crate) is_in_doubt: bool,
}

impl Cell {
    /// Words, set flush left.
    pub fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    /// A number, lined up with those above and below it. See [`digits`](crate::digits).
    pub fn number(text: impl Into<String>) -> Self {
        Self { is_number: true, ..Self::text(text) }
    }

    /// Words that belong under the cell above, such as the name of a second method.
    pub(crate) fn indented(text: &str) -> Self {
        Self { is_indented: true, ..Self::text(format!("  {text}")) }
    }

    /// Adds a remark, such as an interval, after the text; in a header, under it.
    pub fn note(mut self, note: impl AsRef<str>) -> Self {
        self.note = format!("{} {}", self.note, note.as_ref()).trim().to_owned();
        self
    }

    /// How many characters a number has after its whole part.
    pub(crate) fn decimals(&self) -> usize {
        if self.is_number { width(self.halves().1) } else { 0 }
    }

    /// The whole part, and the rest of the number.
    fn halves(&self) -> (&str, &str) {
        self.text.split_at(self.text.find(['.', 'e', '%']).unwrap_or(self.text.len()))
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self::text(text)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} {}", self.text, self.note).trim_end())
    }
}

/// Rows under a header. It prints in at most [`COLUMNS`]: long text is shortened, and columns that
/// do not fit go on in another panel below, which repeats the key columns.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    pub(crate) keys: usize,
    pub(crate) header: Vec<Cell>,
    pub(crate) rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table whose first `keys` columns say what each row is about.
    pub fn new(keys: usize, header: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        let header: Vec<Cell> = header.into_iter().map(Into::into).collect();
        Self { keys: keys.min(header.len()), header, rows: Vec::new() }
    }

    /// Adds a row. Missing cells are blank.
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        let cells = row.into_iter().chain(std::iter::repeat(Cell::default()));
        self.rows.push(cells.take(self.header.len()).collect());
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(crate) fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_number)
    }

    /// The most [decimals](Cell::decimals) in `column`.
    pub(crate) fn decimals(&self, column: usize) -> usize {
        self.rows.iter().map(|row| row[column].decimals()).max().unwrap_or(0)
    }

    /// The lines of a column, header first, before they are padded.
    fn column(&self, column: usize) -> Vec<String> {
        let cells = || self.rows.iter().map(|row| &row[column]);
        let numbers = || cells().filter(|cell| cell.is_number).map(Cell::halves);
        let whole = numbers().map(|(whole, _)| width(whole)).max().unwrap_or(0);
        let rest = self.decimals(column);
        let body = cells().map(|cell| match cell.halves() {
            (left, right) if cell.is_number => {
                format!("{left:>whole$}{right:<rest$} {}", cell.note).trim_end().to_owned()
            }
            _ => cell.to_string(),
        });
        let head = &self.header[column];
        [head.text.clone(), head.note.clone()].into_iter().chain(body).collect()
    }
}

/// A column as it is printed.
struct Column {
    lines: Vec<String>,
    width: usize,
}

impl Column {
    fn new(lines: Vec<String>, widest: usize) -> Self {
        let lines: Vec<String> = lines.iter().map(|line| shorten(line, widest)).collect();
        Self { width: lines.iter().map(|line| width(line)).max().unwrap_or(0), lines }
    }
}

fn total_width(columns: &[&Column]) -> usize {
    columns.iter().map(|column| column.width + GAP).sum()
}

fn write_panel(f: &mut fmt::Formatter<'_>, columns: &[&Column]) -> fmt::Result {
    let Some(first) = columns.first() else { return Ok(()) };
    for index in 0..first.lines.len() {
        let mut line = String::new();
        for column in columns {
            let text = &column.lines[index];
            line += text;
            line += &" ".repeat(column.width + GAP - width(text));
        }
        let ends_header = index == 1;
        if !(ends_header && line.trim_end().is_empty()) {
            writeln!(f, "{}", line.trim_end())?;
        }
        if ends_header {
            let rules: Vec<String> =
                columns.iter().map(|column| "─".repeat(column.width)).collect();
            writeln!(f, "{}", rules.join(&" ".repeat(GAP)))?;
        }
    }
    Ok(())
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = |index| Column::new(self.column(index), MAX_CELL_WIDTH);
        let columns: Vec<Column> = (0..self.header.len()).map(column).collect();
        // Key columns repeat in each panel, except those that would leave no room for the rest.
        let mut keys: Vec<&Column> = columns.iter().take(self.keys).collect();
        let widest = columns.iter().skip(self.keys).map(|column| column.width).max().unwrap_or(0);
        while total_width(&keys) + widest > COLUMNS {
            keys.pop();
        }
        let mut panel = keys.clone();
        for column in &columns[keys.len()..] {
            if total_width(&panel) + column.width > COLUMNS {
                // Columns under one heading, such as those of a class, stay together if they fit.
                let others = panel.iter().rposition(|it| it.lines[0] != column.lines[0]);
                let mut start = others.map_or(0, |last| last + 1);
                let together = total_width(&keys) + total_width(&panel[start..]) + column.width;
                if start <= keys.len() || together > COLUMNS {
                    start = panel.len();
                }
                write_panel(f, &panel[..start])?;
                writeln!(f)?;
                panel.drain(keys.len().min(start)..start);
            }
            panel.push(column);
        }
        write_panel(f, &panel)
    }
}
