//! What is to be tested at one point of a sweep.

use fairq_model::{
    Estimator, Measure, Metric, RunSettings, Scenario, Severity, Subject, Unchecked, Warning,
};
use serde_json::{Map, Value};

use super::claim::{Claim, Reference};
use super::estimand::Estimand;

/// The default number of replications. At the high confidence of these tests, Student's t with the
/// 32 replications of `run` gives wider intervals, which cost about 50% more jobs.
const REPLICATIONS: u32 = 128;
/// With more classes than this, the histograms of [`REPLICATIONS`] take too much memory.
const MAX_CLASSES_FOR_MANY_REPLICATIONS: usize = 64;
/// The same for classes times windows, whose histograms are coarser.
const MAX_WINDOWS_FOR_MANY_REPLICATIONS: usize = 500;

pub(super) struct Plan {
    /// The name of the document.
    pub name: String,
    /// Its place in the sweep, from 1; `None` if there is no sweep.
    pub number: Option<usize>,
    pub point: Map<String, Value>,
    /// The scenario itself, and then those of its `against` checks.
    pub systems: Vec<Scenario>,
    pub claims: Vec<Claim>,
    /// Whether the claims are the rows of `solve`, because the scenario has no `[[check]]`.
    pub is_implicit: bool,
    pub skipped: Vec<Unchecked>,
    pub warnings: Vec<Warning>,
}

impl Plan {
    /// A plan for `scenario` with no claims yet.
    pub fn new(name: &str, scenario: Scenario) -> Self {
        Self {
            name: name.to_owned(),
            number: None,
            point: Map::new(),
            warnings: [scenario.warnings.clone(), scenario.queue.warnings()].concat(),
            systems: vec![scenario],
            claims: Vec::new(),
            is_implicit: false,
            skipped: Vec::new(),
        }
    }

    /// How many claims rest on simulation.
    pub fn simulated(&self) -> usize {
        self.claims.iter().filter(|claim| claim.solved.is_none()).count()
    }

    /// How many claims rest on a confidence interval: a simulation's, or a table's.
    pub fn uncertain(&self) -> usize {
        let is_uncertain = |claim: &&Claim| {
            claim.solved.is_none() || matches!(claim.reference, Reference::Estimated { .. })
        };
        self.claims.iter().filter(is_uncertain).count()
    }

    pub fn subject(&self, estimand: Estimand, source: &str, reference: &str) -> Subject {
        let quantity = estimand.quantity;
        let class = quantity.class_name(&self.systems[0].queue);
        let mut subject = Subject::new(&self.name, class, quantity.metric, quantity.at);
        subject.point = self.point.clone();
        (subject.from, subject.to) = estimand.ends().unzip();
        (subject.source, subject.reference) = (source.to_owned(), reference.to_owned());
        subject
    }

    /// Adds `claim`, or lists it as skipped if it needs a simulation of an infinite value.
    pub fn add(&mut self, claim: Claim) {
        let number = match claim.reference {
            Reference::Known(bounded) | Reference::Estimated { bounded, .. } => bounded.value,
            Reference::Simulated { factor, .. } => factor,
        };
        if number.is_infinite() && claim.solved.is_none() {
            self.skipped.push(Unchecked::new(claim.subject, INFINITE));
        } else {
            self.claims.push(claim);
        }
    }

    /// Sets each scenario to measure what the claims need. All get the same number of replications,
    /// so that their estimates can be paired.
    pub fn prepare(&mut self, may_choose_replications: bool) {
        let estimator = self.estimator();
        let has_windows = self.claims.iter().any(|claim| claim.estimand.window.is_some());
        if !has_windows && self.systems[0].measure.window.is_some() {
            let (code, message) = match self.is_implicit {
                true => ("no-formula", "No formula gives the windows, so they were not tested."),
                false => (
                    "ignored-key",
                    "No check is about the windows. Add `over = \"windows\"` to one.",
                ),
            };
            self.warnings.push(Warning::new(code, message).with_severity(Severity::Note));
        }
        for system in &mut self.systems {
            let window = system.measure.window;
            (system.measure, system.echo) = (Measure::default(), Value::Null);
            (system.measure.window, system.run.estimator) = (window, Some(estimator));
        }
        let needs: Vec<_> = self.claims.iter().flat_map(Claim::needs).collect();
        for (index, system) in self.systems.iter_mut().enumerate() {
            let own = || needs.iter().filter(|need| need.0 == index).map(|need| need.1);
            own().for_each(|it| system.measure.require(it.quantity.metric, it.quantity.at));
            system.measure.window.take_if(|_| own().all(|estimand| estimand.window.is_none()));
        }
        let may_choose = may_choose_replications && affords_many_replications(&self.systems[0]);
        let replications = if may_choose { REPLICATIONS } else { self.systems[0].run.replications };
        self.systems.iter_mut().for_each(|system| system.run.replications = replications);
    }

    /// Control variates assume the formula for the mean workload, so they must not help to test it.
    fn estimator(&mut self) -> Estimator {
        if self.systems[0].run.estimator != Some(Estimator::Controlled) {
            return Estimator::Plain;
        }
        let tests_workload = |claim: &Claim| {
            claim.subject.source == "method"
                || claim
                    .needs()
                    .any(|(_, estimand)| estimand.quantity.metric == Metric::MeanWorkload)
        };
        if !self.claims.iter().any(tests_workload) {
            return Estimator::Controlled;
        }
        let message = "Control variates assume the formula for the mean workload, which these \
                       checks may be testing, so the plain estimator was used. Remove `estimator`.";
        self.warnings.push(Warning::new("plain-estimator", message));
        Estimator::Plain
    }
}

/// Whether [`REPLICATIONS`] fit in memory, and a whole path or period for each fits in the budget.
fn affords_many_replications(scenario: &Scenario) -> bool {
    let (queue, classes) = (&scenario.queue, scenario.queue.classes().len());
    let path = queue.span().unwrap_or(0.0) * queue.arrival_rate();
    classes <= MAX_CLASSES_FOR_MANY_REPLICATIONS
        && classes * scenario.windows().len() <= MAX_WINDOWS_FOR_MANY_REPLICATIONS
        && path * f64::from(REPLICATIONS)
            <= scenario.run.jobs.unwrap_or(RunSettings::DEFAULT_BUDGET) as f64
}

pub(super) const INFINITE: &str = "the expected value is infinite, which no simulation can show";
