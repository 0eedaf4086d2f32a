//! The phases of all classes, and the chain that they form in virtual time.

use std::ops::Range;

use fairq_model::{Interrupted, Monitor};
use nalgebra::{DMatrix, DVector};

use super::leap::FEWEST_DOUBLINGS;
use crate::framework::System;
use crate::numeric::transient::Transient;

/// Each vector has an entry for each phase. Jobs are counted by the work that they have left.
pub(super) struct Phases {
    /// The phases of each class.
    pub classes: Vec<Range<usize>>,
    pub weight: DVector<f64>,
    /// `w`: the mean work left of a job in this phase.
    pub work_left: DVector<f64>,
    /// `a` times `w`: the work that arrives in this phase, per unit time.
    pub arriving: DVector<f64>,
    /// `r` times `w`: the work left in this phase, were each job served at once and alone.
    pub residual: DVector<f64>,
    /// `diag(w)^-1 D diag(w)`.
    pub generator: DMatrix<f64>,
    /// Minus the generator's row sums, which is `(1 - load) g / w`.
    pub exit: DVector<f64>,
}

impl Phases {
    /// Every class must have phase-type sizes.
    pub fn new(system: &System, monitor: &dyn Monitor) -> Result<Self, Interrupted> {
        let laws: Vec<_> = system.classes.iter().filter_map(|c| c.size.phase_type()).collect();
        let count = laws.iter().map(|law| law.initial().len()).sum();
        let [mut weight, mut work_left, mut entries, mut visits] =
            std::array::from_fn(|_| DVector::zeros(count));
        let (mut classes, mut rates) = (Vec::<Range<usize>>::new(), DMatrix::zeros(count, count));
        for (class, law) in system.classes.iter().zip(&laws) {
            let (start, size) = (classes.last().map_or(0, |range| range.end), law.initial().len());
            let chain = Transient::new(law.generator().clone(), law.exit().clone(), monitor)?;
            let arrivals = law.initial() * class.rate;
            weight.rows_mut(start, size).fill(class.weight);
            work_left.rows_mut(start, size).copy_from(&chain.time_left());
            entries.rows_mut(start, size).copy_from(&arrivals);
            visits.rows_mut(start, size).copy_from(&chain.time_spent(arrivals));
            rates.view_mut((start, start), (size, size)).copy_from(law.generator());
            classes.push(start..start + size);
        }
        let pace = weight.component_div(&work_left);
        let exit = &pace * system.idle;
        let mut generator = DMatrix::from_fn(count, count, |from, to| {
            f64::from(from != to) * pace[from] * (rates[(from, to)] + entries[to]) * work_left[to]
        });
        generator.set_diagonal(&-(generator.column_sum() + &exit));
        let [arriving, residual] = [entries, visits].map(|jobs| jobs.component_mul(&work_left));
        Ok(Self { classes, weight, work_left, arriving, residual, generator, exit })
    }

    /// A power of two so short that the series of the exponential converges at once.
    pub fn step(&self) -> f64 {
        (0.125 / self.generator.diagonal().amax()).log2().floor().exp2()
    }

    /// About how many doublings of the step outlast the chain.
    pub fn doublings(&self) -> f64 {
        (-(self.exit.min() * self.step()).log2() + 6.0).max(FEWEST_DOUBLINGS)
    }
}
