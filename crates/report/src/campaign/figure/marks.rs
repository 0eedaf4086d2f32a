//! The lines, bands and markers of one panel.

use std::collections::HashSet;

use super::layout::places;
use super::sample::{Sample, Source};
use super::{Colours, Drawing};
use crate::plot::{Datum, Gap, Key, Plot, Series};
use crate::text::{distinct, grouped, spread};

/// A line is smooth with this many points, and a report of any sweep stays small.
const MAX_VERTICES: usize = 120;
/// On an axis of names, series are shifted apart by this fraction of a step, so that they do not
/// overlap.
const DODGE: f64 = 0.1;

impl Drawing<'_, '_> {
    /// Where `sample` stands along x; `names` are the places on an axis of names.
    pub(super) fn x(&self, sample: &Sample, names: &[u64]) -> f64 {
        let Some(x) = &self.layout.x else {
            let found = names.binary_search(&self.layout.along.place(self.grid, sample));
            return found.map_or(f64::NAN, |position| position as f64);
        };
        x.evaluate(|name| self.variable(sample, name))
    }

    pub(super) fn add_series(
        &self,
        plot: &mut Plot,
        samples: &[Sample],
        colours: &Colours,
        names: &[u64],
    ) {
        let is_named = self.layout.x.is_none();
        let is_alone = self.layout.colours == [self.layout.along];
        let step = if is_alone { 0.0 } else { (0.8 / colours.len() as f64).min(DODGE) };
        for ((rank, colour), samples) in self.by_colour(samples, colours) {
            let dodge = step * (*rank as f64 - (colours.len() - 1) as f64 / 2.0);
            let x = |it: &Sample| self.x(it, names) + if is_named { dodge } else { 0.0 };
            // On an axis of names, those that are left out have no place.
            let samples: Vec<_> =
                samples.into_iter().filter(|it| !(is_named && x(it).is_nan())).collect();
            for ((source, method), own) in
                grouped(samples.iter().map(|it| ((it.source, it.method), it)))
            {
                let mut data: Vec<(f64, Datum)> =
                    own.iter().map(|it| (x(it), it.datum(x(it)))).collect();
                if (source, method) == (Source::Formula, None) && !is_named {
                    // The line must not bridge the points that only another source gives.
                    let known: HashSet<u64> = data.iter().map(|it| it.0.to_bits()).collect();
                    let lacking = distinct(
                        samples.iter().map(|it| x(it).to_bits()).filter(|it| !known.contains(it)),
                    );
                    data.extend(
                        lacking
                            .into_iter()
                            .map(f64::from_bits)
                            .map(|x| (x, Datum::gap(x, Gap::NoFormula))),
                    );
                }
                data.sort_by(|a, b| a.0.total_cmp(&b.0));
                let data = spread(data, self.most(MAX_VERTICES)).into_iter().map(|it| it.1);
                let series = match (source, is_named) {
                    (Source::Formula, true) => Series::bars(colour.clone(), data),
                    (Source::Formula, false) => Series::line(colour.clone(), data),
                    (_, true) => Series::points(colour.clone(), data),
                    (_, false) => Series::measured(colour.clone(), data),
                };
                plot.add(series.variant(self.variant(source, method)));
                if own.len() > self.most(MAX_VERTICES) {
                    plot.leave_out(format!("Long curves are thinned to {MAX_VERTICES} points."));
                }
            }
        }
    }

    /// The samples of each colour that is shown, in the order of the colours.
    fn by_colour<'s, 'c>(
        &self,
        samples: &'s [Sample<'s>],
        colours: &'c Colours,
    ) -> Vec<(&'c (usize, Key), Vec<&'s Sample<'s>>)> {
        let colour = |it| colours.get(&places(&self.layout.colours, self.grid, it));
        let mut groups = grouped(samples.iter().filter_map(|it| Some((colour(it)?, it))));
        groups.sort_by_key(|((rank, _), _)| *rank);
        groups
    }

    fn variant(&self, source: Source, method: Option<&str>) -> Key {
        let look = self.methods.iter().position(|it| Some(*it) == method);
        let look = look.map_or(0, |at| at + usize::from(!self.of_errors));
        match (source, method) {
            (Source::Formula, Some(method)) => Key::new(look, method),
            (Source::Formula, None) => Key::new(0, "formula"),
            (Source::Simulation, Some(method)) => {
                Key::new(look, format!("{method} against simulation"))
            }
            (Source::Simulation, None) => Key::new(0, "simulation"),
            (Source::Trace, _) => Key::new(0, "observed"),
        }
    }

    /// The figure's own reference lines: each in black if it is the same for all the series, and
    /// else in the colour of each.
    pub(super) fn add_curves(
        &self,
        plot: &mut Plot,
        samples: &[Sample],
        colours: &Colours,
        names: &[u64],
    ) {
        let by_colour = self.by_colour(samples, colours);
        for ((name, curve), look) in self.figure.curves.iter().zip(self.methods.len() + 1..) {
            let line = |samples: &[&Sample]| {
                let height = |sample| curve.evaluate(|name| self.variable(sample, name));
                let mut line: Vec<_> =
                    samples.iter().map(|it| (self.x(it, names), height(it))).collect();
                line.sort_by(|a, b| a.0.total_cmp(&b.0));
                line.dedup_by(|a, b| a.0 == b.0 && is_same(a.1, b.1));
                line
            };
            let shared = line(&by_colour.iter().flat_map(|it| &it.1).copied().collect::<Vec<_>>());
            let lines = match shared.windows(2).all(|pair| pair[0].0 != pair[1].0) {
                true => vec![(Key::neutral(""), shared)],
                false => by_colour.iter().map(|((_, key), own)| (key.clone(), line(own))).collect(),
            };
            for (colour, line) in lines {
                let data = line.into_iter().map(|(x, y)| Datum::new(x, y));
                plot.add(Series::line(colour, data).variant(Key::new(look, name).own()));
            }
        }
    }

    fn variable(&self, sample: &Sample, name: &str) -> f64 {
        self.grid.variable(sample.point, sample.row, sample.time, name).unwrap_or(f64::NAN)
    }
}

/// Whether two heights differ only by rounding.
fn is_same(one: f64, other: f64) -> bool {
    one.total_cmp(&other).is_eq() || (one - other).abs() <= 1e-9 * other.abs()
}
