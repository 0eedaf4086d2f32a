//! What the model and the sample together say of one run.
//!
//! [`RunDiagnostics::judge`] gives the first reason to distrust a row. It asks whether any length of
//! run could be trusted, then whether this one is long enough, and then applies three guards:
//!
//! 1. The *truncation bias*, which is what the model says the events too rare for this run would add,
//!    must be small beside the noise.
//! 2. The sample's variation must come from enough independent events.
//! 3. The arrivals and the work must be near their known means.
//!
//! Here a [`Victim`] is a class with the rate and the times that the run found, and a [`Sensitivity`]
//! tells how far one event moves an estimate. `docs/statistics.md` has the reason for each threshold.

use std::cell::OnceCell;

use fairq_model::math::square;
use fairq_model::{Argument, Class, Metric, Queue};
use fairq_sim::{Simulator, Sums, Tally};
use fairq_stats::{Design, Estimate, student_quantile};

use super::cells::Cell;
use super::interference::is_lossless;
use super::known_means::KnownMeans;
use super::model::{LEAST_JOBS, ModelDiagnostics};
use super::rare_events::{Sensitivity, Victim};
use super::sources::{Sources, longest};
use super::truncation::{Event, Events};
use crate::run::answer::{Answer, ROUNDING};
use crate::run::doubt::{Doubt, Shortage};
use crate::run::{Quantity, controls};

/// The largest truncation bias, in standard deviations of the model's own events.
const MODEL_BIAS: f64 = 0.5;
/// The same in the sample's standard errors. It is laxer, since the model overstates the events.
const SAMPLE_BIAS: f64 = 1.5;
/// The largest bias that outliers may give a controlled estimate, in its standard errors.
const CONTROL_BIAS: f64 = 1.0;
/// The fewest independent events, `(value / standard error)^2`, behind a mean or a variance.
const MEAN_EVENTS: f64 = 25.0;
/// The same for a probability, whose interval allows for few events. A higher bar would warn of the
/// runs that met a long excursion, which are the ones that cover.
const TAIL_EVENTS: f64 = 5.0;
/// The variance of a mean must be that of at least this many jobs, each delayed by a service time.
const DELAYS: f64 = 10.0;
/// The fewest fresh starts in which two periodic streams are expected to meet.
const MEETINGS: f64 = 20.0;
/// The fewest independent excursions into a tail; there is about one in each relaxation time that
/// the queue spends there.
const EXCURSIONS: f64 = 12.0;
/// The same for a tail that only a long queue reaches, and a job's own size does not.
const QUEUE_EXCURSIONS: f64 = 20.0;

/// A run is too short if the sample itself shows fewer relaxation times than this. It is a third of
/// what the model asks for, so that noise alone does not reach it.
const SAMPLE_RELAXATIONS: f64 = 100.0;
/// Where jobs are lost, or time is short, a disturbance is felt no longer than at this load.
const MOST_LOAD: f64 = 0.5;
/// A run is tried at up to this many doublings of its length, which is far past any budget.
const MOST_DOUBLINGS: u32 = 39;

/// What a run saw, in all or in one window.
#[derive(Clone, Copy)]
pub(in crate::run) struct Observed<'a> {
    pub tallies: &'a [Tally],
    /// The jobs asked of the whole run. Those added to finish a busy period depend on luck.
    pub jobs: f64,
    pub is_window: bool,
}

pub(in crate::run) struct RunDiagnostics<'a> {
    queue: &'a Queue,
    model: &'a ModelDiagnostics,
    simulator: &'a Simulator,
    observed: Observed<'a>,
    /// The jobs that arrived in what is observed, and the time that it covers.
    jobs: f64,
    time: f64,
    load: f64,
    victims: Vec<Victim>,
    all_victims: Victim,
    known_means: KnownMeans<'a>,
    /// For each class and then for all jobs, what the sample shows of them whatever the metric.
    findings: Vec<OnceCell<Findings>>,
    /// Turns a standard error from few replications into the one that its interval implies.
    error_factor: f64,
}

