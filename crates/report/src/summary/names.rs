//! What classes and quantities are called.

use std::collections::HashMap;

use fairq_model::number::brief;
use fairq_model::{ALL, Metric, Results, Statistic, Sweep};

use crate::text::{distinct, shorten};

/// In terminal columns. Longer names are shortened.
const MAX_NAME_WIDTH: usize = 26;

/// Classes in order, `all` last, with labels that are short, printable and still distinct.
#[derive(Debug, Clone)]
pub struct ClassNames<'a> {
    names: Vec<&'a str>,
    labels: HashMap<&'a str, (usize, String)>,
}

impl<'a> ClassNames<'a> {
    /// The classes named by `names`, which may repeat.
    pub fn new(names: impl IntoIterator<Item = &'a str>) -> Self {
        let names = distinct(names.into_iter().filter(|&name| name != ALL).chain([ALL]));
        let mut uses = HashMap::new();
        for name in &names {
            *uses.entry(shorten(name, MAX_NAME_WIDTH)).or_insert(0) += 1;
        }
        let labels = names.iter().enumerate().map(|(index, &name)| {
            let mut label = shorten(name, MAX_NAME_WIDTH);
            if uses[&label] > 1 {
                label = format!("{} #{}", shorten(name, MAX_NAME_WIDTH - 7), index + 1);
            }
            (name, (index, label))
        });
        Self { labels: labels.collect(), names }
    }

    /// The classes of `results`.
    pub fn of(results: &'a Results) -> Self {
        Self::new(results.overview.classes.iter().map(|class| class.name.as_str()))
    }

    /// The names to show. With one class, `all` would repeat it and is left out.
    pub fn shown(&self) -> &[&'a str] {
        if self.names.len() == 2 { &self.names[..1] } else { &self.names }
    }

    /// The names to show if there are at most `most`, and else `all` alone.
    pub fn up_to(&self, most: usize) -> &[&'a str] {
        let shown = self.shown();
        if shown.len() > most { &shown[shown.len() - 1..] } else { shown }
    }

    /// The position of a class.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.labels.get(name).map(|(index, _)| *index)
    }

    /// The whole name, with the number that its label has if it needs one.
    pub fn full(&self, name: &str) -> String {
        match self.labels.get(name) {
            Some((index, label)) if *label != shorten(name, MAX_NAME_WIDTH) => {
                format!("{name} #{}", index + 1)
            }
            _ => name.to_owned(),
        }
    }

    /// What to print for a class.
    pub fn label(&self, name: &str) -> String {
        self.labels
            .get(name)
            .map_or_else(|| shorten(name, MAX_NAME_WIDTH), |(_, label)| label.clone())
    }
}

/// A swept key with its value: `load = 0.5`; or `dps`, which needs no key.
pub(crate) fn swept_value(key: &str, value: &serde_json::Value) -> String {
    let label = Sweep::label(value);
    if key == "policy" { label } else { format!("{key} = {label}") }
}

/// A metric in words, with the point that it is taken at: `sojourn p99`, `P(wait > 5)`.
pub fn quantity(metric: Metric, at: Option<f64>) -> String {
    let subject = metric.subject();
    match (metric.statistic(), at) {
        (Statistic::Variance, _) => format!("variance of {subject}"),
        (Statistic::Mean | Statistic::Fraction, _) | (_, None) => metric.name().replace('_', " "),
        // Rounding keeps the level 0.57 from showing as p56.99999999999999.
        (Statistic::Quantile, Some(at)) => format!("{subject} p{}", (at * 1e14).round() / 1e12),
        (Statistic::Tail, Some(at)) => format!("P({subject} > {})", brief(at)),
        (Statistic::ConditionalMean, Some(at)) => format!("{subject} at size {}", brief(at)),
        (Statistic::ConditionalVariance, Some(at)) => {
            format!("variance of {subject} at size {}", brief(at))
        }
        (Statistic::PointMass, Some(at)) => format!("P({subject} = {})", brief(at)),
    }
}
