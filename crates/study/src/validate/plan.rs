//! What is to be tested at one point of a sweep.

use fairq_input::{Document, InputError, Point};
use fairq_model::{Estimator, Measure, Metric, Monitor, Scenario, Subject, Unchecked, Warning};
use rayon::prelude::*;
use serde_json::{Map, Value, json};

use super::claim::{Claim, Reference};
use super::{Result, ValidateOptions, explicit, implicit};
use crate::Quantity;

/// Far in the tails, Student's law with few degrees of freedom costs half as many jobs again.
const REPLICATIONS: u32 = 128;
/// With more classes than this, that many replications take too much memory.
const FEW_CLASSES: usize = 64;

pub(super) struct Plan {
    pub name: String,
    /// Its place in the sweep, from 1; `None` if there is no sweep.
    pub number: Option<usize>,
    pub point: Map<String, Value>,
    /// The scenario itself, and then those of its `against` checks.
    pub systems: Vec<Scenario>,
    pub claims: Vec<Claim>,
    /// Whether the claims are the rows of `solve`, which nobody asked for by name.
    pub is_implicit: bool,
    pub skipped: Vec<Unchecked>,
    pub warnings: Vec<Warning>,
}

/// A plan for each point of `document`, and warnings about the points that have none.
pub(super) fn plans(
    document: &Document,
    options: &ValidateOptions,
    monitor: &dyn Monitor,
) -> Result<(Vec<Plan>, Vec<Warning>)> {
    let mut document = document.clone();
    if let Some(formula) = &options.formula {
        let mut check = formula.check.clone();
        check.insert("value".into(), json!(0));
        document.set("check", json!([check]))?;
    }
    let points = document.points()?;
    let numbers = match options.point {
        None => 1..=points.len(),
        Some(number) if (1..=points.len()).contains(&number) => number..=number,
        Some(number) => {
            let remedy = format!("give a number from 1 to {}", points.len());
            return Err(document
                .location("sweep")
                .error(format!("there is no point {number}"), remedy));
        }
    };
    let plan = |number: usize| {
        let point = points.get(number - 1)?;
        Some(Plan::new(document.has_sweep().then_some(number), point, options, monitor))
    };
    let tried: Vec<Result<Plan>> = numbers.into_par_iter().filter_map(plan).collect();
    let is_overload = |plan: &Result<Plan>| plan.as_ref().is_err_and(InputError::is_overload);
    let (total, overloaded) = (tried.len(), tried.iter().filter(|plan| is_overload(plan)).count());
    let kept = tried.into_iter().filter(|plan| overloaded == total || !is_overload(plan));
    let plans = kept.collect::<Result<Vec<_>>>()?;
    let tested = plans.iter().filter(|plan| !plan.claims.is_empty()).count();
    if tested == 0 {
        return Err(nothing_to_check(
            &document,
            plans.iter().flat_map(|plan| &plan.skipped).next(),
        ));
    }
    let untested = (tested < total).then(|| {
        let message = format!(
            "{} of {total} points were not tested: {overloaded} with a load of 1 or more, and {} \
             with nothing to check. Narrow the sweep to be rid of them.",
            total - tested,
            total - tested - overloaded
        );
        Warning::new("point-skipped", message)
    });
    Ok((plans, untested.into_iter().collect()))
}

pub(super) fn nothing_to_check(document: &Document, skipped: Option<&Unchecked>) -> InputError {
    let cause = match skipped {
        None => "it has no [[check]], and no exact or numerical formula applies".to_owned(),
        Some(Unchecked { subject, reason, .. }) => {
            format!(
                "every check is skipped, as is {} of {}: {reason}",
                subject.metric, subject.class
            )
        }
    };
    let remedy = "add a [[check]] on a finite quantity, such as a quantile or a tail";
    InputError::new(document.name(), format!("there is nothing to check: {cause}"), remedy)
}

impl Plan {
    fn new(
        number: Option<usize>,
        point: Point,
        options: &ValidateOptions,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        monitor.check()?;
        let Point { values, document, .. } = point;
        let (scenario, checks) = (document.scenario()?, document.checks()?);
        let mut plan = Self {
            name: document.name().to_owned(),
            number,
            point: values,
            warnings: [scenario.warnings.clone(), scenario.queue.schedule().warnings()].concat(),
            systems: vec![scenario],
            claims: Vec::new(),
            is_implicit: checks.is_empty(),
            skipped: Vec::new(),
        };
        if plan.is_implicit {
            implicit::add(&mut plan, options, monitor)?;
        } else {
            explicit::add(&mut plan, &checks, options, monitor)?;
        }
        plan.prepare(document.to_json()["run"]["replications"].is_null());
        Ok(plan)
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

    pub fn subject(&self, quantity: Quantity, source: &str, reference: &str) -> Subject {
        let class = quantity.class_name(&self.systems[0].queue);
        let mut subject = Subject::new(&self.name, class, quantity.metric, quantity.at);
        subject.point = self.point.clone();
        (subject.source, subject.reference) = (source.to_owned(), reference.to_owned());
        subject
    }

    pub fn add(&mut self, claim: Claim) {
        let number = match claim.reference {
            Reference::Known(span) | Reference::Estimated { span, .. } => span.value,
            Reference::Simulated { factor, .. } => factor,
        };
        if number.is_infinite() && claim.solved.is_none() {
            self.skipped.push(Unchecked::new(claim.subject, INFINITE));
        } else {
            self.claims.push(claim);
        }
    }

    /// Sets each scenario to measure what the claims need, in replications that pair up.
    fn prepare(&mut self, may_choose_replications: bool) {
        let estimator = self.estimator();
        let Scenario { queue, run, .. } = &self.systems[0];
        let may_choose = may_choose_replications && queue.classes().len() <= FEW_CLASSES;
        let replications = if may_choose { REPLICATIONS } else { run.replications };
        for system in &mut self.systems {
            (system.run.estimator, system.run.replications) = (Some(estimator), replications);
            (system.measure, system.echo) = (Measure::default(), Value::Null);
        }
        for (system, quantity) in self.claims.iter().flat_map(Claim::needs) {
            self.systems[system].measure.require(quantity.metric, quantity.at);
        }
    }

    /// Control variates assume the formula for the mean workload, so they must not help to test it.
    fn estimator(&mut self) -> Estimator {
        if self.systems[0].run.estimator != Some(Estimator::Controlled) {
            return Estimator::Plain;
        }
        let tests_workload = |claim: &Claim| {
            claim.subject.source == "method"
                || claim.needs().any(|(_, quantity)| quantity.metric == Metric::MeanWorkload)
        };
        if !self.claims.iter().any(tests_workload) {
            return Estimator::Controlled;
        }
        let message = "Control variates assume the formula for the mean workload, which these \
                       checks may be testing, so the plain estimator was used. Take `estimator` out.";
        self.warnings.push(Warning::new("plain-estimator", message));
        Estimator::Plain
    }
}

pub(super) const INFINITE: &str = "the expected value is infinite, which no simulation can show";
