//! The legend: a run of groups, then a run of variants.

use maud::{Markup, html};

use super::marks::mark;
use super::{LINE, lines, px, text_width};
use crate::plot::layers::Entry;
use crate::plot::series::Mark;

const SWATCH: f64 = 26.0;

pub(super) struct Legend {
    /// With its top left corner at the origin.
    entries: Vec<Markup>,
    pub width: f64,
    pub height: f64,
}

impl Legend {
    /// At most `room` wide. In a column each entry starts a line, and otherwise each run does.
    /// Bars are upright if `is_upright`, as they then are in the plot.
    pub fn new(runs: [Vec<Entry>; 2], room: f64, is_column: bool, is_upright: bool) -> Self {
        let mut legend = Self { entries: Vec::new(), width: 0.0, height: 0.0 };
        for run in runs {
            let (mut x, mut top) = (f64::INFINITY, 0.0);
            for entry in run {
                let is_long =
                    is_column || entry.marks.iter().any(|&it| it <= Mark::Line || it == Mark::Bars);
                let sample = if is_long { SWATCH } else { SWATCH / 2.0 };
                let label = lines(&entry.key.label, room - sample - 5.0);
                let width =
                    sample + 5.0 + label.iter().map(|it| text_width(it)).fold(0.0, f64::max);
                if is_column || x + width > room {
                    (x, top) = (0.0, legend.height);
                }
                legend.entries.push(html! {
                    (swatch(&entry, px(x + sample / 2.0), px(top + 9.5), is_upright))
                    @for (index, line) in label.iter().enumerate() {
                        text x=(px(x + sample + 5.0)) y=(px(top + 14.0 + LINE * index as f64)) { (line) }
                    }
                });
                legend.height = legend.height.max(top + LINE * label.len() as f64 + 3.0);
                legend.width = legend.width.max(x + width);
                x += width + 14.0;
            }
        }
        legend
    }

    /// The legend with its top left corner here, on a ground that lets data show through.
    pub fn at(&self, (x, y): (f64, f64)) -> Markup {
        html! {
            g transform={ "translate(" (px(x)) " " (px(y)) ")" } {
                rect width=(px(self.width)) height=(px(self.height)) fill="#fff" opacity="0.8" {}
                @for entry in &self.entries { (entry) }
            }
        }
    }
}

/// A sample of each mark of `entry`, around this point.
fn swatch(entry: &Entry, x: f64, y: f64, is_upright: bool) -> Markup {
    let (left, right, top, bottom) =
        (px(x - SWATCH / 2.0), px(x + SWATCH / 2.0), px(y - 5.0), px(y + 5.0));
    html! {
        @for &each in &entry.marks {
            @let places = match each {
                Mark::Band => vec![(left, top), (right, top), (right, bottom), (left, bottom)],
                Mark::Line | Mark::ThinLine => vec![(left, y), (right, y)],
                _ => vec![(x, y)],
            };
            (mark(each, entry.group, Some(entry.dashes), &places, is_upright))
        }
    }
}
