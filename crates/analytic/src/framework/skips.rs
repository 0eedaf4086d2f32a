//! Which of the methods that were skipped nearly applied, and so are worth telling the user of.

use fairq_model::Skipped;

use super::refusal::Cause;
use super::{Method, Problem};

/// A method that left out some rows or all.
pub(super) struct Skip {
    skipped: Skipped,
    /// Whether it gives true values under this policy.
    is_for_policy: bool,
}

impl Skip {
    /// `method` refused for this `reason`. It `has_rows` if it gave some all the same.
    pub fn refused(
        problem: &Problem,
        method: &Method,
        cause: Cause,
        reason: &str,
        has_rows: bool,
    ) -> Self {
        if !has_rows && cause == Cause::Redundant {
            return Self::needless(method, reason);
        }
        let is_for_policy =
            method.is_truth && method.assumptions.cover(problem.system.policy, problem.queue);
        let has_tried = has_rows || cause == Cause::Failed;
        let mut skipped = Skipped::new(method.name(), reason);
        skipped.irrelevant = !(has_tried || (is_for_policy && method.is_general));
        Self { skipped, is_for_policy }
    }

    /// `method` had nothing to add.
    pub fn needless(method: &Method, reason: &str) -> Self {
        let mut skipped = Skipped::new(method.name(), reason);
        skipped.irrelevant = true;
        Self { skipped, is_for_policy: false }
    }

    /// Where not even the means are known, every method for the policy says what it lacked.
    pub fn listed(mut self, has_means: bool) -> Skipped {
        self.skipped.irrelevant &= has_means || !self.is_for_policy;
        self.skipped
    }
}
