//! Plots against time or size.

use fairq_model::{ALL, Argument, Kind, Overview, Results, Row};

use super::{class_key, leave_out_classes, point, variant};
use crate::plot::{Axis, Datum, Plot, Series};
use crate::summary::ClassNames;
use crate::text::grouped;

/// A time axis is linear while its last time is at most this many times the least median.
const MAX_LINEAR_RANGE: f64 = 300.0;
/// It also needs the curves of the classes to end within this factor of each other.
const MAX_LINEAR_CLASS_RATIO: f64 = 20.0;

/// A row, the x that orders it, and how it is drawn.
pub(crate) type Placed<'a> = (&'a Row, f64, Datum);

/// Adds a curve for each class and variant among `placed`.
pub(crate) fn add_curves<'a>(
    plot: &mut Plot,
    placed: impl IntoIterator<Item = Placed<'a>>,
    names: &ClassNames,
) {
    let keyed = placed.into_iter().filter_map(|placed| {
        Some(((class_key(names, &placed.0.class)?, variant(placed.0)), placed))
    });
    let mut curves = grouped(keyed);
    curves.sort_by_key(|(_, placed)| names.position(&placed[0].0.class));
    let most = curves.iter().map(|(_, placed)| placed.len()).max().unwrap_or(0);
    for ((class, variant), mut placed) in curves {
        placed.sort_by(|a, b| a.1.total_cmp(&b.1));
        let data = placed.iter().map(|(.., datum)| *datum);
        plot.add(match placed[0].0.kind {
            Kind::Estimate | Kind::Observed => Series::measured(class, data).variant(variant),
            // Straight lines between a few points would seem to disagree with the finer curves.
            _ if 2 * placed.len() < most => Series::bars(class, data).variant(variant),
            _ => Series::line(class, data).variant(variant),
        });
    }
    leave_out_classes(plot, names);
}

/// `P(subject > t)`, from tail rows and from quantile rows, which give the same curve with its axes
/// swapped. The rows are about the system of `results`.
pub(crate) fn tail(subject: &str, rows: &[&Row], results: &Results, names: &ClassNames) -> Plot {
    let placed = of_classes(rows).filter_map(|row| match row.metric.argument()? {
        Argument::Time => Some((row, row.at?, point(row.at?, row, 1.0))),
        // A quantile of 0 lies in the jump at 0, and not on the curve.
        _ if row.value == Some(0.0) => None,
        // At levels beyond the last job of a trace, every quantile is the same maximum.
        _ if row.kind == Kind::Observed
            && (1.0 - row.at?) * jobs_of(results, &row.class) < 0.999 =>
        {
            None
        }
        _ => {
            Some((row, row.value.unwrap_or(f64::NAN), point(1.0 - row.at?, row, 1.0).transposed()))
        }
    });
    let placed: Vec<Placed> = placed.collect();
    let y = Axis::log(format!("P({subject} > t)")).including(1.0);
    let mut plot = Plot::new(format!("Tail of the {subject} time"), time_axis(&placed), y);
    add_curves(&mut plot, placed, names);
    plot
}

/// How many jobs of a trace are of `class`, going by the arrival rates.
fn jobs_of(results: &Results, class: &str) -> f64 {
    let classes = &results.overview.classes;
    let own = classes.iter().find(|it| it.name == class).and_then(|it| it.arrival_rate);
    let total: f64 = classes.iter().filter_map(|it| it.arrival_rate).sum();
    results.jobs.unwrap_or(0) as f64 * own.map_or(1.0, |rate| rate / total)
}

/// The mean sojourn time given the size, over the time that the job would need alone.
pub(crate) fn slowdown(rows: &[&Row], overview: &Overview, names: &ClassNames) -> Plot {
    let speed = overview.capacity * overview.lone_speed.unwrap_or(1.0);
    let has_truth = rows.iter().any(|row| row.kind.is_truth());
    // Limits can be far off, and would hide the rest. Their errors have a plot of their own.
    let rows = of_classes(rows).filter(|row| !(has_truth && row.kind == Kind::Limit));
    let placed = rows.filter_map(|row| {
        let size = row.at.filter(|&size| size > 0.0)?;
        Some((row, size, point(size, row, speed / size)))
    });
    let placed: Vec<Placed> = placed.collect();
    let slowdowns = placed.iter().filter_map(|(row, size, _)| Some(row.value? * speed / size));
    let y = Axis::suiting("mean slowdown", slowdowns).including(1.0);
    let mut plot = Plot::new("Slowdown against size", size_axis(&placed), y);
    add_curves(&mut plot, placed, names);
    plot
}

/// The relative error of each approximation to the mean sojourn time given the size.
pub(super) fn errors(rows: &[&Row], names: &ClassNames) -> Plot {
    let placed = of_classes(rows)
        .filter_map(|row| Some((row, row.at?, Datum::new(row.at?, 100.0 * row.relative_error?))));
    let placed: Vec<Placed> = placed.collect();
    let y = Axis::linear("error in the mean sojourn (%)").including(0.0);
    let mut plot = Plot::new("Error of approximations against size", size_axis(&placed), y);
    add_curves(&mut plot, placed, names);
    plot
}

fn of_classes<'a>(rows: &[&'a Row]) -> impl Iterator<Item = &'a Row> {
    rows.iter().copied().filter(|row| row.class != ALL)
}

fn size_axis(placed: &[Placed]) -> Axis {
    Axis::suiting("job size", placed.iter().map(|(_, size, _)| *size))
}

/// Light tails are straight against linear time. A log scale is needed for heavy ones, and for
/// classes whose times are far apart.
fn time_axis(placed: &[Placed]) -> Axis {
    let times = || placed.iter().filter(|(row, time, _)| time.is_finite() && !row.is_unresolved());
    let by_class = grouped(times().map(|(row, time, _)| (&row.class, *time)));
    let ends = by_class.into_iter().map(|(_, times)| times.into_iter().fold(0.0, f64::max));
    let (near, far) = ends.fold((f64::INFINITY, 0.0), |(a, b), at| (at.min(a), at.max(b)));
    let least = |times: &mut dyn Iterator<Item = &Placed>| {
        times.map(|(_, time, _)| *time).fold(f64::INFINITY, f64::min)
    };
    let is_in_tail = |(row, ..): &&Placed| match row.metric.is_quantile() {
        true => row.at >= Some(0.5),
        false => row.value <= Some(0.5),
    };
    let median = least(&mut times().filter(is_in_tail));
    let is_wide = far > MAX_LINEAR_RANGE * median || far > MAX_LINEAR_CLASS_RATIO * near;
    if is_wide && least(&mut times()) > 0.0 {
        Axis::log("time t")
    } else {
        Axis::linear("time t").including(0.0)
    }
}
