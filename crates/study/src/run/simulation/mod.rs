//! A simulation that can be lengthened, round by round.

mod rows;

use std::sync::atomic::{AtomicU64, Ordering};

use fairq_model::{Estimator, Interrupted, Monitor, Scenario};
use fairq_sim::{Policy, Random, Segment, Simulator, Tally};
use rayon::prelude::*;

use super::analysis::Analysis;
use super::length::{self, Goal};
use super::trust::Outlook;
use super::{Measured, Quantity};

/// A round lengthens the run by at most this factor, as early forecasts are rough.
const MOST_GROWTH: f64 = 6.0;

/// The replications of a scenario, as far as they have been simulated.
///
/// [`Simulation::finish`] runs it by the scenario's own rule. A caller with another rule calls
/// [`Simulation::extend`]; one with other machines hands out [`Simulation::segments`].
pub struct Simulation {
    scenario: Scenario,
    simulator: Simulator,
    outlook: Outlook,
    tallies: Vec<Tally>,
    /// The jobs asked of each replication so far.
    length: u64,
}

impl Simulation {
    /// Nothing is simulated yet.
    pub fn new(scenario: &Scenario) -> Self {
        Self::of(scenario, Simulator::new(scenario))
    }

    /// Under a policy of the caller's.
    pub fn with_policy<P: Policy + 'static>(
        scenario: &Scenario,
        policy: impl Fn(Random) -> P + Send + Sync + 'static,
    ) -> Self {
        Self::of(scenario, Simulator::with_policy(scenario, policy))
    }

    fn of(scenario: &Scenario, simulator: Simulator) -> Self {
        let outlook = Outlook::new(&scenario.queue, simulator.discipline());
        Self { scenario: scenario.clone(), simulator, outlook, tallies: Vec::new(), length: 0 }
    }

    /// The scenario being simulated.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// Changes how estimates are formed, which needs no new simulation.
    pub fn set_estimator(&mut self, estimator: Estimator) {
        self.scenario.run.estimator = Some(estimator);
    }

    /// The jobs asked for so far, in total.
    pub fn jobs(&self) -> u64 {
        self.length.saturating_mul(self.scenario.run.replications.into())
    }

    /// No interval is trusted from fewer jobs than this.
    pub fn least_trusted_jobs(&self) -> u64 {
        self.outlook.least_jobs.ceil() as u64
    }

    /// The segments, one for each replication, that bring the run to `total_jobs`.
    pub fn segments(&self, total_jobs: u64) -> Vec<Segment> {
        let replications = self.scenario.run.replications;
        let jobs = total_jobs.div_ceil(replications.into()).saturating_sub(self.length).max(1);
        (0..replications)
            .map(|replication| Segment { replication, start: self.length, jobs })
            .collect()
    }

    /// Simulates one segment on this thread.
    pub fn simulate(&self, segment: Segment, monitor: &dyn Monitor) -> Result<Tally, Interrupted> {
        self.simulator.simulate(segment, &|_| monitor.check())
    }

    /// Takes in the tallies of all of a round's `segments`, in their order.
    pub fn absorb(&mut self, segments: &[Segment], tallies: Vec<Tally>) {
        assert_eq!(
            tallies.len(),
            self.scenario.run.replications as usize,
            "a tally for each replication"
        );
        assert_eq!(segments[0].start, self.length, "rounds are absorbed in order");
        self.length += segments[0].jobs;
        if self.tallies.is_empty() {
            self.tallies = tallies;
        } else {
            self.tallies.iter_mut().zip(tallies).for_each(|(total, more)| total.merge(&more));
        }
    }

    /// Brings the run to `total_jobs` on the current rayon pool.
    pub fn extend(&mut self, total_jobs: u64, monitor: &dyn Monitor) -> Result<(), Interrupted> {
        self.extend_towards(total_jobs, total_jobs as f64, monitor)
    }

    fn extend_towards(
        &mut self,
        total_jobs: u64,
        forecast: f64,
        monitor: &dyn Monitor,
    ) -> Result<(), Interrupted> {
        let done = AtomicU64::new(self.jobs());
        let advance = |jobs| {
            let done = done.fetch_add(jobs, Ordering::Relaxed) + jobs;
            monitor.progress((done as f64 / forecast).min(1.0));
            monitor.check()
        };
        let segments = self.segments(total_jobs);
        let simulate = |&segment| self.simulator.simulate(segment, &advance);
        let tallies =
            segments.par_iter().with_max_len(1).map(simulate).collect::<Result<_, _>>()?;
        self.absorb(&segments, tallies);
        Ok(())
    }

    /// The total length of the next round under the scenario's own rule; `None` when it is done.
    pub fn next_length(&self) -> Option<u64> {
        self.plan().map(|(jobs, _)| jobs)
    }

    /// The next length, and a forecast of the final one.
    fn plan(&self) -> Option<(u64, f64)> {
        let jobs = self.jobs();
        match Goal::of(&self.scenario.run) {
            Goal::Length(length) => (jobs < length).then_some((length, length as f64)),
            Goal::Precision { precision, budget } if jobs == 0 => {
                let first =
                    length::first_look(&self.scenario.queue, &self.outlook, precision, budget);
                Some((first, first as f64))
            }
            Goal::Precision { precision, budget } => {
                let reached = self.precision_reached();
                let forecast = length::forecast(jobs, reached, precision).min(budget as f64);
                let next = (forecast.min(jobs as f64 * MOST_GROWTH).ceil() as u64).min(budget);
                (reached > precision && jobs < budget).then_some((next, forecast))
            }
        }
    }

    fn precision_reached(&self) -> f64 {
        let means = length::mean_sojourns(&self.scenario.queue);
        length::reached(&self.measure(&means, self.scenario.run.confidence))
    }

    /// Simulates until the scenario's length or precision is reached, or its budget is spent.
    pub fn finish(&mut self, monitor: &dyn Monitor) -> Result<(), Interrupted> {
        while let Some((jobs, forecast)) = self.plan() {
            self.extend_towards(jobs, forecast, monitor)?;
        }
        Ok(())
    }

    /// Estimates `quantities` from at least one round, with intervals at level `confidence`.
    ///
    /// Times, sizes and counts must be among the scenario's `measure`; any quantile can be had.
    pub fn measure(&self, quantities: &[Quantity], confidence: f64) -> Vec<Measured> {
        let Self { scenario, simulator, outlook, tallies, .. } = self;
        Analysis::new(scenario, simulator, outlook, tallies, self.jobs(), confidence)
            .measure(quantities)
    }
}
