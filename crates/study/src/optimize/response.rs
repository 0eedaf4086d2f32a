//! One quantity of one queue, with its noise.

use fairq_model::Row;
use fairq_stats::Estimate;

use crate::Measured;

/// The standard errors allowed for chance. The search's estimate and that of a confirmation twice as
/// long differ with a deviation of `sqrt(1 + 1/2)` standard errors, so 3 is exceeded 0.7% of the time.
const SAFETY: f64 = 3.0;

/// One quantity of one queue.
#[derive(Debug, Clone)]
pub(super) struct Response {
    pub row: Row,
    /// `None` from a formula or a replay, and where a simulation has no estimate of its error.
    pub estimate: Option<Estimate>,
    /// Whether it is in doubt, and a longer run could remove the doubt.
    pub needs_more_jobs: bool,
}

/// The sampling error of a [`Response`], as fractions of its value; 0 where it is not known.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Noise {
    /// From the value to the upper end of its confidence interval.
    pub upper_width: f64,
    pub standard_error: f64,
}

impl Noise {
    /// How far within a target to stay, so that the confirmation's whole interval is within it.
    pub fn margin(self) -> f64 {
        self.upper_width + SAFETY * self.standard_error
    }
}

impl Response {
    /// Whether it is trusted, or would be after a longer run.
    pub fn can_be_trusted(&self) -> bool {
        self.row.warning.is_none() || self.needs_more_jobs
    }

    /// Whether it is above `max` by more than chance can explain.
    pub fn is_clearly_above(&self, max: f64) -> bool {
        self.row.value.is_some_and(|it| it > max * (1.0 + SAFETY * self.noise().standard_error))
    }

    /// The [`Noise::margin`] in a search for a size. An interval in doubt also has room for events that
    /// the run did not see. More servers do not shrink that room, so it is left out.
    pub fn margin_for_size(&self) -> f64 {
        let mut noise = self.noise();
        if self.needs_more_jobs {
            noise.upper_width = noise.upper_width.min(2.0 * noise.standard_error);
        }
        noise.margin()
    }

    pub fn noise(&self) -> Noise {
        match (self.row.value, self.row.high, &self.estimate) {
            (Some(value), Some(high), Some(estimate)) if value > 0.0 && high.is_finite() => Noise {
                upper_width: (high - value) / value,
                standard_error: estimate.standard_error() / value,
            },
            _ => Noise::default(),
        }
    }
}

impl From<Row> for Response {
    fn from(row: Row) -> Self {
        Self { row, estimate: None, needs_more_jobs: false }
    }
}

impl From<Measured> for Response {
    fn from(measured: Measured) -> Self {
        let needs_more_jobs = measured.needs_more_jobs();
        Self { row: measured.row, estimate: measured.estimate, needs_more_jobs }
    }
}
