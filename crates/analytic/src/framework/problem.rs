//! What a method is asked, and how much it may spend.

use std::cell::Cell;

use fairq_model::{Argument, Assumptions, Measure, Metric, Monitor, Queue};

use super::dependencies::{MEANS, feeds};
use super::refusal::Cause;
use super::{Effort, Findings, Outcome, Refusal, SolveOptions, System, Value, Whose};

/// The most memory that a method may take.
pub(crate) const MAX_BYTES: f64 = 2.0 * 1024.0 * 1024.0 * 1024.0;

// Work is predicted in steps of about a nanosecond: one multiply-add in a plain loop. These limits
// are choices of how long a user should wait. They decide which rows appear, and no exact value.

/// 2.5 ms, for a row that is shown beside a simulation.
const CHEAP_WORK: f64 = 2.5e6;
/// 15 ms, for the means beside a simulation.
const CHEAP_MEANS_WORK: f64 = 1.5e7;
/// 0.2 s, for a row of `solve` that was not asked for.
const DEFAULT_WORK: f64 = 2e8;
/// 3 s, for the means, which are what `solve` is usually run for.
const MEANS_WORK: f64 = 3e9;
/// A quantile is found by bisection, with one call of the tail for each bit of a float.
const QUANTILE_CALLS: f64 = 64.0;

/// One method's view of a call to `solve`.
pub(crate) struct Problem<'a> {
    pub system: &'a System,
    pub measure: &'a Measure,
    /// The ends of each window that is asked for.
    pub windows: &'a [(f64, f64)],
    pub monitor: &'a dyn Monitor,
    pub(super) options: &'a SolveOptions,
    pub(super) queue: &'a Queue,
    /// The true values that earlier methods gave.
    pub(super) true_values: &'a Findings,
    pub(super) is_truth: bool,
    /// Whether the method left out a row because an earlier method had given it.
    pub(super) already_known: Cell<bool>,
}

