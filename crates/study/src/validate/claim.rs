//! A statement to test: how a quantity's true value relates to an expected value.

use fairq_model::{Metric, Row, Subject};

use super::bounded::Bounded;
use super::estimand::Estimand;
use super::rule::Rule;
use crate::Quantity;

/// What the true value is compared with.
#[derive(Debug, Clone)]
pub(super) enum Reference {
    /// A number within bounds that are certain.
    Known(Bounded),
    /// Another program's estimate, with its interval at level `confidence`.
    Estimated { bounded: Bounded, confidence: f64 },
    /// `factor` times a simulated quantity of the scenario `Plan::systems[system]`.
    Simulated { system: usize, quantity: Quantity, factor: f64 },
}

#[derive(Debug, Clone)]
pub(super) struct Claim {
    pub subject: Subject,
    /// A second simulation is measured in the same window.
    pub estimand: Estimand,
    pub reference: Reference,
    pub rule: Rule,
    /// The true value from `solve`, if that replaces the simulation.
    pub solved: Option<Row>,
    /// The same claim as `using = "solve"` would make it, if that takes next to no time. It is
    /// reported beside the verdict, and has no effect on it.
    pub shortcut: Option<Box<Claim>>,
}

impl Claim {
    /// A claim to be tested by simulation.
    pub fn new(subject: Subject, estimand: Estimand, reference: Reference, rule: Rule) -> Self {
        Self { subject, estimand, reference, rule, solved: None, shortcut: None }
    }

    /// Whether it is on a mean sojourn over the whole run, which is never skipped.
    pub fn is_headline(&self) -> bool {
        self.estimand.quantity.metric == Metric::MeanSojourn && self.estimand.window.is_none()
    }

    /// What it needs simulated: positions in `Plan::systems`, each with a quantity.
    pub fn needs(&self) -> impl Iterator<Item = (usize, Estimand)> + use<> {
        let second = match self.reference {
            Reference::Simulated { system, quantity, .. } => {
                Some((system, Estimand { quantity, ..self.estimand }))
            }
            _ => None,
        };
        self.solved.is_none().then_some((0, self.estimand)).into_iter().chain(second)
    }
}
