//! A simulation that can be lengthened, round by round.

mod rows;

use std::sync::atomic::{AtomicU64, Ordering};

use fairq_model::{Estimator, Interrupted, Metric, Monitor, Scenario};
use fairq_sim::{Behaviour, Policy, PoolPolicy, Random, Segment, Simulator, Tally};
use rayon::prelude::*;

use super::analysis::Analysis;
use super::diagnostics::{ModelDiagnostics, Observed};
use super::length::{self, Goal, Round};
use super::{Measured, Quantity};

/// The replications of a scenario, as far as they have been simulated.
///
/// [`Simulation::finish`] runs it by the scenario's own rule. A caller with another rule calls
/// [`Simulation::extend`]; one with other machines hands out [`Simulation::segments`].
pub struct Simulation {
    scenario: Scenario,
    simulator: Simulator,
    model: ModelDiagnostics,
    goal: Goal,
    /// The independent units: the replications, or the parts that few replications are split into.
    units: u32,
    tallies: Vec<Tally>,
    /// The jobs asked of each unit so far.
    length: u64,
    /// The part of those, in total, that an interrupted round never simulated.
    lost: u64,
}

impl Simulation {
    /// Nothing is simulated yet.
    pub fn new(scenario: &Scenario) -> Self {
        Self::of(scenario, Simulator::new)
    }

