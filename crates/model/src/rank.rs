//! The rule of the policy `rank`.

use std::sync::Arc;

use crate::number::brief;
use crate::{Distribution, Invalid};

/// A rank is tried at this many sizes on each of a linear and a logarithmic scale.
const TRIED_SIZES: u32 = 100;

/// A job's rank: a function of its size and its class's weight, plus a multiple of its arrival time.
/// The job with the least rank is served.
///
/// ```
/// // Earliest deadline first: `arrival + 10 / weight`.
/// let rank = fairq_model::Rank::of_weight(|weight| 10.0 / weight).plus_arrival(1.0);
/// assert_eq!((rank.base(3.0, 2.0), rank.arrival_factor()), (5.0, 1.0));
/// ```
#[derive(Clone)]
pub struct Rank {
    base: Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>,
    arrival_factor: f64,
    pub(crate) uses_size: bool,
    pub(crate) uses_weight: bool,
}

impl Rank {
    /// From a function of a job's size and its weight.
    pub fn new(base: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { base: Arc::new(base), arrival_factor: 0.0, uses_size: true, uses_weight: true }
    }

    /// From a function of the size alone.
    pub fn of_size(base: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { uses_weight: false, ..Self::new(move |size, _| base(size)) }
    }

    /// From a function of the weight alone.
    pub fn of_weight(base: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { uses_size: false, ..Self::new(move |_, weight| base(weight)) }
    }

    /// The same for every job, so that only the arrival time can tell them apart.
    pub fn constant() -> Self {
        Self { uses_weight: false, ..Self::of_weight(|_| 0.0) }
    }

    /// The rank plus `factor` times the arrival time. The clock's origin is arbitrary, so the
    /// arrival time can enter in no other way.
    pub fn plus_arrival(self, factor: f64) -> Self {
        Self { arrival_factor: self.arrival_factor + factor, ..self }
    }

    /// The rank of a job that arrives at time 0.
    #[inline]
    pub fn base(&self, size: f64, weight: f64) -> f64 {
        (self.base)(size, weight)
    }

    /// What the arrival time is multiplied by.
    pub fn arrival_factor(&self) -> f64 {
        self.arrival_factor
    }

    /// Whether a job of this size and weight has a rank.
    ///
    /// # Errors
    ///
    /// If the rank is not a number there.
    pub fn check_at(&self, size: f64, weight: f64) -> Result<(), Invalid> {
        if !self.base(size, weight).is_nan() && self.arrival_factor.abs() <= 1e60 {
            return Ok(());
        }
        let cause =
            format!("`rank` is not a number at size {} and weight {}", brief(size), brief(weight));
        Err(Invalid::new(
            "rank",
            cause,
            "make it a number for every job, with `max` or `abs` if need be",
        ))
    }

    /// [`Rank::check_at`] over the sizes that a class can have: from 1e-12 to 1e12 times their mean on
    /// the logarithmic scale, and up to 10 times on the linear one. These ranges are a choice.
    pub(crate) fn check_for(&self, size: &Distribution, weight: f64) -> Result<(), Invalid> {
        let (least, most) = size.support();
        let (low, high) = (least.max(1e-12 * size.mean()), most.min(1e12 * size.mean()));
        let fractions = (0..=TRIED_SIZES).map(|step| f64::from(step) / f64::from(TRIED_SIZES));
        let linear = |fraction| low + fraction * (high.min(10.0 * size.mean()) - low);
        let sizes = fractions.flat_map(|it| [linear(it), low * libm::pow(high / low, it)]);
        let zero = (size.cdf(0.0) > 0.0).then_some(0.0);
        sizes.map(|it| it.min(high)).chain(zero).try_for_each(|size| self.check_at(size, weight))
    }
}

impl PartialEq for Rank {
    /// Functions cannot be compared, so only copies of one rank are equal.
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.base, &other.base) && self.arrival_factor == other.arrival_factor
    }
}

impl std::fmt::Debug for Rank {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rank").field("arrival_factor", &self.arrival_factor).finish_non_exhaustive()
    }
}
