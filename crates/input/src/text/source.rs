//! A file held in memory.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use super::{Excerpt, decoded, unpacked};
use crate::{InputError, Result};

/// The text of a file, with `\n` for every line ending and U+FFFD for bytes that are not UTF-8.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Source {
    /// Drops the byte-order mark that may open `text`, and the Ctrl-Z that ends old files.
    pub(crate) fn new(name: &str, text: &str) -> Self {
        let mut text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').to_owned();
        if text.contains('\r') {
            // The first comes from a program that writes `\r\n` to a text file on Windows.
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        }
        Self { name: name.to_owned(), text }
    }

    /// Reads a file of at most `mebibytes`.
    pub(crate) fn open(path: &Path, mebibytes: u64) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| InputError::io(&name, &error))?;
        Self::read(&name, file, mebibytes)
    }

    /// Reads a stream that has, or unpacks to, at most `mebibytes`.
    pub(crate) fn read(name: &str, reader: impl Read, mebibytes: u64) -> Result<Self> {
        // One byte more than the limit is allowed, so that reaching it shows a file that is too long.
        let mut reader = unpacked(name, reader)?.take((mebibytes << 20) + 1);
        let mut bytes = Vec::new();
        decoded(name, &mut reader, None)?
            .read_to_end(&mut bytes)
            .map_err(|error| InputError::io(name, &error))?;
        if reader.limit() == 0 {
            return Err(Self::too_large(name, mebibytes));
        }
        Ok(Self::new(name, &String::from_utf8_lossy(&bytes)))
    }

    pub(crate) fn too_large(name: &str, mebibytes: u64) -> InputError {
        let cause = format!("the file is past the limit of {mebibytes} MiB");
        InputError::new(name, cause, "check that it is the right file, or make it smaller")
    }

    /// The line that holds byte `offset`, counted from 1.
    pub(crate) fn line(&self, offset: usize) -> u64 {
        self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count() as u64 + 1
    }

    /// An error that shows the line on which the bytes `span` begin, with them marked. A span past
    /// the end of the text, as for a missing bracket, is moved back to the last line that has any.
    pub(crate) fn error(
        &self,
        span: Range<usize>,
        cause: impl AsRef<str>,
        remedy: impl AsRef<str>,
    ) -> InputError {
        let start = self.text.floor_char_boundary(span.start.min(self.text.trim_end().len()));
        let from = self.text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let text = self.text[from..].lines().next().unwrap_or_default();
        let span = start - from..span.end.max(start) - from;
        let excerpt = Excerpt::new(&self.name, self.line(start), text, span);
        InputError::new(&self.name, cause, remedy).showing(excerpt)
    }
}