    /// Under a policy of the caller's, for any queue.
    pub fn with_pool_policy<P: PoolPolicy + 'static>(
        scenario: &Scenario,
        policy: impl Fn(Random) -> P + Send + Sync + 'static,
    ) -> Self {
        Self::of(scenario, |scenario| Simulator::with_pool_policy(scenario, policy))
    }

    /// Under a policy of the caller's, for one server that loses no job.
    ///
    /// # Panics
    ///
    /// If [`Simulator::check_for_policy`] refuses the scenario.
    pub fn with_policy<P: Policy + 'static>(
        scenario: &Scenario,
        policy: impl Fn(Random) -> P + Send + Sync + 'static,
    ) -> Self {
        Self::of(scenario, |scenario| Simulator::with_policy(scenario, policy))
    }

    fn of(scenario: &Scenario, simulator: impl FnOnce(&Scenario) -> Simulator) -> Self {
        let mut scenario = scenario.clone();
        for row in &scenario.run.precision_on {
            scenario.measure.include(row.metric, row.at);
        }
        let (simulator, goal) = (simulator(&scenario), Goal::of(&scenario.run));
        Self {
            model: ModelDiagnostics::new(&scenario.queue, &simulator),
            units: scenario.run.replications * goal.parts(scenario.run.replications),
            scenario,
            simulator,
            goal,
            tallies: Vec::new(),
            length: 0,
            lost: 0,
        }
    }

    /// The scenario being simulated.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// What the model and the pilot runs show of the queue.
    pub(crate) fn behaviour(&self) -> &Behaviour {
        self.simulator.behaviour()
    }

    /// See [`Simulator::pair_with`]. Nothing must have been simulated yet.
    pub(crate) fn pair_with(&mut self, reference: &Behaviour) {
        self.simulator.pair_with(reference);
    }

    /// Changes how estimates are formed, which needs no new simulation.
    pub fn set_estimator(&mut self, estimator: Estimator) {
        self.scenario.run.estimator = Some(estimator);
    }

    /// The jobs asked for so far, in total.
    pub fn jobs(&self) -> u64 {
        self.length.saturating_mul(self.units.into()) - self.lost
    }

    /// No interval is trusted from fewer jobs than this.
    pub fn least_trusted_jobs(&self) -> u64 {
        self.model.least_jobs.ceil() as u64
    }

    /// The segments, one for each replication, that bring the run to `total_jobs`.
    ///
    /// A run to a precision splits few replications into parts, and has a segment for each part.
    pub fn segments(&self, total_jobs: u64) -> Vec<Segment> {
        let jobs = total_jobs.div_ceil(self.units.into()).saturating_sub(self.length).max(1);
        let jobs = jobs.checked_next_multiple_of(self.simulator.behaviour().unit).unwrap_or(jobs);
        (0..self.units)
            .map(|unit| Segment { replication: unit, start: self.length, jobs })
            .collect()
    }

    /// Simulates one segment on this thread.
    pub fn simulate(&self, segment: Segment, monitor: &dyn Monitor) -> Result<Tally, Interrupted> {
        self.simulator.simulate(segment, &|_| monitor.check())
    }

    /// Takes in the tallies of all of a round's `segments`, in their order.
    ///
    /// # Panics
    ///
    /// If the round is not the next one, or a tally is missing.
    pub fn absorb(&mut self, segments: &[Segment], tallies: Vec<Tally>) {
        assert_eq!(tallies.len(), self.units as usize, "a tally for each segment");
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
        self.play(Round { jobs: total_jobs, forecast: total_jobs as f64 }, monitor)
    }

    fn play(&mut self, round: Round, monitor: &dyn Monitor) -> Result<(), Interrupted> {
        let done = AtomicU64::new(self.jobs());
        let advance = |jobs| {
            let done = done.fetch_add(jobs, Ordering::Relaxed) + jobs;
            monitor.progress((done as f64 / round.forecast).min(1.0));
            monitor.check()
        };
        let segments = self.segments(round.jobs);
        let simulate =
            |&segment| monitor.check().and_then(|()| self.simulator.simulate(segment, &advance));
        let tallies: Vec<_> = segments.par_iter().with_max_len(1).map(simulate).collect();
        if tallies.iter().all(Result::is_ok) {
            self.absorb(&segments, tallies.into_iter().flatten().collect());
            return Ok(());
        }
        if monitor.wants_partial_results() && self.length > 0 {
            // The jackknife stays valid when some replications are longer than others.
            self.length += segments[0].jobs;
            for (total, more) in self.tallies.iter_mut().zip(tallies) {
                match more {
                    Ok(more) => total.merge(&more),
                    Err(Interrupted) => self.lost += segments[0].jobs,
                }
            }
        }
        Err(Interrupted)
    }

    /// The total length of the next round under the scenario's own rule; `None` when it is done.
    pub fn next_length(&self) -> Option<u64> {
        self.next_round().map(|round| round.jobs)
    }

    fn next_round(&self) -> Option<Round> {
        let (jobs, first_look) = (self.jobs(), self.goal.first_look(self.model.least_jobs));
        match self.goal {
            _ if jobs < first_look => {
                let warm_up = self.simulator.behaviour().warm_up.saturating_mul(self.units.into());
                Some(length::towards(jobs, first_look, warm_up))
            }
            Goal::Length(_) => None,
            Goal::Precision { .. } => self.goal.after_look(jobs, &self.governed()),
        }
    }

    /// The estimates that `precision` governs.
    fn governed(&self) -> Vec<Measured> {
        self.measure(&length::governed(&self.scenario), self.scenario.run.confidence)
    }

    /// Simulates until the scenario's length or precision is reached, or its budget is spent.
    ///
    /// If `monitor` cancels it and [wants partial results](Monitor::wants_partial_results), the
    /// segments that were finished stand, and the results carry the warning `interrupted`.
    pub fn finish(&mut self, monitor: &dyn Monitor) -> Result<(), Interrupted> {
        while let Some(round) = self.next_round() {
            match self.play(round, monitor) {
                Err(Interrupted) if self.lost > 0 => break,
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// Estimates `quantities` from at least one round, with intervals at level `confidence`.
    ///
    /// Times, sizes and counts must be among the scenario's `measure`; any quantile can be had.
    pub fn measure(&self, quantities: &[Quantity], confidence: f64) -> Vec<Measured> {
        self.analysis(&self.tallies, false, confidence).measure(quantities)
    }

    /// Quantiles of the sojourn that the scenario does not ask for, and that make each class's tail a
    /// curve in a plot. They come from the same histograms, so they need no more simulation.
    pub(crate) fn tail_quantities(&self) -> Vec<Quantity> {
        const LEVELS: [f64; 12] =
            [0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.998, 0.999];
        /// No plot of tails has more.
        const MOST_CLASSES: usize = 12;
        let (metric, Scenario { queue, measure, .. }) = (Metric::SojournQuantile, &self.scenario);
        let asked = measure.points(metric);
        let levels =
            LEVELS.map(Some).into_iter().filter(|at| !asked.is_empty() && !asked.contains(at));
        let of = |class| levels.clone().map(move |at| Quantity { class: Some(class), metric, at });
        (0..queue.classes().len().min(MOST_CLASSES)).flat_map(of).collect()
    }

    /// As [`Simulation::measure`], in this one of [`Scenario::windows`].
    pub fn measure_window(
        &self,
        window: usize,
        quantities: &[Quantity],
        confidence: f64,
    ) -> Vec<Measured> {
        let tallies: Vec<_> =
            self.tallies.iter().map(|tally| tally.windows[window].clone()).collect();
        self.analysis(&tallies, true, confidence).measure(quantities)
    }

    fn analysis<'a>(
        &'a self,
        tallies: &'a [Tally],
        is_window: bool,
        confidence: f64,
    ) -> Analysis<'a> {
        let Self { scenario, simulator, model, .. } = self;
        let observed = Observed { tallies, jobs: self.jobs() as f64, is_window };
        Analysis::new(scenario, simulator, model, observed, confidence)
    }
}
