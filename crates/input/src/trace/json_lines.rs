//! A trace with a JSON object, or a list, on each line.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;

use super::Reading;
use super::plan::Plan;
use super::rows::Rows;
use super::unused::ROWS_SEEN;
use super::values::Cells;
use crate::error::Fault;
use crate::json::Scanner;
use crate::remarks::Remarks;
use crate::table::{Record, comment_mark, is_named};
use crate::text::{Line, Lines, is_blank, quoted};
use crate::{Result, TraceOptions};

type Outcome<T> = std::result::Result<T, Fault>;

/// How deep a column may lie in nested objects, as `request.body.size` lies at 3.
const MAX_DEPTH: usize = 8;
/// The most keys that are gathered from several lines. A log may use ids as keys.
const MAX_KEYS: usize = 2_000;

pub(super) fn is_json_lines(lines: &Lines) -> bool {
    let is_json = |text: &str| {
        text.starts_with('{')
            || (text.starts_with('[') && !text[1..].starts_with(char::is_alphabetic))
    };
    let mut first =
        lines.head.iter().filter(|line| has_content(line)).map(|it| it.text.trim_start());
    // A program may print a banner before its log.
    let is_object = |text: &&str| text.starts_with("{\"") && members(text, &mut |_, _| {}).is_ok();
    first.next().is_some_and(is_json)
        || first.clone().take(20).filter(is_object).count() * 2 > first.take(20).count()
}

/// The brackets of a list that has one item on each line do not count.
fn has_content(line: &Line) -> bool {
    !matches!(line.text.trim_matches(is_blank), "" | "[" | "]")
        && comment_mark(&line.text, b',').is_none()
}

pub(super) fn read(mut lines: Lines, reading: &mut Reading) -> Result<Remarks> {
    let mut remarks = Remarks::default();
    let Some(first) = lines.head.iter().find(|line| has_content(line)) else { return Ok(remarks) };
    let (plan, keys) = plan(&lines, first, reading.options)
        .map_err(|fault| first.error(&lines.name, 0..first.text.len(), fault))?;
    let used = || plan.columns().chain(plan.other_columns());
    let wanted = Wanted::of(&keys, used());
    let with_unused = Wanted::of(&keys, used().chain(plan.unused.iter().map(|it| it.0)));
    let ahead = lines.head.iter().enumerate().filter_map(|(place, line)| {
        let mut row = Object::default();
        row.record.line = line.clone();
        let has_unused = place < ROWS_SEEN && with_unused.pick(&mut row).is_ok();
        (has_unused || wanted.pick(&mut row).is_ok()).then_some(row)
    });
    let ahead: Vec<Object> = ahead.collect();
    let mut rows = Rows::new(plan, reading.dialect, b',', &ahead, reading.stem, &mut remarks);
    // Records of another kind may have a `class` that means something else.
    if let (None, Some(class)) = (&reading.options.class, rows.plan.class) {
        let columns: Vec<usize> = rows.plan.columns().collect();
        let has = |row: &Object, column: usize| !row.record.cell(column).is_empty();
        let mut jobs = ahead.iter().filter(|row| columns.iter().all(|&it| has(row, it)));
        if !jobs.any(|row| has(row, class) && rows.keeps(row).unwrap_or(false)) {
            rows.plan.class = None;
        }
    }
    let mut row = Object::default();
    while lines.next(&mut row.record.line)? {
        let line = &row.record.line;
        reading.report_progress(line.number)?;
        if !has_content(line) {
            let comment = comment_mark(&line.text, b',').map(|start| &line.text[start..]);
            if comment.is_some_and(|comment| members(comment, &mut |_, _| {}).is_ok()) {
                let text = "this looks like a job, but was left out as a comment.";
                remarks.note("left-out", line.number, text);
            }
            continue;
        }
        match wanted
            .pick(&mut row)
            .map_err(|it| (None, it))
            .and_then(|()| rows.add(&row, reading.builder))
        {
            Ok(true)
                if row.has_class
                    && rows.plan.class.is_none()
                    && !reading.dialect.reads_only_sizes =>
            {
                let fault = Fault::new(
                    "this job has a class, but the first has none",
                    "give every job a class",
                );
                return Err(row.record.error(&lines.name, None, fault));
            }
            Ok(_) => {}
            Err((column, fault)) => rows.skip(row.record.error(&lines.name, column, fault))?,
        }
    }
    rows.finish(reading.builder, &mut remarks)?;
    Ok(remarks)
}

/// The plan, and the keys that are its columns: those of the `first` line if they are enough, and
/// else those of all the lines ahead, since a log may mix several kinds of record.
fn plan(lines: &Lines, first: &Line, options: &TraceOptions) -> Outcome<(Plan, Vec<String>)> {
    let under = |keys: Vec<String>| {
        let plan = Plan::new(options, &keys.iter().map(String::as_str).collect::<Vec<_>>())?;
        Ok((plan, keys))
    };
    let mut keys = Vec::new();
    let of_first = members(&first.text, &mut |key, _| keys.push(key.to_owned()));
    if !options.leaves_out_rows()
        && let Ok(found) = under(keys.clone())
    {
        return Ok(found);
    }
    let mut known: HashSet<String> = keys.iter().cloned().collect();
    for line in &lines.head {
        // A broken line is refused when its turn comes.
        let _ = members(&line.text, &mut |key, _| {
            if keys.len() < MAX_KEYS && known.insert(key.to_owned()) {
                keys.push(key.to_owned());
            }
        });
    }
    match of_first {
        Err(fault) if keys.is_empty() => Err(fault),
        _ => under(keys),
    }
}

