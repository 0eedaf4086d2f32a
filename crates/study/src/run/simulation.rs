//! A simulation that can be lengthened, round by round.

use std::sync::atomic::{AtomicU64, Ordering};

use fairq_model::number::brief;
use fairq_model::{
    Argument, Estimator, Interrupted, Kind, Metric, Monitor, Results, Row, Scenario, Warning,
};
use fairq_sim::{Conditioning, Policy, Random, Segment, Simulator, Tally};
use fairq_stats::Design;
use rayon::prelude::*;

use super::analysis::Analysis;
use super::length::{self, Goal};
use super::sample::Sample;
use super::trust::Outlook;
use super::{Measured, Quantity, doubt};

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

    /// The quantities of the rows of [`Simulation::results`], in their order.
    pub fn quantities(&self) -> Vec<Quantity> {
        let classes = self.scenario.queue.classes();
        let mut quantities = Quantity::every(classes.len(), &self.scenario.measure);
        if classes.iter().any(|class| class.size != classes[0].size) {
            quantities.retain(|q| q.class.is_some() || q.metric != Metric::ConditionalSojourn);
        }
        quantities
    }

    /// Every estimate so far, with warnings.
    pub fn results(&self) -> Results {
        self.results_from(self.measure(&self.quantities(), self.scenario.run.confidence))
    }

    /// [`Simulation::results`], for a caller that has measured all [`Simulation::quantities`].
    pub fn results_from(&self, measured: Vec<Measured>) -> Results {
        let mut results = Results::of(&self.scenario);
        if self.simulator.discipline().is_none() {
            results.overview.policy = None;
            results.warnings.clone_from(&self.scenario.warnings);
        }
        results.jobs = Some(self.tallies.iter().map(Tally::jobs).sum());
        results.confidence = Some(self.scenario.run.confidence);
        let doubts =
            self.quantities().into_iter().zip(&measured).filter_map(|(q, m)| Some((q, m.doubt?)));
        results.warnings.extend(self.notes());
        results.warnings.extend(doubt::warnings(
            &self.scenario.queue,
            doubts,
            self.outlook.least_jobs,
        ));
        results.rows = measured.into_iter().map(|measured| measured.row).collect();
        results
    }

    /// Warnings about the run as a whole.
    fn notes(&self) -> Vec<Warning> {
        let mut notes = Vec::new();
        if let Goal::Precision { precision, budget } = Goal::of(&self.scenario.run)
            && self.jobs() >= budget
            && let reached = self.precision_reached()
            && reached > precision
        {
            let (budget, asked, reached) =
                (brief(budget as f64), brief(100.0 * precision), 100.0 * reached);
            let message = format!(
                "The budget of {budget} jobs ran out at a precision of {reached:.2}%, short of the \
                 {asked}% asked for. Raise `jobs`, or ask for less `precision`."
            );
            notes.push(Warning::new("precision-missed", message));
        }
        let dropped: u64 = self.tallies.iter().map(|tally| tally.dropped).sum();
        if dropped > 0 {
            let message = format!(
                "Arrivals are not Poisson, so {dropped} jobs were dropped as warm-up, over all \
                 replications. They are not counted in `jobs`, and nothing needs to be done."
            );
            notes.push(Warning::new("warm-up", message));
        }
        if self.simulator.conditioning() == Conditioning::Band
            && !self.scenario.measure.sizes.is_empty()
        {
            let message = format!(
                "This policy looks at sizes, so conditional_sojourn comes from a size band: the jobs \
                 within {}% of each size. Do not rely on it where the mean sojourn jumps or bends sharply.",
                100.0 * Simulator::BAND
            );
            notes.push(Warning::new("size-band", message));
        }
        notes.extend(super::sample::zero_size_warning(&self.tallies));
        notes
    }

    /// Each replication's own plain values.
    pub fn replication_rows(&self) -> Vec<Vec<Row>> {
        let Scenario { queue, measure, .. } = &self.scenario;
        let (quantities, alone) = (self.quantities(), Design::plain(1));
        let by_wait = self.simulator.conditioning() == Conditioning::Wait;
        let rows = |tally: &Tally, quantities: &[Quantity]| -> Vec<Row> {
            let sample = Sample::new(
                std::slice::from_ref(tally),
                quantities[0].class,
                measure,
                queue.capacity(),
            );
            let mean =
                |metric, at| sample.estimate(metric, at, &alone).map(|estimate| estimate.value);
            let row = |quantity: &Quantity| {
                let Quantity { metric, at, .. } = *quantity;
                let value = match (metric.argument(), at) {
                    (Some(Argument::Probability), Some(level)) => {
                        sample.quantiles(metric).map(|q| q.pooled(level))
                    }
                    (Some(Argument::Size), Some(size)) if by_wait => {
                        mean(Metric::MeanWait, None).map(|wait| wait + size / queue.capacity())
                    }
                    _ => mean(metric, at),
                };
                Row::new(
                    quantity.class_name(queue),
                    metric,
                    at,
                    Kind::Estimate,
                    "plain; one replication",
                )
                .with_value(value.unwrap_or(f64::NAN))
            };
            quantities.iter().map(row).collect()
        };
        let of_replication = |tally| {
            quantities.chunk_by(|a, b| a.class == b.class).flat_map(|q| rows(tally, q)).collect()
        };
        self.tallies.iter().map(of_replication).collect()
    }
}
