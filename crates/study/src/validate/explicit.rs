//! The claims of `[[check]]` tables.

use fairq_analytic::Effort;
use fairq_input::{Against, Check, Expected, Formula, Location};
use fairq_model::number::brief;
use fairq_model::{ALL, Argument, Assumptions, Class, Metric, Monitor, Queue, Warning};
use serde_json::{Map, Value};

use super::bounded::Bounded;
use super::claim::{Claim, Reference};
use super::estimand::{Estimand, Window};
use super::plan::Plan;
use super::rule::Rule;
use super::solver::Solver;
use super::words::assignments;
use super::{OwnFormula, Question, Result, ValidateOptions, table};
use crate::Quantity;

pub(super) fn add(
    plan: &mut Plan,
    checks: &[Check],
    options: &ValidateOptions,
    monitor: &dyn Monitor,
) -> Result<()> {
    let mut reader = Reader { plan, options, solver: Solver::new(monitor), sets: vec![Map::new()] };
    checks.iter().try_for_each(|check| reader.add(check))
}

/// Adds each check's claims to a plan: one for each class, each `at` and each window.
struct Reader<'a> {
    plan: &'a mut Plan,
    options: &'a ValidateOptions<'a>,
    solver: Solver<'a>,
    /// The keys by which each of the plan's scenarios differs from the first.
    sets: Vec<Map<String, Value>>,
}