/// One line, with a span for each wanted value.
#[derive(Default)]
struct Object {
    record: Record,
    /// Whether it has a key `class`.
    has_class: bool,
}

impl Cells for Object {
    fn number(&self) -> u64 {
        self.record.line.number
    }

    fn text(&self, column: usize) -> Cow<'_, str> {
        match self.record.cell(column) {
            cell if cell.contains('\\') => serde_json::from_str::<String>(&format!("\"{cell}\""))
                .map_or(cell.into(), Cow::from),
            cell => cell.into(),
        }
    }

    fn written(&self, column: usize) -> Cow<'_, str> {
        // Some encoders escape the `µ` of a duration, or the `/` of a date.
        self.text(column)
    }
}

/// Some of the keys, each with its column.
struct Wanted {
    keys: Vec<(String, usize)>,
    width: usize,
}

impl Wanted {
    fn of(keys: &[String], columns: impl Iterator<Item = usize>) -> Self {
        let columns: Vec<usize> = columns.collect();
        let keys = keys.iter().cloned().zip(0..);
        let keys: Vec<_> = keys.filter(|key| columns.contains(&key.1)).collect();
        Self { width: keys.last().map_or(0, |key| key.1 + 1), keys }
    }

    /// Sets the spans of the wanted values. Keys are matched exactly, or failing that loosely.
    fn pick(&self, row: &mut Object) -> Outcome<()> {
        let mut fault = None;
        self.fill(row, |key, wanted| key == wanted, &mut fault)?;
        if self.keys.iter().any(|(_, column)| row.record.spans[*column].is_empty()) {
            self.fill(row, is_named, &mut None)?;
        }
        fault.map_or(Ok(()), Err)
    }

    fn fill(
        &self,
        row: &mut Object,
        matches: fn(&str, &str) -> bool,
        fault: &mut Option<Fault>,
    ) -> Outcome<()> {
        let Object { record: Record { line, spans, .. }, has_class } = row;
        spans.clear();
        spans.resize(self.width, 0..0);
        *has_class = false;
        members(&line.text, &mut |key, span| {
            *has_class |= key.eq_ignore_ascii_case("class");
            match self.keys.iter().find(|wanted| matches(key, &wanted.0)) {
                Some(&(_, column)) if spans[column].is_empty() => spans[column] = span,
                Some(_) => {
                    *fault =
                        Some(Fault::new(format!("{} is given twice", quoted(key)), "remove one"))
                }
                None => {}
            }
        })
    }
}

/// Takes the dotted key of a value, and the value's span in its line.
type Visit<'a> = &'a mut dyn FnMut(&str, Range<usize>);

/// Visits each value in a line. A string's span omits its quotes, and that of null is empty.
fn members(line: &str, visit: Visit) -> Outcome<()> {
    let mut scanner = Scanner::new(line);
    let mut ahead = scanner;
    let is_list_of_jobs = ahead.eat(b'[') && ahead.eat(b'{');
    if !is_list_of_jobs && container(&mut scanner, "", 1, visit).is_some() {
        scanner.eat(b',');
        if scanner.peek().is_none() {
            return Ok(());
        }
    }
    Err(Fault::new(
        "this line is not one whole JSON object",
        "put each job on a line of its own, as `jq -c '.[]'` does for a list",
    ))
}

/// Visits the values of an object, or of a list, whose keys are `c1`, `c2` and so on.
fn container(scanner: &mut Scanner, prefix: &str, depth: usize, visit: Visit) -> Option<()> {
    let close = if scanner.eat(b'{') { b'}' } else { scanner.eat(b'[').then_some(b']')? };
    let mut count = 0;
    while !scanner.eat(close) {
        count += 1;
        let key = match close {
            b'}' => scanner.string().filter(|_| scanner.eat(b':'))?,
            _ => format!("c{count}").into(),
        };
        let key = if prefix.is_empty() { key } else { format!("{prefix}.{key}").into() };
        if scanner.peek() == Some(b'{') && depth < MAX_DEPTH {
            container(scanner, &key, depth + 1, visit)?;
        } else {
            visit(&key, value_span(scanner)?);
        }
        scanner.end_item(close).then_some(())?;
    }
    Some(())
}

fn value_span(scanner: &mut Scanner) -> Option<Range<usize>> {
    let (written, end) = (scanner.raw_value()?, scanner.end());
    Some(match written.strip_prefix('"') {
        Some(inside) => {
            let inside = inside[..inside.len() - 1].trim_start();
            let start = end - 1 - inside.len();
            start..start + inside.trim_end().len()
        }
        None if written == "null" => end..end,
        None => end - written.len()..end,
    })
}
