//! A list of measured sizes.

use fairq_model::distribution::Empirical;

use crate::error::Fault;
use crate::table::{Numerals, Record, Table, find_column, is_number};
use crate::text::{Source, quoted};
use crate::{Location, Result};

pub(super) fn read(source: &Source) -> Result<Empirical> {
    let mut table = Table::of(source)?;
    if table.separator == b',' && has_decimal_commas(&table) {
        table.separator = b';';
    }
    let column = column(&mut table)?;
    let (mut numerals, mut row, mut sizes) =
        (table.numerals(&[column]), Record::default(), Vec::new());
    while table.next_row(&mut row)? {
        sizes.push(size(&table, &row, column, &mut numerals)?);
    }
    Empirical::from_samples(sizes).map_err(|fault| Location::named(&source.name).invalid(&fault))
}

/// `1,5` could be two cells, but not in a file where some line has only one.
fn has_decimal_commas(table: &Table) -> bool {
    let rows: Vec<Record> = table.head().filter(Record::has_content).collect();
    let is_single = |row: &Record| row.spans.len() == 1;
    rows.iter().any(is_single)
        && rows.iter().all(|row| is_single(row) || is_number(row.line.text.trim()))
}

/// Moves to the first row, and returns the column of sizes.
fn column(table: &mut Table) -> Result<usize> {
    let shape = table.usual_shape();
    let header = table.skip_to_rows(|row| row.shape() == shape)?;
    let Some(first) = table.head().find(Record::has_content) else { return Ok(0) };
    let headings: Vec<&str> = header.iter().flat_map(Record::cells).collect();
    let numeric: Vec<usize> =
        (0..first.width()).filter(|&column| is_number(first.cell(column))).collect();
    let fault = match (find_column(&headings, "size"), &numeric[..]) {
        (Ok(Some(named)), _) => return Ok(named),
        (Ok(None), []) => return Ok(0),
        (Ok(None), [only]) => return Ok(*only),
        (Ok(None), _) => Fault::new(
            format!("there are {} columns of numbers, and none is named `size`", numeric.len()),
            "list one size on each line, with a decimal point, or add a header that names `size`",
        ),
        (Err(fault), _) => fault,
    };
    Err(table.error(&first, None, fault))
}

pub(super) fn size(
    table: &Table,
    row: &Record,
    column: usize,
    numerals: &mut Numerals,
) -> Result<f64> {
    let size = table.number(row, column, "the size", numerals)?;
    if (0.0..=1e60).contains(&size) {
        return Ok(size + 0.0);
    }
    let cause = format!("a size cannot be {}", quoted(row.cell(column)));
    Err(table.error(row, Some(column), Fault::new(cause, "give a number from 0 to 1e60")))
}
