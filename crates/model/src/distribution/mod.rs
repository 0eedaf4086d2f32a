//! Distributions of sizes and of gaps between arrivals. Sampling lives in the simulator.
//!
//! ```
//! use fairq_model::Distribution;
//! use fairq_model::distribution::Gamma;
//!
//! let size = Distribution::new(Gamma { shape: 2.0, mean: 3.0 })?;
//! assert!((size.scv() - 0.5).abs() < 1e-12);
//! # Ok::<(), fairq_model::Invalid>(())
//! ```

mod empirical;
mod exponential;
mod gamma;
mod hyperexponential;
mod incomplete_gamma;
mod lognormal;
mod pareto;
mod phase_type;
mod uniform;
mod weibull;

pub use empirical::{Empirical, Interpolation, Piece};
pub use exponential::Exponential;
pub use gamma::{Erlang, Gamma};
pub use hyperexponential::Hyperexponential;
pub use lognormal::Lognormal;
pub use pareto::{BoundedPareto, Pareto};
pub use phase_type::PhaseType;
pub use uniform::{Deterministic, Uniform};
pub use weibull::Weibull;

use crate::Invalid;
use crate::math::bisect;
use crate::number::brief;

/// The most phases that a distribution may have.
pub const MAX_PHASES: usize = 1_000;

/// The highest order of moment that can be asked for.
const MAX_ORDER: u32 = 6;

/// What each family of distributions provides. `X` is the random variable.
trait Family {
    /// Refuses parameters that are out of range.
    fn check(&self) -> Result<(), Invalid>;

    /// `E[X^order; X > x]` for `x >= 0` and `order <= 6`.
    fn moment_above(&self, order: u32, x: f64) -> f64;

    /// `E[X^order; X <= x]` for `x >= 0`. Not a difference, which would lose small values.
    fn moment_below(&self, order: u32, x: f64) -> f64;

    fn moment(&self, order: u32) -> f64 {
        self.moment_below(order, 0.0) + self.moment_above(order, 0.0)
    }

    /// The distribution of `factor * X`.
    fn scaled(&self, factor: f64) -> Law;

    /// `E[X^-k; X > 0]` is finite exactly when `k` is below this.
    fn inverse_moment_bound(&self) -> f64;

    /// `E[X^k]` is finite exactly when `k` is below this.
    fn moment_bound(&self) -> f64 {
        f64::INFINITY
    }

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn phase_type(&self) -> Option<PhaseType> {
        None
    }
}

