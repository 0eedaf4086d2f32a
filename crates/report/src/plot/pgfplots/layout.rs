//! The size of a pgfplots picture's axes, such that the whole keeps to the size that was asked for.
//!
//! pgfplots leaves a fixed room for labels, and none for the legend. What they take is estimated here
//! from their numbers of characters. Lengths are in points.

use fairq_input::LegendPlace;

use crate::plot::Plot;
use crate::plot::axis::Fitted;
use crate::plot::layers::Entry;
use crate::tex;
use crate::text::width;

/// The width assumed of a picture that takes that of its line, which is one column of two.
const COLUMN_WIDTH: f64 = 240.0;
/// The size of `\small` in a document of 10 points.
const SMALL: f64 = 9.0;
/// The mean width of a character, over the font size.
const CHARACTER: f64 = 0.5;
/// What pgfplots leaves for the labels of an axis, whatever they are.
const LABEL_ROOM: f64 = 45.0;
/// The width of a sample in the legend, with the space around it.
const SAMPLE_WIDTH: f64 = 29.0;
/// The height of a line, over the font size.
const LINE: f64 = 1.4;
/// The height over the width, unless the height is given.
const ASPECT: f64 = 0.7;
/// pgfplots stops with an error if the labels leave the data no room.
const LEAST_SIZE: f64 = 2.0 * LABEL_ROOM;

pub(super) struct Layout {
    /// The options of that name, as TeX lengths.
    pub width: String,
    pub height: String,
    /// The points that the labels take to the left of the axes.
    pub left: f64,
    pub wraps_y_label: bool,
    pub legend_columns: usize,
}

impl Plot {
    /// The layout with this y axis and these entries in the legend.
    pub(super) fn estimate_layout(&self, y: &Fitted, entries: &[Entry]) -> Layout {
        let paper = self.paper;
        let (size, whole) = (paper.font_size.unwrap_or(SMALL), paper.width.unwrap_or(COLUMN_WIDTH));
        // The source of mathematics is much longer than what it prints.
        let length = |text: &str| CHARACTER * size * width(&tex::without_mathematics(text)) as f64;
        let labels: Vec<f64> =
            entries.iter().map(|it| length(&it.key.label) + SAMPLE_WIDTH).collect();
        let legend_columns = legend_columns(&labels, whole);
        let (beside, under) = match paper.legend {
            LegendPlace::Right => (labels.iter().copied().fold(0.0, f64::max), 0.0),
            LegendPlace::Below => (0.0, LINE * size * labels.len().div_ceil(legend_columns) as f64),
            LegendPlace::Hidden | LegendPlace::Inside { .. } => (0.0, 0.0),
        };
        let for_names = self.y.names().map(|names| LABEL_ROOM + 2.4 * size * names.len() as f64);
        let height =
            paper.height.map(|it| it - under).or(for_names).or(paper.width.map(|it| ASPECT * it));
        let height = height.map(|it| it.max(LEAST_SIZE));

        let label_room = height.unwrap_or(ASPECT * whole) - LABEL_ROOM / 2.0;
        let label_lines = (length(&self.y.label) / label_room).ceil();
        let ticks = y.ticks.iter().map(|it| length(&it.text)).fold(0.0, f64::max);
        let left = (ticks + LINE * size * label_lines + 15.0).max(LABEL_ROOM);
        let taken = (left - LABEL_ROOM + beside).min(whole - LEAST_SIZE).max(0.0);
        Layout {
            width: match paper.width {
                Some(width) => format!("{:.1}bp", (width - taken).max(LEAST_SIZE)),
                None if taken > 0.0 => format!("\\linewidth-{taken:.1}bp"),
                None => "\\linewidth".to_owned(),
            },
            height: height.map_or(format!("{ASPECT}\\linewidth"), |it| format!("{it:.1}bp")),
            left,
            wraps_y_label: label_lines > 1.0,
            legend_columns,
        }
    }
}

/// The most columns in which entries of these `widths`, set line by line, fit in `room`.
fn legend_columns(widths: &[f64], room: f64) -> usize {
    let total = |columns: usize| -> f64 {
        let widest =
            |column| widths.iter().skip(column).step_by(columns).copied().fold(0.0, f64::max);
        (0..columns).map(widest).sum()
    };
    (1..=widths.len()).rev().find(|&columns| total(columns) <= room).unwrap_or(1)
}
