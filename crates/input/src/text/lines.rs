//! A stream, line by line, in bounded memory.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::ops::Range;
use std::sync::Arc;

use super::{Excerpt, is_markup};
use crate::error::Fault;
use crate::{InputError, Result};

pub(crate) const MAX_LINE: usize = 1 << 20;

/// How far ahead a reader may look to work out a file's layout.
pub(crate) const HEAD_LINES: usize = 2_000;
const HEAD_BYTES: usize = 4 << 20;
/// How many of those rows decide the separator and the columns. It is a choice that bounds the time.
pub(crate) const SAMPLE_ROWS: usize = 200;

/// One line, without its ending. Bytes that are not UTF-8 have become U+FFFD.
#[derive(Debug, Clone, Default)]
pub(crate) struct Line {
    pub(crate) number: u64,
    pub(crate) text: String,
    /// False for a last line with no line end, which may have been cut short.
    pub(crate) is_ended: bool,
}

impl Line {
    pub(crate) fn error(&self, file: &str, span: Range<usize>, fault: Fault) -> InputError {
        let excerpt = Excerpt::new(file, self.number, &self.text, span);
        fault.at(file).showing(excerpt)
    }
}

pub(crate) struct Lines<'a> {
    pub(crate) name: Arc<str>,
    /// Lines that have been read ahead, and will be given out first.
    pub(crate) head: VecDeque<Line>,
    bytes: BufReader<Box<dyn Read + 'a>>,
    count: u64,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(name: &str, bytes: Box<dyn Read + 'a>) -> Result<Self> {
        let bytes = BufReader::with_capacity(1 << 16, bytes);
        let mut lines = Self { name: name.into(), head: VecDeque::new(), bytes, count: 0 };
        let (mut line, mut size) = (Line::default(), 0);
        while lines.head.len() < HEAD_LINES && size < HEAD_BYTES && lines.read(&mut line)? {
            size += line.text.len();
            lines.head.push_back(line.clone());
        }
        // A heading may be in angle brackets too, so look for a declaration or an end tag.
        let is_xml = |line: &Line| ["<?xml", "</", "/>"].iter().any(|it| line.text.contains(it));
        if lines.head.front().is_some_and(|first| is_markup(&first.text))
            && lines.head.iter().any(is_xml)
        {
            return Err(InputError::new(
                name,
                "this is XML or HTML, and not a table",
                "export it as CSV",
            ));
        }
        Ok(lines)
    }

    /// Puts the next line in `line`; false at the end.
    pub(crate) fn next(&mut self, line: &mut Line) -> Result<bool> {
        let Some(first) = self.head.pop_front() else { return self.read(line) };
        *line = first;
        Ok(true)
    }

    fn read(&mut self, line: &mut Line) -> Result<bool> {
        let mut text = std::mem::take(&mut line.text).into_bytes();
        text.clear();
        self.count += 1;
        let ending = loop {
            let ready = self.fill()?;
            let end = memchr::memchr2(b'\n', b'\r', ready);
            let (ending, length) = (end.map(|end| ready[end]), end.unwrap_or(ready.len()));
            text.extend_from_slice(&ready[..length]);
            self.bytes.consume(length + usize::from(end.is_some()));
            if text.len() > MAX_LINE {
                let remedy = "check that this is a text file with one row on each line";
                let error =
                    InputError::new(&self.name, "the line is past the limit of 1 MiB", remedy);
                return Err(error.on_line(self.count));
            }
            if end.is_some() || length == 0 {
                break ending;
            }
        };
        if ending == Some(b'\r') && self.fill()?.first() == Some(&b'\n') {
            self.bytes.consume(1);
        }
        (line.number, line.is_ended) = (self.count, ending.is_some());
        line.text = String::from_utf8(text)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        Ok(ending.is_some() || !line.text.is_empty())
    }

    fn fill(&mut self) -> Result<&[u8]> {
        while let Err(error) = self.bytes.fill_buf() {
            if error.kind() != ErrorKind::Interrupted {
                return Err(InputError::io(&self.name, &error));
            }
        }
        Ok(self.bytes.buffer())
    }
}