macro_rules! laws {
    ($($family:ident),*) => {
        /// A family of distributions, with its parameters.
        #[derive(Debug, Clone, PartialEq)]
        pub enum Law {
            $(#[doc = concat!("See [`", stringify!($family), "`].")] $family($family),)*
        }

        impl Law {
            fn family(&self) -> &dyn Family {
                match self { $(Self::$family(family) => family,)* }
            }
        }

        $(impl From<$family> for Law {
            fn from(family: $family) -> Self {
                Self::$family(family)
            }
        })*
    };
}

laws!(
    Exponential,
    Deterministic,
    Uniform,
    Erlang,
    Hyperexponential,
    PhaseType,
    Gamma,
    Weibull,
    Lognormal,
    Pareto,
    BoundedPareto,
    Empirical
);

/// A distribution on the non-negative numbers with a finite, positive mean.
#[derive(Debug, Clone, PartialEq)]
pub struct Distribution {
    law: Law,
    mean: f64,
}

impl Distribution {
    /// Checks the parameters of `law`. A law that equals an exponential, such as a gamma of shape 1,
    /// becomes an [`Exponential`].
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or the mean is not between 1e-60 and 1e60.
    pub fn new(law: impl Into<Law>) -> Result<Self, Invalid> {
        let law = law.into();
        law.family().check()?;
        let mean = law.family().moment(1);
        // Wider than the range in the message, so that a mean at its edge survives rounding.
        if !(1e-61..=1e61).contains(&mean) {
            let cause = format!("this distribution's mean is {}", brief(mean));
            return Err(Invalid::new("", cause, "it must lie between 1e-60 and 1e60"));
        }
        let is_exponential = match &law {
            Law::Erlang(erlang) => erlang.phases == 1,
            Law::Gamma(Gamma { shape, .. }) | Law::Weibull(Weibull { shape, .. }) => *shape == 1.0,
            Law::Hyperexponential(mix) => mix.means().iter().all(|&each| each == mix.means()[0]),
            Law::PhaseType(phases) => phases.initial().len() == 1,
            _ => false,
        };
        Ok(Self { law: if is_exponential { Exponential { mean }.into() } else { law }, mean })
    }

    /// Its family and parameters.
    pub fn law(&self) -> &Law {
        &self.law
    }

    /// `E[X]`.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// `E[X^order]` for `order <= 6`; infinite where it does not exist.
    ///
    /// # Panics
    ///
    /// It may, if `order` is above 6.
    pub fn moment(&self, order: u32) -> f64 {
        self.law.family().moment(order)
    }

    /// The variance over the squared mean.
    pub fn scv(&self) -> f64 {
        (self.moment(2) / (self.mean * self.mean) - 1.0).max(0.0)
    }

    /// `E[X^order; X > x]` for `order <= 6`.
    ///
    /// # Panics
    ///
    /// It may, if `order` is above 6.
    pub fn moment_above(&self, order: u32, x: f64) -> f64 {
        match x {
            ..0.0 => self.moment(order),
            f64::INFINITY => 0.0,
            _ => self.law.family().moment_above(order, x),
        }
    }

    /// `E[X^order; X <= x]` for `order <= 6`.
    ///
    /// # Panics
    ///
    /// It may, if `order` is above 6.
    pub fn moment_below(&self, order: u32, x: f64) -> f64 {
        match x {
            ..0.0 => 0.0,
            f64::INFINITY => self.moment(order),
            _ => self.law.family().moment_below(order, x),
        }
    }

    /// `P(X > x)`.
    pub fn survival(&self, x: f64) -> f64 {
        self.moment_above(0, x)
    }

    /// `P(X <= x)`.
    pub fn cdf(&self, x: f64) -> f64 {
        self.moment_below(0, x)
    }

    /// `E[min(X, x)]`, which is the integral of the survival function up to `x`.
    pub fn capped_mean(&self, x: f64) -> f64 {
        self.moment_below(1, x) + x * self.survival(x)
    }

    /// The least `x` with `P(X <= x) >= p`.
    pub fn quantile(&self, p: f64) -> f64 {
        if p <= 0.5 {
            self.least(|x| self.cdf(x) >= p)
        } else {
            self.least(|x| self.survival(x) <= 1.0 - p)
        }
    }

    /// The least `x` of the support at which the monotone test `holds`, to the last bit.
    pub fn least(&self, holds: impl Fn(f64) -> bool) -> f64 {
        let (min, max) = self.support();
        // By Markov's inequality, what lies beyond has a probability of at most 1e-40.
        bisect(min, max.min(self.mean * 1e40), holds)
    }

    /// The least and greatest values that `X` can take.
    pub fn support(&self) -> (f64, f64) {
        let (min, max) = self.law.family().support();
        // Adding zero turns -0 into 0.
        (min + 0.0, max)
    }

    /// Where the survival function has a jump or a corner, ascending, 0 left out.
    pub fn breakpoints(&self) -> Vec<f64> {
        let mut points = match &self.law {
            Law::Empirical(table) => table.iter().flat_map(|p| [p.low, p.high]).collect(),
            _ => <[f64; 2]>::from(self.support()).to_vec(),
        };
        points.retain(|&x| x > 0.0 && x.is_finite());
        points.dedup();
        points
    }

    /// `E[X^k]` is finite exactly when `k` is below this.
    pub fn moment_bound(&self) -> f64 {
        self.law.family().moment_bound()
    }

    /// `E[X^-k; X > 0]` is finite exactly when `k` is below this.
    pub fn inverse_moment_bound(&self) -> f64 {
        self.law.family().inverse_moment_bound()
    }

    /// The distribution of `factor * X`, for a positive `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        if factor == 1.0 {
            return self.clone();
        }
        Self { law: self.law.family().scaled(factor), mean: self.mean * factor }
    }

    /// The same distribution as a Markov chain of phases, where it is one.
    pub fn phase_type(&self) -> Option<PhaseType> {
        self.law.family().phase_type()
    }
}

fn too_many_phases(key: &'static str, count: usize) -> Result<(), Invalid> {
    if count <= MAX_PHASES {
        return Ok(());
    }
    let cause = format!("{count} phases is past the limit of 1,000");
    Err(Invalid::new(key, cause, "use fewer phases, or a `gamma` or `empirical` distribution"))
}
