//! Plots on linear, log or category axes: as SVG, as pgfplots, and as their data.
//!
//! A series takes its colour and marker from its *group* (a class, as a rule) and its dashes from
//! its *variant* (a method), so the legend lists each once and not every pair. A mark means the same
//! in every plot:
//!
//! | mark | meaning |
//! | --- | --- |
//! | thick line, or a short bar where it has one point | a formula, or another reference |
//! | solid markers, perhaps on a thin line | values that can be relied on |
//! | band, or error bars | their intervals or error bounds |
//! | hollow marker | a value that settles nothing: in doubt, or inconclusive |
//! | cross | a failed check |
//! | ring | the chosen point |
//!
//! ```
//! use fairq_report::plot::{Axis, Datum, Key, Plot, Series};
//!
//! let mut plot = Plot::new("Mean sojourn", Axis::linear("load"), Axis::log("mean sojourn"));
//! let curve = [0.1, 0.5, 0.9].map(|load| Datum::new(load, 1.0 / (1.0 - load)));
//! plot.add(Series::line(Key::new(0, "web"), curve).variant(Key::new(0, "exact")));
//! plot.add(Series::points(Key::new(0, "web"), [Datum::new(0.5, 2.02).y_range(1.98, 2.06)]));
//! assert!(plot.to_svg().starts_with("<svg"));
//! ```
//!
//! The SVG is written here because plotting crates read `$...$` in a class's name as mathematics
//! or number their ids from a global counter. It has no id, so any number of plots can share a page.

mod axis;
mod data;
mod layers;
mod pgfplots;
mod series;
mod style;
mod svg;
mod ticks;

use fairq_input::Paper;
use fairq_model::number::brief;

pub use axis::Axis;
pub use series::{Datum, Gap, Key, Series};

use crate::text::{distinct, grouped, list};

const MAX_NAMED_GROUPS: usize = 4;

/// A titled pair of axes, and the series on them.
#[derive(Debug, Clone, PartialEq)]
pub struct Plot {
    title: String,
    caption: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    /// What its maker left out.
    left_out: Vec<String>,
    paper: Paper,
    /// Whether it has the width of a page to itself.
    is_wide: bool,
}

impl Plot {
    /// An empty plot.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        let (caption, series, left_out, paper, is_wide) = Default::default();
        Self { title: title.into(), caption, x, y, series, left_out, paper, is_wide }
    }

    /// The plot with one more sentence to go under it on a page.
    pub fn with_caption(self, caption: impl Into<String>) -> Self {
        Self { caption: format!("{} {}", self.caption, caption.into()).trim().to_owned(), ..self }
    }

    /// The plot as one of several, with its `setting` after its title.
    pub fn at(self, setting: &str) -> Self {
        if setting.is_empty() {
            self
        } else {
            Self { title: format!("{}: {setting}", self.title), ..self }
        }
    }

    pub(crate) fn on_paper(self, paper: Paper) -> Self {
        Self { paper, ..self }
    }

    pub(crate) fn widened(self) -> Self {
        Self { is_wide: true, ..self }
    }

    pub(crate) fn is_wide(&self) -> bool {
        self.is_wide
    }

    /// Adds `series`. A point that the axes cannot show leaves a gap, and the plot says so.
    pub fn add(&mut self, mut series: Series) {
        for datum in series.data.iter_mut().filter(|datum| datum.gap.is_none()) {
            datum.gap = self.x.gap(datum.x).or(self.y.gap(datum.y));
        }
        self.series.extend((!series.data.is_empty()).then_some(series));
    }

    /// Adds a sentence on what the plot leaves out.
    pub fn leave_out(&mut self, sentence: impl Into<String>) {
        let sentence = sentence.into();
        if !self.left_out.contains(&sentence) {
            self.left_out.push(sentence);
        }
    }

    /// A sentence for each thing that is not drawn. They stand on the figure itself.
    pub fn omissions(&self) -> Vec<String> {
        let methods = distinct(self.series.iter().map(|series| &series.variant.label));
        let gaps = self.series.iter().flat_map(|series| {
            let method = &*series.variant.label;
            let is_named = methods.len() > 1 && method != series.name();
            series.data.iter().filter_map(move |datum| {
                let method = if is_named && datum.gap? != Gap::NoFormula { method } else { "" };
                Some(((datum.gap?, method), (series.name(), datum.x)))
            })
        });
        let sentence = |((gap, method), found): ((Gap, &str), Vec<(&str, f64)>)| {
            let count = format!("{} point{}", found.len(), if found.len() > 1 { "s" } else { "" });
            let method = if method.is_empty() { String::new() } else { format!(" ({method})") };
            format!("Not drawn: {count}{method}{}, where {}.", self.places(&found), gap.reason())
        };
        grouped(gaps).into_iter().map(sentence).chain(self.left_out.iter().cloned()).collect()
    }

    /// Whose `points` are, and where: ` of a, b from 1 to 5 and of c at 2`.
    fn places(&self, points: &[(&str, f64)]) -> String {
        let span = |xs: Vec<f64>| {
            let xs = xs.into_iter().filter(|x| x.is_finite() && self.x.names().is_none());
            match xs.clone().reduce(f64::min).zip(xs.reduce(f64::max)) {
                Some((low, high)) if low < high => {
                    format!(" from {} to {}", brief(low), brief(high))
                }
                Some((x, _)) => format!(" at {}", brief(x)),
                None => String::new(),
            }
        };
        let phrase = |(span, mut names): (String, Vec<&str>)| {
            names.retain(|name| !name.is_empty());
            let of = if names.is_empty() { "" } else { " of " };
            format!("{of}{}{span}", list(&names, MAX_NAMED_GROUPS))
        };
        let by_name = grouped(points.iter().copied());
        let by_span = grouped(by_name.into_iter().map(|(name, xs)| (span(xs), name)));
        if by_span.len() > MAX_NAMED_GROUPS {
            let (names, xs): (Vec<&str>, _) = points.iter().copied().unzip();
            return phrase((span(xs), distinct(names)));
        }
        by_span.into_iter().map(phrase).collect::<Vec<_>>().join(" and")
    }

    /// Shows the user's words `new` wherever the legend would show `old`, or `key = old`.
    pub(crate) fn relabel(&mut self, old: &str, new: &str) {
        let keys = self.series.iter_mut().flat_map(|it| [&mut it.group, &mut it.variant]);
        let is_old =
            |label: &str| label == old || label.split_once(" = ").is_some_and(|it| it.1 == old);
        keys.filter(|key| is_old(&key.label))
            .for_each(|key| (key.label, key.is_own) = (new.to_owned(), true));
    }

    /// The plot with the mathematics of its own labels in plain characters.
    pub(crate) fn without_mathematics(&self) -> Self {
        let mut plot = self.clone();
        let axes = [&mut plot.x, &mut plot.y].map(|axis| (axis.is_own, &mut axis.label));
        let keys = plot.series.iter_mut().flat_map(|it| [&mut it.group, &mut it.variant]);
        for (is_own, label) in keys.map(|key| (key.is_own, &mut key.label)).chain(axes) {
            if is_own {
                *label = crate::tex::without_mathematics(label);
            }
        }
        plot
    }

    /// Whether there is nothing to see.
    pub fn is_empty(&self) -> bool {
        self.series.iter().all(|series| series.drawn().next().is_none())
    }

    /// Its title.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Its caption, which may be empty.
    pub fn caption(&self) -> &str {
        &self.caption
    }

    /// The plot as an SVG document, which can also stand inside HTML.
    pub fn to_svg(&self) -> String {
        svg::draw(&self.without_mathematics()).into_string()
    }
}
