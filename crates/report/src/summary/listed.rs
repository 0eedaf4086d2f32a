//! The table of the quantities that a sweep's `[measure]` lists, such as its tails.

use fairq_model::{Argument, Kind, Metric, Row, Sweep};

use super::marks::Marks;
use super::points::{class_names, key_cells};
use super::{Notes, quantity};
use crate::text::grouped;
use crate::{Cell, Table};

/// A larger sweep has no such table, so that a campaign need not hold all its rows.
pub(crate) const MAX_POINTS_LISTED: usize = 100;

/// A line for each point, quantity and kind of value, so that an estimate stands over its formula.
/// Returns a caption, the table and its notes; or nothing if `[measure]` lists nothing.
pub(crate) fn listed_table(sweep: &Sweep) -> Option<(String, Table, Vec<Notes>)> {
    if sweep.points.len() > MAX_POINTS_LISTED {
        return None;
    }
    let measure = &sweep.scenario["measure"];
    let rows = || sweep.results().flat_map(|(_, results)| &results.rows);
    let is_listed = |&metric: &Metric| {
        let is_named =
            measure["metrics"].as_array().is_some_and(|it| it.contains(&metric.name().into()));
        is_named
            || match metric.argument() {
                None => false,
                Some(Argument::Probability) => {
                    metric == Metric::SojournQuantile && !measure["quantiles"].is_null()
                }
                // Where no job waits, the tail of the wait says nothing.
                Some(_) => rows().any(|row| row.metric == metric && row.value != Some(0.0)),
            }
    };
    let metrics: Vec<Metric> = Metric::ALL.iter().copied().filter(is_listed).collect();
    // An approximation has an error only where there is a true value, which is then enough.
    let is_shown = |row: &&Row| metrics.contains(&row.metric) && row.relative_error.is_none();
    let shown = sweep
        .results()
        .flat_map(|(_, it)| it.rows.iter().filter(is_shown).map(move |row| (it, row)));
    let (marks, names, keys) = (Marks::of(shown), class_names(sweep), sweep.keys());

    let labels = names.shown().iter().map(|name| Cell::text(names.label(name)));
    let header = keys.iter().chain(&["quantity", "kind"]).map(|&key| Cell::text(key));
    let mut table = Table::new(keys.len() + 2, header.chain(labels));
    for (point, results) in sweep.results() {
        let mut rows: Vec<&Row> = results.rows.iter().filter(is_shown).collect();
        rows.sort_by_key(|row| (row.metric, row.at.map(f64::to_bits)));
        let lines = rows.into_iter().map(|row| {
            let is_inexact = matches!(row.kind, Kind::Approximation | Kind::Limit);
            let kind = if is_inexact { &row.method } else { row.kind.name() };
            ((quantity(row.metric, row.at), kind), row)
        });
        for ((quantity, kind), rows) in grouped(lines) {
            let own = |name: &&str| rows.iter().find(|row| row.class == *name);
            if names.shown().iter().any(|name| own(name).is_some()) {
                let cells = names.shown().iter().map(|name| own(name).map(|row| marks.cell(row)));
                let words = [quantity.into(), kind.into()];
                table.push(
                    key_cells(&keys, point)
                        .chain(words)
                        .chain(cells.map(Option::unwrap_or_default)),
                );
            }
        }
    }
    let notes = Some(marks.notes()).into_iter().filter(|notes| !notes.items.is_empty()).collect();
    (!table.is_empty()).then(|| ("The chosen metrics at each point.".to_owned(), table, notes))
}
