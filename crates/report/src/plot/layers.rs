//! From series to the marks and the legend that every format draws.

use super::axis::Fitted;
use super::series::Mark;
use super::style::DASHES;
use super::{Datum, Key, Plot, Series};
use crate::text::{distinct, grouped, spread};

/// More markers than this on one line would hide it. The line still passes through every point.
const MAX_MARKERS: usize = 40;
/// Error bounds within this fraction of a formula's value are hidden by its line.
const HIDDEN_BOUNDS: f64 = 1e-3;
/// The room that a number on a line takes, as a fraction of the axes.
const NUMBER_WIDTH: f64 = 0.06;

/// Points that are all drawn, with one mark. A line or a band has no break.
#[derive(Debug, Clone)]
pub(super) struct Layer<'a> {
    pub mark: Mark,
    pub group: &'a Key,
    /// Its index is that of the dashes.
    pub variant: Key,
    pub data: Vec<Datum>,
}

impl Layer<'_> {
    /// The outline of a band.
    pub fn outline(&self) -> Vec<(f64, f64)> {
        let side = |side: usize| self.data.iter().map(move |datum| datum.corners()[side]);
        side(0).chain(side(1).rev()).collect()
    }
}

/// A line of the legend: a group, or a variant, which is shown in grey.
pub(super) struct Entry<'a> {
    pub key: &'a Key,
    pub group: Option<&'a Key>,
    pub dashes: usize,
    pub marks: Vec<Mark>,
}

impl Plot {
    /// The axes, with their ranges and ticks.
    pub(super) fn fitted(&self) -> [Fitted; 2] {
        let data = || self.series.iter().flat_map(Series::drawn);
        let reach = |datum: &Datum| [[(datum.x, datum.y); 2], datum.corners()].concat();
        let places = || data().flat_map(reach);
        [self.x.fit(places().map(|it| it.0)), self.y.fit(places().map(|it| it.1))]
    }

    /// The layers, the lowest first.
    pub(super) fn layers(&self) -> Vec<Layer<'_>> {
        let mut layers: Vec<Layer> = self.series.iter().flat_map(layers).collect();
        for mark in [Mark::Line, Mark::ThinLine] {
            give_distinct_dashes(&mut layers, mark);
        }
        let axes @ [x, y] = &self.fitted();
        // The legend must not speak of doubts that lie beyond the ends of the axes.
        let is_seen = |datum: &Datum| x.holds(datum.x) && y.holds(datum.y);
        layers.retain(|layer| layer.mark != Mark::Hollow || layer.data.iter().any(is_seen));
        layers.extend(numbers(&layers, axes));
        layers.sort_by_key(|layer| layer.mark);
        layers
    }

    /// The entries for the groups, and those for the variants.
    pub(super) fn legend<'a>(&'a self, layers: &'a [Layer]) -> [Vec<Entry<'a>>; 2] {
        let of_group = |group: &'a Key| {
            let has = |mark| layers.iter().any(|it| it.group == group && it.mark == mark);
            let marks = match [Mark::Points, Mark::Hollow, Mark::Crosses].into_iter().any(has) {
                true => vec![Mark::Points],
                false => [Mark::Line, Mark::ThinLine, Mark::Number, Mark::Rings, Mark::Bars]
                    .into_iter()
                    .filter(|&it| has(it))
                    .collect(),
            };
            (!marks.is_empty()).then_some(Entry {
                key: group,
                group: Some(group),
                dashes: 0,
                marks,
            })
        };
        let mut groups = distinct(self.series.iter().map(|series| &series.group));
        // A group that has a place of its own on an axis is named there.
        let names = self.x.names().or(self.y.names()).unwrap_or_default();
        groups.retain(|group| !names.contains(&group.label));
        let marked = layers.iter().filter(|it| it.mark != Mark::Number);
        let variants =
            grouped(marked.map(|it| (&it.variant.label, it))).into_iter().map(|(_, own)| {
                let lined = own.iter().find(|it| matches!(it.mark, Mark::Line | Mark::ThinLine));
                let dashes = lined.and_then(|it| it.variant.index).unwrap_or(0);
                let mut marks = distinct(own.iter().map(|it| it.mark));
                // With a band, the sample of a formula would look like that of a simulation.
                if marks.contains(&Mark::Line) {
                    marks.retain(|&mark| mark != Mark::Band);
                }
                Entry { key: &own[0].variant, group: None, dashes, marks }
            });
        let mut runs =
            [groups.into_iter().filter_map(of_group).collect::<Vec<_>>(), variants.collect()];
        runs.iter_mut().for_each(|run| run.retain(|entry| !entry.key.label.is_empty()));
        runs
    }
}

