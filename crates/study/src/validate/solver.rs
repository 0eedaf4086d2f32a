//! The built-in formulas that checks refer to.

use fairq_analytic::{Effort, SolveError, SolveOptions, methods, solve};
use fairq_input::{Check, Expected, InputError, Location};
use fairq_model::{Measure, Monitor, Results, Row, Scenario};

use super::Result;
use super::bounded::Bounded;
use super::claim::{Claim, Reference};
use super::estimand::Estimand;
use super::words::in_window;

/// What "at once" means: a predicted 0.1 s for each check, about the time of a short simulation.
const AT_ONCE: Effort = Effort::Within(100_000_000);

/// Solves the scenarios of one plan, and keeps the answers for later checks.
pub(super) struct Solver<'a> {
    monitor: &'a dyn Monitor,
    /// Each answer, after the position of its scenario in the plan and what was asked.
    answers: Vec<(usize, Measure, SolveOptions, Results)>,
}

impl<'a> Solver<'a> {
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        Self { monitor, answers: Vec::new() }
    }

    /// The `claims` of one `check` on `systems`, with true values in place of every simulation.
    pub fn settle(
        &mut self,
        systems: &[Scenario],
        claims: &[Claim],
        check: &Check,
        effort: Effort,
    ) -> Result<Vec<Claim>> {
        let mut truths = |system: usize, estimands: &[Estimand]| {
            self.rows((system, &systems[system]), (None, effort), estimands, &check.location)
        };
        let mut settled = claims.to_vec();
        let own: Vec<Estimand> = claims.iter().map(|claim| claim.estimand).collect();
        for (claim, row) in settled.iter_mut().zip(truths(0, &own)?) {
            if matches!(&check.expected, Expected::Method(name) if *name == row.method) {
                let cause =
                    format!("`{}` gives the true value too, so this check cannot fail", row.method);
                return Err(check
                    .location
                    .error(cause, "remove `using`, to test it by simulation"));
            }
            claim.solved = Some(row);
        }
        // The claims of one check all have the same second scenario, or none has one.
        let (seconds, estimands): (Vec<_>, Vec<_>) =
            claims.iter().filter_map(|claim| claim.needs().nth(1)).unzip();
        if let Some(&system) = seconds.first() {
            for (claim, row) in settled.iter_mut().zip(truths(system, &estimands)?) {
                if let Reference::Simulated { factor, .. } = claim.reference {
                    claim.reference = Reference::Known(Bounded::of(&row).scaled(factor));
                }
            }
        }
        Ok(settled)
    }

    /// Gives `claims` their [shortcuts](Claim::shortcut), if `solve` has all their true values.
    pub fn add_shortcuts(
        &mut self,
        systems: &[Scenario],
        claims: &mut [Claim],
        check: &Check,
    ) -> Result<()> {
        // A check of an exact or numerical method is there to test `solve` itself.
        let is_truth = |name: &str| methods().iter().any(|it| it.name() == name && it.is_truth());
        if matches!(&check.expected, Expected::Method(name) if is_truth(name)) {
            return Ok(());
        }
        match self.settle(systems, claims, check, AT_ONCE) {
            Ok(settled) => {
                claims
                    .iter_mut()
                    .zip(settled)
                    .for_each(|(claim, it)| claim.shortcut = Some(it.into()));
                Ok(())
            }
            Err(error) if error.is_interrupted() => Err(error),
            // With no true value there is no shortcut, and the simulation decides alone.
            Err(_) => Ok(()),
        }
    }

    /// A row for each of `estimands`, which share a metric: from `method`, or else the true value.
    pub fn rows(
        &mut self,
        (system, scenario): (usize, &Scenario),
        (method, effort): (Option<&str>, Effort),
        estimands: &[Estimand],
        location: &Location,
    ) -> Result<Vec<Row>> {
        let results = self.solve((system, scenario), (method, effort), estimands, location)?;
        let row = |estimand: &Estimand| {
            if let Some(row) = estimand.row(scenario, results).filter(|row| row.value.is_some()) {
                return Ok(row.clone());
            }
            let lack = match method {
                Some(method) => format!("the method `{method}` gives no"),
                None => "no exact or numerical method gives".to_owned(),
            };
            let (metric, class) =
                (estimand.quantity.metric, estimand.quantity.class_name(&scenario.queue));
            let when = estimand.ends().map(in_window).unwrap_or_default();
            Err(location.error(format!("{lack} `{metric}` for class `{class}`{when}"), REMEDY))
        };
        estimands.iter().map(row).collect()
    }

    /// What `solve` gives when it is asked for `estimands`.
    pub fn solve(
        &mut self,
        (system, scenario): (usize, &Scenario),
        (method, effort): (Option<&str>, Effort),
        estimands: &[Estimand],
        location: &Location,
    ) -> Result<&Results> {
        let mut asked = Scenario::new(scenario.queue.clone());
        estimands.iter().for_each(|it| asked.measure.require(it.quantity.metric, it.quantity.at));
        asked.measure.window =
            scenario.measure.window.filter(|_| estimands.iter().any(|it| it.window.is_some()));
        let mut options = SolveOptions::default();
        (options.method, options.effort) = (method.map(str::to_owned), effort);
        options.only = Some(asked.measure.metrics.clone());
        let known = self.answers.iter().position(|answer| {
            answer.0 == system && answer.1 == asked.measure && answer.2 == options
        });
        let index = known.unwrap_or(self.answers.len());
        if known.is_none() {
            let results =
                solve(&asked, &options, self.monitor).map_err(|e| refusal(e, location))?;
            self.answers.push((system, asked.measure, options, results));
        }
        Ok(&self.answers[index].3)
    }
}

const REMEDY: &str = "see what `fairq solve` gives for this scenario, and check one of those rows";

fn refusal(error: SolveError, location: &Location) -> InputError {
    match error {
        SolveError::Interrupted(interrupted) => interrupted.into(),
        SolveError::NotApplicable { .. } => location.error(error.to_string(), REMEDY),
        _ => location.error(error.to_string(), error.remedy().unwrap_or_default()),
    }
}
