//! The parts of a summary of results, which the terminal and the HTML report both show.

pub(crate) mod agreement;
mod listed;
mod marks;
mod methods;
mod metrics;
mod names;
mod notes;
mod points;
mod system;

use fairq_model::number::brief;
use fairq_model::{Kind, Metric, Results, Row, Skipped};

pub(crate) use listed::{MAX_POINTS_LISTED, listed_table};
pub use metrics::metric_table;
pub(crate) use names::swept_value;
pub use names::{ClassNames, quantity};
pub use notes::Notes;
pub(crate) use points::class_names;
pub use points::point_table;
pub(crate) use system::can_lose_jobs;
pub use system::{class_caption, class_table, rule, setting};

use crate::digits;
use crate::text::{distinct, grouped, list};
pub(crate) use marks::Marks;

/// What every table and plot of times says where jobs can be lost.
pub(crate) const COMPLETED_ONLY: &str = "Times are over completed jobs";

/// What kind of numbers [`metric_table`] holds.
pub fn caption(results: &Results) -> String {
    let kind = if let Some(confidence) = results.confidence {
        format!("Estimates with {}% confidence intervals", brief(100.0 * confidence))
    } else if results.jobs.is_some() {
        "Observed in the trace".to_owned()
    } else if results.rows.iter().any(|row| row.relative_error.is_some()) {
        "Formulas, with each approximation's relative error in parentheses".to_owned()
    } else {
        "Formulas".to_owned()
    };
    if can_lose_jobs(results) { format!("{kind}. {COMPLETED_ONLY}") } else { kind }
}

/// The notes to [`metric_table`]; none of them is empty.
pub fn notes(results: &Results) -> Vec<Notes> {
    let skipped = skipped(results.skipped.iter().flatten().filter(|it| !it.irrelevant));
    let notes = [Marks::of_results(results).notes(), methods::methods(results), skipped];
    notes.into_iter().filter(|notes| !notes.items.is_empty()).collect()
}

/// The methods that nearly applied, those with the same reason together.
fn skipped<'a>(skipped: impl IntoIterator<Item = &'a Skipped>) -> Notes {
    let pairs = distinct(skipped.into_iter().map(|each| (&each.reason, &each.method)));
    let item = |(reason, methods): (_, Vec<_>)| format!("{}: {reason}", list(&methods, usize::MAX));
    Notes { heading: "Skipped", items: grouped(pairs).into_iter().map(item).collect() }
}

/// The value of `row` for a sentence, with any reason not to rely on it.
pub(crate) fn stated(results: &Results, row: &Row) -> String {
    let caveat = match (row.kind, results.doubt(row)) {
        (_, Some(code)) => format!(" (see the warning `{code}`)"),
        (Kind::Approximation | Kind::Limit, _) => format!(" ({})", row.kind.name()),
        _ => String::new(),
    };
    digits::in_words(row) + &caveat
}

/// The level of the quantile of the sojourn that summaries show: the nearest to p99.
pub(crate) fn high_level(results: &Results) -> Option<f64> {
    let rows = results.rows.iter().filter(|row| row.metric == Metric::SojournQuantile);
    rows.filter_map(|row| row.at).min_by(|a, b| (a - 0.99).abs().total_cmp(&(b - 0.99).abs()))
}
