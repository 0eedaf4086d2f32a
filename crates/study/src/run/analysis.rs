//! From the replications' tallies to rows.

use std::cell::OnceCell;

use fairq_model::{Argument, Estimator, Kind, Metric, Row, Scenario};
use fairq_sim::{Conditioning, Simulator, Tally};
use fairq_stats::{Design, Estimate, Interval, Quantiles};

use super::Quantity;
use super::controls::{Controls, LEAST_REPLICATIONS};
use super::doubt::Doubt;
use super::sample::Sample;
use super::trust::{Outlook, Trust};

/// A probability rests on `(value / standard error)^2` independent events, in effect.
const LEAST_EVENTS: f64 = 10.0;
/// Further out than this many, the workload is too poor a linear guide to the tail.
const LEAST_EVENTS_FOR_CONTROLS: f64 = 100.0;
/// Controls are kept only if they shorten the interval to this fraction.
const WORTHWHILE: f64 = 0.9;
/// Sums are good to this fraction, so no interval is narrower.
const ROUNDING: f64 = 1e-9;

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

/// One estimator's answer.
struct Answer {
    estimate: Estimate,
    interval: Interval,
    /// For a probability or a quantile: how many independent rare events it rests on.
    events: f64,
}

pub(super) struct Analysis<'a> {
    scenario: &'a Scenario,
    simulator: &'a Simulator,
    outlook: &'a Outlook,
    tallies: &'a [Tally],
    trust: Trust<'a>,
    confidence: f64,
    plain: Design,
    /// The controls, or the `method` that says why there are none.
    controls: Result<Controls<'a>, String>,
    dropped: u64,
}

/// What the quantities of one class share.
struct Group<'a> {
    sample: &'a Sample<'a>,
    controlled: Result<Design, String>,
    quantiles: [OnceCell<Option<Quantiles<'a>>>; 3],
}

impl<'a> Analysis<'a> {
    pub fn new(
        scenario: &'a Scenario,
        simulator: &'a Simulator,
        outlook: &'a Outlook,
        tallies: &'a [Tally],
        asked_jobs: u64,
        confidence: f64,
    ) -> Self {
        // Judged by the jobs asked for: the jobs added to finish a busy period depend on luck.
        let trust = Trust::new(&scenario.queue, outlook, asked_jobs as f64);
        let few = (tallies.len() < LEAST_REPLICATIONS).then_some("too few replications");
        let controls = match (scenario.run.estimator, trust.objection_to_controls().or(few)) {
            (Some(Estimator::Plain), _) => Err("plain".to_owned()),
            (_, Some(objection)) => Err(without_controls(objection)),
            (_, None) => Ok(Controls::new(&scenario.queue, tallies)),
        };
        let (plain, dropped) =
            (Design::plain(tallies.len()), tallies.iter().map(|t| t.dropped).sum());
        Self { scenario, simulator, outlook, tallies, trust, confidence, plain, controls, dropped }
    }

    /// Quickest when the quantities of a class stand together.
    pub fn measure(&self, quantities: &[Quantity]) -> Vec<Measured> {
        let Scenario { queue, measure, .. } = self.scenario;
        let of_class = |quantities: &[Quantity]| -> Vec<Measured> {
            let sample = Sample::new(self.tallies, quantities[0].class, measure, queue.capacity());
            let (waited, seen) = (sample.total(|c| c.sums.wait), sample.total(|c| c.sums.seen));
            let controlled = match &self.controls {
                Err(method) => Err(method.clone()),
                Ok(_) if (waited - seen).abs() <= ROUNDING * seen => Err(without_controls(ECHO)),
                Ok(controls) => Ok(controls.design(quantities[0].classes(queue))),
            };
            let group = Group { sample: &sample, controlled, quantiles: Default::default() };
            quantities.iter().map(|&quantity| self.measure_one(&group, quantity)).collect()
        };
        quantities.chunk_by(|a, b| a.class == b.class).flat_map(of_class).collect()
    }

