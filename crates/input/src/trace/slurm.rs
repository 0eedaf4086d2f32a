//! The output of Slurm's `sacct`.
//!
//! With `--parsable2` it is an ordinary table. By default its columns have fixed widths, which a
//! line of dashes under the header shows.

use std::ops::Range;

use super::Reading;
use crate::Result;
use crate::error::Fault;
use crate::remarks::Remarks;
use crate::table::{Record, is_named};
use crate::text::Lines;

/// The column that holds arrival times.
pub(super) const TIME: &str = "Submit";

/// Tells jobs from their steps, such as `12.batch` and `12.0`, whose time the job already holds.
#[derive(Default)]
pub(super) struct Steps {
    /// The column of job ids, if the table is from `sacct`.
    column: Option<usize>,
    job: String,
    count: u64,
}

impl Steps {
    pub(super) fn under(headings: &[&str]) -> Self {
        let find = |words: &str| {
            headings.iter().position(|it| words.split(' ').any(|word| is_named(it, word)))
        };
        let is_sacct = find("submit elapsed elapsedraw cputime cputimeraw totalcpu").is_some();
        Self { column: find("jobid jobidraw").filter(|_| is_sacct), ..Self::default() }
    }

    /// False for a step of the last job. A file of steps alone is read whole.
    pub(super) fn is_job(&mut self, row: &Record) -> bool {
        let Some(id) = self.column.map(|column| row.cell(column)) else { return true };
        let is_step = id.split_once('.').is_some_and(|(job, _)| job == self.job);
        if is_step {
            self.count += 1;
        } else {
            id.clone_into(&mut self.job);
        }
        !is_step
    }

    pub(super) fn remark(&self, remarks: &mut Remarks) {
        if self.count > 0 {
            let text = format!(
                "the rows of job steps, {} in all, were left out, since their jobs hold their time.",
                self.count
            );
            remarks.note("job-steps", None, &text);
        }
    }
}

/// The place of the line of dashes among the first lines, if the columns have fixed widths.
pub(super) fn ruler(lines: &Lines) -> Option<usize> {
    let is_ruler = |text: &str| {
        text.starts_with("--") && text.contains("- -") && text.chars().all(|c| "- ".contains(c))
    };
    lines.head.iter().take(10).position(|line| is_ruler(&spaced(&line.text))).filter(|&at| at > 0)
}

/// Reads columns of fixed widths. `ruler` is what [`ruler`] found.
pub(super) fn read(mut lines: Lines, ruler: usize, reading: &mut Reading) -> Result<Remarks> {
    let top: Vec<_> =
        lines.head.drain(..=ruler).skip(ruler - 1).map(|line| spaced(&line.text)).collect();
    let starts: Vec<usize> =
        [0].into_iter().chain(top[1].match_indices(" -").map(|it| it.0 + 1)).collect();
    let headings: Vec<&str> = cells(&top[0], &starts).map(|span| &top[0][span]).collect();
    let split = |row: &mut Record| {
        let Record { line, spans, .. } = row;
        line.text = spaced(&line.text);
        spans.clear();
        spans.extend(cells(&line.text, &starts));
        // A value that is wider than its column would be cut in two, and each part misread.
        let is_cut = |pair: &[Range<usize>]| {
            pair[0].end == pair[1].start && !pair[0].is_empty() && !pair[1].is_empty()
        };
        if spans.windows(2).any(is_cut) && !top.contains(&line.text) {
            let cause = "this line does not fit the columns that the dashes mark";
            return Err(Fault::new(cause, "export it with `sacct --parsable2`"));
        }
        Ok(!top.contains(&line.text) && spans.iter().any(|span| !span.is_empty()))
    };
    let mut steps = Steps::under(&headings);
    let time = if headings.iter().any(|it| is_named(it, TIME)) { TIME } else { "arrival" };
    let mut remarks =
        super::lines::read(lines, &headings, time, reading, split, |row| steps.is_job(row))?;
    steps.remark(&mut remarks);
    Ok(remarks)
}

/// A table that was copied from a web page is padded with no-break spaces, of two bytes each.
fn spaced(text: &str) -> String {
    text.replace('\u{a0}', " ")
}

/// The cells that begin at the byte offsets `starts`, without their padding.
fn cells(text: &str, starts: &[usize]) -> impl Iterator<Item = Range<usize>> {
    let ends = starts.iter().skip(1).copied().chain([usize::MAX]);
    starts.iter().zip(ends).map(|(&start, end)| {
        let [start, end] = [start, end].map(|at| text.floor_char_boundary(at));
        let start = end - text[start..end].trim_start().len();
        start..start + text[start..end].trim_end().len()
    })
}
