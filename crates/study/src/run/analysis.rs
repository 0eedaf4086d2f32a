//! From the replications' tallies to rows: which estimator to use, and whether to trust it.

use fairq_model::number::brief;
use fairq_model::{Estimator, Kind, Metric, Row, Scenario};
use fairq_sim::{Band, Simulator, Tally};
use fairq_stats::{Design, Interval};

use super::answer::{Answer, Answers, ROUNDING, unseen_events};
use super::controls::{Controls, LEAST_REPLICATIONS};
use super::diagnostics::{ModelDiagnostics, Observed, RunDiagnostics};
use super::doubt::{Doubt, Shortage};
use super::sample::Sample;
use super::{Measured, Quantity};

// The next three thresholds are choices, which the coverage study tests.

/// Controls are used on a tail only with this many independent events in it. With fewer, a linear
/// regression on the workload predicts the tail badly.
const LEAST_EVENTS_FOR_CONTROLS: f64 = 100.0;
/// Controls are kept if they shorten the interval to this fraction,
const LENGTH_GAIN: f64 = 0.9;
/// or if they move the value by this many of its plain standard errors.
const LEAST_SHIFT: f64 = 0.75;
/// If controls leave less than this fraction of the error, the metric is itself one of them.
const ONLY_ROUNDING: f64 = 1e-7;
const RETURNS_FORMULA: &str = "they would return a formula, and test nothing";

pub(super) struct Analysis<'a> {
    scenario: &'a Scenario,
    simulator: &'a Simulator,
    model: &'a ModelDiagnostics,
    tallies: &'a [Tally],
    diagnostics: RunDiagnostics<'a>,
    confidence: f64,
    plain: Design,
    /// The controls, or the `method` that says why there are none.
    controls: Result<Controls<'a>, String>,
    /// The bias of the control on the workload, in its standard errors.
    workload_bias: f64,
    dropped: u64,
}

impl<'a> Analysis<'a> {
    pub fn new(
        scenario: &'a Scenario,
        simulator: &'a Simulator,
        model: &'a ModelDiagnostics,
        observed: Observed<'a>,
        confidence: f64,
    ) -> Self {
        let tallies = observed.tallies;
        let diagnostics = RunDiagnostics::new(&scenario.queue, model, simulator, observed);
        let few = (tallies.len() < LEAST_REPLICATIONS).then_some("too few replications");
        let controls = match (scenario.run.estimator, diagnostics.objection_to_controls().or(few)) {
            (Some(Estimator::Plain), _) => Err("plain".to_owned()),
            (_, Some(objection)) => Err(without_controls(objection)),
            (_, None) => Ok(Controls::new(&scenario.queue, tallies, simulator.has_busy_periods())),
        };
        Self {
            scenario,
            simulator,
            model,
            tallies,
            confidence,
            plain: Design::plain(tallies.len()),
            workload_bias: controls
                .as_ref()
                .map_or(0.0, |it| diagnostics.workload_bias(&it.workload())),
            controls,
            diagnostics,
            dropped: tallies.iter().map(|tally| tally.dropped).sum(),
        }
    }

    /// Quickest when the quantities of a class stand together.
    pub fn measure(&self, quantities: &[Quantity]) -> Vec<Measured> {
        let Scenario { queue, measure, .. } = self.scenario;
        let of_class = |quantities: &[Quantity]| -> Vec<Measured> {
            let sample =
                Sample::new(self.tallies, quantities[0].class, measure, queue.lone_speed());
            let (waited, seen) = (sample.total(|c| c.sums.wait), sample.total(|c| c.sums.seen));
            let controlled = match &self.controls {
                Err(method) => Err(method.clone()),
                // The workload found is the wait itself, as under `fcfs`.
                Ok(it) if it.knows_workload && (waited - seen).abs() <= ROUNDING * seen => {
                    Err(without_controls(RETURNS_FORMULA))
                }
                Ok(controls) => Ok(controls.design(quantities[0].classes(queue))),
            };
            let answers =
                Answers::new(&sample, queue, self.simulator.conditioning(), self.confidence);
            quantities
                .iter()
                .map(|&quantity| self.measure_one(&answers, &controlled, quantity))
                .collect()
        };
        quantities.chunk_by(|a, b| a.class == b.class).flat_map(of_class).collect()
    }

