//! Merging shards.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::{Store, locked, read_plan, read_points};
use crate::campaign::{CampaignError, Plan, Result};

impl Store {
    /// Copies the work in `folders` to `out`, which may be one of them, as one whole campaign.
    ///
    /// Unless `is_partial`, missing points are an error, and `out` is then left as it is. Nothing
    /// is computed, so the work may be that of any earlier version.
    ///
    /// # Errors
    ///
    /// If a folder holds no campaign, the folders are not parts of one campaign, points are
    /// missing, or `out` is in use or cannot be written.
    pub fn merge(folders: &[PathBuf], out: &Path, is_partial: bool) -> Result<Self> {
        let (first, others) =
            folders.split_first().ok_or_else(|| CampaignError::NoCampaign(out.to_owned()))?;
        let mut plan = read_plan(first)?;
        let mut shards = Vec::from_iter(plan.shard.take());
        for second in others {
            let other = read_plan(second)?;
            if let Some(what) = plan.differs_from(&other) {
                let (first, second) = (first.clone(), second.clone());
                return Err(CampaignError::Unrelated { first, second, what });
            }
            shards.extend(other.shard);
        }

        // One folder is open at a time, as there may be more shards than file descriptors.
        let mut stored = HashSet::new();
        for folder in folders {
            stored.extend(read_points(folder)?.keys().into_iter().map(str::to_owned));
        }
        let lacking = plan.lacking(|key| stored.contains(key));
        if !lacking.is_empty() && !is_partial {
            let finest = shards.into_iter().max_by_key(|shard| shard.count());
            let owners = lacking.iter().filter_map(|&index| Some(finest?.owner_of(index)));
            let shards = owners.collect::<BTreeSet<_>>().into_iter().collect();
            let (points, total) = (lacking.len(), plan.points.len());
            return Err(CampaignError::Incomplete { points, total, shards });
        }

        let store = Self::open(out, plan)?;
        folders.iter().try_for_each(|folder| store.copy_from(folder))?;
        Ok(store)
    }

    fn copy_from(&self, folder: &Path) -> Result<()> {
        let (theirs, mut ours) = (read_points(folder)?, locked(&self.points));
        for key in self.plan.points.iter().map(|point| &point.key) {
            if !ours.has(key)
                && let Some(line) = theirs.read(key)?
            {
                ours.append(key, &line)?;
            }
        }
        Ok(())
    }
}

impl Plan {
    fn differs_from(&self, other: &Self) -> Option<&'static str> {
        // Compared as text: `==` ignores the order of keys, which the results repeat.
        let [ours, theirs] = [self, other].map(|plan| plan.scenario.to_string());
        let checks = [
            (self.engine != other.engine, "versions of fairq"),
            (ours != theirs, "scenarios or flags"),
            (self.points != other.points, "data files"),
        ];
        checks.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }
}
