//! Trying each method in turn.

use std::cell::Cell;

use fairq_model::spelling::nearest;
use fairq_model::{Interrupted, Metric, Monitor, Results, Scenario, Warning, WindowRow};

use super::findings::Quantity;
use super::rows::{Entry, mark_imprecise, rows};
use super::skips::Skip;
use super::{
    Effort, Findings, Method, Problem, SolveError, SolveOptions, System, Value, Whose,
    check_precision, derive,
};

/// Every row that the methods give for `scenario`, and under `skipped` why the others give none.
///
/// Rows are ordered by class, metric and `at`, and then the most accurate comes first. A true
/// value is given once, by the first of [`methods`](crate::methods) that has it; name a later
/// method in the options to get a second opinion. A tail or quantile that misses the precision has
/// the warning `bounds-only`.
///
/// # Errors
///
/// If the precision or a point under `[measure]` is out of range, if the method named does not exist or does not
/// apply, or if the monitor cancels. With no method named, a queue without formulas is no error.
pub fn solve(
    scenario: &Scenario,
    options: &SolveOptions,
    monitor: &dyn Monitor,
) -> Result<Results, SolveError> {
    scenario.measure.check()?;
    check_precision(options.precision())?;
    if scenario.measure.window.is_some() {
        scenario.check()?;
    }
    let system = System::of(&scenario.queue);
    let mut solver = Solver::new(scenario, &system, options, monitor);
    match &options.method {
        None => solver.try_all()?,
        Some(name) => solver.try_named(named(name)?)?,
    }
    let mut results = Results::of(scenario);
    results.rows = rows(scenario, solver.entries, &solver.true_values);
    results.windows = solver.window_rows;
    results.warnings.extend(solver.warnings);
    results.warnings.extend(mark_imprecise(&mut results.rows, options));
    let has_means = results.rows.iter().any(|row| row.metric == Metric::MeanSojourn);
    results.skipped = Some(solver.skipped.into_iter().map(|skip| skip.listed(has_means)).collect());
    Ok(results)
}

fn named(name: &str) -> Result<&'static Method, SolveError> {
    let methods = crate::methods();
    methods.iter().find(|method| method.name() == name).ok_or_else(|| {
        let known: Vec<_> = methods.iter().map(Method::name).collect();
        SolveError::UnknownMethod { name: name.to_owned(), nearest: nearest(name, &known) }
    })
}

struct Solver<'a> {
    scenario: &'a Scenario,
    system: &'a System,
    options: &'a SolveOptions,
    monitor: &'a dyn Monitor,
    windows: Vec<(f64, f64)>,
    true_values: Findings,
    entries: Vec<Entry>,
    skipped: Vec<Skip>,
    window_rows: Vec<WindowRow>,
    warnings: Vec<Warning>,
}