#[derive(Clone, Copy)]
struct Findings {
    /// Why the work that arrived is too far from its mean, if it is.
    missed_work: Option<Doubt>,
    is_unfinished: bool,
    /// The relaxation time of the number present, in jobs; 0 where the model gives it.
    relaxation: f64,
}

impl<'a> RunDiagnostics<'a> {
    pub fn new(
        queue: &'a Queue,
        model: &'a ModelDiagnostics,
        simulator: &'a Simulator,
        observed: Observed<'a>,
    ) -> Self {
        // Whole busy periods lose no job, so the model gives their rates. Elsewhere they are measured.
        let (tallies, by_model) = (observed.tallies, simulator.has_busy_periods());
        let (jobs, time) = match by_model {
            true => (observed.jobs, observed.jobs / queue.arrival_rate()),
            false => (
                tallies.iter().map(|it| it.jobs() as f64).sum(),
                tallies.iter().map(|it| it.time).sum(),
            ),
        };
        let total = |class: usize, of: fn(&Sums) -> f64| -> f64 {
            tallies.iter().map(|tally| of(&tally.classes[class].sums)).sum()
        };
        let victim = |(index, class): (usize, &Class)| {
            let (done, service) =
                (total(index, |it| it.jobs).max(1.0), class.size.mean() / queue.lone_speed());
            let waits_only = model.facts.is_some_and(|facts| facts.is_non_preemptive());
            let patience = if waits_only { longest(&class.patience) } else { f64::INFINITY };
            Victim {
                rate: if by_model {
                    class.arrival_rate()
                } else {
                    total(index, |it| it.arrivals) / time
                },
                service,
                sojourn: (total(index, |it| it.sojourn) / done).max(service),
                wait: total(index, |it| it.wait) / done,
                weight: queue.weight(index),
                longest_delay: longest(&class.timeout).min(patience),
                interference: (!model.certainties.is_undisturbed[index])
                    .then_some(model.interference[index]),
            }
        };
        let victims: Vec<_> = queue.classes().iter().enumerate().map(victim).collect();
        let busy = || {
            (0..victims.len()).map(|class| total(class, |it| it.server_time)).sum::<f64>() / time
        };
        Self {
            queue,
            model,
            simulator,
            observed,
            jobs,
            time,
            load: if is_lossless(queue) { queue.load() } else { busy().min(MOST_LOAD) },
            all_victims: Victim::pooled(&victims),
            findings: vec![OnceCell::new(); victims.len() + 1],
            victims,
            known_means: KnownMeans::new(queue, tallies),
            error_factor: student_quantile(0.95, tallies.len().saturating_sub(1)) / 2.0,
        }
    }

    /// Whether `quantity` is about a backlog that grows without end, and so has no steady value.
    pub fn is_unstable(&self, quantity: Quantity) -> bool {
        !matches!(
            quantity.metric,
            Metric::Utilisation | Metric::Throughput | Metric::RejectionProbability
        ) && self.simulator.behaviour().is_unstable[quantity.classes(self.queue)].contains(&true)
    }

    /// Why `answer` cannot be trusted for a finite `quantity`, if it cannot.
    pub fn judge(&self, quantity: Quantity, answer: &Answer) -> Option<Shortage> {
        let findings = self.findings(quantity.class);
        if !self.simulator.behaviour().is_settled || findings.is_unfinished {
            return Some(Shortage::incurable(Doubt::NoSteadyState));
        }
        if self.model.lacks_moments(self.queue, quantity) {
            return Some(Shortage::incurable(Doubt::InfiniteVariance));
        }
        let sensitivity = self.sensitivity(quantity, answer);
        let own_jobs = match quantity.metric {
            // A backlog from before can carry a window's time averages.
            metric if metric.is_time_average() && self.observed.is_window => f64::INFINITY,
            _ => sensitivity.pooled.rate * answer.counted * self.time,
        };
        let relaxation = if self.is_steady() { findings.relaxation } else { 0.0 };
        Shortage::of(Doubt::FewCycles, self.observed.jobs, self.model.least_jobs)
            .or_else(|| Shortage::of(Doubt::FewJobs, own_jobs, LEAST_JOBS))
            .or_else(|| Shortage::of(Doubt::RareEvents, self.jobs, SAMPLE_RELAXATIONS * relaxation))
            .or_else(|| self.few_tail_samples(quantity, answer))
            .or_else(|| self.few_offsets(quantity))
            .or_else(|| self.few_events(&sensitivity, answer))
            .or_else(|| self.truncation(&sensitivity, answer))
            .or_else(|| self.missed_means(quantity))
    }

