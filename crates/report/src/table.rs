//! A table, and its layout on a terminal.

use std::fmt;

use crate::text::{COLUMNS, shorten, width};

const GAP: usize = 3;
/// A key and any one other column fit side by side.
const WIDEST_CELL: usize = (COLUMNS - GAP) / 2;

/// One entry of a [`Table`].
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cell {
    pub(crate) text: String,
    pub(crate) note: String,
    pub(crate) is_number: bool,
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

    /// Adds a remark, such as an interval, after the text; in a header, under it.
    pub fn note(mut self, note: impl AsRef<str>) -> Self {
        self.note = format!("{} {}", self.note, note.as_ref()).trim().to_owned();
        self
    }

    /// The whole part, and the rest of the number.
    fn halves(&self) -> (&str, &str) {
        self.text.split_at(self.text.find(['.', 'e']).unwrap_or(self.text.len()))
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

    /// The lines of a column, header first, before they are padded.
    fn column(&self, column: usize) -> Vec<String> {
        let cells = || self.rows.iter().map(|row| &row[column]);
        let numbers = || cells().filter(|cell| cell.is_number).map(Cell::halves);
        let whole = numbers().map(|(whole, _)| width(whole)).max().unwrap_or(0);
        let rest = numbers().map(|(_, rest)| width(rest)).max().unwrap_or(0);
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
struct Strip {
    lines: Vec<String>,
    width: usize,
}

impl Strip {
    fn new(lines: Vec<String>, widest: usize) -> Self {
        let lines: Vec<String> = lines.iter().map(|line| shorten(line, widest)).collect();
        Self { width: lines.iter().map(|line| width(line)).max().unwrap_or(0), lines }
    }
}

fn span(strips: &[&Strip]) -> usize {
    strips.iter().map(|strip| strip.width + GAP).sum()
}

fn write_panel(f: &mut fmt::Formatter<'_>, strips: &[&Strip]) -> fmt::Result {
    let Some(first) = strips.first() else { return Ok(()) };
    for index in 0..first.lines.len() {
        let mut line = String::new();
        for strip in strips {
            let text = &strip.lines[index];
            line += text;
            line += &" ".repeat(strip.width + GAP - width(text));
        }
        let ends_header = index == 1;
        if !(ends_header && line.trim_end().is_empty()) {
            writeln!(f, "{}", line.trim_end())?;
        }
        if ends_header {
            let rules: Vec<String> = strips.iter().map(|strip| "─".repeat(strip.width)).collect();
            writeln!(f, "{}", rules.join(&" ".repeat(GAP)))?;
        }
    }
    Ok(())
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let strip = |column| Strip::new(self.column(column), WIDEST_CELL);
        let strips: Vec<Strip> = (0..self.header.len()).map(strip).collect();
        // Keys that leave no room are shown once, like any other column.
        let mut keys: Vec<&Strip> = strips.iter().take(self.keys).collect();
        let widest = strips.iter().skip(self.keys).map(|strip| strip.width).max().unwrap_or(0);
        while span(&keys) + widest > COLUMNS {
            keys.pop();
        }
        let mut panel = keys.clone();
        for strip in &strips[keys.len()..] {
            if span(&panel) + strip.width > COLUMNS {
                write_panel(f, &panel)?;
                writeln!(f)?;
                panel.truncate(if span(&keys) + strip.width > COLUMNS { 0 } else { keys.len() });
            }
            panel.push(strip);
        }
        write_panel(f, &panel)
    }
}
