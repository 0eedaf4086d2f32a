//! The legend under a plot: a run of groups, then a run of variants.

use maud::{Markup, html};

use super::style::{BAND_OPACITY, colour, dashes, markers, px, text_width};
use super::{Key, Mark, Series};
use crate::text::{distinct, grouped, shorten};

const MARGIN: f64 = 12.0;
const LINE: f64 = 19.0;
const SWATCH: f64 = 26.0;

/// The legend of `series`, from `top` down and within `width`, and where it ends.
pub(super) fn legend(series: &[Series], top: f64, width: f64) -> (Markup, f64) {
    let solid = Key::new(0, "");
    let groups = distinct(series.iter().map(|series| &series.group));
    let groups = groups.into_iter().map(|group| (group, Some(group), &solid, vec![Mark::Points]));
    let variants = grouped(series.iter().map(|series| (&series.variant, series.mark)));
    let variants = variants.into_iter().map(|(variant, marks)| (variant, None, variant, marks));

    let (mut entries, mut y) = (Vec::new(), top);
    for run in [groups.collect::<Vec<_>>(), variants.collect()] {
        let mut x = f64::INFINITY;
        for (key, group, variant, marks) in run.into_iter().filter(|run| !run.0.label.is_empty()) {
            let label = shorten(&key.label, 48);
            let is_long = marks.iter().any(|mark| matches!(mark, Mark::Line | Mark::Band));
            let sample = if is_long { SWATCH } else { SWATCH / 2.0 };
            let room = sample + 5.0 + text_width(&label);
            if x + room > width - MARGIN {
                (x, y) = (MARGIN, y + LINE);
            }
            entries.push(html! {
                @for mark in distinct(marks) {
                    (swatch(mark, group, variant, x + (sample - SWATCH) / 2.0, y - 4.5))
                }
                text x=(px(x + sample + 5.0)) y=(px(y)) { (label) }
            });
            x += room + 14.0;
        }
    }
    (html! { @for entry in entries { (entry) } }, y + 10.0)
}

/// A sample of `mark`, in grey where it stands for no one group.
fn swatch(mark: Mark, group: Option<&Key>, variant: &Key, x: f64, y: f64) -> Markup {
    let ink = group.map_or("#555", colour);
    let (x, y) = (px(x), px(y));
    match mark {
        Mark::Band => html! {
            rect x=(x) y=(px(y - 5.0)) width=(SWATCH) height="10" fill=(ink) opacity=(BAND_OPACITY) {}
        },
        Mark::Line => html! {
            path d={ "M" (x) " " (y) "h" (SWATCH) }
                stroke=(ink) stroke-width="1.6" stroke-dasharray=(dashes(variant)) {}
        },
        Mark::Rings | Mark::Points => {
            markers(group.unwrap_or(&Key::new(0, "")), ink, mark, &[(x + SWATCH / 2.0, y)])
        }
    }
}
