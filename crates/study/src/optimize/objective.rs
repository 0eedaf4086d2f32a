//! What is minimised.

use fairq_model::optimum::Objective;
use fairq_model::{Discipline, Law, Warning};
use fairq_stats::Estimate;

use super::gauge::{Figure, Reading};
use super::problem::Problem;

/// A weighted sum of the classes' mean sojourn times.
#[derive(Debug, Clone)]
pub(super) struct Cost {
    /// For each class, its cost times its arrival rate; 0 if it is left out.
    rates: Vec<f64>,
    /// Whether this is more than the mean sojourn of all jobs in other units.
    is_cost: bool,
    confidence: f64,
    /// Whether no weights can change it.
    pub is_flat: bool,
    pub warning: Option<Warning>,
}

impl Cost {
    /// A class whose mean is infinite throughout the `survey` would hide all the others, so it is
    /// left out.
    pub fn new(problem: &Problem, survey: &[Reading]) -> Self {
        let classes = problem.queue().classes();
        let is_lost = |k: usize| survey.iter().all(|reading| reading.means[k].is_infinite());
        let lost: Vec<usize> = (0..classes.len()).filter(|&k| is_lost(k)).collect();
        let mut rates: Vec<f64> = classes.iter().map(|c| c.cost * c.arrival_rate()).collect();
        let is_hopeless = lost.len() == classes.len();
        if !is_hopeless {
            lost.iter().for_each(|&k| rates[k] = 0.0);
        }
        let warning = lost.first().map(|&first| {
            let (whose, what) = match (is_hopeless, &classes[first].name, lost.len() - 1) {
                (true, ..) => ("every class".to_owned(), "only the targets guide the weights"),
                (_, name, 0) => (format!("`{name}`"), "the objective leaves it out"),
                (_, name, more) => {
                    (format!("`{name}` and {more} more"), "the objective leaves them out")
                }
            };
            let message = format!(
                "The mean sojourn of {whose} is infinite at all the weights tried, so {what}. \
                 Set targets on quantiles, or bound the sizes with `bounded-pareto`."
            );
            Warning::new("infinite-objective", message)
        });
        Self {
            is_cost: classes.iter().zip(&rates).any(|(class, &rate)| rate != class.arrival_rate()),
            confidence: problem.scenario.run.confidence,
            is_flat: is_hopeless || is_conserved(problem, &rates),
            rates,
            warning,
        }
    }

    fn terms<'a>(&'a self, reading: &'a Reading) -> impl Iterator<Item = (f64, &'a Figure)> {
        self.rates.iter().copied().zip(&reading.means).filter(|(rate, _)| *rate > 0.0)
    }

    /// The sum, over the classes that were seen.
    pub fn value(&self, reading: &Reading) -> f64 {
        self.terms(reading).map(|(rate, mean)| rate * mean.row.value.unwrap_or(0.0)).sum()
    }

    /// The sum with its error, if every term was simulated.
    pub fn estimate(&self, reading: &Reading) -> Option<Estimate> {
        let term = |(rate, mean): (f64, &Figure)| Some(mean.estimate.clone()?.scaled(rate));
        self.terms(reading).map(term).reduce(|sum, term| sum?.minus(&term?.scaled(-1.0)))?
    }

    /// The half-width of the sum's interval as a fraction of it, if a longer run would shorten it.
    pub fn precision(&self, reading: &Reading) -> Option<f64> {
        let settles = |(_, mean): (f64, &Figure)| mean.row.warning.is_none() || mean.is_short;
        let estimate = self.estimate(reading).filter(|_| self.terms(reading).all(settles))?;
        Some(estimate.interval(self.confidence).half_width() / estimate.value)
    }

    /// As it is reported.
    pub fn objective(&self, reading: &Reading) -> Objective {
        let mut objective = Objective::default();
        objective.is_cost = self.is_cost;
        if !self.is_cost {
            let row = &reading.overall.row;
            (objective.value, objective.low, objective.high) = (row.value, row.low, row.high);
            objective.warning.clone_from(&row.warning);
            return objective;
        }
        let sum = |part: fn(&Figure) -> Option<f64>| {
            self.terms(reading).try_fold(0.0, |sum, (rate, mean)| Some(sum + rate * part(mean)?))
        };
        objective.value = sum(|mean| mean.row.value);
        objective.warning = self.terms(reading).find_map(|(_, mean)| mean.row.warning.clone());
        if let Some(estimate) = self.estimate(reading) {
            let interval = estimate.positive_interval(self.confidence);
            (objective.low, objective.high) = (Some(interval.low), Some(interval.high));
        } else if self.terms(reading).any(|(_, mean)| mean.row.high.is_some()) {
            objective.low = sum(|mean| mean.row.low.or(mean.row.value));
            objective.high = sum(|mean| mean.row.high.or(mean.row.value));
        }
        objective
    }
}

/// Whether the sum is a multiple of the workload, give or take a constant. That is so when each
/// class's rate is in proportion to its load, and Kleinrock's conservation law holds.
fn is_conserved(problem: &Problem, rates: &[f64]) -> bool {
    let queue = problem.queue();
    let policy = queue.discipline();
    let is_memoryless = queue.classes().iter().all(|c| matches!(c.size.law(), Law::Exponential(_)));
    let law_holds = policy != Discipline::Pgps && (policy.is_non_preemptive() || is_memoryless);
    let index = |class: usize| rates[class] / queue.class_load(class);
    let is_even = (1..rates.len()).all(|k| (index(k) - index(0)).abs() <= 1e-9 * index(0));
    is_even && (law_holds || index(0) == 0.0)
}
