//! One way to get numbers without simulating.

use fairq_model::{Assumptions, Row};

use super::{Findings, Outcome, Problem, SolveOptions};

/// A formula or an algorithm that [`solve`](crate::solve) can use.
#[derive(Debug, Clone, Copy)]
pub struct Method {
    name: &'static str,
    description: &'static str,
    /// It is applied only to queues that meet these.
    pub(super) assumptions: Assumptions,
    pub(super) is_truth: bool,
    /// Whether it is the most general method for some rows, so that they are missing if it refuses.
    pub(super) is_general: bool,
    pub(super) apply: Apply,
    pub(super) shortfall: Option<Shortfall>,
}

type Apply = fn(&Problem, &mut Findings) -> Outcome;
/// Why a tail or a quantile misses the precision, and what would help, in whole sentences.
type Shortfall = fn(&Row, &SolveOptions) -> &'static str;

impl Method {
    /// A method whose values are exact, or numerical within a bound.
    pub(crate) const fn truth(
        name: &'static str,
        description: &'static str,
        assumptions: Assumptions,
        apply: Apply,
    ) -> Self {
        Self {
            name,
            description,
            assumptions,
            is_truth: true,
            is_general: false,
            apply,
            shortfall: None,
        }
    }

    /// A method whose values are approximations or limits.
    pub(crate) const fn approximate(
        name: &'static str,
        description: &'static str,
        assumptions: Assumptions,
        apply: Apply,
    ) -> Self {
        Self { is_truth: false, ..Self::truth(name, description, assumptions, apply) }
    }

    /// The same method, as the most general one for some rows of its policies.
    pub(crate) const fn general(self) -> Self {
        Self { is_general: true, ..self }
    }

    /// The same method, which can say why a row of it has only bounds.
    pub(crate) const fn explaining(self, shortfall: Shortfall) -> Self {
        Self { shortfall: Some(shortfall), ..self }
    }

    /// Its name in rows, and for [`SolveOptions::method`](crate::SolveOptions::method).
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether its values are exact or numerical, and not approximations or limits.
    pub fn is_truth(&self) -> bool {
        self.is_truth
    }

    /// What it gives and when, in one line.
    pub fn description(&self) -> &'static str {
        self.description
    }
}
