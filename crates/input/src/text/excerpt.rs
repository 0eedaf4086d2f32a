//! The line that an error shows.

use std::ops::Range;

use miette::{MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::printable;

/// One line of a file, cut to fit a terminal, with a part of it marked.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Excerpt {
    file: String,
    line: u64,
    column: usize,
    text: String,
    span: Range<usize>,
}

impl Excerpt {
    /// `text` is line number `line` of `file`, and `span` counts its bytes.
    pub(crate) fn new(file: &str, line: u64, text: &str, span: Range<usize>) -> Self {
        const MARGIN: usize = 45;
        let start = text.floor_char_boundary(span.start);
        let end =
            text.ceil_char_boundary(span.end.clamp(start, start + 2 * MARGIN).min(text.len()));
        let from = text.floor_char_boundary(start.saturating_sub(MARGIN));
        let to = text.floor_char_boundary((end + MARGIN / 2).max(from + 2 * MARGIN));
        let dots = |cut: bool| if cut { "..." } else { "" };
        let mut shown = dots(from > 0).to_owned() + &printable(&text[from..start]);
        let marked = printable(&text[start..end]);
        let span = shown.len()..shown.len() + marked.len();
        shown.extend([&marked, &printable(&text[end..to]), dots(to < text.len())]);
        let column = text[..start].chars().count();
        Self { file: printable(file), line, column, text: shown, span }
    }

    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    pub(crate) fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (text, whole) = (self.text.as_bytes(), (0..self.text.len()).into());
        let (file, line) = (self.file.clone(), self.line as usize - 1);
        Ok(Box::new(MietteSpanContents::new_named(file, text, whole, line, self.column, 1)))
    }
}
