//! What was found, drawn against what was expected.

use fairq_model::{Argument, Checked, Metric, Sweep, SweptValues, Verdict};

use super::{by_claim, swept_keys, words};
use crate::figures::{class_key, leave_out_classes, offset};
use crate::plot::{Axis, Datum, Gap, Key, Plot, Series};
use crate::summary::{ClassNames, quantity, swept_value};
use crate::text::{distinct, grouped, width};
use crate::windows::span;

/// A curve needs this many distinct values of x.
const MIN_CURVE_POINTS: usize = 3;
const MAX_MARKS: usize = 2000;
/// Checks that fill at most this many lines are named, and more are numbered.
const MAX_NAMED_LINES: usize = 16;
/// Longer names would leave a plot of half the page too little room.
const MAX_NARROW_NAME: usize = 22;

/// Up to `most` plots of one scenario: its errors, then its curves, those with failures first.
pub(super) fn of(checks: &[&Checked], most: usize) -> Vec<Plot> {
    let names = ClassNames::new(checks.iter().map(|check| check.subject.class.as_str()));
    let claims = by_claim(checks);
    let curves = claims.iter().flat_map(|(_, checks)| {
        let (windowed, whole): (Vec<_>, Vec<_>) =
            checks.iter().partition(|it| it.subject.from.is_some());
        curves(&whole).into_iter().chain(timelines(&windowed))
    });
    let mut curves: Vec<Curve> = curves.collect();
    curves.sort_by_key(|curve| {
        std::cmp::Reverse(curve.marks.iter().map(|mark| mark.1.verdict).max())
    });
    let plots = [errors(checks, &names)].into_iter().chain(curves.iter().map(|it| it.plot(&names)));
    let mut plots: Vec<Plot> = plots.filter(|plot| !plot.is_empty()).take(most).collect();
    if let (more @ 1.., Some(last)) = ((curves.len() + 1).saturating_sub(most), plots.last_mut()) {
        last.leave_out(format!("{more} more curves of this scenario have no plot."));
    }
    plots
}

/// The checks of one claim that differ only in their class and in one number.
struct Curve<'a> {
    x: &'a str,
    y: String,
    /// The swept keys that are held fixed.
    setting: String,
    marks: Vec<(f64, &'a Checked)>,
}

fn curves<'a>(checks: &[&'a Checked]) -> Vec<Curve<'a>> {
    let places = |key: Option<&str>| {
        distinct(checks.iter().filter_map(|check| abscissa(check, key)).map(f64::to_bits)).len()
    };
    let keys = swept_keys(checks.iter().copied()).into_iter().map(Some).chain([None]);
    let key = keys.max_by_key(|&key| places(key)).flatten();
    let panels = grouped(checks.iter().filter_map(|&check| {
        let (mut fixed, at): (SweptValues, _) =
            (check.subject.point.clone(), key.and(check.subject.at));
        fixed.retain(|other, _| Some(other.as_str()) != key);
        let panel = (quantity(check.subject.metric, at), Sweep::describe(&fixed));
        Some((panel, (abscissa(check, key)?, check)))
    }));
    let curve = |((y, setting), mut marks): ((String, String), Vec<(f64, &'a Checked)>)| {
        marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let x = key.unwrap_or(argument(marks[0].1.subject.metric));
        let is_curve =
            distinct(marks.iter().map(|mark| mark.0.to_bits())).len() >= MIN_CURVE_POINTS;
        is_curve.then_some(Curve { x, y, setting, marks })
    };
    panels.into_iter().filter_map(curve).collect()
}

/// Checks of windows, against the middles of those.
fn timelines<'a>(checks: &[&'a Checked]) -> Vec<Curve<'a>> {
    let panels = grouped(checks.iter().filter_map(|&check| {
        let (subject, (from, to)) = (&check.subject, check.subject.window()?);
        let panel = (quantity(subject.metric, subject.at), Sweep::describe(&subject.point));
        Some((panel, ((from + to) / 2.0, check)))
    }));
    panels.into_iter().map(|((y, setting), marks)| Curve { x: "time", y, setting, marks }).collect()
}

/// The value of a swept key, or with `None` the check's `at`.
fn abscissa(check: &Checked, key: Option<&str>) -> Option<f64> {
    key.map_or(check.subject.at, |key| check.subject.point.get(key)?.as_f64())
}

fn argument(metric: Metric) -> &'static str {
    match metric.argument() {
        Some(Argument::Probability) => "level",
        Some(Argument::Size) => "size",
        Some(Argument::Count) => "number present",
        _ => "time",
    }
}

impl Curve<'_> {
    fn plot(&self, names: &ClassNames) -> Plot {
        let first = self.marks[0].1;
        let values = self.marks.iter().filter_map(|(_, check)| check.value);
        let y = match first.subject.metric.is_probability() {
            true => Axis::log(&self.y),
            false => Axis::suiting(&self.y, values),
        };
        let is_log = first.subject.from.map(|_| false);
        let x = Axis::for_steps(self.x.to_owned(), is_log, self.marks.iter().map(|mark| mark.0));
        let setting = if self.setting.is_empty() {
            String::new()
        } else {
            format!(", with {}", self.setting)
        };
        let mut plot = Plot::new(format!("{} against {}", self.y, self.x), x, y)
            .with_caption(format!("`{}`{setting}.", words::claim(first)));
        let expected = |&(x, check): &(f64, &Checked)| {
            check.expected.map_or(Datum::gap(x, Gap::Unresolved), |value| Datum::new(x, value))
        };
        for (class, marks) in by_class(&self.marks, names) {
            plot.add(
                Series::line(class, marks.iter().map(expected)).variant(Key::new(0, "expected")),
            );
        }
        add_found(&mut plot, &self.marks, names, |_, value| value, |datum| datum);
        plot
    }
}

