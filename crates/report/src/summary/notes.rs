//! A list of remarks to go under a table.

/// Remarks under a heading, such as what the marks in a table mean. The terminal and the HTML report
/// show them as a list, and leave out one with no items.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Notes {
    /// What they are about, in a word or two: `Marks`, `Methods`.
    pub heading: &'static str,
    /// The remarks, as plain text in which backticks mark code.
    pub items: Vec<String>,
}