impl Reader<'_> {
    fn queue(&self) -> &Queue {
        &self.plan.systems[0].queue
    }

    fn add(&mut self, check: &Check) -> Result<()> {
        let is_solved = check.is_solved || self.options.using_solve;
        let estimands = self.estimands(check, &self.quantities(check, is_solved)?)?;
        let references = self.references(check, &estimands)?;
        if self.options.formula.is_some() || matches!(check.expected, Expected::Formula(_)) {
            self.refuse_division_by_zero(check, &references)?;
        }
        if check.tolerance >= 1.0 {
            let (given, percent) = (brief(check.tolerance), brief(100.0 * check.tolerance));
            let message = format!(
                "`tolerance = {given}` allows an error of {percent}%. It is a fraction: write 0.05 \
                 for 5%."
            );
            self.plan.warnings.push(Warning::new("wide-tolerance", message));
        }
        let (source, text) = self.describe(check);
        let claim = |(estimand, reference): (Estimand, _)| {
            let mut rule = Rule::new(self.queue(), estimand.quantity);
            (rule.expect, rule.tolerance) = (check.expect, check.tolerance);
            rule.resolution = check.resolution.or(self.options.resolution);
            let mut subject = self.plan.subject(estimand, source, &text);
            subject.name.clone_from(&check.name);
            Claim::new(subject, estimand, reference, rule)
        };
        let mut claims: Vec<Claim> = estimands.into_iter().zip(references).map(claim).collect();
        if is_solved {
            claims = self.solver.settle(&self.plan.systems, &claims, check, Effort::Ordinary)?;
        } else if self.options.policy.is_none() {
            self.solver.add_shortcuts(&self.plan.systems, &mut claims, check)?;
        }
        claims.into_iter().for_each(|claim| self.plan.add(claim));
        Ok(())
    }

    /// Each class and `at` of `check`. Only `solve` can test a class that has no arrivals.
    fn quantities(&self, check: &Check, is_solved: bool) -> Result<Vec<Quantity>> {
        let classes = match &check.class {
            Some(name) => vec![position(self.queue(), name, &check.location)?],
            None => {
                let classes = self.queue().classes();
                let is_tested = |&class: &usize| is_solved || classes[class].arrives();
                (0..classes.len()).filter(is_tested).map(Some).collect()
            }
        };
        let of =
            |class| check.at.iter().map(move |&at| Quantity { class, metric: check.metric, at });
        Ok(classes.into_iter().flat_map(of).collect())
    }

    /// Each of `quantities` over the whole run, or in each window. Unless `check` says which, a
    /// method or a table is tested on the whole run and on every window that it has a value for.
    fn estimands(&mut self, check: &Check, quantities: &[Quantity]) -> Result<Vec<Estimand>> {
        let (scenario, windows) = (&self.plan.systems[0], Window::all(&self.plan.systems[0]));
        let spans: Vec<Option<Window>> = match check.is_by_window {
            Some(false) => vec![None],
            Some(true) => windows.into_iter().map(Some).collect(),
            None => [None].into_iter().chain(windows.into_iter().map(Some)).collect(),
        };
        let of =
            |&quantity: &Quantity| spans.iter().map(move |&window| Estimand { quantity, window });
        let estimands: Vec<Estimand> = quantities.iter().flat_map(of).collect();
        let has_value: Vec<bool> = match &check.expected {
            _ if spans.len() == 1 => return Ok(estimands),
            Expected::Table(rows) => {
                estimands.iter().map(|&it| table::has(rows, self.plan, it)).collect()
            }
            Expected::Method(name) => {
                let how = (Some(name.as_str()), Effort::Ordinary);
                let results = self.solver.solve((0, scenario), how, &estimands, &check.location)?;
                let row = |estimand: &Estimand| estimand.row(scenario, results);
                estimands.iter().map(|it| row(it).is_some_and(|row| row.value.is_some())).collect()
            }
            _ => estimands
                .iter()
                .map(|it| it.window.is_some() == check.is_by_window.unwrap_or(false))
                .collect(),
        };
        // A quantity with no value anywhere stays, so that the error names it.
        let kept = has_value.chunks(spans.len()).flat_map(|has| {
            let has_none = !has.contains(&true);
            has.iter().map(move |&has| has || has_none)
        });
        Ok(estimands
            .into_iter()
            .zip(kept)
            .filter_map(|(it, is_kept)| is_kept.then_some(it))
            .collect())
    }

    /// An infinite expected value is skipped, so refuse one where the true value must be finite.
    fn refuse_division_by_zero(&self, check: &Check, references: &[Reference]) -> Result<()> {
        let is_infinite =
            |it: &Reference| matches!(it, Reference::Known(s) if s.value.is_infinite());
        // In an M/G/1 queue whose sizes have all their moments, only a slowdown can be infinite.
        let is_light = |class: &Class| class.size.moment_bound().is_infinite();
        let is_finite = check.metric != Metric::MeanSlowdown
            && Assumptions::ANY_POLICY.hold_for(self.queue())
            && self.queue().classes().iter().all(is_light);
        if is_finite && references.iter().any(is_infinite) {
            let (metric, load) = (check.metric, brief(self.queue().load()));
            let cause = format!("the formula is infinite at load {load}, but `{metric}` is finite");
            return Err(check.location.error(cause, "look for a division by zero"));
        }
        Ok(())
    }

    fn references(&mut self, check: &Check, estimands: &[Estimand]) -> Result<Vec<Reference>> {
        let each = |find: &dyn Fn(Estimand) -> Result<Reference>| -> Result<Vec<Reference>> {
            estimands.iter().copied().map(find).collect()
        };
        let exact = |value| Reference::Known(Bounded::exact(value));
        if let Some(formula) = &self.options.formula {
            return each(&|estimand| self.call(formula, estimand).map(exact));
        }
        match &check.expected {
            Expected::Value(value) => each(&|_| Ok(exact(*value))),
            Expected::Formula(formula) => {
                each(&|estimand| evaluate(formula, self.queue(), estimand).map(exact))
            }
            Expected::Table(rows) => {
                self.plan.warnings.extend_from_slice(&rows.warnings);
                each(&|estimand| table::look_up(rows, self.plan, estimand, &check.location))
            }
            Expected::Method(name) => {
                let (own, how) =
                    ((0, &self.plan.systems[0]), (Some(name.as_str()), Effort::Ordinary));
                let rows = self.solver.rows(own, how, estimands, &check.location)?;
                Ok(rows.iter().map(|row| Reference::Known(Bounded::of(row))).collect())
            }
            Expected::Against(against) => self.second_references(check, against, estimands),
        }
    }

    fn call(&self, formula: &OwnFormula, estimand: Estimand) -> Result<f64> {
        let (queue, quantity @ Quantity { class, at, .. }) = (self.queue(), estimand.quantity);
        let (window, point) = (estimand.ends(), &self.plan.point);
        let answer = (formula.function)(&Question { queue, class, at, window, point });
        let fault = match answer {
            Ok(value) if !value.is_nan() => return Ok(value),
            Ok(_) => "it gives NaN".to_owned(),
            Err(fault) => fault,
        };
        let cause =
            format!("the formula fails for class `{}`: {fault}", quantity.class_name(queue));
        Err(fairq_input::InputError::new(&self.plan.name, cause, "make it return a number"))
    }

    /// For `against`: the quantity of the second scenario that goes with each of `estimands`.
    fn second_references(
        &mut self,
        check: &Check,
        against: &Against,
        estimands: &[Estimand],
    ) -> Result<Vec<Reference>> {
        let system = self.system(against, &check.location)?;
        if estimands.iter().any(|estimand| estimand.window.is_some())
            && self.plan.systems[system].windows() != self.plan.systems[0].windows()
        {
            let cause = "the second scenario has other windows";
            return Err(check
                .location
                .error(cause, "keep the `window` and the `horizon` out of `set`"));
        }
        let (mut quantities, mut factors) = (Vec::new(), Vec::new());
        for &estimand in estimands {
            let quantity = estimand.quantity;
            let (queue, second) = (self.queue(), &self.plan.systems[system].queue);
            let name = against.class.as_deref().unwrap_or(quantity.class_name(queue));
            let class = position(second, name, &check.location)?;
            let at = second_at(against, queue, estimand)?;
            quantities.push(Quantity { class, metric: against.metric, at });
            factors.push(evaluate(&against.factor, queue, estimand)?);
        }
        let is_same = quantities.iter().eq(estimands.iter().map(|it| &it.quantity));
        if system == 0 && is_same {
            let cause = "this compares a quantity with itself";
            return Err(check.location.error(cause, "give `against` a `set`, `metric` or `class`"));
        }
        if self.plan.systems[system].queue == *self.queue() && is_same {
            let message = "`against` sets nothing that changes the queue, so a quantity is compared \
                           with itself. Check its `set`.";
            self.plan.warnings.push(Warning::new("same-scenario", message));
        }
        let simulated = |(quantity, factor)| Reference::Simulated { system, quantity, factor };
        Ok(quantities.into_iter().zip(factors).map(simulated).collect())
    }

    /// The place of the second scenario in the plan. Checks that set the same keys share one.
    fn system(&mut self, against: &Against, location: &Location) -> Result<usize> {
        if let Some(system) = self.sets.iter().position(|set| *set == against.set) {
            return Ok(system);
        }
        // Make a new error, or an overload in the second scenario would skip the whole point.
        let scenario = against.document.scenario().map_err(|error| {
            location.error(format!("in the second scenario, {}", error.cause()), error.remedy())
        })?;
        self.plan.systems.push(scenario);
        self.sets.push(against.set.clone());
        Ok(self.sets.len() - 1)
    }

    /// The `source` and the `reference` of the check, as the output gives them.
    fn describe(&self, check: &Check) -> (&'static str, String) {
        match &check.expected {
            _ if self.options.formula.is_some() => ("function", String::new()),
            Expected::Formula(formula) => ("formula", formula.text().to_owned()),
            Expected::Value(value) => ("value", value.to_string()),
            Expected::Method(name) => ("method", name.clone()),
            Expected::Table(table) => ("table", table.name.clone()),
            Expected::Against(against) => ("against", second_in_words(against)),
        }
    }
}

