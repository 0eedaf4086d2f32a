//! Reading a campaign's results back.

use fairq_model::{Difference, PointInputs, Results, Row};
use rayon::prelude::*;
use serde_json::{Map, Value};

use super::record::Record;
use super::{PlannedPoint, Result, Shard, Store, differences};

const BATCH_PER_THREAD: usize = 8;
const NOT_COMPUTED: &str = "it has not been computed; finish the campaign, and report it again";

/// Everything that a campaign has found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Gathered {
    /// The version of fairq that computed it.
    pub version: String,
    /// The input, with flags applied.
    pub scenario: Value,
    /// The swept keys, with those that move together in one group.
    pub axes: Vec<Vec<String>>,
    /// The share of the sweep that this is, unless it is the whole.
    pub shard: Option<Shard>,
    /// Its points, in the sweep's order.
    pub points: Vec<GatheredPoint>,
    /// The paired comparisons between them.
    pub differences: Vec<Difference>,
}

/// One point of a campaign.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GatheredPoint {
    /// The value of each swept key.
    pub values: Map<String, Value>,
    /// Its estimates, each followed by its formulas; or why it has none.
    pub outcome: std::result::Result<Results, String>,
    /// What plots may need of its input.
    pub inputs: PointInputs,
}

impl Store {
    /// The results of the planned points, and of no others.
    ///
    /// # Errors
    ///
    /// If the stored points cannot be read or rewritten.
    pub fn gather(&self) -> Result<Gathered> {
        let mut gathered = self.gather_trimmed(|_| ())?;
        gathered.differences = self.differences(&gathered.outcomes()).collect::<Result<_>>()?;
        Ok(gathered)
    }

    /// As [`Store::gather`], with no differences, and with what `trim` leaves of each point.
    #[doc(hidden)]
    pub fn gather_trimmed(&self, trim: impl Fn(&mut Results) + Sync) -> Result<Gathered> {
        self.clean_up()?;
        let gather = |point: &PlannedPoint| {
            let (outcome, inputs) = match self.record(&point.key)? {
                Some(Record { mut results, inputs, .. }) => {
                    trim(&mut results);
                    // A clone is packed together, and not spread among the holes that trimming left.
                    (Ok(results.clone()), inputs)
                }
                None => {
                    let reason = point.error.as_deref().unwrap_or(NOT_COMPUTED);
                    (Err(reason.to_owned()), PointInputs::default())
                }
            };
            Ok(GatheredPoint { values: point.values.clone(), outcome, inputs })
        };
        let plan = self.plan();
        Ok(Gathered {
            version: plan.version.clone(),
            scenario: plan.scenario.clone(),
            axes: plan.axes.clone(),
            shard: plan.shard,
            points: self.planned().into_par_iter().map(gather).collect::<Result<_>>()?,
            differences: Vec::new(),
        })
    }

    /// The whole results of those points at `positions` that have any, read a few at a time.
    #[doc(hidden)]
    pub fn results_at(
        &self,
        positions: Vec<usize>,
    ) -> impl Iterator<Item = Result<(&Map<String, Value>, Results)>> {
        let planned = self.planned();
        in_batches(positions, move |position| {
            let point = planned[position];
            Ok(Vec::from_iter(self.record(&point.key)?.map(|it| (&point.values, it.results))))
        })
    }

    /// For a plot of the tails of the point at `position`: quantiles at more levels than its rows have.
    #[doc(hidden)]
    pub fn tail_rows_at(&self, position: usize) -> Result<Vec<Row>> {
        Ok(self.record(&self.planned()[position].key)?.map(Record::tail_rows).unwrap_or_default())
    }

    /// The paired comparisons between the points that have `outcomes`, computed a few at a time.
    #[doc(hidden)]
    pub fn differences<'a>(
        &'a self,
        outcomes: &[Option<&Results>],
    ) -> impl Iterator<Item = Result<Difference>> + use<'a> {
        let (planned, is_stored) = (self.planned(), outcomes.iter().map(Option::is_some));
        let mut pairs =
            differences::pairs(&self.plan().axes, &planned, &is_stored.collect::<Vec<_>>());
        // This saves reading the records along an axis such as the load.
        pairs.retain(|&(_, point, base)| {
            outcomes[point]
                .zip(outcomes[base])
                .is_some_and(|(a, b)| differences::has_same_traffic(a, b))
        });
        in_batches(pairs, move |pair @ (_, point, baseline)| {
            let records =
                self.record(&planned[point].key)?.zip(self.record(&planned[baseline].key)?);
            Ok(records
                .map(|(ours, theirs)| differences::of(pair, &planned, [&ours, &theirs]))
                .unwrap_or_default())
        })
    }

    fn planned(&self) -> Vec<&PlannedPoint> {
        self.plan().points().map(|(_, point)| point).collect()
    }
}

impl Gathered {
    fn outcomes(&self) -> Vec<Option<&Results>> {
        self.points.iter().map(|point| point.outcome.as_ref().ok()).collect()
    }
}

/// What `work` makes of each of `items`, in order. A batch at a time is done in parallel and held.
fn in_batches<T: Copy + Sync, U: Send>(
    items: Vec<T>,
    work: impl Fn(T) -> Result<Vec<U>> + Sync,
) -> impl Iterator<Item = Result<U>> {
    let size = BATCH_PER_THREAD * rayon::current_num_threads();
    (0..items.len()).step_by(size).flat_map(move |start| {
        let batch = items[start..items.len().min(start + size)].par_iter();
        match batch.map(|&item| work(item)).collect::<Result<Vec<_>>>() {
            Ok(found) => found.into_iter().flatten().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        }
    })
}
