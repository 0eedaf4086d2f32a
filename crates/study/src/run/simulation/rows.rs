//! The rows and warnings that a simulation reports.

use fairq_model::number::brief;
use fairq_model::{Argument, Kind, Metric, Results, Row, Scenario, Warning, WindowRow};
use fairq_sim::{Conditioning, Tally};
use fairq_stats::Design;

use super::Simulation;
use crate::run::length::{self, Goal};
use crate::run::sample::{Sample, completed_only, zero_size_warning};
use crate::run::{Measured, Quantity, doubt};

impl Simulation {
    /// The quantities of the rows of [`Simulation::results`], in their order.
    pub fn quantities(&self) -> Vec<Quantity> {
        let classes = self.scenario.queue.classes();
        let mut quantities = Quantity::every(classes.len(), &self.scenario.measure);
        if classes.iter().any(|class| class.size != classes[0].size) {
            quantities.retain(|q| q.class.is_some() || !q.metric.is_conditional());
        }
        let listed: Vec<_> =
            Metric::ALL.iter().filter(|&&it| self.scenario.queue.lists(it)).collect();
        quantities.retain(|quantity| listed.contains(&&quantity.metric));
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
        let doubts = self
            .quantities()
            .into_iter()
            .zip(&measured)
            .filter_map(|(q, m)| Some((q, m.shortage?.doubt)));
        results.warnings.extend(self.notes());
        results.warnings.extend(doubt::warnings(
            &self.scenario.queue,
            doubts,
            &length::governed(&self.scenario),
            self.model.least_jobs,
            "",
        ));
        results.rows = measured.into_iter().map(|measured| measured.row).collect();
        self.add_windows(&mut results);
        results
    }

    /// Adds the rows of each window, and the warnings that only they have.
    fn add_windows(&self, results: &mut Results) {
        let (quantities, mut doubts) = (self.quantities(), Vec::new());
        for (index, ends) in self.scenario.windows().into_iter().enumerate() {
            let measured = self.measure_window(index, &quantities, self.scenario.run.confidence);
            for (&quantity, measured) in quantities.iter().zip(measured) {
                doubts.extend(measured.shortage.map(|shortage| (quantity, shortage.doubt)));
                results.windows.push(WindowRow::new(ends, measured.row));
            }
        }
        // A doubt that does not depend on the sample has already been given for the whole run.
        doubts.retain(|(_, doubt)| doubt.depends_on_sample());
        let (queue, least) = (&self.scenario.queue, self.model.least_jobs);
        results.warnings.extend(doubt::warnings(
            queue,
            doubts.into_iter(),
            &[],
            least,
            " in some windows",
        ));
    }

    /// Warnings about the run as a whole.
    fn notes(&self) -> Vec<Warning> {
        let mut notes = Vec::new();
        if self.lost > 0 {
            let message = "The run was interrupted, so it is shorter than was asked. The intervals \
                           are those of the jobs simulated so far.";
            notes.push(Warning::new("interrupted", message));
        } else if let Goal::Precision { precision, budget, .. } = self.goal
            && self.jobs() >= budget
            && let reached = length::reached(&self.governed())
            && reached > precision
        {
            let (budget, asked) = (brief(budget as f64), brief(100.0 * precision));
            let reached = match reached.is_finite() {
                true => format!("at a precision of {:.2}%", 100.0 * reached),
                false => "with no estimate above 0 for a row".to_owned(),
            };
            let message = format!(
                "The budget of {budget} jobs ran out {reached}, short of the {asked}% asked for. \
                 Raise `jobs`, or ask for less `precision`."
            );
            notes.push(Warning::new("precision-missed", message));
        }
        let dropped: u64 = self.tallies.iter().map(|tally| tally.dropped).sum();
        if dropped > 0 {
            let cause = match self.simulator.has_busy_periods() {
                true => "Arrivals are not Poisson",
                false => "This queue need not return to its empty start",
            };
            let message = format!(
                "{cause}, so {dropped} jobs were dropped as warm-up, over all \
                 replications. They are not counted in `jobs`, and nothing needs to be done."
            );
            notes.push(Warning::new("warm-up", message));
        }
        if self.simulator.conditioning() == Conditioning::Band
            && !self.scenario.measure.sizes.is_empty()
        {
            let message = "This policy looks at sizes, so conditional_sojourn comes from a size band: \
                           the jobs near each size. `method` gives its width, and the interval \
                           allows for its bias.";
            notes.push(Warning::new("size-band", message));
        }
        if self.scenario.queue.station().can_lose_jobs() {
            notes.push(completed_only());
        }
        notes.extend(zero_size_warning(&self.tallies));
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
                queue.lone_speed(),
            );
            let mean =
                |metric, at| sample.estimate(metric, at, &alone).map(|estimate| estimate.value);
            let row = |quantity: &Quantity| {
                let Quantity { metric, at, .. } = *quantity;
                let value = match (metric.argument(), at) {
                    (Some(Argument::Probability), Some(level)) => {
                        sample.quantiles(metric).map(|q| q.pooled(level))
                    }
                    (Some(Argument::Size), _) if by_wait && metric.is_variance() => {
                        mean(Metric::VarWait, None)
                    }
                    (Some(Argument::Size), Some(size)) if by_wait => {
                        mean(Metric::MeanWait, None).map(|wait| wait + size / queue.lone_speed())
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
        let of_replication = |parts: &[Tally]| {
            let mut tally = parts[0].clone();
            parts[1..].iter().for_each(|part| tally.merge(part));
            quantities.chunk_by(|a, b| a.class == b.class).flat_map(|q| rows(&tally, q)).collect()
        };
        let parts = self.units / self.scenario.run.replications;
        self.tallies.chunks(parts as usize).map(of_replication).collect()
    }
}