    /// The part of the run that one relaxation time takes.
    pub fn relaxation_share(&self) -> f64 {
        (self.model.relaxation / self.observed.jobs).min(1.0)
    }

    fn sources(&self) -> &Sources {
        self.model.sources(self.queue, &self.simulator.behaviour().rates)
    }

    /// Whether what is observed is the same at all times.
    fn is_steady(&self) -> bool {
        self.queue.span().is_none()
    }

    fn findings(&self, class: Option<usize>) -> Findings {
        *self.findings[class.unwrap_or(self.victims.len())].get_or_init(|| {
            let Observed { tallies, is_window, .. } = self.observed;
            let classes = class.map_or(0..self.victims.len(), |class| class..class + 1);
            let is_unstable = &self.simulator.behaviour().is_unstable[classes.clone()];
            let has_steady_backlog = !is_unstable.contains(&true);
            let is_cut_short =
                |it: &Tally| it.classes[classes.clone()].iter().any(|it| it.sums.unfinished > 0.0);
            let must_balance = !is_window && self.queue.horizon().is_none();
            Findings {
                // A window's share of a schedule's arrivals is not that of its time.
                missed_work: if is_window {
                    None
                } else {
                    self.known_means.missed_work(classes.clone())
                },
                is_unfinished: has_steady_backlog
                    && (tallies.iter().any(is_cut_short)
                        || (must_balance && self.known_means.has_growth(classes))),
                relaxation: match has_steady_backlog && !self.simulator.has_busy_periods() {
                    true => self.jobs * autocorrelation_share(tallies, class),
                    false => 0.0,
                },
            }
        })
    }

    /// Whether the `controlled` answer can be trusted, given that the `plain` one can.
    ///
    /// Controls take out the common noise, and can leave a variance that rare events carry. They
    /// also correct every class for the long jobs that the run missed, even a class that those would
    /// not have delayed: by up to `workload_bias` plain standard errors.
    pub fn trusts_controls(
        &self,
        quantity: Quantity,
        [plain, controlled]: [&Answer; 2],
        workload_bias: f64,
    ) -> bool {
        let sensitivity = self.sensitivity(quantity, controlled);
        let own_bias = sensitivity.events(self.sources()).outlier_bias();
        self.few_events(&sensitivity, controlled).is_none()
            && own_bias.max(workload_bias * plain.error()) <= CONTROL_BIAS * controlled.error()
    }

    pub fn mean_service(&self, quantity: Quantity) -> f64 {
        self.pooled(quantity).service
    }

    /// How far a mean moves if one job is delayed by a service time of its class.
    pub fn resolution(&self, quantity: Quantity, answer: &Answer) -> f64 {
        self.sensitivity(quantity, answer).of_one_delay(self.plausible_delay(quantity))
    }

