//! The access logs of Apache and nginx: the Common and Combined Log Formats, with any fields after
//! them.
//!
//! ```text
//! 192.0.2.1 - ann [01/Mar/2024:08:00:00 +0000] "GET /a HTTP/1.1" 200 2000 "-" "demo/1.0" 0.012 uct=0.002
//! ```

use std::ops::Range;

use super::Reading;
use crate::Result;
use crate::error::Fault;
use crate::remarks::Remarks;
use crate::table::{Record, comment_mark, is_date};
use crate::text::{Line, Lines, is_blank};

const COLUMNS: [&str; 14] = [
    "host", "ident", "user", "time", "method", "path", "protocol", "status", "bytes", "referer",
    "agent", "vhost", "segment1", "segment2",
];
const TIME: usize = 3;
const PATH: usize = 5;
const BYTES: usize = 8;
const REFERER: usize = 9;
const VHOST: usize = 11;
const SEGMENTS: usize = 12;

/// The most further fields that get a column.
const MAX_EXTRAS: usize = 64;

/// Whether most of the first lines are those of an access log.
pub(super) fn is_access_log(lines: &Lines) -> bool {
    let first: Vec<&Line> = lines.head.iter().filter(|line| has_content(line)).take(20).collect();
    let is_entry = |line: &&&Line| {
        let mut spans = Vec::new();
        // A table may have a whole entry in one of its columns.
        standard_fields(&line.text, &mut spans).is_some()
            && is_date(&line.text[spans[TIME].clone()])
            && !line.text[..spans[1].start].replace(", ", " ").contains([',', ';', '|', '\t', '"'])
    };
    first.iter().filter(is_entry).count() * 2 >= first.len().max(1)
}

fn has_content(line: &Line) -> bool {
    !line.text.trim_matches(is_blank).is_empty() && comment_mark(&line.text, b' ').is_none()
}

pub(super) fn read(lines: Lines, reading: &mut Reading) -> Result<Remarks> {
    let extras = extra_columns(&lines);
    let headings: Vec<&str> =
        COLUMNS.into_iter().chain(extras.iter().map(String::as_str)).collect();
    super::lines::read(lines, &headings, "time", reading, |row| split(row, &extras), |_| true)
}

/// The names of the further fields in the first lines.
fn extra_columns(lines: &Lines) -> Vec<String> {
    let (mut names, mut spans) = (Vec::new(), Vec::new());
    for line in &lines.head {
        let Some(end) = standard_fields(&line.text, &mut spans) else { continue };
        for (name, _) in extra_fields(&line.text, end) {
            if names.len() < MAX_EXTRAS && !names.contains(&name) && !COLUMNS.contains(&&*name) {
                names.push(name);
            }
        }
    }
    names
}

fn split(row: &mut Record, extras: &[String]) -> std::result::Result<bool, Fault> {
    let Record { line, spans, .. } = row;
    if !has_content(line) {
        return Ok(false);
    }
    let end = standard_fields(&line.text, spans).ok_or_else(|| {
        let remedy = "an entry is like `host - - [time] \"request\" status bytes`; correct it";
        Fault::new("this line is not a whole entry of an access log", remedy)
    })?;
    // Apache writes `-` for a response with no body.
    if &line.text[spans[BYTES].clone()] == "-" {
        line.text.replace_range(spans[BYTES].clone(), "0");
    }
    spans.resize(COLUMNS.len() + extras.len(), 0..0);
    for (name, span) in extra_fields(&line.text, end) {
        if let Some(extra) = extras.iter().position(|known| *known == name) {
            spans[COLUMNS.len() + extra] = span;
        }
    }
    Ok(true)
}