/// Every check's error with its interval. Where there are very many, those that passed are thinned.
fn errors(checks: &[&Checked], names: &ClassNames) -> Plot {
    let stride = checks.len().div_ceil(MAX_MARKS);
    let marks = checks.iter().enumerate().filter(|(index, check)| {
        check.relative_error.is_some() && (index % stride == 0 || check.verdict != Verdict::Pass)
    });
    let mut marks: Vec<_> =
        marks.map(|(index, &check)| (index as f64 + 1.0, check)).take(2 * MAX_MARKS).collect();
    let error = Axis::linear("error of the expected value (%)").including(0.0);
    let lines = named_lines(&marks);
    let is_wide =
        lines.len() <= MAX_NAMED_LINES && lines.iter().any(|it| width(&it.0) > MAX_NARROW_NAME);
    let (x, y, turn): (_, _, fn(Datum) -> Datum) = if lines.len() <= MAX_NAMED_LINES {
        marks = lines.iter().flat_map(|(_, marks)| marks).copied().collect();
        let labels = lines.into_iter().map(|(label, _)| label).collect();
        (error, Axis::categories("", labels), Datum::transposed)
    } else {
        (Axis::linear("check, in order"), error, |datum| datum)
    };
    let mut plot = Plot::new("Error of each check", x, y).with_caption(
        "The intervals are simultaneous. Each is that of the run length at its verdict.",
    );
    if is_wide {
        plot = plot.widened();
    }
    // An interval that reaches 0 leaves an error of any size open.
    let percent = |expected: f64, value: f64| 100.0 * (expected / value.max(0.0) - 1.0);
    add_found(&mut plot, &marks, names, percent, turn);
    if marks.len() < checks.len() {
        let why = if stride > 1 {
            "are thinned out, or have no relative error"
        } else {
            "have no relative error"
        };
        plot.leave_out(format!(
            "{} of {} checks are drawn. The others {why}.",
            marks.len(),
            checks.len()
        ));
    }
    plot
}

/// A line for each quantity and setting, with its checks a little apart around its position.
fn named_lines<'a>(marks: &[(f64, &'a Checked)]) -> Vec<(String, Marks<'a>)> {
    let quantities =
        distinct(marks.iter().map(|(_, it)| quantity(it.subject.metric, it.subject.at)));
    let lines = grouped(marks.iter().map(|&(_, check)| {
        let subject = &check.subject;
        let is_needed = quantities.len() > 1 || subject.point.is_empty();
        let mut parts = Vec::from_iter(is_needed.then(|| quantity(subject.metric, subject.at)));
        parts.extend(subject.window().map(span));
        parts.extend(subject.point.iter().map(|(key, value)| swept_value(key, value)));
        (parts.join(", "), check)
    }));
    let spaced = |(line, (label, checks)): (usize, (String, Vec<&'a Checked>))| {
        let places = (0..checks.len()).map(|rank| line as f64 + offset(rank, checks.len()));
        (label, places.zip(checks.iter().copied()).collect())
    };
    lines.into_iter().enumerate().map(spaced).collect()
}

/// The values found and their intervals, at the height that `place` gives from the expected value.
/// `turn` may then exchange their axes.
fn add_found(
    plot: &mut Plot,
    marks: &[(f64, &Checked)],
    names: &ClassNames,
    place: fn(f64, f64) -> f64,
    turn: fn(Datum) -> Datum,
) {
    let datum = |&(x, check): &(f64, &Checked)| {
        let height = |value: Option<f64>| Some(place(check.expected?, value?));
        let Some(value) = height(check.value) else { return Datum::gap(x, Gap::Missing) };
        let ends = height(check.low).zip(height(check.high));
        let (one, other) = ends.unwrap_or((f64::NAN, f64::NAN));
        Datum::new(x, value).y_range(one.min(other), one.max(other))
    };
    for (class, marks) in by_class(marks, names) {
        for verdict in [Verdict::Pass, Verdict::Inconclusive, Verdict::Fail] {
            let data =
                marks.iter().filter(|(_, check)| check.verdict == verdict).map(datum).map(turn);
            let series = match verdict {
                Verdict::Pass => Series::points(class.clone(), data),
                Verdict::Inconclusive => Series::hollow(class.clone(), data),
                Verdict::Fail => Series::crosses(class.clone(), data),
            };
            plot.add(series.variant(Key::new(0, verdict.name())));
        }
    }
    leave_out_classes(plot, names);
}

type Marks<'a> = Vec<(f64, &'a Checked)>;

fn by_class<'a>(marks: &[(f64, &'a Checked)], names: &ClassNames) -> Vec<(Key, Marks<'a>)> {
    grouped(marks.iter().filter_map(|&mark| Some((class_key(names, &mark.1.subject.class)?, mark))))
}