    fn measure_one(
        &self,
        answers: &Answers,
        controlled: &Result<Design, String>,
        quantity: Quantity,
    ) -> Measured {
        let (queue, Quantity { metric, at, .. }) = (&self.scenario.queue, quantity);
        let row =
            |kind, method: &str| Row::new(quantity.class_name(queue), metric, at, kind, method);
        let missing = |shortage| Measured::new(row(Kind::Estimate, "plain"), None, Some(shortage));
        if !quantity.has_arrivals(queue) {
            return missing(Shortage::incurable(Doubt::NoArrivals));
        }
        if self.diagnostics.is_unstable(quantity) {
            // A mean sojourn is then infinite. A quantile, or the wait of a job that shares, need not be.
            let is_infinite =
                matches!(metric, Metric::MeanSojourn | Metric::MeanNumber | Metric::MeanWorkload);
            let value = if is_infinite { f64::INFINITY } else { f64::NAN };
            let row = row(Kind::Estimate, "pilot run").with_value(value);
            return Measured::new(row, None, Some(Shortage::incurable(Doubt::Unstable)));
        }
        if let Some(doubt) = self.model.infinity(queue, quantity) {
            let value = if doubt == Doubt::NoThroughput { 0.0 } else { f64::INFINITY };
            let row = row(Kind::Exact, "moment conditions").with_value(value);
            return Measured::new(row, None, Some(Shortage::incurable(doubt)));
        }
        if !self.is_measured(answers.sample, quantity) {
            return missing(Shortage::incurable(Doubt::NotMeasured));
        }
        let Some(plain) = answers.answer(quantity, &self.plain) else {
            return missing(Shortage::of_unknown_size(Doubt::NoSamples));
        };
        let certainty = self.model.certainty(queue, quantity);
        let shortage = self.diagnostics.judge(quantity, &plain).filter(|_| certainty.is_none());
        let (answer, mut method) = self.improve(answers, controlled, quantity, plain, shortage);
        let negligible = ROUNDING * self.diagnostics.mean_service(quantity);
        let mut interval = self.widened(quantity, &answer, shortage, negligible);
        let mut estimate = answer.estimate;
        let band = self.band(answers.sample, quantity);
        if let Some(Band { half_width, bias, .. }) = band {
            // A variance is about a square, so its relative bias is twice as large.
            let bias = if metric.is_variance() { 2.0 * bias } else { bias };
            interval.low *= (1.0 - bias).max(0.0);
            interval.high *= 1.0 + bias;
            method += &format!("; size band of {}% each way", brief(100.0 * half_width));
        }
        if let Some(value) = certainty {
            (estimate.value, interval) = (value, Interval { low: value, high: value });
        }
        if self.dropped > 0 {
            method += &format!("; {} warm-up jobs dropped", self.dropped);
        }
        let mut row = row(Kind::Estimate, &method)
            .with_value(estimate.value)
            .with_bounds(interval.low, interval.high);
        row.size_band = band.is_some();
        Measured { negligible, ..Measured::new(row, Some(estimate), shortage) }
    }

    /// The interval of `answer`, with room for what the sample cannot show. It never has width 0.
    fn widened(
        &self,
        quantity: Quantity,
        answer: &Answer,
        shortage: Option<Shortage>,
        negligible: f64,
    ) -> Interval {
        let Interval { low, high } = answer.interval;
        if quantity.metric == Metric::Utilisation && !self.simulator.has_busy_periods() {
            // Servers that were never seen idle may be so for a relaxation time now and then.
            let unseen = unseen_events(self.confidence) * self.diagnostics.relaxation_share();
            return Interval {
                low: low.min(answer.estimate.value * (1.0 - unseen)).max(0.0),
                high: high.clamp(ROUNDING, 1.0),
            };
        }
        if answer.tail.is_some() || shortage.is_none() {
            return Interval { low, high: if high > 0.0 { high } else { negligible } };
        }
        let unseen = unseen_events(self.confidence) * self.diagnostics.resolution(quantity, answer);
        let value = answer.estimate.value;
        match quantity.metric {
            // A delay lowers this one, and raises every other.
            Metric::FlowThroughput => Interval { low: low.min(value - unseen).max(0.0), high },
            _ => Interval { low, high: high.max(value + unseen.max(ROUNDING * negligible)) },
        }
    }

    fn band(&self, sample: &Sample, quantity: Quantity) -> Option<Band> {
        let Quantity { class, metric, at } = quantity;
        let point = sample.position(metric, at).filter(|_| metric.is_conditional())?;
        // There is a row for all jobs only if the classes' sizes, and so their bands, are alike.
        self.simulator.band(class.unwrap_or(0), point)
    }

    fn is_measured(&self, sample: &Sample, quantity: Quantity) -> bool {
        let classes = self.scenario.queue.classes();
        match quantity.metric {
            // Which classes the jobs of one size come from depends on the densities there.
            metric if metric.is_conditional() && quantity.class.is_none() => {
                classes.iter().all(|class| class.size == classes[0].size)
            }
            Metric::MeanWorkload if self.simulator.has_busy_periods() => {
                sample.total(|c| c.sums.work_area) > 0.0 || sample.total(|c| c.sums.size) == 0.0
            }
            _ => true,
        }
    }

    /// The controlled answer where it is valid and better, else the plain one; with its `method`.
    fn improve(
        &self,
        answers: &Answers,
        controlled: &Result<Design, String>,
        quantity: Quantity,
        plain: Answer,
        shortage: Option<Shortage>,
    ) -> (Answer, String) {
        let design = match controlled {
            Err(method) => return (plain, method.clone()),
            Ok(design) => design,
        };
        let queue = &self.scenario.queue;
        let is_known = quantity.metric == Metric::Utilisation
            || (quantity.metric == Metric::MeanWorkload
                && self.controls.as_ref().is_ok_and(|controls| controls.knows_workload)
                && quantity.classes(queue).len() == queue.classes().len());
        let is_far_out = plain.tail.is_some_and(|tail| tail.events < LEAST_EVENTS_FOR_CONTROLS);
        let better = (!is_known && !is_far_out && shortage.is_none())
            .then(|| answers.answer(quantity, design))
            .flatten();
        let Some(better) = better else { return (plain, "plain".to_owned()) };
        if better.error() < ONLY_ROUNDING * plain.error() {
            return (plain, without_controls(RETURNS_FORMULA));
        }
        if !is_better(&better, &plain) {
            return (plain, "plain".to_owned());
        }
        if !self.diagnostics.trusts_controls(quantity, [&plain, &better], self.workload_bias) {
            return (plain, without_controls("rare events would carry the interval"));
        }
        (better, "controlled".to_owned())
    }
}

/// Length alone would choose badly: a run that met no long busy period has a short plain interval
/// that lies too low, and it is the controls that show it.
fn is_better(controlled: &Answer, plain: &Answer) -> bool {
    let shift = (controlled.estimate.value - plain.estimate.value).abs();
    controlled.interval.half_width() < LENGTH_GAIN * plain.interval.half_width()
        || shift > LEAST_SHIFT * plain.estimate.standard_error()
}

fn without_controls(reason: &str) -> String {
    format!("plain (no controls: {reason})")
}
