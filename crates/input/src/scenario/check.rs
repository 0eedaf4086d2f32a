//! The `[[check]]` tables.

use std::sync::Arc;

use fairq_model::{ALL, Expect, Measure, Metric};

use super::formula::Scope;
use super::keys::{AGAINST, CHECK};
use super::{Field, Fields, Formula, class_names, class_or_all, settings};
use crate::{Document, Location, Result, RowTable};

/// A claim about a simulated quantity.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Check {
    /// What reports call it.
    pub name: Option<String>,
    /// The quantity.
    pub metric: Metric,
    /// The `at` of each row to test, never empty: one `None` if the metric takes none.
    pub at: Vec<Option<f64>>,
    /// A class's name or `all`; `None` for each class.
    pub class: Option<String>,
    /// Whether it is about each window, or the whole run; `None` if it does not say.
    pub is_by_window: Option<bool>,
    /// What the quantity is compared with.
    pub expected: Expected,
    /// The relative error allowed to an approximation.
    pub tolerance: f64,
    /// The relative half-width that a pass needs; `None` for the metric's default.
    pub resolution: Option<f64>,
    /// How the two should compare.
    pub expect: Expect,
    /// Whether exact or numerical values stand in for every simulation.
    pub is_solved: bool,
    /// Where its `formula`, `value`, `method`, `table` or `against` is written.
    pub location: Location,
}

/// Where the expected value of a [`Check`] comes from.
#[derive(Debug, Clone)]
pub enum Expected {
    /// The user's expression.
    Formula(Formula),
    /// A number, which may be infinite.
    Value(f64),
    /// A built-in method. Its name has not been checked.
    Method(String),
    /// Rows from another program or an earlier run.
    Table(Arc<RowTable>),
    /// A second simulation.
    Against(Box<Against>),
}

/// The second simulation of a [`Check`]. Its formulas are about the first one's queue.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Against {
    /// The scenario with `set` applied.
    pub document: Document,
    /// The keys that differ, as written.
    pub set: serde_json::Map<String, serde_json::Value>,
    /// Its metric, which is the check's unless another is given.
    pub metric: Metric,
    /// Where that is taken; `None` for the check's own `at`, if the metric takes one.
    pub at: Option<Formula>,
    /// A class's name or `all`; `None` for the class being checked.
    pub class: Option<String>,
    /// What its value is multiplied by.
    pub factor: Formula,
}

impl Document {
    /// The `[[check]]` tables. Under a sweep, take them from each point's document.
    #[doc(hidden)]
    pub fn checks(&self) -> Result<Vec<Check>> {
        self.read(|root| checks(root, self))
    }
}

fn checks(root: Fields, document: &Document) -> Result<Vec<Check>> {
    let (classes, measure) = (class_names(root)?, settings::measure(root)?);
    let tables = root.tables("check", &CHECK)?;
    tables.into_iter().map(|table| check(table, &classes, &measure, document)).collect()
}

fn check(table: Fields, classes: &[&str], measure: &Measure, document: &Document) -> Result<Check> {
    const EXPECTS: [Expect; 4] = [Expect::Agree, Expect::Differ, Expect::Less, Expect::Greater];
    let metric = table.need("metric")?.metric()?;
    let class = table.optional("class", |class| class_or_all(class, classes))?;
    let has_at = metric.argument().is_some();
    let is_by_window = table.optional("over", |over| match over.listed(&CHECK)? == "windows" {
        true if measure.window.is_none() => {
            Err(over.error("the scenario has no windows", "give `window` under [measure]"))
        }
        is_by_window => Ok(is_by_window),
    })?;
    let has_window = is_by_window == Some(true);
    let scope = Scope { classes, has_at, has_window, is_all: class.as_deref() == Some(ALL) };
    let source = table.one_of(&["formula", "value", "method", "table", "against"])?;
    let expected = match source.key {
        "formula" => Expected::Formula(Formula::read(source, &scope)?),
        "value" => Expected::Value(source.number_if(|x| !x.is_nan(), "give a number")?),
        "method" => Expected::Method(source.text()?.to_owned()),
        "table" => Expected::Table(source.file(document.files())?.rows()?),
        _ => {
            Expected::Against(Box::new(against(source.table(&AGAINST)?, metric, &scope, document)?))
        }
    };
    let remedy = "give a fraction, such as 0.01 for 1%";
    let tolerance = |it: Field| it.number_if(|x| x >= 0.0 && x.is_finite(), remedy);
    let resolution = |it: Field| it.number_if(|x| x > 0.0 && x.is_finite(), remedy);
    let expect = table.optional("expect", |it| it.choice(&EXPECTS, |each| each.name()))?;
    let using = table.optional("using", |it| it.listed(&CHECK))?;
    Ok(Check {
        name: table.optional("name", Field::text)?.map(str::to_owned),
        metric,
        at: points(table, metric, measure)?,
        class,
        is_by_window,
        expected,
        tolerance: table.optional("tolerance", tolerance)?.unwrap_or(0.0),
        resolution: table.optional("resolution", resolution)?,
        expect: expect.unwrap_or_default(),
        is_solved: using == Some("solve"),
        location: source.node.location.clone(),
    })
}

fn points(table: Fields, metric: Metric, measure: &Measure) -> Result<Vec<Option<f64>>> {
    let points = match table.get("at") {
        None => measure.points(metric),
        Some(at) => {
            let each = at.numbers()?.into_iter().map(|value| at.argument(metric, value).map(Some));
            each.collect::<Result<_>>()?
        }
    };
    if points.is_empty() {
        let cause = format!("nothing says where to take `{metric}`");
        return Err(table.node.location.error(cause, "add `at`, or list points under [measure]"));
    }
    Ok(points)
}

fn against(table: Fields, checked: Metric, scope: &Scope, document: &Document) -> Result<Against> {
    let metric = table.optional("metric", Field::metric)?.unwrap_or(checked);
    let at = table.optional("at", |at| Formula::read(at, scope))?;
    match table.get("at") {
        Some(at) if metric.argument().is_none() || at.node.as_text().is_none() => {
            at.argument(metric, at.number().unwrap_or(f64::NAN))?;
        }
        None if metric.argument().is_some_and(|own| Some(own) != checked.argument()) => {
            table.need("at")?;
        }
        _ => {}
    }
    let (document, set) = document.changed(table.get("set"))?;
    let factor = table.optional("factor", |factor| Formula::read(factor, scope))?;
    Ok(Against {
        document,
        set,
        metric,
        at,
        class: table.optional("class", |class| class_or_all(class, scope.classes))?,
        factor: factor.unwrap_or_else(|| Formula::constant(1.0, table.node.location.clone())),
    })
}
