//! A trace with a JSON object, or a list, on each line.
//!
//! Numbers are taken as text, since `serde_json` would round a time stamp to a float.

use std::borrow::Cow;
use std::ops::Range;

use serde::de::IgnoredAny;

use super::Reading;
use super::plan::Plan;
use super::rows::{Rows, Values};
use crate::Result;
use crate::error::Fault;
use crate::table::{Record, comment_mark, is_blank, is_named};
use crate::text::{Line, Lines, quoted};

type Outcome<T> = std::result::Result<T, Fault>;

/// How deep a column may lie in nested objects, as `request.body.size` lies at 3.
const MAX_DEPTH: usize = 8;

pub(super) fn is_json_lines(lines: &Lines) -> bool {
    let is_json = |text: &str| {
        text.starts_with('{')
            || (text.starts_with('[') && !text[1..].starts_with(char::is_alphabetic))
    };
    lines
        .head
        .iter()
        .find(|line| has_content(line))
        .is_some_and(|line| is_json(line.text.trim_start()))
}

/// The brackets of a list that has one item on each line do not count.
fn has_content(line: &Line) -> bool {
    !matches!(line.text.trim_matches(is_blank), "" | "[" | "]")
        && comment_mark(&line.text, b',').is_none()
}

pub(super) fn read(mut lines: Lines, reading: &mut Reading) -> Result<()> {
    let Some(first) = lines.head.iter().find(|line| has_content(line)) else { return Ok(()) };
    let mut keys = Vec::new();
    let plan = members(&first.text, &mut |key, _| keys.push(key.to_owned()))
        .and_then(|()| {
            Plan::new(reading.options, &keys.iter().map(String::as_str).collect::<Vec<_>>())
        })
        .map_err(|fault| first.error(&lines.name, 0..first.text.len(), fault))?;
    let wanted = Wanted::of(&plan, keys);
    let ahead = lines.head.iter().filter_map(|line| {
        let mut row = Record { line: line.clone(), ..Record::default() };
        wanted.pick(&mut row).ok().map(|()| row)
    });
    let mut rows = Rows::new(plan, Values::new(reading.dialect, b','), ahead, reading.stem);
    let mut row = Record::default();
    while lines.next(&mut row.line)? {
        reading.tick(row.line.number)?;
        if !has_content(&row.line) {
            continue;
        }
        let added = wanted.pick(&mut row).map_err(|fault| (None, fault)).and_then(|()| {
            let class = rows.plan.class.map(|column| text(&row, column));
            rows.add(&row, class.as_deref(), reading.builder)
        });
        if let Err((column, fault)) = added {
            let span =
                column.and_then(|column| row.spans.get(column)).filter(|span| !span.is_empty());
            return Err(row.line.error(
                &lines.name,
                span.cloned().unwrap_or(0..row.line.text.len()),
                fault,
            ));
        }
    }
    Ok(())
}

/// The keys that the plan uses, each with its column: its place in the first line.
struct Wanted {
    keys: Vec<(String, usize)>,
    width: usize,
    has_class: bool,
}

impl Wanted {
    fn of(plan: &Plan, keys: Vec<String>) -> Self {
        let width = keys.len();
        let is_used = |column: usize| plan.columns().chain(plan.class).any(|used| used == column);
        let keys = keys.into_iter().zip(0..).filter(|(_, column)| is_used(*column)).collect();
        Self { keys, width, has_class: plan.class.is_some() }
    }

    fn pick(&self, row: &mut Record) -> Outcome<()> {
        let mut stray = None;
        self.fill(row, |key, wanted| key == wanted, &mut stray)?;
        if self.keys.iter().any(|(_, column)| row.spans[*column].is_empty()) {
            self.fill(row, is_named, &mut None)?;
        }
        stray.map_or(Ok(()), Err)
    }