    fn sensitivity(&self, quantity: Quantity, answer: &Answer) -> Sensitivity<'_> {
        Sensitivity {
            queue: self.queue,
            quantity,
            victims: &self.victims[quantity.classes(self.queue)],
            pooled: self.pooled(quantity),
            time: self.time,
            load: self.load,
            intensity: self.all_victims.rate / self.simulator.behaviour().rate(),
            counted: answer.counted,
            facts: self.model.facts,
            value: answer.estimate.value,
            tail: answer.tail,
        }
    }

    fn pooled(&self, quantity: Quantity) -> Victim {
        quantity.class.map_or(self.all_victims, |class| self.victims[class])
    }

    /// Whether a tail or a quantile rests on too few excursions that far out.
    fn few_tail_samples(&self, quantity: Quantity, answer: &Answer) -> Option<Shortage> {
        let tail = answer.tail?;
        // The number present has a nearly geometric law, whose tail is that much larger.
        let is_count = quantity.metric.argument() == Some(Argument::Count);
        let fraction = tail.probability / if is_count { 1.0 - self.load } else { 1.0 };
        let is_by_size = matches!(quantity.metric, Metric::SojournQuantile | Metric::SojournTail)
            && !self.model.can_be_blocked(self.queue, quantity);
        let needed = if is_by_size { EXCURSIONS } else { QUEUE_EXCURSIONS };
        if tail.events < TAIL_EVENTS {
            return Some(Shortage::of_unknown_size(Doubt::FewTailSamples));
        }
        let relaxation = self.model.relaxation.max(self.findings(quantity.class).relaxation);
        // A window with no arrivals has only its own events to go by.
        Shortage::of(Doubt::FewTailSamples, self.jobs * fraction / relaxation, needed)
            .filter(|_| self.jobs > 0.0)
    }

    /// Periodic streams meet in some starts and never in others, so each start is one trial.
    fn few_offsets(&self, quantity: Quantity) -> Option<Shortage> {
        let chances = quantity
            .classes(self.queue)
            .filter_map(|it| self.simulator.behaviour().meeting_chances[it]);
        let starts = self.jobs / self.model.relaxation;
        Shortage::of(Doubt::RareEvents, starts * chances.reduce(f64::min)?, MEETINGS)
    }

    /// The second guard: whether a mean or a variance rests on too few events.
    fn few_events(&self, sensitivity: &Sensitivity, answer: &Answer) -> Option<Shortage> {
        let (quantity, error) = (sensitivity.quantity, answer.estimate.standard_error());
        if answer.tail.is_some() {
            return None;
        }
        let random_part = answer.estimate.value - answer.certain_part;
        let has_few_events = random_part <= MEAN_EVENTS.sqrt() * error;
        // A wait has no part but delays, so the count above has already seen them.
        let is_wait = matches!(quantity.metric, Metric::MeanWait | Metric::VarWait)
            || answer.certain_part > 0.0;
        let one_delay = sensitivity.of_one_delay(self.plausible_delay(quantity));
        let has_few_delays = !is_wait && self.error_factor * error < DELAYS.sqrt() * one_delay;
        (has_few_events || has_few_delays).then_some(Shortage::of_unknown_size(Doubt::RareEvents))
    }

    /// The delay that a job could have from an event that the run has not met.
    fn plausible_delay(&self, quantity: Quantity) -> f64 {
        let (queue, service) = (self.queue, self.pooled(quantity).service);
        let mut classes = quantity.arriving(queue);
        let most = match (classes.next(), quantity.metric, quantity.at) {
            // Only its own size can surprise such a job.
            (Some(class), ..) if self.victims[class].interference.is_none() => {
                let (least, most) = queue.classes()[class].size.support();
                (most - least) / queue.lone_speed()
            }
            (_, metric, Some(size)) if metric.is_conditional() => size / queue.lone_speed(),
            _ => f64::INFINITY,
        };
        service.min(most)
    }

    /// The first guard: whether the events that the run is likely to miss would move the estimate.
    fn truncation(&self, sensitivity: &Sensitivity, answer: &Answer) -> Option<Shortage> {
        // Where busy servers lose jobs, the interval of the utilisation already allows for what the run
        // did not see, and no long job can raise it past 1.
        if sensitivity.quantity.metric == Metric::Utilisation && self.load == MOST_LOAD {
            return None;
        }
        let events = sensitivity.events(self.sources());
        let is_small_beside_model = |growth: &f64| {
            let truncation = events.truncation(*growth);
            truncation.bias <= MODEL_BIAS * truncation.deviation
        };
        let bias = events.truncation(1.0).bias;
        let is_small_beside_sample = bias <= SAMPLE_BIAS * self.error_factor * answer.error();
        // A probability also has the noise of ordinary jobs, which the model's events leave out.
        let growth = if answer.tail.is_none() && !is_small_beside_model(&1.0) {
            let mut doublings = (1..=MOST_DOUBLINGS).map(|doublings| (1_u64 << doublings) as f64);
            doublings.find(is_small_beside_model).unwrap_or(f64::INFINITY)
        } else if is_small_beside_sample {
            return None;
        } else {
            2.0
        };
        Some(Shortage { doubt: sensitivity.main_doubt(self.sources()), growth })
    }

    /// The third guard: whether the run met too much or too little of the arrivals or the work.
    fn missed_means(&self, quantity: Quantity) -> Option<Shortage> {
        // The utilisation is such a mean itself, and a test of it must be able to fail.
        let missed = self.findings(quantity.class).missed_work.or(self.findings(None).missed_work);
        missed.filter(|_| quantity.metric != Metric::Utilisation).map(Shortage::of_unknown_size)
    }

    /// Why control variates cannot be used, if they cannot.
    pub fn objection_to_controls(&self) -> Option<&'static str> {
        let gaps =
            self.queue.classes().iter().map(|class| class.arrivals.kind().gap_moment_bound());
        let behaviour = self.simulator.behaviour();
        if !controls::ASSUMPTIONS.hold_for(self.queue) {
            Some("they need a steady state with no losses and no closed class")
        } else if !behaviour.is_settled || behaviour.is_unstable.contains(&true) {
            Some("a backlog may be growing")
        } else if self.model.moment_bound <= 4.0 {
            Some("sizes lack a fourth moment")
        } else if gaps.fold(f64::INFINITY, f64::min) <= 4.0 {
            Some("gaps lack a fourth moment")
        } else {
            let truncation = self.workload_events().truncation(1.0);
            let is_biased = truncation.bias > MODEL_BIAS * truncation.deviation;
            (self.jobs < self.model.least_jobs || is_biased).then_some("too short a run")
        }
    }

    /// The bias that outliers give the mean `workload`, in its standard errors.
    pub fn workload_bias(&self, workload: &Estimate) -> f64 {
        self.workload_events().outlier_bias() / workload.standard_error()
    }

    /// What each job, surge and gap adds to the mean workload that arrivals find.
    fn workload_events(&self) -> Events {
        let spare = 1.0 - self.queue.load();
        let Sources { all_sizes, all_surges, all_gaps, .. } = self.sources();
        let servers = self.queue.station().pool().servers() as f64;
        // Surges and gaps are in the time that all servers take over them.
        let shared = all_surges.iter().map(|it| it.1).chain(all_gaps.iter().map(|it| it.1));
        let shared = shared.map(|cell| Cell { value: cell.value * servers, ..cell });
        let events = all_sizes.iter().map(|it| it.1).chain(shared).map(|cell| Event {
            count: cell.rate * self.time,
            effect: square(cell.value) / (2.0 * spare * servers * self.time),
        });
        Events::new(events.collect())
    }
}

/// The integrated autocorrelation time of the number present, as a fraction of the time observed.
fn autocorrelation_share(tallies: &[Tally], class: Option<usize>) -> f64 {
    let sums = tallies.iter().map(|tally| {
        let occupancy = class.map_or(&tally.occupancy, |class| &tally.classes[class].occupancy);
        [occupancy.area, occupancy.area_squared, tally.time]
    });
    let (sums, design): (Vec<_>, _) = (sums.collect(), Design::plain(tallies.len()));
    let mean = design.estimate(&sums, |[area, _, time]| area / time);
    let variance =
        design.estimate(&sums, |[_, squares, time]| squares / time).value - square(mean.value);
    if variance > ROUNDING * square(mean.value) {
        square(mean.standard_error()) / (2.0 * variance)
    } else {
        0.0
    }
}