fn layers(series: &Series) -> Vec<Layer<'_>> {
    let layer = |mark, data: &[Datum]| Layer {
        mark,
        group: &series.group,
        variant: series.variant.clone(),
        data: data.to_vec(),
    };
    let is_visible = |datum: &Datum| {
        let [(x0, y0), (x1, y1)] = datum.corners();
        x1 - x0 > HIDDEN_BOUNDS * datum.x.abs() || y1 - y0 > HIDDEN_BOUNDS * datum.y.abs()
    };
    let bare = |data: &[Datum]| data.iter().map(|it| it.without_intervals()).collect::<Vec<_>>();
    let mut layers = Vec::new();
    for stretch in series.data.split(|datum| datum.gap.is_some() || datum.is_in_doubt) {
        match (series.mark, stretch) {
            (_, []) => {}
            (Mark::Line, [_]) => layers.push(layer(Mark::Bars, stretch)),
            (Mark::ThinLine, [_]) => layers.push(layer(Mark::Points, stretch)),
            (mark @ (Mark::Line | Mark::ThinLine), _) => {
                layers.extend(stretch.iter().any(is_visible).then(|| layer(Mark::Band, stretch)));
                layers.push(layer(mark, &bare(stretch)));
                if mark == Mark::ThinLine {
                    let most =
                        if stretch.len() > MAX_MARKERS { MAX_MARKERS / 4 } else { MAX_MARKERS };
                    layers.push(layer(Mark::Points, &spread(bare(stretch), most)));
                }
            }
            (mark, _) => layers.push(layer(mark, stretch)),
        }
    }
    let doubtful: Vec<Datum> = series.drawn().filter(|datum| datum.is_in_doubt).copied().collect();
    if !doubtful.is_empty() {
        layers.push(Layer { variant: Key::new(0, "in doubt"), ..layer(Mark::Hollow, &doubtful) });
    }
    layers
}

/// Where two variants ask for the same dashes, the later takes the next that are free.
fn give_distinct_dashes(layers: &mut [Layer], mark: Mark) {
    let variants = layers.iter().filter(|it| it.mark == mark).map(|it| it.variant.clone());
    let (variants, mut taken) = (distinct(variants), Vec::new());
    for variant in &variants {
        let wanted = variant.index.unwrap_or(0);
        let mut choices = (wanted..wanted + DASHES.len()).map(|index| index % DASHES.len());
        taken.push(choices.find(|index| !taken.contains(index)).unwrap_or(wanted));
    }
    for layer in layers.iter_mut().filter(|it| it.mark == mark) {
        layer.variant.index =
            variants.iter().position(|it| *it == layer.variant).map(|at| taken[at]);
    }
}

/// A number on each line, if there are several groups and no markers. It stands where the line is
/// farthest from those of the other groups, but not on another number or on an end of the line.
fn numbers<'a>(layers: &[Layer<'a>], [x, y]: &[Fitted; 2]) -> Vec<Layer<'a>> {
    let lines = || layers.iter().filter(|it| it.mark == Mark::Line && it.group.index.is_some());
    let has_markers = layers.iter().any(|it| it.mark == Mark::Points);
    if has_markers || distinct(lines().map(|it| it.group)).len() < 2 {
        return Vec::new();
    }
    let mut taken: Vec<Datum> = Vec::new();
    let numbered = |line: &Layer<'a>| {
        let others = || layers.iter().filter(|it| it.mark == Mark::Line && it.group != line.group);
        let room = |datum: &Datum| {
            let apart = |other: &Layer| {
                let next =
                    other.data.partition_point(|it| it.x < datum.x).min(other.data.len() - 1);
                (y.fraction(other.data[next].y) - y.fraction(datum.y)).abs()
            };
            others().map(apart).fold(f64::INFINITY, f64::min)
        };
        let is_free = |datum: &Datum| {
            let apart = |other: &Datum| {
                let along = x.fraction(other.x) - x.fraction(datum.x);
                along.hypot(y.fraction(other.y) - y.fraction(datum.y))
            };
            let ends = [&line.data[0], &line.data[line.data.len() - 1]];
            taken.iter().chain(ends).all(|other| apart(other) > NUMBER_WIDTH)
        };
        let shown = line.data.iter().copied().filter(|it| x.holds(it.x) && y.holds(it.y));
        let best =
            shown.max_by(|a, b| is_free(a).cmp(&is_free(b)).then(room(a).total_cmp(&room(b))))?;
        taken.push(best);
        Some(Layer { mark: Mark::Number, data: vec![best], ..line.clone() })
    };
    lines().filter_map(numbered).collect()
}
