//! Bytes to text, and text to messages.

mod decode;
mod excerpt;
mod gzip;
mod lines;
mod source;

pub(crate) use decode::decoded;
pub(crate) use excerpt::Excerpt;
pub(crate) use gzip::unpacked;
pub(crate) use lines::{HEAD_LINES, Line, Lines, MAX_LINE, SAMPLE_ROWS};
pub(crate) use source::Source;

/// `text` with nothing in it that a terminal would act on.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(printable_char).collect()
}

fn printable_char(c: char) -> char {
    match c {
        '\t' | '\n' | '\r' => ' ',
        // These two ranges reorder the text around them.
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// White space, and characters that show nothing. Files that were joined have byte-order marks
/// inside them, and old files end in Ctrl-Z.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}')
}

/// Whether `text` opens as XML or HTML does, with a declaration or a tag.
pub(crate) fn is_markup(text: &str) -> bool {
    let tag = text.trim_start().strip_prefix('<').unwrap_or_default();
    tag.starts_with(['?', '!']) || (tag.starts_with(char::is_alphabetic) && tag.contains('>'))
}

/// A user's text in backticks, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("`{}...`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// `text` without a Markdown code fence that was copied along with it. Line numbers stay the same.
pub(crate) fn without_fence(text: &str) -> &str {
    let inside = text.strip_prefix("```").and_then(|text| text.trim_end().strip_suffix("```"));
    inside.map_or(text, |inside| inside.trim_start_matches(char::is_alphabetic))
}
