//! Random order of service, from the chain of the sharing policy with the same weights and limits.
//!
//! When all classes have one exponential size, Avrachenkov and Bodas show for `mros` and its twin
//! `mps`:
//!
//! - Theorem 1: `P(wait > t)` is the load times the twin's `P(sojourn > t)`.
//! - Lemma 1: the probability that the server is busy and these numbers wait is the load times the
//!   probability that they are present in the twin.
//!
//! With different sizes both are false.

use fairq_model::Discipline::{Dros, Fcfs, Mros, Ros};
use fairq_model::Metric::*;
use fairq_model::math::powi;
use fairq_model::{Assumptions, Metric};

use super::{counted, find_each, mean_sojourn, report};
use crate::chain::analysis::Analysis;
use crate::chain::far::{FarTails, shortfall};
use crate::chain::model::{Mixture, Model};
use crate::chain::precision;
use crate::chain::quantile::inverse_tail;
use crate::framework::{Findings, Method, Outcome, Problem, Value, Whose};
use crate::numeric::quadrature::gauss;

pub(crate) const METHOD: Method = Method::truth(
    "mps-twin",
    "waits, sojourns and numbers under mros, dros, wfq and ros, for one exponential size in all classes",
    Assumptions::policies("`mros`, `dros`, `wfq`, `ros` or `fcfs`", &[Mros, Dros, Ros, Fcfs]),
    apply,).explaining(shortfall);

const METRICS: [Metric; 8] = [
    MeanWait,
    WaitTail,
    WaitQuantile,
    VarWait,
    NumberProbability,
    VarNumber,
    SojournTail,
    SojournQuantile,
];

/// The width of a quadrature's panel, in mean sizes. No rate of the chain is over 2 per mean size,
/// so the remainder of the Gauss rule is under the fraction below.
const PANEL: f64 = 2.0;
const QUADRATURE_ERROR: f64 = 1e-8;
/// The share of the precision for the sizes that the quadrature leaves out. The bounds include it.
const RARE_SIZES: f64 = 0.01;
/// More jobs than this arrive during one service with a probability under 2 to minus this power.
const MOST_ARRIVALS: i32 = 64;

fn apply(problem: &Problem, found: &mut Findings) -> Outcome {
    let system = problem.system;
    system.require_one_exponential()?;
    let twin = Twin { load: system.load, size: system.classes[0].size.mean() };
    let precision = precision::for_quantiles(problem, &[WaitQuantile]);
    let mut analysis = Analysis::new(Model::of(system)?, precision, problem.monitor);
    if problem.wants_for_anyone(MeanWait) || problem.wants_for_anyone(VarNumber) {
        analysis.tighten_for_numbers();
    }
    find_each(problem, &mut analysis, found, &METRICS, |analysis, found, metric| {
        if metric == MeanWait || metric.is_time_average() {
            return problem
                .everyone()
                .try_for_each(|whose| twin.count(problem, analysis, found, whose, metric));
        }
        let mut far = FarTails::new(problem, metric);
        report(problem, analysis, found, metric, |analysis, jobs, at| match metric {
            WaitTail => far.sharpen(analysis, |chain| twin.wait_tail(chain, jobs, at)),
            SojournTail => far.sharpen(analysis, |chain| twin.sojourn_tail(chain, jobs, at)),
            // Jobs that find the server idle do not wait, and 1 - 0.7 is just above 0.3.
            WaitQuantile if at <= system.idle + 2.0 * f64::EPSILON => Ok(Value::exact(0.0)),
            WaitQuantile => analysis.inverse_tail(jobs, (1.0 - at) / twin.load),
            SojournQuantile => {
                // A sojourn is at least its wait, and at least its size.
                let waited = analysis.inverse_tail(jobs, ((1.0 - at) / twin.load).min(1.0))?.low;
                let least = waited.max(-twin.size * libm::log1p(-at));
                inverse_tail(1.0 - at, least, |time| twin.sojourn_tail(analysis, jobs, time))
            }
            _ => Ok(Value::variance(analysis.moments(jobs)?.map(|moment| moment.times(twin.load)))),
        })
    })
}

struct Twin {
    load: f64,
    /// The mean size.
    size: f64,
}

impl Twin {
    fn wait_tail(&self, analysis: &mut Analysis, jobs: &Mixture, time: f64) -> Outcome<Value> {
        Ok(analysis.tail(jobs, time)?.times(self.load))
    }

    /// A job's size is independent of its wait, so this is the mean of the wait's tail at `time`
    /// less the size. Every term is positive, which keeps the relative accuracy of a far tail.
    fn sojourn_tail(&self, analysis: &mut Analysis, jobs: &Mixture, time: f64) -> Outcome<Value> {
        // Sizes are in units of their mean. The longest are too rare to matter to the precision.
        let (whole, rare) = (time / self.size, -libm::log(RARE_SIZES * analysis.precision));
        let end = whole.min(rare);
        let panels = (end / PANEL).ceil();
        let mut sum = Value::exact(0.0);
        for panel in 0..panels as u32 {
            let [from, to] = [panel, panel + 1].map(|edge| end * f64::from(edge) / panels);
            for (size, weight) in gauss(8, from, to) {
                let tail = self.wait_tail(analysis, jobs, time - size * self.size)?;
                sum = sum + tail.times(weight * libm::exp(-size));
            }
        }
        let (surely, at_most) = (libm::exp(-whole), libm::exp(-end));
        let error = QUADRATURE_ERROR * sum.value;
        Ok(sum + Value::between(surely, surely - error, at_most + error))
    }

    /// Records a metric that the stationary distribution gives.
    ///
    /// The number present is distributed as the number that a departure leaves behind. That is those
    /// who waited when its service began, as in the twin unless it found the server idle, plus the
    /// geometric number who arrived during its service.
    fn count(
        &self,
        problem: &Problem,
        analysis: &mut Analysis,
        found: &mut Findings,
        whose: Whose,
        metric: Metric,
    ) -> Outcome {
        let (shares, rate) = counted(analysis, whose);
        let arrivals = rate * self.size;
        match metric {
            MeanWait => found.add(whose, metric, mean_sojourn(analysis, whose)?.times(self.load)),
            VarNumber => {
                let waiting = analysis.number_moments(&shares)?.map(|it| it.times(self.load));
                found.add(
                    whose,
                    metric,
                    Value::variance(waiting) + Value::exact(arrivals * (1.0 + arrivals)),
                );
            }
            _ => {
                let ratio = arrivals / (1.0 + arrivals);
                let of_arrivals = |count: f64| libm::pow(ratio, count) / (1.0 + arrivals);
                let waiting = |count: f64| {
                    (0..=MOST_ARRIVALS).map(move |new| count - f64::from(new)).filter(|&n| n >= 0.0)
                };
                let counts = problem.points(metric);
                let mut needed: Vec<f64> = counts.iter().copied().flat_map(waiting).collect();
                needed.sort_by(f64::total_cmp);
                needed.dedup();
                let in_twin = analysis.number_probs(&shares, &needed)?;
                for count in counts {
                    let term = |waiting: f64| {
                        let prob = in_twin[needed.partition_point(|&other| other < waiting)];
                        prob.times(self.load * of_arrivals(count - waiting))
                    };
                    let first = (1.0 - self.load) * of_arrivals(count);
                    let rest = Value::between(first, first, first + powi(ratio, MOST_ARRIVALS));
                    found.add_at(
                        whose,
                        metric,
                        count,
                        waiting(count).map(term).sum::<Value>() + rest,
                    );
                }
            }
        }
        Ok(())
    }
}
