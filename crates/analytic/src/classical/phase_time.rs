//! A wait or a sojourn that is phase-type (Neuts 1981): the time until a Markov chain is absorbed,
//! with the tail `P(T > t) = start exp(rates t) 1`.

use fairq_model::Distribution;
use fairq_model::Metric::{self, SojournTail, WaitTail};
use fairq_model::distribution::PhaseType;
use nalgebra::{DMatrix, DVector};

use crate::framework::{Findings, Outcome, Problem, Refusal, Value, Whose};
use crate::numeric::absorbing::AbsorbingChain;

/// The relative error in the mean beyond which the rows are not given as exact.
pub(crate) const MAX_ERROR: f64 = 1e-9;
/// A level within this fraction of the atom at 0 is in it: 1 - 0.7 is just above 0.3.
const ROUNDING: f64 = 1e-15;

/// A phase-type time. If `start` sums to less than 1, the time is 0 with the remaining probability.
pub(crate) struct PhaseTime {
    pub start: DVector<f64>,
    pub rates: DMatrix<f64>,
    pub exit: DVector<f64>,
}

impl PhaseTime {
    /// The phases of both, with no moves between them.
    pub fn direct_sum(&self, other: &Self) -> Self {
        let (own, count) = (self.start.len(), self.start.len() + other.start.len());
        let join = |a: &DVector<f64>, b| DVector::from_iterator(count, a.iter().chain(b).copied());
        let mut rates = self.rates.clone().resize(count, count, 0.0);
        rates.view_range_mut(own.., own..).copy_from(&other.rates);
        Self { start: join(&self.start, &other.start), rates, exit: join(&self.exit, &other.exit) }
    }

    /// The distribution of the time, given that it is not 0.
    fn law(&self, problem: &Problem) -> Outcome<Distribution> {
        let start = &self.start / self.start.sum();
        let rows: Vec<Vec<f64>> =
            self.rates.row_iter().map(|row| row.iter().copied().collect()).collect();
        let law = PhaseType::new(start.as_slice(), &rows).and_then(Distribution::new).ok();
        // `PhaseType` finds its exit rates by subtraction, so its mean is checked against GTH.
        let mean_times =
            AbsorbingChain::new(self.rates.clone(), self.exit.clone(), problem.monitor)?
                .time_to_absorption();
        law.filter(|law| (law.mean() / start.dot(&mean_times) - 1.0).abs() < MAX_ERROR)
            .ok_or_else(|| Refusal::because("would lose its accuracy at a load so near 1"))
    }

    /// This time, which is 0 with probability `zero`, and then an independent one.
    pub fn then(&self, zero: f64, next: &Self) -> Self {
        let (first, second) = (self.start.len(), next.start.len());
        let mut both = self.direct_sum(next);
        both.start.rows_mut(first, second).scale_mut(zero);
        let onward = &self.exit * next.start.transpose();
        both.rates.view_mut((0, first), (first, second)).copy_from(&onward);
        both.exit.rows_mut(0, first).fill(0.0);
        both
    }

    /// Records its tails and quantiles, as each of `metrics`.
    pub fn add_tails(
        &self,
        problem: &Problem,
        found: &mut Findings,
        whose: &[Whose],
        metrics: &[Metric],
    ) -> Outcome {
        if metrics.is_empty() {
            return Ok(());
        }
        let (law, positive) = (self.law(problem)?, self.start.sum());
        for &metric in metrics {
            for at in problem.points(metric) {
                problem.monitor.check()?;
                let value = match metric {
                    WaitTail | SojournTail => positive * law.survival(at),

                    _ if 1.0 - at >= positive * (1.0 - ROUNDING) => 0.0,
                    _ => law.quantile(1.0 - (1.0 - at) / positive),
                };
                whose
                    .iter()
                    .for_each(|&whose| found.add_at(whose, metric, at, Value::exact(value)));
            }
        }
        Ok(())
    }
}