impl Problem<'_> {
    /// Whether the queue meets `assumptions`, for a result that needs more than its method does.
    pub fn meets(&self, assumptions: Assumptions) -> bool {
        assumptions.check_as(self.system.policy, self.queue).is_ok()
    }

    /// Refuses a queue that does not meet `assumptions`.
    pub fn require(&self, assumptions: Assumptions) -> Outcome {
        Ok(assumptions.check_as(self.system.policy, self.queue)?)
    }

    /// Refuses for `reason` if another method gives the same rows, unless this one was named.
    pub fn skip_if(&self, is_redundant: bool, reason: &str) -> Outcome {
        match is_redundant && !self.is_named() {
            true => Err(Refusal::Because(Cause::Redundant, reason.into())),
            false => Ok(()),
        }
    }

    /// [`Problem::skip_if`] the queue is M/G/1, which has methods of its own.
    pub fn skip_if_plain(&self, reason: &str) -> Outcome {
        self.skip_if(self.meets(Assumptions::ANY_POLICY), reason)
    }

    pub fn effort(&self) -> Effort {
        self.options.effort
    }

    /// The fraction of a tail or a quantile that its bounds may be apart.
    pub fn precision(&self) -> f64 {
        self.options.precision()
    }

    /// See [`SolveOptions::insists_on_precision`].
    pub fn insists_on_precision(&self) -> bool {
        self.options.insists_on_precision()
    }

    /// Whether a true `value` of `metric` leaves nothing for a later method to improve.
    pub fn is_settled(&self, metric: Metric, value: Value) -> bool {
        !value.falls_short(metric, self.precision())
    }

    /// Whether the caller named this method.
    pub fn is_named(&self) -> bool {
        self.options.method.is_some()
    }

    /// Each `at` of `metric`, ascending. Sizes are service times.
    pub fn points(&self, metric: Metric) -> Vec<f64> {
        if !self.is_relevant(metric) {
            return Vec::new();
        }
        let unit =
            if metric.argument() == Some(Argument::Size) { self.queue.lone_speed() } else { 1.0 };
        self.measure.points(metric).into_iter().flatten().map(|at| at / unit).collect()
    }

    /// Whether `metric` is worth any work: the caller needs it, and for some class no earlier
    /// method has given its true value. Cheap rows can be added without asking.
    pub fn wants(&self, metric: Metric) -> bool {
        (0..self.system.classes.len()).any(|class| self.wants_of(class, metric))
    }

    /// Whether it [`Problem::wants`] any of `metrics`.
    pub fn wants_any(&self, metrics: &[Metric]) -> bool {
        metrics.iter().any(|&metric| self.wants(metric))
    }

    /// Whether it [`Problem::wants`] `metric` for some class, or for all jobs together.
    pub fn wants_for_anyone(&self, metric: Metric) -> bool {
        self.everyone().any(|whose| self.wants_of(whose, metric))
    }

    /// Each class, and then all jobs.
    pub fn everyone(&self) -> impl Iterator<Item = Whose> + use<> {
        (0..self.system.classes.len()).map(Whose::Class).chain([Whose::All])
    }

    /// [`Problem::wants`], for one class or for [`Whose::All`].
    pub fn wants_of(&self, whose: impl Into<Whose>, metric: Metric) -> bool {
        let (whose, rows) = (whose.into(), self.rows(metric));
        let is_settled =
            |at| self.known(whose, metric, at).is_some_and(|it| self.is_settled(metric, it));
        let open = |&at: &Option<f64>| !self.is_truth || !is_settled(at);
        let wanted = rows.iter().any(open);
        self.already_known.set(self.already_known.get() || !(wanted || rows.is_empty()));
        wanted
    }

    /// The true value of a quantity, if an earlier method gave it.
    pub fn known(&self, whose: impl Into<Whose>, metric: Metric, at: Option<f64>) -> Option<Value> {
        self.true_values.get(whose, metric, at)
    }

    /// The most work, in steps of about a nanosecond, that a method may spend on `metric`.
    pub fn budget(&self, metric: Metric) -> f64 {
        match self.effort() {
            Effort::Cheap if MEANS.contains(&metric) => CHEAP_MEANS_WORK,
            Effort::Cheap => CHEAP_WORK,
            Effort::Moderate => MEANS_WORK,
            Effort::Within(work) => work as f64,
            Effort::Frugal if self.feeds_any(metric, self.measure.metrics.iter()) => f64::INFINITY,
            Effort::Frugal if self.is_asked(metric) => MEANS_WORK,
            _ if self.is_asked(metric) => f64::INFINITY,
            _ if MEANS.contains(&metric) => MEANS_WORK,
            Effort::Frugal => CHEAP_WORK,
            _ => DEFAULT_WORK,
        }
    }

    /// `metrics` from the largest budget down, and else in their order. Work that several share is
    /// charged to the first.
    pub fn by_budget(&self, metrics: impl IntoIterator<Item = Metric>) -> Vec<Metric> {
        let mut metrics = Vec::from_iter(metrics);
        metrics.sort_by(|&a, &b| self.budget(b).total_cmp(&self.budget(a)));
        metrics
    }

    /// About how often a tail is evaluated for all the points of `metric`.
    pub fn tail_calls(&self, metric: Metric) -> f64 {
        self.points(metric).len() as f64 * if metric.is_quantile() { QUANTILE_CALLS } else { 1.0 }
    }

    /// Refuses predicted `work` past the [`Problem::budget`], and says how to ask for it.
    pub fn afford(&self, metric: Metric, work: f64) -> Outcome {
        if work <= self.budget(metric) {
            return Ok(());
        }
        Err(Refusal::because(format!(
            "`{metric}` would be slow to compute: list it in `metrics` under [measure] to get it"
        )))
    }

    /// [`Problem::afford`] for rows that another method can give, or that are only approximate:
    /// asking for the metric is then no reason for a long wait.
    pub fn afford_unless_named(&self, work: f64) -> Outcome {
        let budget = match self.effort() {
            Effort::Cheap => CHEAP_MEANS_WORK,
            Effort::Within(work) => work as f64,
            _ if self.is_named() => f64::INFINITY,
            _ => MEANS_WORK,
        };
        Refusal::unless(work <= budget, "would be slow for a problem this large: name it to use it")
    }

    /// Refuses to allocate past [`MAX_BYTES`].
    pub fn afford_memory(&self, bytes: f64) -> Outcome {
        Refusal::unless(bytes <= MAX_BYTES, "its state space would pass the limit of 2 GiB")
    }

    /// Whether the user asked for `metric`, so that it is computed however slow it is.
    fn is_asked(&self, metric: Metric) -> bool {
        let listed = self.measure.metrics.iter().chain(self.options.only.iter().flatten());
        let has_points = match metric.argument() {
            None => false,
            // Listed levels serve both sojourns and waits.
            Some(Argument::Probability) => self.measure.quantiles.is_some(),
            Some(_) => !self.measure.points(metric).is_empty(),
        };
        self.is_named() || has_points || self.feeds_any(metric, listed)
    }

    /// Whether the caller needs `metric`, even if an earlier method has given it.
    pub fn is_relevant(&self, metric: Metric) -> bool {
        self.system.lists(metric)
            && self.options.only.as_ref().is_none_or(|only| self.feeds_any(metric, only.iter()))
    }

    fn feeds_any<'m>(&self, metric: Metric, mut goals: impl Iterator<Item = &'m Metric>) -> bool {
        goals.any(|&goal| feeds(self.system, metric, goal))
    }

    /// The `at` of each row of `metric` that the caller needs.
    pub fn rows(&self, metric: Metric) -> Vec<Option<f64>> {
        match metric.argument() {
            None => Vec::from_iter(self.is_relevant(metric).then_some(None)),
            Some(_) => self.points(metric).into_iter().map(Some).collect(),
        }
    }
}
