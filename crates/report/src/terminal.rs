//! Results for a person at a terminal, in at most [`COLUMNS`](crate::text::COLUMNS).
//!
//! The tables and sentences come from [`summary`], which the HTML report shares. Here they are put
//! in order, with an empty line between them. `wrap(lead, text)` breaks `text` into lines, the first
//! of which begins with `lead`.

use fairq_model::{Results, Sweep, Warning};

use crate::summary::{self, Notes};
use crate::text::{distinct, printable, wrap};
use crate::windows::Timeline;

/// More windows than this would not fit on a screen.
const MAX_WINDOWS: usize = 30;
/// A longer table of what a sweep's `[measure]` lists is left to the other formats.
const MAX_LISTED_LINES: usize = 60;

/// ANSI codes for styles of text.
const DIM: &str = "2";
const BOLD_YELLOW: &str = "1;33";

/// The system, its results, and how they were found. Warnings are left to [`warnings`].
pub fn results(results: &Results) -> String {
    let rule = summary::rule(results.overview.policy);
    let mut parts = vec![
        wrap("", &rule) + &wrap("", &summary::setting(results)),
        summary::class_table(results).to_string()
            + &summary::class_caption(results).map(|it| wrap("", it)).unwrap_or_default(),
    ];
    if !results.rows.is_empty() {
        parts.push(wrap("", &summary::caption(results)));
        parts.push(summary::metric_table(results).to_string());
    }
    parts.extend(summary::notes(results).iter().map(notes));
    if let Some(timeline) = Timeline::of(results) {
        let (caption, table, remarks) = timeline.table(MAX_WINDOWS);
        parts.extend([
            wrap("", &format!("{caption} JSON, and `windows.csv` under `--out`, have every row.")),
            table.to_string(),
        ]);
        let findings = Notes { heading: "Over time", items: timeline.findings() };
        parts.extend([remarks, findings].iter().filter(|it| !it.items.is_empty()).map(notes));
    }
    parts.join("\n")
}

/// The policies of a sweep, a line for each point, and what its `[measure]` lists.
pub fn sweep(sweep: &Sweep) -> String {
    let policies = distinct(sweep.results().map(|(_, results)| results.overview.policy));
    let (caption, table, remarks) = summary::point_table(sweep);
    let mut parts = vec![
        policies.into_iter().map(|policy| wrap("", &summary::rule(policy))).collect(),
        wrap("", &format!("{caption} JSON and CSV have every row.")),
        table.to_string(),
    ];
    parts.extend(remarks.iter().map(notes));
    match summary::listed_table(sweep) {
        Some((caption, table, remarks)) if table.rows.len() <= MAX_LISTED_LINES => {
            parts.extend([wrap("", &caption), table.to_string()]);
            parts.extend(remarks.iter().map(notes));
        }
        Some(_) => {
            parts.push(wrap("", "`--format markdown` and `latex` add what `[measure]` lists."))
        }
        None => {}
    }
    parts.join("\n")
}

/// A heading, with its remarks indented under it.
pub fn notes(notes: &Notes) -> String {
    let items = notes.items.iter().map(|item| wrap("  - ", item));
    format!("{}\n{}", notes.heading, items.collect::<String>())
}

/// The notes among `warnings` and then the doubts, which are thus seen last, each after an empty
/// line. With `colour`, the notes are dim and the doubts have a bright heading.
pub fn warnings(warnings: &[Warning], colour: bool) -> String {
    let styled = |style: &str, text: &str| match colour {
        true => format!("\x1b[{style}m{text}\x1b[0m"),
        false => text.to_owned(),
    };
    let (doubts, notes): (Vec<_>, Vec<_>) = warnings.iter().partition(|it| it.is_doubt());
    let notes = notes.into_iter().map(|Warning { code, message, .. }| {
        let text = wrap("note: ", &format!("{message} [{code}]"));
        format!("\n{}\n", styled(DIM, text.trim_end()))
    });
    let doubts = doubts.into_iter().map(|Warning { code, message, .. }| {
        let heading = styled(BOLD_YELLOW, &format!("warning: {}", printable(code)));
        format!("\n{heading}\n{}", wrap("  ", message))
    });
    notes.chain(doubts).collect()
}
