//! What one look at the simulations says about a claim.

use fairq_model::{Metric, Row};
use fairq_stats::{Estimate, student_quantile};

use super::bounded::Bounded;
use super::claim::{Claim, Reference};
use super::estimand::{self, Estimand};
use crate::{Measured, Quantity, Simulation};

/// The degrees of freedom assumed for a table's intervals. They are about those of a default
/// `run`; an interval from far fewer replications is widened too little.
const TABLE_DEGREES: usize = 30;

#[derive(Debug, Clone)]
pub(super) struct Evidence {
    pub found: Bounded,
    pub expected: Bounded,
    /// The estimator, or the method of `solve`, that gave `found`.
    pub method: String,
    pub is_size_band: bool,
    pub jobs: Option<u64>,
    /// Why it can give no verdict.
    pub doubt: Option<Doubt>,
}

/// Why an interval cannot be trusted.
#[derive(Debug, Clone)]
pub(super) struct Doubt {
    /// The code of the simulator's warning.
    pub code: String,
    pub needs_more_jobs: bool,
}

impl Doubt {
    pub fn too_short() -> Self {
        Self { code: "few-cycles".to_owned(), needs_more_jobs: true }
    }

    fn of(measured: &Measured) -> Option<Self> {
        let code = measured.row.warning.clone().unwrap_or_default();
        let needs_more_jobs = measured.needs_more_jobs();
        (!measured.is_trusted()).then_some(Self { code, needs_more_jobs })
    }
}

impl Evidence {
    /// The expected value, with nothing found yet. A table's interval is widened to the
    /// significance level `alpha`.
    pub fn none(claim: &Claim, alpha: f64) -> Self {
        let t_quantile = |level| student_quantile(level, TABLE_DEGREES);
        let expected = match claim.reference {
            Reference::Known(bounded) => bounded,
            Reference::Estimated { bounded, confidence } => {
                bounded.widened((t_quantile(1.0 - alpha) / t_quantile(confidence)).max(1.0))
            }
            Reference::Simulated { .. } => Bounded::UNKNOWN,
        };
        let (method, is_size_band, jobs, doubt) = Default::default();
        Self { found: Bounded::UNKNOWN, expected, method, is_size_band, jobs, doubt }
    }

    /// From `row` alone.
    pub fn of_row(claim: &Claim, row: &Row, alpha: f64) -> Self {
        let (found, method) = (Bounded::of(row), row.method.clone());
        Self { found, method, is_size_band: row.size_band, ..Self::none(claim, alpha) }
    }

    /// From the intervals at level `confidence` of the quantities that the claim needs.
    pub fn simulated(claim: &Claim, measured: &[Measured], confidence: f64) -> Self {
        // The error of a difference is at most the sum of the two errors, so a table's interval
        // and the simulation's can share one chance of missing.
        let mut evidence = Self::of_row(claim, &measured[0].row, 1.0 - confidence);
        let doubts = measured.iter().filter_map(Doubt::of);
        // A doubt that no longer run can remove comes first.
        evidence.doubt = doubts.min_by_key(|doubt| doubt.needs_more_jobs);
        if let (Reference::Simulated { factor, .. }, [own, second]) = (&claim.reference, measured) {
            let expected = Bounded::of(&second.row).scaled(*factor);
            let Bounded { value, low, high } = evidence.found;
            // Quantiles also have an error from their buckets, which pairing does not cancel.
            let pairs = |measured: &Measured| {
                measured.estimate.clone().filter(|_| !measured.row.metric.is_quantile())
            };
            evidence.expected = Bounded::exact(expected.value);
            evidence.found = match pairs(own).zip(pairs(second)) {
                Some((own, second)) => paired(claim, &own, &second.scaled(*factor), confidence),
                None => Bounded {
                    value,
                    low: low - (expected.high - expected.value),
                    high: high + (expected.value - expected.low),
                },
            };
        }
        evidence
    }

    /// Bounds a tail probability that is too close to 0 or 1 for an interval of its own.
    ///
    /// If the quantile at level 1 - p is at most t, then P(X > t) is at most p. With p half of what
    /// the formula claims, a formula that makes the event common can fail. With p the resolution, a
    /// formula that gives exactly 0 or 1 can pass. The formula chooses p, but the sample alone
    /// decides whether that quantile is trusted.
    pub fn bound_rare_tail(&mut self, claim: &Claim, simulation: &Simulation, confidence: f64) {
        let own = claim.estimand.quantity;
        let metric = match own.metric {
            Metric::SojournTail => Metric::SojournQuantile,
            Metric::WaitTail => Metric::WaitQuantile,
            _ => return,
        };
        let is_rare = self.doubt.as_ref().is_some_and(|doubt| doubt.code == "few-tail-samples");
        let (Some(time), Reference::Known(_), true) = (own.at, &claim.reference, is_rare) else {
            return;
        };
        let (found, expected) = (self.found.value, self.expected.value);
        let is_small = found < 0.5;
        let bound = match if is_small { expected } else { 1.0 - expected } {
            0.0 => claim.rule.required_half_width(found, expected).min(0.5),
            claimed => claimed.abs().min(1.0) / 2.0,
        };
        let level = if is_small { 1.0 - bound } else { bound };
        if !(level > 0.0 && level < 1.0) {
            return;
        }
        let quantity = Quantity { metric, at: Some(level), ..own };
        let quantile =
            &estimand::measure(simulation, &[Estimand { quantity, ..claim.estimand }], confidence)
                [0];
        let (low, high) = match Bounded::of(&quantile.row) {
            _ if !quantile.is_trusted() => return,
            bounded if is_small && bounded.high <= time => (0.0, bound),
            bounded if !is_small && bounded.low > time => (1.0 - bound, 1.0),
            _ => return,
        };
        (self.found, self.doubt) = (Bounded { value: found, low, high }, None);
        self.method += "; bounded by a quantile";
    }
}

/// An interval for `own` from its paired differences with `second`, which then counts as exact.
///
/// A tolerance scales `second` and its error too, so each end of the interval comes from the
/// difference with the edge of the tolerance that it is tested against.
fn paired(claim: &Claim, own: &Estimate, second: &Estimate, confidence: f64) -> Bounded {
    let accepted = claim.rule.accepted(Bounded::exact(second.value));
    let from = |edge: f64| {
        let factor = Some(edge / second.value).filter(|factor| factor.is_finite()).unwrap_or(1.0);
        let edge = second.clone().scaled(factor);
        let interval = own.minus(&edge)?.interval(confidence);
        Some((edge.value + interval.low, edge.value + interval.high))
    };
    let low = from(accepted.high).map_or(f64::NEG_INFINITY, |ends| ends.0);
    let high = from(accepted.low).map_or(f64::INFINITY, |ends| ends.1);
    Bounded { value: own.value, low, high }
}
