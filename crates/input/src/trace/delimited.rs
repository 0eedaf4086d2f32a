//! A trace in CSV, TSV or columns between spaces.

use super::Reading;
use super::plan::Plan;
use super::rows::{Rows, Values};
use crate::error::Fault;
use crate::table::{NOT_A_ROW, Record, Table, is_value};
use crate::text::Lines;
use crate::{InputError, Result, TraceOptions};

pub(super) fn read(lines: Lines, reading: &mut Reading) -> Result<()> {
    let mut table = Table::new(lines, reading.dialect.separator);
    let (plan, header) = plan(&mut table, reading.options)?;
    let values = Values::new(reading.dialect, table.separator);
    let mut rows = Rows::new(plan, values, table.head().filter(Record::has_content), reading.stem);
    let mut row = Record::default();
    while table.next_line(&mut row)? {
        reading.tick(row.line.number)?;
        if row.is_comment && rows.plan.class == Some(0) && is_row(&rows.plan, &row) {
            let cause =
                "this line could be a comment, or a job whose class starts with a comment mark";
            return Err(table.error(
                &row,
                None,
                Fault::new(cause, "remove the line, or put the class in quotes"),
            ));
        }
        // Files that were joined repeat their header.
        if !row.has_content()
            || header.as_ref().is_some_and(|header| header.cells().eq(row.cells()))
        {
            continue;
        }
        table.check_width(&row)?;
        let class = rows.plan.class.map(|column| row.text(column));
        let added = rows.add(&row, class.as_deref(), reading.builder);
        added.map_err(|(column, fault)| table.error(&row, column, fault))?;
    }
    Ok(())
}

fn is_row(plan: &Plan, record: &Record) -> bool {
    plan.columns().all(|column| is_value(record.cell(column))) && record.cells().any(is_value)
}

/// Moves to the first row. Returns the plan, and the header if there is one.
fn plan(table: &mut Table, options: &TraceOptions) -> Result<(Plan, Option<Record>)> {
    let under = |header: Option<&Record>| {
        Plan::new(options, &header.into_iter().flat_map(Record::cells).collect::<Vec<_>>())
    };
    let header = match under(None) {
        Ok(by_position) => table.skip_to_rows(|record| is_row(&by_position, record))?,
        Err(_) => {
            let head: Vec<Record> = table.head().filter(Record::has_content).collect();
            let Some(header) = table.skip_to_header(|record| under(Some(record)).is_ok()) else {
                return Err(no_header(table, options, &head));
            };
            let mut above =
                head.iter().take_while(|record| record.line.number < header.line.number);
            if let Some(row) =
                under(Some(&header)).ok().and_then(|plan| above.find(|it| is_row(&plan, it)))
            {
                return Err(table.error(
                    row,
                    None,
                    Fault::new("this row stands above the header", NOT_A_ROW),
                ));
            }
            Some(header)
        }
    };
    let plan = under(header.as_ref())
        .map_err(|fault| table.error(&header.clone().unwrap_or_default(), None, fault))?;
    Ok((plan, header))
}

/// Why no line will do, in terms of the one that is most like a header.
fn no_header(table: &Table, options: &TraceOptions, head: &[Record]) -> InputError {
    let shape = table.usual_shape();
    let above = head.iter().take_while(|record| record.shape() != shape);
    let header =
        above.filter(|record| record.shape().is_empty()).max_by_key(|record| record.width());
    let headings: Vec<&str> = header.into_iter().flat_map(Record::cells).collect();
    match (header.or(head.first()), Plan::new(options, &headings)) {
        (Some(line), Err(fault)) => table.error(line, None, fault),
        _ => super::no_jobs(&table.lines.name),
    }
}
