//! The looks (interim analyses) of a group sequential test: the run lengths at which it may stop.
//!
//! They follow from the model and the budget, never from what a run has shown. The Bonferroni
//! split of a claim's significance level over the looks is valid only for that reason.

use fairq_model::RunSettings;

use crate::Simulation;

/// The ratio of successive lengths. Closer looks waste fewer jobs past the length needed,
/// but each gets a smaller significance level.
const GROWTH: f64 = 1.4;
/// No look is earlier, unless the budget is: a run this long takes only milliseconds.
const MIN_FIRST_LOOK: u64 = 100_000;
/// A verdict needs this many times the jobs that `run` needs to trust an interval. At confidence
/// levels far above 95%, the normal approximation needs a longer run.
const SAFETY_FACTOR: u64 = 4;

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
        let budget = simulations[0].scenario().run.jobs.unwrap_or(RunSettings::DEFAULT_BUDGET);
        let looks = Self::new(least.saturating_mul(SAFETY_FACTOR), budget);
        let rounds = simulations.iter().map(|simulation| simulation.segments(1));
        let uncut = rounds.filter(|segments| segments[0].jobs > 1);
        let step = uncut.map(|segments| segments[0].jobs.saturating_mul(segments.len() as u64));
        looks.in_steps(step.max().unwrap_or(1))
    }

    /// A path or a period is never cut, so a run grows by a multiple of `step` jobs. Looks that
    /// would see the same run are one look.
    fn in_steps(mut self, step: u64) -> Self {
        for jobs in &mut self.lengths {
            *jobs = jobs.checked_next_multiple_of(step).unwrap_or(*jobs);
        }
        self.lengths.dedup();
        self
    }

    fn new(least: u64, budget: u64) -> Self {
        let grown = |&jobs: &u64| Some((jobs as f64 * GROWTH) as u64);
        let early = std::iter::successors(Some(least.max(MIN_FIRST_LOOK)), grown);
        // A budget that can give no verdict is not worth spending.
        let last = if budget < least { budget.min(MIN_FIRST_LOOK) } else { budget };
        // A look just before the last would cost significance and save few jobs.
        let lengths = early.take_while(|&jobs| jobs < last - last / 8).chain([last]).collect();
        Self { lengths, budget, least }
    }

    /// The level of each interval, for a claim whose significance level over all looks is `share`.
    pub fn confidence(&self, share: f64) -> f64 {
        1.0 - share / self.lengths.len() as f64
    }
}

#[test]
fn looks_end_at_the_budget_and_split_the_share() {
    assert_eq!(Looks::new(500, 3000).lengths, [3000]);
    assert_eq!(Looks::new(u64::MAX, RunSettings::DEFAULT_BUDGET).lengths, [MIN_FIRST_LOOK]);
    let looks = Looks::new(1_000_000, 2_500_000);
    assert_eq!(looks.lengths[..2], [1_000_000, 1_400_000]);
    assert_eq!(looks.lengths[3..], [2_500_000]);
    assert_eq!(looks.confidence(0.5), 0.875);
}

#[test]
fn looks_hold_whole_paths() {
    assert_eq!(Looks::new(500, 900_000).in_steps(300_000).lengths, [300_000, 600_000, 900_000]);
    assert_eq!(Looks::new(500, 3000).in_steps(10_000).lengths, [10_000]);
}
