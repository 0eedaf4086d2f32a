//! What a campaign reports beyond the results of its points.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Row, Scenario};

/// One quantity at one point of a sweep, less the same at another that served the same jobs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// The position of the point.
    pub point: usize,
    /// The position of the point that is subtracted.
    pub baseline: usize,
    /// The position of the one axis of the sweep along which they differ.
    pub axis: usize,
    /// The difference and its paired interval. It has a `warning` if either estimate has.
    pub row: Row,
}

impl Difference {
    /// `row` is `point` less `baseline`, which differ along `axis`.
    pub fn new(point: usize, baseline: usize, axis: usize, row: Row) -> Self {
        Self { point, baseline, axis, row }
    }

    /// `lower` or `higher` where a trusted interval leaves out 0, else `unresolved`.
    pub fn verdict(&self) -> &'static str {
        match (self.row.low, self.row.high, &self.row.warning) {
            (_, Some(high), None) if high < 0.0 => "lower",
            (Some(low), _, None) if low > 0.0 => "higher",
            _ => "unresolved",
        }
    }
}

/// What a plot may need to know of a point's input, once the scenario is out of reach.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PointInputs {
    /// The value of each finite parameter.
    pub parameters: BTreeMap<String, f64>,
    /// For each class: each size measured, with the chance of a size no larger.
    pub size_cdfs: Vec<Vec<(f64, f64)>>,
}

impl PointInputs {
    /// The inputs of `scenario`, which was written with these `parameters`.
    pub fn of(scenario: &Scenario, mut parameters: BTreeMap<String, f64>) -> Self {
        parameters.retain(|_, value| value.is_finite());
        let size_cdfs = scenario.queue.classes().iter().map(|class| {
            scenario.measure.sizes.iter().map(|&size| (size, class.size.cdf(size))).collect()
        });
        Self { parameters, size_cdfs: size_cdfs.collect() }
    }
}
