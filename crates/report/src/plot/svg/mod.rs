//! The layout of a plot as SVG. Lengths are pixels at a font size of 13; the whole is then scaled.

mod frame;
mod legend;
mod marks;

use fairq_input::LegendPlace;
use maud::{Markup, html};

use super::Plot;
use super::style::{GREY, INK};
use crate::text::{grouped, printable, spread, width};
use frame::{Frame, Margins};
use legend::Legend;

const FONT_SIZE: f64 = 13.0;
const LINE: f64 = 16.0;
const MARGIN: f64 = 12.0;
/// Narrow enough for the text to be legible on a phone, or in one column of a paper.
const WIDTH: f64 = 420.0;
const WIDE_WIDTH: f64 = 800.0;
/// The least width and height of the area for the data. A figure grows to allow it.
const LEAST_AREA: f64 = 80.0;
/// The font size of a figure that has a size in real units, in points.
const PAPER_FONT_SIZE: f64 = 9.0;
/// More points than this with a tooltip each would make a report large.
const MAX_TOOLTIPS: usize = 400;

/// A coordinate, to a tenth of a pixel.
fn px(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

/// Room enough for `text` in the usual sans-serif fonts.
fn text_width(text: &str) -> f64 {
    let capitals = text.chars().filter(|c| c.is_uppercase() || "mw=<>".contains(*c)).count();
    (0.55 * width(text) as f64 + 0.15 * capitals as f64) * FONT_SIZE
}

/// `text` in lines that are at most `room` wide. No word is lost.
fn lines(text: &str, room: f64) -> Vec<String> {
    let (text, columns) = (printable(text), (room / text_width("x")).max(8.0) as usize);
    let lines = textwrap::wrap(&text, columns).into_iter().map(String::from);
    lines.filter(|line| !line.is_empty()).collect()
}

pub(super) fn draw(plot: &Plot) -> Markup {
    let (paper, layers, axes) = (plot.paper, plot.layers(), plot.fitted());
    let is_sized = paper.width.or(paper.height).or(paper.font_size).is_some();
    let points_per_pixel = paper.font_size.unwrap_or(PAPER_FONT_SIZE) / FONT_SIZE;
    let default_width = if plot.is_wide && !is_sized { WIDE_WIDTH } else { WIDTH };
    let width = paper.width.map_or(default_width, |width| width / points_per_pixel);

    let (room, is_column) = match paper.legend {
        LegendPlace::Below | LegendPlace::Hidden => (width - 2.0 * MARGIN, false),
        LegendPlace::Right => (0.35 * width, true),
        LegendPlace::Inside { .. } => (0.6 * width, true),
    };
    let legend = Legend::new(plot.legend(&layers), room, is_column, plot.y.names().is_some());
    let beside = if paper.legend == LegendPlace::Right { legend.width + MARGIN } else { 0.0 };
    let under = if paper.legend == LegendPlace::Below { legend.height } else { 0.0 };

    // A long title breaks at the colon before its setting.
    let title_room = (width - 2.0 * MARGIN) / 1.15;
    let parts = if text_width(&plot.title) > title_room { 2 } else { 1 };
    let title: Vec<String> =
        plot.title.splitn(parts, ": ").flat_map(|it| lines(it, title_room)).collect();
    let note_room = (width - 2.0 * MARGIN) * 1.25;
    let notes: Vec<String> = plot.omissions().iter().flat_map(|it| lines(it, note_room)).collect();

    let top = 16.0 + 18.0 * title.len() as f64;
    let foot = under + 14.0 * notes.len() as f64 + 8.0;
    let default_height = match plot.y.names() {
        Some(names) => (34.0 * names.len() as f64).max(110.0),
        None if plot.is_wide && !is_sized => 330.0,
        None => 220.0,
    };
    let given_height = paper.height.map(|height| height / points_per_pixel - top - foot);
    let margins =
        Margins::of(plot, &axes, (width - beside, given_height.unwrap_or(default_height)));
    let least_width = LEAST_AREA.max(LINE * plot.x.names().map_or(0, <[_]>::len) as f64);
    let right = (width - beside - margins.right).max(margins.left + least_width);
    let least_height = if beside > 0.0 { legend.height - margins.bottom } else { 0.0 };
    let area = given_height.map_or(default_height, |height| height - margins.bottom);
    let bottom = top + area.max(LEAST_AREA).max(least_height);
    let (width, height) = (px(right + margins.right + beside), px(bottom + margins.bottom + foot));
    let frame = Frame::new(plot, axes, [margins.left, right, top, bottom]);

    let legend_corner = match paper.legend {
        LegendPlace::Below => Some((MARGIN, bottom + margins.bottom)),
        LegendPlace::Right => Some((right + margins.right, top)),
        LegendPlace::Inside { is_top, is_left } => Some((
            if is_left { margins.left + 8.0 } else { right - legend.width - 6.0 },
            if is_top { top + 4.0 } else { bottom - legend.height - 6.0 },
        )),
        LegendPlace::Hidden => None,
    };
    let length = |pixels: f64| match is_sized {
        true => format!("{}pt", px(pixels * points_per_pixel)),
        false => pixels.to_string(),
    };
    let first_note = bottom + margins.bottom + under + 13.0;
    html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (width) " " (height) }
            width=(length(width)) height=(length(height)) role="img" fill=(INK)
            font-family="Helvetica, Arial, sans-serif" font-size=(FONT_SIZE) {
            title { (printable(&plot.title)) }
            rect width="100%" height="100%" fill="#fff" {}
            @for (index, line) in title.iter().enumerate() {
                text x=(MARGIN) y=(22 + 18 * index) font-size="14" font-weight="bold" { (line) }
            }
            (frame.axes(&margins))
            (marks::layers(&layers, &frame))
            @if let Some(corner) = legend_corner { (legend.at(corner)) }
            @for (index, line) in notes.iter().enumerate() {
                text x=(MARGIN) y=(px(first_note + 14.0 * index as f64)) font-size="11" fill=(GREY) { (line) }
            }
            (tooltips(plot, &frame))
        }
    }
}

/// An invisible disc on each point, whose values a browser shows on hover with no script.
fn tooltips(plot: &Plot, frame: &Frame) -> Markup {
    let data = plot.series.iter().flat_map(|it| it.drawn().map(move |datum| (it, datum)));
    let data = spread(data.filter(|(_, datum)| frame.holds(datum)).collect(), MAX_TOOLTIPS);
    // An estimate and its formula often lie on one spot, where only one disc can be on top.
    let spots = grouped(data.into_iter().map(|(series, datum)| {
        let (x, y) = frame.place(datum);
        (((x / 4.0) as i32, (y / 4.0) as i32), ((x, y), plot.describe(series, datum)))
    }));
    html! {
        g.tips fill="none" pointer-events="all" {
            @for (_, found) in &spots {
                circle cx=(found[0].0.0) cy=(found[0].0.1) r="6" {
                    title { @for (index, (_, text)) in found.iter().enumerate() { @if index > 0 { "\n" } (printable(text)) } }
                }
            }
        }
    }
}
