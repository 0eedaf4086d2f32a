//! Users' text, made safe to show and short enough to fit.

use std::borrow::Cow;
use std::collections::HashSet;

pub use fairq_model::lists::{distinct, grouped, list};
pub use textwrap::core::display_width as width;

/// The columns that terminal output may take.
pub const COLUMNS: usize = 100;

/// `text` with escapes in place of characters that would control a terminal, reorder a line or
/// break XML.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(needs_escape) {
        return text.into();
    }
    let mut shown = String::new();
    for c in text.chars() {
        if needs_escape(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown.into()
}

/// [`printable`] for text whose line breaks are meant.
pub fn printable_lines(text: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join("\n")
}

fn needs_escape(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// [`printable`] `text` in at most `columns`. The middle is cut, as names often differ at the end.
pub fn shorten(text: &str, columns: usize) -> String {
    let text = printable(text);
    if width(&text) <= columns {
        return text.into_owned();
    }
    let room = columns.saturating_sub(1);
    let head = fitting(text.chars(), room.div_ceil(2));
    let tail = fitting(text.chars().rev(), room / 2);
    head.into_iter().chain(['…']).chain(tail.into_iter().rev()).collect()
}

/// `labels`, each [shortened](shorten) to `columns`, or to as many more as keep them distinct.
pub(crate) fn shorten_all(labels: &[String], mut columns: usize) -> Vec<String> {
    let count = distinct(labels.iter().map(|label| printable(label))).len();
    loop {
        let short: Vec<String> = labels.iter().map(|label| shorten(label, columns)).collect();
        if distinct(&short).len() == count {
            return short;
        }
        columns += columns / 4 + 1;
    }
}

fn fitting(chars: impl Iterator<Item = char>, columns: usize) -> Vec<char> {
    let mut used = 0;
    let fits = |c: &char| {
        used += width(c.encode_utf8(&mut [0; 4]));
        used <= columns
    };
    chars.take_while(fits).collect()
}

/// [`printable`] `text` in lines of at most [`COLUMNS`], the first after `lead`, the rest under it.
pub fn wrap(lead: &str, text: &str) -> String {
    let indent = " ".repeat(width(lead));
    let options = textwrap::Options::new(COLUMNS)
        .initial_indent(lead)
        .subsequent_indent(&indent)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(&printable(text), options) + "\n"
}

/// At most `most` of `items`, evenly spread, with the first and the last.
pub(crate) fn spread<T>(items: Vec<T>, most: usize) -> Vec<T> {
    let count = items.len();
    if count <= most {
        return items;
    }
    let chosen: HashSet<usize> = (0..most).map(|at| at * (count - 1) / (most - 1)).collect();
    items.into_iter().zip(0..).filter(|(_, at)| chosen.contains(at)).map(|(item, _)| item).collect()
}

/// `text` as the start of a sentence.
pub fn capitalised(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_and_direction_overrides_are_spelt_out() {
        assert_eq!(printable("a\x1b[2J\n\u{202e}é"), r"a\u{1b}[2J\n\u{202e}é");
    }

    #[test]
    fn labels_are_never_cut_until_they_are_equal() {
        let labels = ["priority", "preemptive-priority"].map(String::from);
        assert_eq!(shorten_all(&labels, 4), ["pri…ty", "pre…ty"]);
    }

    #[test]
    fn shortening_counts_columns_and_keeps_both_ends() {
        assert_eq!(shorten("tenant-number-17", 9), "tena…r-17");
        assert_eq!(shorten("待ち行列の理論", 9), "待ち…理論");
        assert_eq!(shorten("web", 3), "web");
    }
}
