//! Colours, dashes and markers, in the terms of each format.

use super::Key;

/// Okabe and Ito's palette for colour-blind readers, without their yellow, which is lost on white,
/// and their black, which is kept for totals. The last six are from Paul Tol's muted palette, in an order
/// that gives unlike colours to the series that share a marker.
const COLOURS: [&str; 12] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933",
    "#332288", "#cc6677", "#44aa99", "#aa4499",
];
pub(super) const INK: &str = "#222222";
/// For a variant in the legend, which stands for no one group.
pub(super) const GREY: &str = "#555555";
pub(super) const BAND_OPACITY: f64 = 0.2;

/// The lengths of dashes and gaps, in pixels.
pub(super) const DASHES: [&[f64]; 8] = [
    &[],
    &[7.0, 4.0],
    &[1.5, 3.5],
    &[9.0, 3.0, 2.0, 3.0],
    &[3.0, 3.0],
    &[12.0, 3.0, 2.0, 3.0, 2.0, 3.0],
    &[15.0, 5.0],
    &[1.5, 2.5, 1.5, 8.0],
];

/// One shape of marker.
pub(super) struct Marker {
    /// A path around the origin.
    pub svg: &'static str,
    pub pgfplots: &'static str,
    /// By how many degrees pgfplots must turn it.
    pub turn: u32,
    pub matplotlib: &'static str,
}

const fn shape(
    svg: &'static str,
    pgfplots: &'static str,
    turn: u32,
    matplotlib: &'static str,
) -> Marker {
    Marker { svg, pgfplots, turn, matplotlib }
}

/// Seven markers and twelve colours give 84 distinct pairs.
static MARKERS: [Marker; 7] = [
    shape("m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0z", "*", 0, "o"),
    shape("m-2.7-2.7h5.4v5.4h-5.4z", "square*", 0, "s"),
    shape("m0-3.9l3.6 6.3h-7.2z", "triangle*", 0, "^"),
    shape("m0-3.8l3.8 3.8-3.8 3.8-3.8-3.8z", "diamond*", 0, "D"),
    shape("m0 3.9l3.6-6.3h-7.2z", "triangle*", 180, "v"),
    shape("m0-3.7l3.5 2.6-1.3 4.1h-4.4l-1.3-4.1z", "pentagon*", 0, "p"),
    shape("m-3.9 0l6.3 3.6v-7.2z", "triangle*", 90, "<"),
];
static NEUTRAL_MARKER: Marker = shape("m3.9 0l-6.3 3.6v-7.2z", "triangle*", 270, ">");

impl Marker {
    /// The `mark size` in points that gives each shape of pgfplots about the same area.
    pub fn pgfplots_size(&self) -> f64 {
        match self.pgfplots {
            "square*" => 1.3,
            "triangle*" | "diamond*" => 2.1,
            _ => 1.6,
        }
    }
}

/// The look of a group, or with `None` that of a variant in the legend.
pub(super) fn look(group: Option<&Key>) -> (&'static str, &'static Marker) {
    match group.map(|group| group.index) {
        None => (GREY, &MARKERS[0]),
        Some(None) => (INK, &NEUTRAL_MARKER),
        Some(Some(index)) => (COLOURS[index % COLOURS.len()], &MARKERS[index % MARKERS.len()]),
    }
}

pub(super) fn dashes(index: Option<usize>) -> &'static [f64] {
    DASHES[index.unwrap_or(0) % DASHES.len()]
}

/// What stands on the lines of `group`.
pub(super) fn number(group: Option<&Key>) -> usize {
    group.and_then(|group| group.index).unwrap_or(0) + 1
}