    fn measure_one(&self, group: &Group, quantity: Quantity) -> Measured {
        let (queue, Quantity { metric, at, .. }) = (&self.scenario.queue, quantity);
        let row =
            |kind, method: &str| Row::new(quantity.class_name(queue), metric, at, kind, method);
        let measured = |mut row: Row, estimate, doubt: Option<Doubt>| {
            row.warning = doubt.map(|doubt| doubt.code().to_owned());
            Measured { row, estimate, doubt }
        };
        if let Some(doubt) = self.outlook.infinity(queue, quantity) {
            return measured(
                row(Kind::Exact, "moment conditions").with_value(f64::INFINITY),
                None,
                Some(doubt),
            );
        }
        if !self.is_measured(group, quantity) {
            return measured(row(Kind::Estimate, "plain"), None, Some(Doubt::NotMeasured));
        }
        let Some(plain) = self.answer(group, quantity, &self.plain) else {
            return measured(row(Kind::Estimate, "plain"), None, Some(Doubt::NoSamples));
        };
        let is_wait = matches!(metric, Metric::MeanWait | Metric::WaitQuantile | Metric::WaitTail);
        let is_certain = is_wait && self.outlook.never_waits(queue, quantity);
        let doubt =
            self.trust.doubt(quantity).or_else(|| self.sample_doubt(group, quantity, &plain));
        let (Answer { estimate, mut interval, .. }, mut method) =
            self.improve(group, quantity, plain);
        if is_certain {
            interval = Interval { low: 0.0, high: 0.0 };
        }
        if metric == Metric::ConditionalSojourn
            && self.simulator.conditioning() == Conditioning::Band
        {
            method += &format!("; size band of {}% each way", 100.0 * Simulator::BAND);
        }
        if self.dropped > 0 {
            method += &format!("; {} warm-up jobs dropped", self.dropped);
        }
        let row = row(Kind::Estimate, &method)
            .with_value(estimate.value)
            .with_bounds(interval.low, interval.high);
        measured(row, Some(estimate), doubt.filter(|_| !is_certain))
    }

    fn is_measured(&self, group: &Group, quantity: Quantity) -> bool {
        let classes = self.scenario.queue.classes();
        match quantity.metric {
            // Which classes the jobs of one size come from depends on the densities there.
            Metric::ConditionalSojourn if quantity.class.is_none() => {
                classes.iter().all(|class| class.size == classes[0].size)
            }
            Metric::MeanWorkload => {
                group.sample.total(|c| c.sums.work_area) > 0.0
                    || group.sample.total(|c| c.sums.size) == 0.0
            }
            _ => true,
        }
    }

    fn sample_doubt(&self, group: &Group, quantity: Quantity, plain: &Answer) -> Option<Doubt> {
        let Quantity { metric, at, .. } = quantity;
        if metric == Metric::ConditionalSojourn
            && self.simulator.conditioning() != Conditioning::Wait
        {
            let point = group.sample.position(metric, at)?;
            return (group.sample.total(|c| c.conditional[point][1]) < 200.0)
                .then_some(Doubt::FewJobs);
        }
        (plain.events < LEAST_EVENTS).then_some(Doubt::FewTailSamples)
    }

    /// The controlled answer where it is valid and better, else the plain one; with its `method`.
    fn improve(&self, group: &Group, quantity: Quantity, plain: Answer) -> (Answer, String) {
        let design = match &group.controlled {
            Err(method) => return (plain, method.clone()),
            Ok(design) => design,
        };
        let is_known = quantity.metric == Metric::Utilisation
            || (quantity.metric == Metric::MeanWorkload
                && quantity.classes(&self.scenario.queue).len()
                    == self.scenario.queue.classes().len());
        if is_known || plain.events < LEAST_EVENTS_FOR_CONTROLS {
            return (plain, "plain".to_owned());
        }
        match self.answer(group, quantity, design) {
            Some(better)
                if better.estimate.standard_error() < 1e-7 * plain.estimate.standard_error() =>
            {
                (plain, without_controls(ECHO))
            }
            Some(better)
                if better.interval.half_width() < WORTHWHILE * plain.interval.half_width() =>
            {
                (better, "controlled".to_owned())
            }
            _ => (plain, "plain".to_owned()),
        }
    }

