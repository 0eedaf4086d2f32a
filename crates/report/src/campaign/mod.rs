//! The reports of a campaign.

mod comparisons;
mod figure;
mod findings;
mod grid;
mod page;

use std::collections::BTreeMap;
use std::io::{self, Write};

use fairq_input::Figure;
use fairq_model::{AtPoint, Difference, PointInputs, Row, Sweep, SweptValues, Warning};
use serde_json::{Value, json};

use crate::csv::{ROW_COLUMNS, Writer};

/// All that a campaign has found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CampaignResults {
    /// The results at each point: every estimate, followed by its formulas.
    pub sweep: Sweep,
    /// The swept keys, with those that move together in one group.
    pub axes: Vec<Vec<String>>,
    /// For each point, what plots may need of its input.
    pub inputs: Vec<PointInputs>,
    /// The paired comparisons between points.
    pub differences: Vec<Difference>,
    /// The plots that the scenario asks for.
    #[doc(hidden)]
    pub figures: Vec<Figure>,
    /// For each of [`CampaignResults::points_with_curves`], quantiles of the sojourn at more levels.
    #[doc(hidden)]
    pub tails: BTreeMap<usize, Vec<Row>>,
    /// The keys that the scenario sweeps and these results do not.
    #[doc(hidden)]
    pub ignored_keys: Vec<String>,
    /// The share of the sweep that this is, unless it is the whole.
    pub shard: Option<String>,
    /// Warnings about the folder and its plots. No file of results holds them.
    pub folder_warnings: Vec<Warning>,
}

impl CampaignResults {
    /// The whole of `sweep`, with no differences and no figures of its own.
    pub fn new(sweep: Sweep, axes: Vec<Vec<String>>, inputs: Vec<PointInputs>) -> Self {
        let (differences, figures, tails, ignored_keys, shard, folder_warnings) =
            Default::default();
        Self {
            sweep,
            axes,
            inputs,
            differences,
            figures,
            tails,
            ignored_keys,
            shard,
            folder_warnings,
        }
    }

    /// Writes `differences.csv`: each row is the point of its first columns, less the point that
    /// has `baseline` for the key `compared`.
    ///
    /// # Errors
    ///
    /// If `out` cannot be written.
    pub fn write_differences(&self, out: impl Write) -> io::Result<()> {
        self.write_these_differences(out, self.differences.iter().cloned().map(Ok))
    }

    /// As [`CampaignResults::write_differences`], for `differences` that need not be in memory.
    #[doc(hidden)]
    pub fn write_these_differences(
        &self,
        out: impl Write,
        differences: impl Iterator<Item = io::Result<Difference>>,
    ) -> io::Result<()> {
        let keys = self.axes.concat();
        let header = keys.iter().map(String::as_str).chain(["compared", "baseline"]);
        let numbers = ROW_COLUMNS[..6].iter().copied();
        let mut csv = Writer::new(out, header.chain(numbers).chain(["verdict", "warning"]))?;
        for difference in differences {
            let difference = difference?;
            let Difference { point, baseline, axis, row, .. } = &difference;
            keys.iter().try_for_each(|key| csv.value(value(self.point(*point), key)))?;
            csv.text(&self.axes[*axis].join(", "))?;
            csv.value(&self.values_on(*axis, *baseline))?;
            csv.text(&row.class)?;
            csv.text(row.metric.name())?;
            [row.at, row.value, row.low, row.high].into_iter().try_for_each(|x| csv.number(x))?;
            csv.text(difference.verdict())?;
            csv.text(row.warning.as_deref().unwrap_or_default())?;
            csv.end_record()?;
        }
        csv.finish()
    }

    /// The rows of `differences.csv`, with the swept keys under `point`.
    #[doc(hidden)]
    pub fn differences_as_json(&self) -> Value {
        let one = |it: &Difference| {
            let mut row = json!(AtPoint { point: self.point(it.point), item: &it.row });
            row["compared"] = self.axes[it.axis].join(", ").into();
            row["baseline"] = self.values_on(it.axis, it.baseline);
            row["verdict"] = it.verdict().into();
            row
        };
        self.differences.iter().map(one).collect()
    }

    /// Whether the page shows `difference`.
    #[doc(hidden)]
    pub fn shows(difference: &Difference) -> bool {
        comparisons::COMPARED.contains(&difference.row.metric)
    }

    /// The value of the key of `axis` at `point`, or a list if several keys move together.
    fn values_on(&self, axis: usize, point: usize) -> Value {
        let own = |key: &String| value(self.point(point), key).clone();
        match &self.axes[axis][..] {
            [key] => own(key),
            tied => tied.iter().map(own).collect(),
        }
    }

    fn point(&self, index: usize) -> &SweptValues {
        &self.sweep.points[index].point
    }
}

fn value<'a>(point: &'a SweptValues, key: &str) -> &'a Value {
    point.get(key).unwrap_or(&Value::Null)
}
