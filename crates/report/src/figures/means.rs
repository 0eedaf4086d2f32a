//! Plots with a line for each class, quantity or method.

use fairq_model::number::brief;
use fairq_model::{Kind, Metric, Results, Row};

use super::{
    class_key, is_in_doubt, leave_out_classes, offset, point, repeats_the_class, variant,
    with_formulas,
};
use crate::digits;
use crate::plot::{Axis, Datum, Key, Plot, Series};
use crate::summary::{ClassNames, quantity};
use crate::text::grouped;

/// The value of `metric` for each class, with a bar at its formula's value.
pub(super) fn by_class(results: &Results, names: &ClassNames, metric: Metric, title: &str) -> Plot {
    let classes = names.shown().iter().filter_map(|&name| Some((name, class_key(names, name)?)));
    let classes: Vec<(&str, Key)> = classes.collect();
    let own = |name: &str| results.row(name, metric, None);
    let values = classes.iter().filter_map(|(name, _)| own(name)?.value);
    let x = Axis::suiting(title.to_lowercase(), values).including(0.0);
    let label = |&(name, _): &(&str, Key)| match own(name) {
        Some(row) if digits::is_unstable(row) => format!("{} (unstable)", names.label(name)),
        Some(row) if matches!(row.kind, Kind::Approximation | Kind::Limit) => {
            format!("{} ({})", names.label(name), row.kind.name())
        }
        _ => names.label(name),
    };
    let mut plot = Plot::new(title, x, Axis::categories("", classes.iter().map(label).collect()));
    for (line, (name, key)) in classes.iter().enumerate() {
        let formula = results.formulas.iter().find(|row| row.is(name, metric, None));
        for row in own(name).into_iter().chain(formula) {
            let data = [point(line as f64, row, 1.0).transposed()];
            let is_measured = matches!(row.kind, Kind::Estimate | Kind::Observed);
            let series = if is_measured { Series::points } else { Series::bars };
            plot.add(series(key.clone(), data).variant(variant(row)));
        }
    }
    leave_out_classes(&mut plot, names);
    plot
}

/// How far the estimates and their intervals lie from the formulas, in percent.
pub(super) fn deviations(results: &Results, names: &ClassNames) -> Plot {
    let placed = with_formulas(results).into_iter().filter_map(|(row, truth)| {
        let truth =
            truth.value.filter(|it| it.is_finite() && *it > 0.0 && !truth.is_unresolved())?;
        let off = |value: f64| 100.0 * (value / truth - 1.0);
        let datum = Datum::new(off(row.value?), 0.0).x_range(off(row.low?), off(row.high?));
        let datum = if is_in_doubt(row) { datum.in_doubt() } else { datum };
        (row.at.is_none()).then_some((quantity(row.metric, None), (row, datum)))
    });
    let level = brief(100.0 * results.confidence.unwrap_or_default());
    dots("Estimates against formulas", "difference from the formula (%)", placed, names).with_caption(format!(
        "The bars are {level}% confidence intervals. They come from one run, so they lean to one side together."
    ))
}

/// The relative error of each approximation to the mean sojourn time.
pub(super) fn errors(results: &Results, names: &ClassNames) -> Plot {
    let rows = results.rows.iter().filter(|row| row.metric == Metric::MeanSojourn);
    let rows = rows.filter(|row| !repeats_the_class(results, row));
    let rows = rows.filter(|row| matches!(row.kind, Kind::Approximation | Kind::Limit));
    let placed = rows.filter_map(|row| {
        Some((row.method.clone(), (row, Datum::new(100.0 * row.relative_error?, 0.0))))
    });
    dots("Error of approximations", "error in the mean sojourn (%)", placed, names)
}

/// A line for each label, with the classes a little apart on it. Each datum gives only its x.
fn dots<'a>(
    title: &str,
    axis: &str,
    placed: impl Iterator<Item = (String, (&'a Row, Datum))>,
    names: &ClassNames,
) -> Plot {
    let lines = grouped(placed);
    let labels = lines.iter().map(|(label, _)| label.clone()).collect();
    let mut plot =
        Plot::new(title, Axis::linear(axis).including(0.0), Axis::categories("", labels));
    for (line, (_, dots)) in lines.iter().enumerate() {
        let keyed =
            dots.iter().filter_map(|(row, datum)| Some((class_key(names, &row.class)?, datum)));
        let keyed: Vec<_> = keyed.collect();
        let count = keyed.len();
        for (rank, (class, datum)) in keyed.into_iter().enumerate() {
            let y = line as f64 + offset(rank, count);
            plot.add(Series::points(class, [datum.at_height(y)]));
        }
    }
    leave_out_classes(&mut plot, names);
    plot
}
