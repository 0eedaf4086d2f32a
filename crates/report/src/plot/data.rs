//! The numbers of a plot: as CSV, in a tooltip, and as JSON for another program to draw.

use std::io::{self, Write};

use fairq_input::LegendPlace;
use fairq_model::number::brief;
use serde_json::{Value, json};

use super::axis::Fitted;
use super::layers::{Entry, Layer};
use super::series::Mark;
use super::{Axis, Datum, Key, Plot, Series, style};
use crate::csv::Writer;
use crate::digits;

const COLUMNS: [&str; 9] =
    ["series", "method", "x", "y", "x_low", "x_high", "y_low", "y_high", "note"];

impl Plot {
    /// Writes a line for each point, drawn or not. On an axis of names, the coordinate is the name.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut csv = Writer::new(out, COLUMNS)?;
        for series in &self.series {
            for datum in &series.data {
                csv.text(&series.group.label)?;
                csv.text(&series.variant.label)?;
                for (axis, value) in [(&self.x, datum.x), (&self.y, datum.y)] {
                    match axis.name_at(value) {
                        Some(name) => csv.text(name)?,
                        None => csv.number(value)?,
                    }
                }
                for range in [datum.x_range, datum.y_range] {
                    <[_; 2]>::from(range.unzip())
                        .into_iter()
                        .try_for_each(|end| csv.number(end))?;
                }
                let doubt = datum.is_in_doubt.then_some("in doubt");
                csv.text(datum.gap.map(|gap| gap.reason()).or(doubt).unwrap_or_default())?;
                csv.end_record()?;
            }
        }
        csv.finish()
    }

    /// One point in words.
    pub(super) fn describe(&self, series: &Series, datum: &Datum) -> String {
        let coordinate = |axis: &Axis, value: f64, range: Option<(f64, f64)>| {
            let shown = match (axis.name_at(value), range) {
                (Some(name), _) => name.to_owned(),
                (None, Some((low, high))) => digits::interval(value, low, high).to_string(),
                (None, None) => brief(value),
            };
            if axis.label.is_empty() { shown } else { format!("{} = {shown}", axis.label) }
        };
        let doubt = if datum.is_in_doubt { "in doubt" } else { "" };
        let mut whose = vec![&*series.group.label, &series.variant.label, doubt];
        whose.retain(|label| !label.is_empty());
        let (x, y) = (
            coordinate(&self.x, datum.x, datum.x_range),
            coordinate(&self.y, datum.y, datum.y_range),
        );
        format!("{}: {x}, {y}", whose.join(", "))
    }

    /// All that it takes to draw the plot, with colours and markers in the terms of matplotlib.
    pub(crate) fn to_json(&self) -> Value {
        let (layers, [x, y], paper) = (self.layers(), self.fitted(), self.paper);
        let layer = |layer: &Layer| {
            let places = layer.data.iter().map(|datum| (datum.x, datum.y));
            let pair = |(along, up)| [x.clamped(along), y.clamped(up)];
            let places = if layer.mark == Mark::Band { layer.outline() } else { places.collect() };
            let has_bar = |datum: &&Datum| {
                layer.mark != Mark::Band && datum.x_range.or(datum.y_range).is_some()
            };
            let bars = layer.data.iter().filter(has_bar).map(|datum| datum.corners().map(pair));
            json!({
                "mark": layer.mark,
                "look": look(Some(layer.group), layer.variant.index),
                "points": places.into_iter().map(pair).collect::<Vec<_>>(),
                "intervals": bars.collect::<Vec<_>>(),
            })
        };
        let entry = |Entry { key, group, dashes, marks }: Entry| json!({ "label": key.label, "is_own": key.is_own, "marks": marks, "look": look(group, Some(dashes)) });
        let legend_at = match paper.legend {
            LegendPlace::Below => "below".to_owned(),
            LegendPlace::Right => "right".to_owned(),
            LegendPlace::Hidden => "none".to_owned(),
            LegendPlace::Inside { is_top, is_left } => {
                format!(
                    "{} {}",
                    if is_top { "upper" } else { "lower" },
                    if is_left { "left" } else { "right" }
                )
            }
        };
        json!({
            "title": self.title,
            "omissions": self.without_mathematics().omissions(),
            "x": axis(&self.x, &x),
            "y": axis(&self.y, &y),
            "width": paper.width,
            "height": paper.height,
            "font_size": paper.font_size,
            "legend_at": legend_at,
            "legend": self.legend(&layers).into_iter().flatten().map(entry).collect::<Vec<_>>(),
            "layers": layers.iter().map(layer).collect::<Vec<_>>(),
        })
    }
}

fn axis(axis: &Axis, fitted: &Fitted) -> Value {
    let range = [0.0, 1.0].map(|end| fitted.value(end));
    json!({ "label": axis.label, "is_own": axis.is_own, "is_log": fitted.is_log, "range": range, "anchor": fitted.anchor, "names": axis.names() })
}

fn look(group: Option<&Key>, dashes: Option<usize>) -> Value {
    let (colour, marker) = style::look(group);
    json!({ "colour": colour, "marker": marker.matplotlib, "dashes": style::dashes(dashes), "number": style::number(group) })
}
