//! Each class's result against its weight, the trade-off between two classes, and each target
//! against the capacity, servers or traffic.

use fairq_model::optimum::{Curve, Optimum, Sizing, TargetResult};
use fairq_model::{Kind, Metric, Row};

use super::names::subject;
use super::sizing::phrase;
use crate::figures::{datum, point};
use crate::plot::{Axis, Datum, Key, Plot, Series};
use crate::summary::{ClassNames, quantity};

/// The rows at each value of what is varied.
type Points = [(f64, Vec<Row>)];

/// A class's result at the answer, and its target if it has one.
#[derive(Clone, Copy)]
struct Outcome<'a> {
    row: &'a Row,
    max: Option<f64>,
}

impl Outcome<'_> {
    /// The row of the same quantity in `rows`.
    fn among<'r>(&self, rows: &'r [Row]) -> Option<&'r Row> {
        rows.iter().find(|row| row.is(&self.row.class, self.row.metric, self.row.at))
    }

    fn axis(&self, label: String, points: &Points) -> Axis {
        let values = points.iter().filter_map(|(_, rows)| self.among(rows)?.value);
        Axis::suiting(label, values.chain(self.max).filter(|value| value.is_finite()))
    }
}

pub(super) fn plots(optimum: &Optimum) -> Vec<Plot> {
    let names = ClassNames::of(&optimum.results);
    let mut plots = Vec::from_iter(trade_off(optimum, &names));
    for curve in &optimum.curves {
        let outcomes = outcomes(optimum, &curve.class).into_iter();
        plots.extend(outcomes.map(|outcome| against_weight(optimum, &names, curve, outcome)));
    }
    if let Some(sizing) = optimum.sizing.as_ref().filter(|sizing| !sizing.curve.is_empty()) {
        plots.extend(optimum.targets.iter().map(|it| against_size(optimum, &names, sizing, it)));
    }
    plots
}

/// The targets of `class`, or else its mean sojourn.
fn outcomes<'a>(optimum: &'a Optimum, class: &str) -> Vec<Outcome<'a>> {
    let targets = optimum.targets.iter().filter(|target| target.row.class == class);
    let mut outcomes: Vec<_> = targets.map(|t| Outcome { row: &t.row, max: Some(t.max) }).collect();
    if outcomes.is_empty() {
        let mean = optimum.results.row(class, Metric::MeanSojourn, None);
        outcomes.extend(mean.map(|row| Outcome { row, max: None }));
    }
    outcomes
}

/// A curve, marked as measured or as a formula by how `optimum` was searched for.
fn curve_of(optimum: &Optimum, key: Key, data: impl Iterator<Item = Datum>) -> Series {
    if optimum.simulated { Series::measured(key, data) } else { Series::line(key, data) }
}

fn target_line(ends: [Datum; 2]) -> Series {
    Series::line(Key::neutral(""), ends).variant(Key::new(1, "target"))
}

fn chosen(datum: Option<Datum>) -> Series {
    Series::rings(Key::neutral("these weights"), datum)
}

fn against_weight(optimum: &Optimum, names: &ClassNames, curve: &Curve, outcome: Outcome) -> Plot {
    let x = Axis::log(format!("weight of {}", names.label(&curve.class)));
    let caption = "The other weights stay as chosen.";
    let mut plot = against(optimum, names, outcome, (x, &curve.points), caption);
    let weight = optimum.weights[names.position(&curve.class).unwrap_or(0)].1;
    plot.add(chosen(datum(weight, outcome.row, 1.0)));
    plot
}

fn against_size(
    optimum: &Optimum,
    names: &ClassNames,
    sizing: &Sizing,
    target: &TargetResult,
) -> Plot {
    let outcome = Outcome { row: &target.row, max: Some(target.max) };
    let (name, answer) = (sizing.find.name(), phrase(sizing.find, sizing.shown));
    let caption =
        "The target is met below its line. The weights are those of the answer throughout.";
    let mut plot = against(optimum, names, outcome, (Axis::linear(name), &sizing.curve), caption);
    plot.add(Series::rings(Key::neutral(answer), datum(sizing.shown, &target.row, 1.0)));
    plot
}

/// `outcome` along `points`, with its target.
fn against(
    optimum: &Optimum,
    names: &ClassNames,
    outcome: Outcome,
    (x, points): (Axis, &Points),
    opening: &str,
) -> Plot {
    let row = outcome.row;
    let y = outcome.axis(quantity(row.metric, row.at), points);
    let mut plot = Plot::new(subject(names, row), x, y);
    let rows = || points.iter().filter_map(|(x, rows)| Some((*x, outcome.among(rows)?)));
    let key = Key::new(names.position(&row.class).unwrap_or(0), names.label(&row.class));
    let data = || rows().map(|(x, row)| point(x, row, 1.0));
    plot.add(curve_of(optimum, key, data()));
    if let (Some(max), [(first, _), .., (last, _)]) = (outcome.max, points) {
        plot.add(target_line([Datum::new(*first, max), Datum::new(*last, max)]));
    }
    if rows().any(|(_, row)| row.kind == Kind::Estimate) {
        plot = plot.with_caption("The curve is from shorter runs than the ring.");
    }
    plot.with_caption(caption(opening, rows().map(|(_, row)| row)))
}

fn trade_off(optimum: &Optimum, names: &ClassNames) -> Option<Plot> {
    let [(first, _), (second, _)] = &optimum.weights[..] else { return None };
    let curve = optimum.curves.first()?;
    let (x, y) = (*outcomes(optimum, first).first()?, *outcomes(optimum, second).first()?);
    let axis = |outcome: Outcome| outcome.axis(subject(names, outcome.row), &curve.points);
    let mut plot = Plot::new("Trade-off", axis(x), axis(y));
    let pair = |rows: &[Row]| Some((x.among(rows)?.value?, y.among(rows)?.value?));
    let point = |rows: &[Row]| pair(rows).map(|(x, y)| Datum::new(x, y));
    let path = || curve.points.iter().map(|(_, rows)| &rows[..]);
    plot.add(curve_of(optimum, Key::new(2, "all weights"), path().filter_map(point)));

    // A line for each target. Weights that meet both lie to the left of one and below the other.
    let (xs, ys): (Vec<f64>, Vec<f64>) = path().filter_map(pair).unzip();
    for (own, across, other, is_vertical) in [(x, ys, y, true), (y, xs, x, false)] {
        let across = across.into_iter().chain(other.max).filter(|value| value.is_finite());
        let ends = across.clone().reduce(f64::min).zip(across.reduce(f64::max));
        if let (Some(max), Some(ends)) = (own.max, ends) {
            let ends = <[f64; 2]>::from(ends).map(|end| Datum::new(max, end));
            plot.add(target_line(if is_vertical { ends } else { ends.map(Datum::transposed) }));
        }
    }
    let equal = optimum.equal_weights.as_ref().and_then(|baseline| point(&baseline.rows));
    plot.add(Series::points(Key::new(3, "equal weights"), equal));
    plot.add(chosen(point(&optimum.results.rows)));
    let rows = path().flat_map(|rows| [x.among(rows), y.among(rows)]).flatten();
    Some(plot.with_caption(caption("Every ratio of the two weights that is allowed.", rows)))
}

fn caption<'a>(opening: &str, mut rows: impl Iterator<Item = &'a Row>) -> String {
    match rows.find_map(|row| row.warning.as_ref()) {
        Some(code) => format!("{opening} Some points are missing or in doubt: `{code}`."),
        None => opening.to_owned(),
    }
}
