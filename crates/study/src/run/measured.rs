//! An estimate, and whether to trust it.

use fairq_model::Row;
use fairq_stats::Estimate;

use super::doubt::Doubt;

/// An estimated quantity.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Measured {
    /// As it is reported. Its `warning` is set if it is infinite, missing or not to be trusted.
    pub row: Row,
    /// Its error by replication, for comparisons between runs; `None` if infinite or missing.
    pub estimate: Option<Estimate>,
    pub(super) doubt: Option<Doubt>,
}

impl Measured {
    /// Whether it has an interval that can be relied on.
    pub fn is_trusted(&self) -> bool {
        self.doubt.is_none()
    }

    /// Whether a longer run could make it trusted.
    pub fn needs_more_jobs(&self) -> bool {
        use Doubt::*;
        matches!(self.doubt, Some(FewCycles | FewJobs | RareSizes | FewTailSamples | NoSamples))
    }
}
