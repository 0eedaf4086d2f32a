//! The workload and the busy period of M/G/1, from which the times under priorities are built.
//!
//! The workload is that of Pollaczek and Khinchine. A *delay cycle*, the busy period `C` that some
//! work `X` starts, has (Conway, Maxwell and Miller 1967)
//!
//! ```text
//! E[C] = E[X] / (1 - load)        Var[C] = (Var[X] + E[C] rate E[B^2]) / (1 - load)^2
//! ```

use fairq_model::math::square;
use fairq_model::{Distribution, Metric};

use crate::framework::{Findings, System, Value};

/// The mean and the variance of a time. Either may be infinite.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Moments {
    pub mean: f64,
    pub variance: f64,
}

/// Some of the jobs, as an M/G/1 queue of their own. `B` is their size.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Load {
    /// One less their load.
    pub spare: f64,
    /// `rate E[B^2] / 2`.
    pub residual: f64,
    /// `rate E[B^3] / 3`.
    pub square: f64,
}

impl Moments {
    pub fn of(law: &Distribution) -> Self {
        Self { mean: law.mean(), variance: law.scv() * square(law.mean()) }
    }

    pub fn mean_square(self) -> f64 {
        self.variance + square(self.mean)
    }

    pub fn add_as_wait(self, found: &mut Findings, class: usize) {
        found.add(class, Metric::MeanWait, Value::exact(self.mean));
        found.add(class, Metric::VarWait, Value::exact(self.variance));
    }
}

impl Load {
    /// All the jobs.
    pub fn of(system: &System) -> Self {
        let (residual, square) = (system.residual_work(), system.residual_square());
        Self { spare: system.idle, residual, square }
    }

    /// Their stationary workload.
    pub fn workload(self) -> Moments {
        self.work_ahead(self)
    }

    /// Their work that an arrival finds, with the rest of the job in service. That job is one of
    /// `blocking`, which holds these jobs and any others that cannot be preempted.
    pub fn work_ahead(self, blocking: Self) -> Moments {
        let mean = blocking.residual / self.spare;
        if mean.is_infinite() {
            return Moments { mean, variance: mean };
        }
        let variance =
            blocking.square / self.spare + mean * (2.0 * self.residual / self.spare - mean);
        Moments { mean, variance }
    }

    /// The time to do some `work` if each of these jobs that arrives meanwhile goes first.
    pub fn stretch(self, work: Moments) -> Moments {
        let mean = work.mean / self.spare;
        let added =
            if mean == 0.0 || self.residual == 0.0 { 0.0 } else { 2.0 * mean * self.residual };
        Moments { mean, variance: (work.variance + added) / square(self.spare) }
    }
}