/// Sets a span for each of [`COLUMNS`], and returns where those fields end.
fn standard_fields(text: &str, spans: &mut Vec<Range<usize>>) -> Option<usize> {
    spans.clear();
    spans.resize(COLUMNS.len(), 0..0);
    let open = text.find(" [")?;
    let close = open + text[open..].find("] \"")?;
    spans[TIME] = open + 2..close;
    let client: Vec<_> = Fields { text: &text[..open], at: 0 }.collect();
    match &client[..] {
        [vhost, host, ident, user] if !text[vhost.clone()].ends_with(',') => {
            spans[VHOST] = vhost.clone();
            spans[..TIME].clone_from_slice(&[host.clone(), ident.clone(), user.clone()]);
        }
        // A proxy may list several addresses.
        [host, .., ident, user] => {
            spans[..TIME].clone_from_slice(&[host.clone(), ident.clone(), user.clone()]);
        }
        _ => return None,
    }
    let mut fields = Fields { text, at: close + 1 };
    let request = unquoted(text, fields.next()?)?;
    spans[TIME + 1..TIME + 4].clone_from_slice(&request_parts(text, request));
    let segments = segments(text, spans[PATH].clone());
    spans[SEGMENTS..].clone_from_slice(&segments);
    (spans[BYTES - 1], spans[BYTES]) = (fields.next()?, fields.next()?);
    let mut ahead = fields.clone();
    let mut quoted = || unquoted(text, ahead.next()?);
    if let (Some(referer), Some(agent)) = (quoted(), quoted()) {
        (spans[REFERER], spans[REFERER + 1], fields) = (referer, agent, ahead);
    }
    Some(fields.at)
}

/// The method, the path and the protocol. A broken request is all path.
fn request_parts(text: &str, Range { start, end }: Range<usize>) -> [Range<usize>; 3] {
    let request = &text[start..end];
    let path = request.find(' ').map_or(start, |space| start + space + 1);
    let protocol = text[path..end].rfind(" HTTP/").map_or(end, |space| path + space);
    [start..path.max(start + 1) - 1, path..protocol, end.min(protocol + 1)..end]
}

/// `shop` and `cart`, of `/shop/cart/7?x=1`. One that the path lacks is `/`, so that it names a class.
fn segments(text: &str, Range { start, end }: Range<usize>) -> [Range<usize>; 2] {
    let path = text[start..end].split(['?', '#']).next().unwrap_or_default();
    let Some(rest) = path.strip_prefix('/') else { return [start..end, start..end] };
    let (mut parts, mut at) = (rest.split('/'), start + 1);
    [(); 2].map(|()| {
        let part = at..at + parts.next().map_or(0, str::len);
        at = part.end + 1;
        if part.is_empty() { start..start + 1 } else { part }
    })
}

/// The fields from `at` on: `key=value` under its key, and the others as `extra1`, `extra2`, ...
fn extra_fields(text: &str, at: usize) -> impl Iterator<Item = (String, Range<usize>)> {
    let mut count = 0;
    Fields { text, at }.map(move |mut span| {
        let is_key = |key: &&str| {
            !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
        };
        let name = match text[span.clone()].split_once('=').map(|pair| pair.0).filter(is_key) {
            Some(key) => {
                span.start += key.len() + 1;
                key.to_owned()
            }
            None => {
                count += 1;
                format!("extra{count}")
            }
        };
        (name, unquoted(text, span.clone()).unwrap_or(span))
    })
}

/// The span inside the quotes, if the field has them.
fn unquoted(text: &str, span: Range<usize>) -> Option<Range<usize>> {
    text[span.clone()].strip_prefix('"')?.strip_suffix('"').map(|_| span.start + 1..span.end - 1)
}

/// The fields between spaces. In quotes a space is text, and a backslash escapes a quote.
#[derive(Clone)]
struct Fields<'a> {
    text: &'a str,
    at: usize,
}

impl Iterator for Fields<'_> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        let start = self.text.len() - self.text[self.at..].trim_start_matches(is_blank).len();
        let (mut is_quoted, mut is_escaped) = (false, false);
        let length = self.text[start..].chars().take_while(|&c| {
            is_quoted ^= c == '"' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            is_quoted || !is_blank(c)
        });
        self.at = start + length.map(char::len_utf8).sum::<usize>();
        (self.at > start).then_some(start..self.at)
    }
}
