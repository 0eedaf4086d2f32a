//! The run lengths at which claims are judged.
//!
//! They follow from the model and the budget, never from what a run has shown. That is what lets a
//! claim's share of the false-failure rate be split over them.

use crate::Simulation;

pub(super) const DEFAULT_BUDGET: u64 = 1_000_000_000;
/// Closer looks waste fewer jobs past the length needed, but each gets less of the share.
const GROWTH: f64 = 1.4;
const FIRST: u64 = 100_000;
/// These intervals reach much further into the tails than the usual 95%, and need longer runs.
const CAUTION: u64 = 4;

#[derive(Debug, Clone)]
pub(super) struct Looks {
    pub lengths: Vec<u64>,
    pub budget: u64,
    /// No verdict comes from a shorter run.
    pub least: u64,
}

impl Looks {
    pub fn of(simulations: &[Simulation]) -> Self {
        let least = simulations.iter().map(Simulation::least_trusted_jobs).max().unwrap_or(0);
        let budget = simulations[0].scenario().run.jobs.unwrap_or(DEFAULT_BUDGET);
        Self::new(least.saturating_mul(CAUTION), budget)
    }

    fn new(least: u64, budget: u64) -> Self {
        let grown = |&jobs: &u64| Some((jobs as f64 * GROWTH) as u64);
        let early = std::iter::successors(Some(least.max(FIRST)), grown);
        // A budget that can give no verdict is not worth spending.
        let last = if budget < least { budget.min(FIRST) } else { budget };
        let lengths = early.take_while(|&jobs| jobs < last - last / 8).chain([last]).collect();
        Self { lengths, budget, least }
    }

    /// The level of each interval, for a claim that may miss with chance `share` in all.
    pub fn confidence(&self, share: f64) -> f64 {
        1.0 - share / self.lengths.len() as f64
    }
}

#[test]
fn looks_end_at_the_budget_and_split_the_share() {
    assert_eq!(Looks::new(500, 3000).lengths, [3000]);
    assert_eq!(Looks::new(u64::MAX, DEFAULT_BUDGET).lengths, [FIRST]);
    let looks = Looks::new(1_000_000, 2_500_000);
    assert_eq!(looks.lengths[..2], [1_000_000, 1_400_000]);
    assert_eq!(looks.lengths[3..], [2_500_000]);
    assert_eq!(looks.confidence(0.5), 0.875);
}
