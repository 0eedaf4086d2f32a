//! Results at many points of a sweep.

use std::borrow::Cow;

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Map, Value, json};

use crate::lists::{distinct, grouped, list};
use crate::number::brief;
use crate::{Results, Schedule, VERSION, Warning};

/// The value of each swept key.
pub type SweptValues = Map<String, Value>;

/// What came of one point.
#[derive(Debug, Clone, PartialEq)]
pub struct PointResults {
    /// Where it is.
    pub point: SweptValues,
    /// Its results, or why it has none.
    pub outcome: Result<Results, String>,
}

/// The results of a sweep. Its JSON is that of [`Results`] with `point` on each row, and `points`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// The version of fairq that computed it.
    pub version: String,
    /// The input, with flags applied.
    pub scenario: Value,
    /// Every point, in the sweep's order.
    pub points: Vec<PointResults>,
}

/// Serialises as `item` with one more key, `point`.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub struct AtPoint<'a, T> {
    /// Where `item` was found.
    pub point: &'a SweptValues,
    /// A row, a check or a warning.
    #[serde(flatten)]
    pub item: &'a T,
}

impl Sweep {
    /// The `points` of `scenario`. A point loses its warning about an ignored weight or limit if
    /// the policy of another point uses that.
    pub fn new(scenario: Value, mut points: Vec<PointResults>) -> Self {
        let policies = points.iter().filter_map(|it| it.outcome.as_ref().ok()?.overview.policy);
        let needless = Schedule::needless_warnings(&distinct(policies));
        for results in points.iter_mut().filter_map(|it| it.outcome.as_mut().ok()) {
            results.warnings.retain(|warning| !needless.contains(warning));
        }
        Self { version: VERSION.to_owned(), scenario, points }
    }

    /// The swept keys, as written.
    pub fn keys(&self) -> Vec<&str> {
        distinct(self.points.iter().flat_map(|each| each.point.keys().map(String::as_str)))
    }

    /// The points that have results.
    pub fn results(&self) -> impl Iterator<Item = (&SweptValues, &Results)> {
        self.points.iter().filter_map(|each| Some((&each.point, each.outcome.as_ref().ok()?)))
    }

    /// Whether any point has results by window.
    #[doc(hidden)]
    pub fn has_windows(&self) -> bool {
        self.results().any(|(_, results)| !results.windows.is_empty())
    }

    /// One warning of each kind: that of the first point, which also names the other points.
    pub fn warnings(&self) -> Vec<Warning> {
        let all = self.point_warnings();
        let by_kind = grouped(all.iter().map(|(point, it)| ((&it.code, it.severity), (point, it))));
        let summed = by_kind.into_iter().map(|(_, found)| {
            let first = Warning::clone(found[0].1);
            let message = &first.message;
            let same = found.iter().filter(|(_, warning)| warning.message == *message).count();
            if same >= self.points.len() {
                return first;
            }
            let places = distinct(found.iter().map(|(point, _)| Self::describe(point)));
            let others: Vec<String> = places[1..].iter().map(|at| format!("({at})")).collect();
            let mut message = format!("At {}: {message}", places[0]);
            if !others.is_empty() {
                let first = message.trim_end_matches('.');
                message = format!("{first}. Likewise at {}.", list(&others, 3));
            }
            first.with_message(message)
        });
        summed.collect()
    }

    /// A point in words: `load = 0.5, policy = dps`.
    pub fn describe(point: &SweptValues) -> String {
        let pairs = point.iter().map(|(key, value)| format!("{key} = {}", Self::label(value)));
        pairs.collect::<Vec<_>>().join(", ")
    }

    /// A swept value in few characters.
    pub fn label(value: &Value) -> String {
        match value {
            Value::String(text) => text.clone(),
            Value::Number(number) if number.is_f64() => {
                number.as_f64().map(brief).unwrap_or_default()
            }
            Value::Object(table) => {
                let parts = table.iter().map(|(key, value)| match key.as_str() {
                    "dist" => Self::label(value),
                    _ => format!("{key}={}", Self::label(value)),
                });
                parts.collect::<Vec<_>>().join(" ")
            }
            other => other.to_string(),
        }
    }

    /// Each warning of each point. A point with no results has one that gives the reason.
    fn point_warnings(&self) -> Vec<(&SweptValues, Cow<'_, Warning>)> {
        let mut all = Vec::new();
        for PointResults { point, outcome } in &self.points {
            match outcome {
                Ok(results) => {
                    all.extend(results.warnings.iter().map(|it| (point, Cow::Borrowed(it))))
                }
                Err(reason) => all.push((point, Cow::Owned(Warning::new("point-skipped", reason)))),
            }
        }
        all
    }

    /// One list of each point's results, each item with its point.
    fn gather<'a, T: Serialize + 'a>(
        &'a self,
        part: fn(&Results) -> &[T],
    ) -> impl Serialize + use<'a, T> {
        let at = move |(point, it)| part(it).iter().map(move |item| AtPoint { point, item });
        List(move || self.results().flat_map(at))
    }
}

/// Serialises the items of an iterator as they come, so that no list of them is held.
struct List<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for List<F> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.0())
    }
}

impl Serialize for Sweep {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let windows = self.has_windows().then(|| self.gather(|results| &results.windows));
        self.serialize_with(to, &self.gather(|results| &results.rows), windows.as_ref())
    }
}

impl Sweep {
    /// Serialises it with these lists of rows and of windows, which need not be in memory.
    #[doc(hidden)]
    pub fn serialize_with<S: Serializer>(
        &self,
        to: S,
        rows: &impl Serialize,
        windows: Option<&impl Serialize>,
    ) -> Result<S::Ok, S::Error> {
        let results = || self.results().map(|(_, results)| results);
        let loads = distinct(results().map(|results| results.load.map(f64::to_bits)));
        let load = if let [load] = loads[..] { load.map(f64::from_bits) } else { None };
        let jobs = results().filter_map(|results| results.jobs).reduce(u64::saturating_add);
        let points = || {
            self.points.iter().map(|PointResults { point, outcome }| match outcome {
                Ok(it) => json!({ "point": point, "load": it.load, "jobs": it.jobs }),
                Err(reason) => json!({ "point": point, "error": reason }),
            })
        };
        let warnings = self.point_warnings();
        let warnings = || warnings.iter().map(|(point, item)| AtPoint { point, item });

        let mut map = to.serialize_map(None)?;
        map.serialize_entry("format", &1)?;
        map.serialize_entry("version", &self.version)?;
        map.serialize_entry("scenario", &self.scenario)?;
        map.serialize_entry("load", &load)?;
        map.serialize_entry("jobs", &jobs)?;
        map.serialize_entry("points", &List(points))?;
        map.serialize_entry("warnings", &List(warnings))?;
        map.serialize_entry("rows", rows)?;
        if let Some(windows) = windows {
            map.serialize_entry("windows", windows)?;
        }
        if results().any(|results| !results.formulas.is_empty()) {
            map.serialize_entry("formulas", &self.gather(|results| &results.formulas))?;
        }
        if results().any(|results| results.skipped.is_some()) {
            let skipped = self.gather(|results| results.skipped.as_deref().unwrap_or_default());
            map.serialize_entry("skipped", &skipped)?;
        }
        map.end()
    }
}
