//! What a plot is made of.

/// A group or a variant. The same index looks the same in every plot.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub(super) index: Option<usize>,
    pub(super) label: String,
    /// Whether a `[[plot]]` gave the label, so that it may hold mathematics.
    pub(super) is_own: bool,
}

impl Key {
    /// The key with the `index`th look. An empty label stays out of the legend.
    pub fn new(index: usize, label: impl Into<String>) -> Self {
        Self { index: Some(index), ..Self::neutral(label) }
    }

    /// A black group, for totals and reference lines.
    pub fn neutral(label: impl Into<String>) -> Self {
        Self { index: None, label: label.into(), is_own: false }
    }

    /// The key as one whose label a `[[plot]]` gave.
    pub(crate) fn own(self) -> Self {
        Self { is_own: true, ..self }
    }
}

/// Why a point is not drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Gap {
    /// A numerical value with no correct digit.
    Unresolved,
    /// An infinite value.
    Infinite,
    /// A class whose backlog grows without end.
    Unstable,
    /// No value.
    Missing,
    /// An estimate has no formula beside it.
    NoFormula,
    /// A log axis has no place for it.
    NotPositive,
}

impl Gap {
    /// Words that can follow "where".
    pub(super) fn reason(self) -> &'static str {
        match self {
            Self::Unresolved => "the error bounds are wider than the value",
            Self::Infinite => "the value is infinite",
            Self::Unstable => "the backlog grows without end",
            Self::Missing => "there is no value",
            Self::NoFormula => "no formula gave a value",
            Self::NotPositive => "the value is 0 or less and the axis is logarithmic",
        }
    }
}

/// A point, perhaps with intervals.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Datum {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) x_range: Option<(f64, f64)>,
    pub(super) y_range: Option<(f64, f64)>,
    pub(super) is_in_doubt: bool,
    pub(super) gap: Option<Gap>,
}

impl Datum {
    /// A point. On an axis of categories, the coordinate is the category's position.
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, x_range: None, y_range: None, is_in_doubt: false, gap: None }
    }

    /// A point that cannot be drawn. A line breaks there.
    pub fn gap(x: f64, gap: Gap) -> Self {
        Self { gap: Some(gap), ..Self::new(x, f64::NAN) }
    }

    /// The point with a horizontal interval.
    pub fn x_range(self, low: f64, high: f64) -> Self {
        Self { x_range: range(low, high), ..self }
    }

    /// The point with a vertical interval, which is also the extent of a band.
    pub fn y_range(self, low: f64, high: f64) -> Self {
        Self { y_range: range(low, high), ..self }
    }

    /// The point as an estimate whose interval cannot be trusted, and so is not drawn.
    pub fn in_doubt(self) -> Self {
        Self { is_in_doubt: true, ..self.without_intervals() }
    }

    pub(crate) fn at_height(self, y: f64) -> Self {
        Self { y, ..self }
    }

    pub(super) fn without_intervals(self) -> Self {
        Self { x_range: None, y_range: None, ..self }
    }

    /// The point with its axes exchanged.
    pub fn transposed(self) -> Self {
        Self { x: self.y, y: self.x, x_range: self.y_range, y_range: self.x_range, ..self }
    }

    /// The lower and the upper corner of its intervals.
    pub(super) fn corners(&self) -> [(f64, f64); 2] {
        let (x, y) =
            (self.x_range.unwrap_or((self.x, self.x)), self.y_range.unwrap_or((self.y, self.y)));
        [(x.0, y.0), (x.1, y.1)]
    }
}

fn range(low: f64, high: f64) -> Option<(f64, f64)> {
    (!low.is_nan() && !high.is_nan()).then_some((low, high))
}

/// A way to draw data. They are drawn in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Mark {
    Band,
    ThinLine,
    Line,
    /// The number of a line's group, where no markers tell the groups apart in grey.
    Number,
    Rings,
    Bars,
    Hollow,
    Points,
    Crosses,
}

/// Data drawn in one way.
#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    pub(super) mark: Mark,
    pub(super) group: Key,
    pub(super) variant: Key,
    pub(super) data: Vec<Datum>,
}

impl Series {
    fn new(mark: Mark, group: Key, data: impl IntoIterator<Item = Datum>) -> Self {
        Self { mark, group, variant: Key::new(0, ""), data: data.into_iter().collect() }
    }

    /// A formula: a line through `data` in the order given, in a band of any error bounds.
    pub fn line(group: Key, data: impl IntoIterator<Item = Datum>) -> Self {
        Self::new(Mark::Line, group, data)
    }

    /// What was measured along a curve: markers on a thin line, in a band of their intervals.
    pub fn measured(group: Key, data: impl IntoIterator<Item = Datum>) -> Self {
        Self::new(Mark::ThinLine, group, data)
    }

    /// Solid markers, with bars for their intervals.
    pub fn points(group: Key, data: impl IntoIterator<Item = Datum>) -> Self {
        Self::new(Mark::Points, group, data)
    }

    /// Hollow markers, for values that settle nothing.
    pub fn hollow(group: Key, data: impl IntoIterator<Item = Datum>) -> Self {
        Self::new(Mark::Hollow, group, data)
    }

    /// Crosses, for checks that failed.
    pub fn crosses(group: Key, data: impl IntoIterator<Item = Datum>) -> Self {
        Self::new(Mark::Crosses, group, data)
    }

    /// A formula at places that no line may join: a short bar at each.
    pub fn bars(group: Key, data: impl IntoIterator<Item = Datum>) -> Self {
        Self::new(Mark::Bars, group, data)
    }

    /// A ring around each chosen point.
    pub fn rings(group: Key, data: impl IntoIterator<Item = Datum>) -> Self {
        Self::new(Mark::Rings, group, data)
    }

    /// The series as one variant of its group. Variant 0 is a solid line.
    pub fn variant(self, variant: Key) -> Self {
        Self { variant, ..self }
    }

    pub(super) fn name(&self) -> &str {
        if self.group.label.is_empty() { &self.variant.label } else { &self.group.label }
    }

    pub(super) fn drawn(&self) -> impl Iterator<Item = &Datum> {
        self.data.iter().filter(|datum| datum.gap.is_none())
    }
}