    fn answer(&self, group: &Group, quantity: Quantity, design: &Design) -> Option<Answer> {
        let Quantity { metric, at, .. } = quantity;
        if metric.argument() == Some(Argument::Probability) {
            return self.quantile(group, quantity, design);
        }
        let estimate = match (metric, at, self.simulator.conditioning()) {
            (Metric::ConditionalSojourn, Some(size), Conditioning::Wait) => {
                let wait = group.sample.estimate(Metric::MeanWait, None, design)?;
                Estimate { value: wait.value + size / self.scenario.queue.capacity(), ..wait }
            }
            _ => group.sample.estimate(metric, at, design)?,
        };
        if !(estimate.value >= -ROUNDING && estimate.standard_error().is_finite()) {
            return None;
        }
        if metric.is_probability() {
            return Some(self.probability(estimate));
        }
        let Interval { low, high } = estimate.positive_interval(self.confidence);
        let scale = match metric {
            Metric::VarSojourn => {
                1e-3 * group.sample.total(|c| c.sums.sojourn_squared)
                    / group.sample.total(|c| c.sums.jobs)
            }
            _ => estimate.value,
        };
        let (low, high) = (
            low.min(estimate.value - ROUNDING * scale),
            high.max(estimate.value + ROUNDING * scale),
        );
        Some(Answer {
            estimate,
            interval: Interval { low: low.max(0.0), high },
            events: f64::INFINITY,
        })
    }

    fn probability(&self, mut estimate: Estimate) -> Answer {
        estimate.value = estimate.value.clamp(0.0, 1.0);
        let Interval { low, high } = estimate.probability_interval(self.confidence);
        // Even an event that was never seen could come once in this many busy periods.
        let cycles: u64 = self.tallies.iter().map(|tally| tally.cycles).sum();
        let unseen = (-((1.0 - self.confidence) / 2.0).ln() / cycles as f64).min(1.0);
        let interval = Interval { low: low.min(1.0 - unseen), high: high.max(unseen) };
        Answer { events: events(&estimate), estimate, interval }
    }

    fn quantile(&self, group: &Group, quantity: Quantity, design: &Design) -> Option<Answer> {
        let (queue, metric) = (&self.scenario.queue, quantity.metric);
        let slot = usize::from(metric > Metric::SojournQuantile)
            + usize::from(metric > Metric::WaitQuantile);
        let quantiles =
            group.quantiles[slot].get_or_init(|| group.sample.quantiles(metric)).as_ref()?;
        let mut found = quantiles.estimate(quantity.at?, design, self.confidence);
        if let (Some(spike), Metric::SojournQuantile) = (found.spike, metric) {
            // The point mass is that of a job served alone, if just one such size lies there.
            let sizes =
                quantity.classes(queue).flat_map(|class| queue.classes()[class].size.breakpoints());
            let mut times =
                sizes.map(|size| size / queue.capacity()).filter(|&time| spike.contains(time));
            if let Some(time) = times.next().filter(|&time| times.all(|other| other == time)) {
                found.estimate.value = time.clamp(found.interval.low, found.interval.high);
            }
        }
        let events =
            if found.tail.standard_error() > 0.0 { events(&found.tail) } else { f64::INFINITY };
        let beyond =
            group.sample.total(|c| c.sums.jobs) * found.tail.value.min(1.0 - found.tail.value);
        let answer = Answer {
            estimate: found.estimate,
            interval: found.interval,
            events: events.min(beyond),
        };
        answer.estimate.standard_error().is_finite().then_some(answer)
    }
}

const ECHO: &str = "they would only echo a formula";

fn without_controls(reason: &str) -> String {
    format!("plain (no controls: {reason})")
}

fn events(probability: &Estimate) -> f64 {
    match probability.value.min(1.0 - probability.value) {
        ..1e-14 => 0.0,
        rare => (rare / probability.standard_error()).powi(2),
    }
}