impl<'a> Solver<'a> {
    fn new(
        scenario: &'a Scenario,
        system: &'a System,
        options: &'a SolveOptions,
        monitor: &'a dyn Monitor,
    ) -> Self {
        Self {
            scenario,
            system,
            options,
            monitor,
            windows: scenario.windows(),
            true_values: Findings::default(),
            entries: Vec::new(),
            window_rows: Vec::new(),
            skipped: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn problem(&self, method: &Method) -> Problem<'_> {
        Problem {
            system: self.system,
            measure: &self.scenario.measure,
            windows: &self.windows,
            monitor: self.monitor,
            options: self.options,
            queue: &self.scenario.queue,
            true_values: &self.true_values,
            is_truth: method.is_truth,
            already_known: Cell::new(false),
        }
    }

    fn try_all(&mut self) -> Result<(), Interrupted> {
        let only = self.options.only.as_ref();
        let truths_only = only.is_some() || self.options.effort == Effort::Cheap;
        for method in crate::methods().iter().filter(|method| method.is_truth || !truths_only) {
            let problem = self.problem(method);
            let has_windows = self.windows.is_empty() || !self.window_rows.is_empty();
            if has_windows && only.is_some_and(|only| !problem.wants_any(only)) {
                break;
            }
            self.try_one(method)?;
        }
        Ok(())
    }

    fn try_named(&mut self, method: &Method) -> Result<(), SolveError> {
        self.try_one(method)?;
        if self.entries.is_empty() && self.window_rows.is_empty() {
            let reason =
                self.skipped.pop().map(|skip| skip.listed(true).reason).unwrap_or_default();
            return Err(SolveError::NotApplicable { method: method.name(), reason });
        }
        if !method.is_truth && self.options.effort != Effort::Cheap {
            // The true values are not shown, but they give the approximation its errors.
            let mut metrics: Vec<_> = self.entries.iter().map(|e| e.quantity.metric).collect();
            metrics.sort();
            metrics.dedup();
            let options =
                SolveOptions { effort: Effort::Cheap, only: Some(metrics), ..Default::default() };
            let mut truths = Solver::new(self.scenario, self.system, &options, self.monitor);
            truths.try_all()?;
            self.true_values = truths.true_values;
        }
        Ok(())
    }

    fn try_one(&mut self, method: &Method) -> Result<(), Interrupted> {
        self.monitor.check()?;
        let (problem, mut found) = (self.problem(method), Findings::default());
        let outcome =
            problem.require(method.assumptions).and_then(|()| (method.apply)(&problem, &mut found));
        found.attempt(outcome).map_err(|_| Interrupted)?;
        if found.has_values() {
            derive::complete(&problem, &mut found);
        }
        let already_known = problem.already_known.get() || found.has_values();
        let has_rows = self.record(method, &found) || !found.windows.is_empty();
        self.record_windows(method, &found);
        self.warnings.append(&mut found.warnings);
        if let Some(cause) = found.cause {
            let skip = Skip::refused(
                &self.problem(method),
                method,
                cause,
                &found.reasons.join("; "),
                has_rows,
            );
            self.skipped.push(skip);
        } else if !has_rows {
            let reason = if already_known && self.options.method.is_none() {
                "adds nothing to the methods used; name it for a second opinion"
            } else {
                "gives none of the rows asked for"
            };
            self.skipped.push(Skip::needless(method, reason));
        }
        Ok(())
    }

    /// The exact value of `quantity`, if it counts the jobs or work of a class with no arrivals.
    fn if_absent(&self, quantity: Quantity) -> Option<f64> {
        use Metric::*;
        let Whose::Class(class) = quantity.whose else { return None };
        match quantity.metric {
            _ if self.scenario.queue.classes()[class].arrives() => None,
            MeanNumber | VarNumber | MeanWorkload | Utilisation | Throughput => Some(0.0),
            NumberProbability => Some(f64::from(quantity.at() == Some(0.0))),
            _ => None,
        }
    }

    /// Keeps the values that are new, or that improve an imprecise one. Returns whether any is shown.
    fn record(&mut self, method: &Method, found: &Findings) -> bool {
        let mut is_any = false;
        for (&quantity, &value) in &found.values {
            let value = self.if_absent(quantity).map_or(value, Value::exact);
            if value.kind.is_truth() {
                if let Some(&known) = self.true_values.values.get(&quantity) {
                    let falls_short = known.falls_short(quantity.metric, self.options.precision());
                    if !(falls_short && value.width() < known.width()) {
                        continue;
                    }
                    self.true_values.values.remove(&quantity);
                    self.entries.retain(|entry| entry.quantity != quantity);
                }
                self.true_values.insert(quantity, value);
            }
            if self.is_shown(quantity.metric) {
                self.entries.push(Entry { quantity, value, method: method.name() });
                is_any = true;
            }
        }
        is_any
    }

    fn record_windows(&mut self, method: &Method, found: &Findings) {
        for (ends, window) in &found.windows {
            let shown = window.values.iter().filter(|(it, _)| self.is_shown(it.metric));
            let entries =
                shown.map(|(&quantity, &value)| Entry { quantity, value, method: method.name() });
            let rows = rows(self.scenario, entries.collect(), window);
            self.window_rows.extend(rows.into_iter().map(|row| WindowRow::new(*ends, row)));
        }
    }

    fn is_shown(&self, metric: Metric) -> bool {
        self.system.lists(metric)
            && self.options.only.as_ref().is_none_or(|only| only.contains(&metric))
    }
}