/// The position of the class `name`; `None` for all jobs together.
fn position(queue: &Queue, name: &str, location: &Location) -> Result<Option<usize>> {
    match queue.classes().iter().position(|class| class.name == name) {
        None if name != ALL => {
            Err(location.error(format!("there is no class `{name}`"), "name a class, or `all`"))
        }
        position => Ok(position),
    }
}

fn evaluate(formula: &Formula, queue: &Queue, estimand: Estimand) -> Result<f64> {
    formula.evaluate_in(queue, estimand.quantity.class, estimand.quantity.at, estimand.ends())
}

/// Where the metric of the second scenario is taken.
fn second_at(against: &Against, queue: &Queue, own: Estimand) -> Result<Option<f64>> {
    let Some(argument) = against.metric.argument() else { return Ok(None) };
    let Some(formula) = &against.at else { return Ok(own.quantity.at) };
    let at = evaluate(formula, queue, own)?;
    let (fits, remedy) = match argument {
        Argument::Probability => (at > 0.0 && at < 1.0, "a level lies between 0 and 1"),
        Argument::Count => (at.fract() == 0.0 && (0.0..1e15).contains(&at), "give a whole number"),
        _ => ((0.0..=1e60).contains(&at), "give a number from 0 to 1e60"),
    };
    let cause = format!("`{}` cannot be taken at {}", against.metric, brief(at));
    fits.then_some(Some(at)).ok_or_else(|| formula.location().error(cause, remedy))
}

/// `load * sojourn_tail with policy = dps`.
fn second_in_words(against: &Against) -> String {
    let mut words = match against.factor.text() {
        "1" => against.metric.to_string(),
        factor if factor.contains(['+', '-']) => format!("({factor}) * {}", against.metric),
        factor => format!("{factor} * {}", against.metric),
    };
    words.extend(against.at.iter().map(|at| format!(" at {}", at.text())));
    words.extend(against.class.iter().map(|class| format!(" of {class}")));
    if !against.set.is_empty() {
        words += &format!(" with {}", assignments(&against.set));
    }
    words
}