    fn fill(
        &self,
        row: &mut Record,
        matches: fn(&str, &str) -> bool,
        stray: &mut Option<Fault>,
    ) -> Outcome<()> {
        let Record { line, spans, .. } = row;
        spans.clear();
        spans.resize(self.width, 0..0);
        members(&line.text, &mut |key, span| match self
            .keys
            .iter()
            .find(|wanted| matches(key, &wanted.0))
        {
            Some(&(_, column)) if spans[column].is_empty() => spans[column] = span,
            Some(_) => {
                *stray = Some(Fault::new(format!("{} is given twice", quoted(key)), "remove one"))
            }
            None if !self.has_class && key.eq_ignore_ascii_case("class") => {
                *stray = Some(Fault::new(
                    "this job has a class, but the first has none",
                    "give every job a class",
                ));
            }
            None => {}
        })
    }
}

/// The text of a value, with its escapes undone.
fn text(row: &Record, column: usize) -> Cow<'_, str> {
    match row.cell(column) {
        cell if cell.contains('\\') => {
            serde_json::from_str::<String>(&format!("\"{cell}\"")).map_or(cell.into(), Cow::from)
        }
        cell => cell.into(),
    }
}

/// Visits the dotted key and the span of each value in a line. A string's span omits its quotes.
fn members(line: &str, visit: &mut dyn FnMut(&str, Range<usize>)) -> Outcome<()> {
    let mut walk = Walk { line, rest: line.trim_start_matches(is_blank), visit };
    let is_list_of_jobs =
        walk.rest.strip_prefix('[').is_some_and(|list| list.trim_start().starts_with('{'));
    match walk.container("", 1).filter(|()| !is_list_of_jobs) {
        Some(()) if matches!(walk.rest.trim_matches(is_blank), "" | ",") => Ok(()),
        _ => Err(Fault::new(
            "this line is not one whole JSON object",
            "put each job on a line of its own, as `jq -c '.[]'` does for a list",
        )),
    }
}

struct Walk<'a, 'v> {
    line: &'a str,
    rest: &'a str,
    visit: &'v mut dyn FnMut(&str, Range<usize>),
}

impl<'a> Walk<'a, '_> {
    fn eat(&mut self, token: char) -> Option<()> {
        self.rest = self.rest.trim_ascii_start().strip_prefix(token)?.trim_ascii_start();
        Some(())
    }

    fn container(&mut self, prefix: &str, depth: usize) -> Option<()> {
        let close = self.eat('{').map(|()| '}').or_else(|| self.eat('[').map(|()| ']'))?;
        let mut count = 0;
        while self.eat(close).is_none() {
            if count > 0 {
                self.eat(',')?;
            }
            count += 1;
            let key = if close == '}' { self.key()? } else { format!("c{count}").into() };
            let key = if prefix.is_empty() { key } else { format!("{prefix}.{key}").into() };
            if self.rest.starts_with('{') && depth < MAX_DEPTH {
                self.container(&key, depth + 1)?;
            } else {
                let span = self.value()?;
                (self.visit)(&key, span);
            }
        }
        Some(())
    }

    fn key(&mut self) -> Option<Cow<'a, str>> {
        let written = self.rest.starts_with('"').then(|| self.token())??;
        self.eat(':')?;
        match written.contains('\\') {
            true => serde_json::from_str::<String>(written).ok().map(Cow::from),
            false => Some(written[1..written.len() - 1].into()),
        }
    }

    fn value(&mut self) -> Option<Range<usize>> {
        let (start, written) = (self.line.len() - self.rest.len(), self.token()?);
        Some(match written.strip_prefix('"') {
            Some(inside) => {
                let inside = inside[..inside.len() - 1].trim_start();
                let start = start + written.len() - 1 - inside.len();
                start..start + inside.trim_end().len()
            }
            None if written == "null" => start..start,
            None => start..start + written.len(),
        })
    }

    /// One value as written. A bare word is not checked, so Python's `NaN` may stand unused.
    fn token(&mut self) -> Option<&'a str> {
        let length = if self.rest.starts_with(['"', '[', '{']) {
            let mut values =
                serde_json::Deserializer::from_str(self.rest).into_iter::<IgnoredAny>();
            values.next()?.ok().map(|_| values.byte_offset())?
        } else {
            self.rest
                .bytes()
                .take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte))
                .count()
        };
        let token;
        (token, self.rest) = self.rest.split_at(length);
        (length > 0).then_some(token)
    }
}
