//! The group sequential test of one plan: simulate up to the next look, judge the open claims, and
//! repeat until none is open or the budget is spent.

use fairq_model::{Interrupted, Monitor, RunSettings};

use super::comparison::Comparison;
use super::estimand::{self, Estimand};
use super::evidence::{Doubt, Evidence};
use super::looks::Looks;
use super::options::ValidateOptions;
use super::outcome::{Context, Outcome};
use super::plan::Plan;
use super::stage::Stage;
use crate::Simulation;

/// An implicit claim with no trusted interval after this many jobs is out of reach. It is a tenth
/// of the default budget, so that one rare event does not make the whole run ten times as long.
const MAX_JOBS_IN_DOUBT: u64 = RunSettings::DEFAULT_BUDGET / 10;
/// Progress within a plan is reported in this many steps.
const PROGRESS_STEPS: usize = 1000;

/// Decides the claims of `plan`, each at the significance level `share`, and adds them to `outcome`.
///
/// If `monitor` cancels the work, they are still added, and those that were open are inconclusive.
pub(super) fn run(
    plan: &Plan,
    share: f64,
    options: &ValidateOptions,
    monitor: &dyn Monitor,
    outcome: &mut Outcome,
) -> Result<(), Interrupted> {
    let mut comparisons: Vec<_> = plan.claims.iter().map(|it| Comparison::new(it, share)).collect();
    let mut least = 0;
    let mut simulate = || {
        monitor.check()?;
        let mut test = SequentialTest::new(plan, share, options);
        let ended = test.decide(&mut comparisons, monitor);
        outcome.jobs += test.simulations.iter().map(Simulation::jobs).sum::<u64>();
        least = test.looks.least;
        ended
    };
    let ended = if plan.simulated() > 0 { simulate() } else { Ok(()) };
    if ended.is_err() {
        comparisons.iter_mut().for_each(|comparison| comparison.interrupt(share));
    }
    outcome.warnings.extend_from_slice(&plan.warnings);
    outcome.skipped.extend_from_slice(&plan.skipped);
    let may_skip = ended.is_ok() && may_skip(plan, &comparisons);
    let context = Context { plan, share, least, may_skip };
    comparisons.iter().for_each(|comparison| outcome.record(comparison, &context));
    ended
}

/// Whether claims that the budget cannot decide may be skipped. The user must have chosen neither
/// the claims nor the budget, and the mean sojourn times must be decided, which shows that the run
/// itself was long enough.
fn may_skip(plan: &Plan, comparisons: &[Comparison]) -> bool {
    let is_mean = |comparison: &&Comparison| comparison.claim.is_headline();
    plan.is_implicit
        && plan.systems[0].run.jobs.is_none()
        && !comparisons.iter().filter(is_mean).any(Comparison::is_open)
        && comparisons.iter().any(|comparison| comparison.verdict.is_some())
}

struct SequentialTest<'a> {
    plan: &'a Plan,
    simulations: Vec<Simulation>,
    looks: Looks,
    /// The level of each interval at each look.
    confidence: f64,
}

impl<'a> SequentialTest<'a> {
    fn new(plan: &'a Plan, share: f64, options: &ValidateOptions) -> Self {
        let simulation = |(system, scenario)| match &options.policy {
            Some(own) if system == 0 => (own.simulate)(scenario),
            _ => Simulation::new(scenario),
        };
        let simulations: Vec<_> = plan.systems.iter().enumerate().map(simulation).collect();
        let looks = Looks::of(&simulations);
        Self { plan, simulations, confidence: looks.confidence(share), looks }
    }

    fn decide(
        &mut self,
        comparisons: &mut [Comparison],
        monitor: &dyn Monitor,
    ) -> Result<(), Interrupted> {
        for jobs in self.looks.lengths.clone() {
            let may_skip = may_skip(self.plan, comparisons);
            let mut open: Vec<&mut Comparison> =
                comparisons.iter_mut().filter(|comparison| comparison.is_open()).collect();
            if open.iter().all(|comparison| may_skip && self.is_out_of_reach(comparison)) {
                break;
            }
            let forecast =
                open.iter().filter_map(|comparison| comparison.forecast()).fold(1.0, f64::max);
            let done = self.simulations[0].jobs() as f64 / forecast.min(self.looks.budget as f64);
            let index = ((done * PROGRESS_STEPS as f64) as usize).min(PROGRESS_STEPS - 1);
            let stage = Stage { monitor, index, count: PROGRESS_STEPS };
            self.look(&mut open, jobs, &stage)?;
        }
        Ok(())
    }

    fn is_out_of_reach(&self, comparison: &Comparison) -> bool {
        let (jobs, budget) = (self.simulations[0].jobs(), self.looks.budget as f64);
        comparison.forecast().map_or(jobs >= MAX_JOBS_IN_DOUBT, |forecast| forecast > budget)
    }

    /// Lengthens the simulations that `open` needs to `jobs`, and judges those claims.
    fn look(
        &mut self,
        open: &mut [&mut Comparison],
        jobs: u64,
        monitor: &dyn Monitor,
    ) -> Result<(), Interrupted> {
        let mut needed: Vec<Vec<Estimand>> = vec![Vec::new(); self.simulations.len()];
        for (system, estimand) in open.iter().flat_map(|comparison| comparison.claim.needs()) {
            needed[system].push(estimand);
        }
        let mut measured = Vec::new();
        for (simulation, estimands) in self.simulations.iter_mut().zip(&needed) {
            let mut found = Vec::new();
            if !estimands.is_empty() {
                simulation.extend(jobs, monitor)?;
                found = estimand::measure(simulation, estimands, self.confidence);
            }
            measured.push(found.into_iter());
        }
        for comparison in open {
            let own: Vec<_> =
                comparison.claim.needs().filter_map(|(at, _)| measured[at].next()).collect();
            let mut evidence = Evidence::simulated(comparison.claim, &own, self.confidence);
            evidence.bound_rare_tail(comparison.claim, &self.simulations[0], self.confidence);
            evidence.jobs = Some(jobs);
            if jobs < self.looks.least {
                evidence.doubt.get_or_insert_with(Doubt::too_short);
            }
            comparison.update(evidence);
        }
        Ok(())
    }
}
