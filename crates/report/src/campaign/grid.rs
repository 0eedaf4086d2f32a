//! Where each point lies along each axis of the sweep.

use std::collections::{HashMap, HashSet};

use fairq_model::{ALL, ClassOverview, Results, Row, Sweep};

use super::{CampaignResults, value};
use crate::summary::{ClassNames, class_names, swept_value};

/// With more points, the report keeps fewer rows of each, so that 100,000 fit in 1 GB. In full, a
/// point of two classes was measured to take about 8 kB. The number is a choice.
pub(super) const MAX_POINTS_IN_FULL: usize = 25_000;

/// The points of a campaign as a grid. An *axis* is a swept key, or keys that move together, and a
/// *step* is one of its values, numbered from 0.
pub(super) struct Grid<'a> {
    pub campaign: &'a CampaignResults,
    pub classes: ClassNames<'a>,
    /// By axis, then by point: its step.
    steps: Vec<Vec<usize>>,
    /// By axis, then by step: the first point there.
    firsts: Vec<Vec<usize>>,
}

impl<'a> Grid<'a> {
    pub fn of(campaign: &'a CampaignResults) -> Self {
        let along = |keys: &Vec<String>| {
            let (mut known, mut firsts) = (HashMap::new(), Vec::new());
            let steps = campaign.sweep.points.iter().enumerate().map(|(index, each)| {
                let values = keys.iter().map(|key| value(&each.point, key));
                *known.entry(values.collect::<Vec<_>>()).or_insert_with(|| {
                    firsts.push(index);
                    firsts.len() - 1
                })
            });
            (steps.collect(), firsts)
        };
        let (steps, firsts) = campaign.axes.iter().map(along).unzip();
        let classes = class_names(&campaign.sweep);
        Self { campaign, classes, steps, firsts }
    }

    /// Whether the points are too many to show their quantiles and the errors of approximations.
    pub fn is_brief(&self) -> bool {
        self.campaign.sweep.points.len() > MAX_POINTS_IN_FULL
    }

    /// The points that have results, by position.
    pub fn results(&self) -> impl Iterator<Item = (usize, &'a Results)> + use<'a> {
        let points = self.campaign.sweep.points.iter().enumerate();
        points.filter_map(|(index, each)| Some((index, each.outcome.as_ref().ok()?)))
    }

    pub fn axes(&self) -> std::ops::Range<usize> {
        0..self.steps.len()
    }

    pub fn axis_of(&self, key: &str) -> Option<usize> {
        self.campaign.axes.iter().position(|keys| keys.iter().any(|each| each == key))
    }

    pub fn step(&self, axis: usize, point: usize) -> usize {
        self.steps[axis][point]
    }

    /// A point at each step of `axis`.
    pub fn firsts(&self, axis: usize) -> &[usize] {
        &self.firsts[axis]
    }

    /// The first key of `axis` that gives each step a number of its own.
    pub fn numeric_key(&self, axis: usize) -> Option<&'a str> {
        self.campaign.axes[axis].iter().map(String::as_str).find(|key| self.is_numeric(axis, key))
    }

    pub fn is_numeric(&self, axis: usize, key: &str) -> bool {
        let mut seen = HashSet::new();
        let mut numbers = self.firsts[axis].iter().map(|&at| self.number(at, key));
        numbers.all(|number| number.is_some_and(|number| seen.insert(number.to_bits())))
    }

    /// The best of `axes` to plot against: a numeric one, and then the longest, and then the first.
    pub fn longest(&self, axes: impl DoubleEndedIterator<Item = usize>) -> Option<usize> {
        let varying = axes.rev().filter(|&axis| self.firsts[axis].len() > 1);
        varying.max_by_key(|&axis| {
            let steps = self.firsts[axis].len();
            (steps > 2 && self.numeric_key(axis).is_some(), steps)
        })
    }

    /// Where `point` is on `axis`, in words.
    pub fn place(&self, axis: usize, point: usize) -> String {
        let settings = self.campaign.axes[axis].iter().map(|key| self.setting(key, point));
        settings.collect::<Vec<_>>().join(", ")
    }

    /// As [`Grid::place`], without the keys.
    pub fn values(&self, axis: usize, point: usize) -> String {
        let label = |key: &String| Sweep::label(value(self.campaign.point(point), key));
        self.campaign.axes[axis].iter().map(label).collect::<Vec<_>>().join(", ")
    }

    /// Where `point` is on every axis.
    pub fn describe(&self, point: usize) -> String {
        self.axes().map(|axis| self.place(axis, point)).collect::<Vec<_>>().join(", ")
    }

    /// `load = 0.5`; or `dps`, which needs no key.
    pub fn setting(&self, key: &str, point: usize) -> String {
        swept_value(key, value(self.campaign.point(point), key))
    }

    /// The value that `name` has in a plot's expressions, for `row` of `point`, whose window has its
    /// middle at `time`.
    pub fn variable(&self, point: usize, row: &Row, time: Option<f64>, name: &str) -> Option<f64> {
        let results = self.campaign.sweep.points[point].outcome.as_ref().ok()?;
        let (inputs, classes) = (self.campaign.inputs.get(point)?, &results.overview.classes);
        let position = || classes.iter().position(|class| class.name == row.class);
        let total = |part: fn(&ClassOverview) -> Option<f64>| -> Option<f64> {
            let own = classes.iter().filter(|class| row.class == ALL || class.name == row.class);
            own.map(part).sum()
        };
        match name {
            "at" => row.at,
            "time" if time.is_some() => time,
            "load" => results.load,
            "capacity" => Some(results.overview.capacity),
            "weight" => Some(classes[position()?].weight),
            "arrival_rate" => total(|class| class.arrival_rate),
            "class_load" => total(|class| class.load),
            "mean_size" => Some(
                total(|class| Some(class.arrival_rate? * class.mean_size))?
                    / total(|class| class.arrival_rate)?,
            ),
            "size_cdf" => {
                let cdf = inputs.size_cdfs.get(position()?)?;
                Some(cdf.iter().find(|(size, _)| Some(*size) == row.at)?.1)
            }
            _ => {
                let own = self.number(point, name).or_else(|| inputs.parameters.get(name).copied());
                own.or((name == "servers").then(|| results.overview.servers.unwrap_or(1) as f64))
            }
        }
    }

    fn number(&self, point: usize, key: &str) -> Option<f64> {
        value(self.campaign.point(point), key).as_f64()
    }
}
