//! The points of a campaign, and the keys that their work is stored under.

use fairq_input::{Document, Point};
use fairq_model::VERSION;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::store::line::digest;
use super::{Result, Shard, engine};

/// The version of the stored format. Every later fairq must read every earlier format.
pub(super) const FORMAT: u32 = 1;

/// What a campaign is to compute. With the records that it names, it is all that a report needs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub(super) format: u32,
    pub(super) version: String,
    pub(super) engine: String,
    pub(super) scenario: Value,
    /// The swept keys, with those that move together in one group.
    pub(super) axes: Vec<Vec<String>>,
    pub(super) shard: Option<Shard>,
    /// The whole sweep, whatever the shard.
    pub(super) points: Vec<PlannedPoint>,
}

/// One point of a [`Plan`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PlannedPoint {
    /// The value of each swept key.
    pub values: Map<String, Value>,
    /// Why it cannot run, if it cannot.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub(super) key: String,
}

impl Plan {
    /// Checks every point of `document`.
    ///
    /// # Errors
    ///
    /// If the sweep is malformed, or no point can run.
    pub fn of(document: &Document, shard: Option<Shard>) -> Result<Self> {
        let (points, engine) = (document.points()?, engine::identity());
        let plan = |Point { values, document, .. }| {
            let key = key(&engine, &document);
            PlannedPoint { values, error: document.check().err().map(|error| error.reason()), key }
        };
        let all = (0..points.len()).into_par_iter().filter_map(|index| points.get(index));
        let planned: Vec<PlannedPoint> = all.map(plan).collect();
        if planned.iter().all(|point| point.error.is_some()) {
            points.iter().try_for_each(|point| point.document.check())?;
        }
        let owned = |keys: Vec<&str>| keys.into_iter().map(str::to_owned).collect();
        Ok(Self {
            format: FORMAT,
            version: VERSION.to_owned(),
            engine,
            // A report is made with no data files, and its plots may name any class of a trace.
            scenario: document.with_trace_classes_or_as_written().to_json(),
            axes: points.axes().into_iter().map(owned).collect(),
            shard,
            points: planned,
        })
    }

    /// The input, with flags applied.
    #[doc(hidden)]
    pub fn scenario(&self) -> &Value {
        &self.scenario
    }

    /// The points of its shard, each with its position in the whole sweep.
    pub fn points(&self) -> impl Iterator<Item = (usize, &PlannedPoint)> {
        let all = self.points.iter().enumerate();
        all.filter(|&(index, _)| self.shard.is_none_or(|shard| shard.has(index)))
    }

    /// The positions of the points that can run, and whose keys are not stored.
    pub(super) fn lacking(&self, is_stored: impl Fn(&str) -> bool) -> Vec<usize> {
        let lacking = self.points().filter(|(_, it)| it.error.is_none() && !is_stored(&it.key));
        lacking.map(|(index, _)| index).collect()
    }
}

/// Whatever could change a point's record changes its key.
fn key(engine: &str, point: &Document) -> String {
    digest(&[format!("{FORMAT} {engine} {}", point.fingerprint()).as_bytes()])
}
