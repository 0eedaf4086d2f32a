//! The keys of the fitted scenario.

use fairq_model::{Invalid, Limit, Measure, number};
use serde_json::{Value, json};

use crate::ReplaySettings;

/// `value` to seven digits, which is more than any log can show.
pub(super) fn rounded(value: f64) -> f64 {
    number::rounded(value, 7)
}

/// The scenario's keys for the servers and for how each class is treated, from the `echo` of a
/// replay under `settings`.
pub(super) fn servers(mut echo: Value, settings: &ReplaySettings) -> Result<Value, Invalid> {
    let functions = [("speedup", settings.speedup.is_some()), ("rank", settings.rank.is_some())];
    let delays = [("patience", &settings.patience), ("timeout", &settings.timeout)];
    let mut unwritten = (functions
        .into_iter()
        .map(|(key, is_given)| (key, is_given && echo[key].is_null())))
    .chain(delays.map(|(key, given)| (key, given.iter().any(|it| it.1.as_fixed().is_none()))));
    if let Some((key, _)) = unwritten.find(|it| it.1) {
        let cause = format!("this `{key}` is a Rust value, which `fit` cannot write to a scenario");
        return Err(Invalid::new(key, cause, "fit without it, and then set it in the scenario"));
    }
    // The echo has weights and limits as the policy sees them, but the scenario's policy may change.
    let is_per_class = settings.policy.facts().limit == Limit::PerClass;
    echo["limit"] = json!(settings.limit.filter(|_| !is_per_class));
    for class in echo["class"].as_array_mut().into_iter().flatten() {
        let weight = settings.weights.iter().rfind(|it| class["name"] == it.0).map(|it| it.1);
        let limit = settings.limits.iter().rfind(|it| class["name"] == it.0).map(|it| it.1);
        class["weight"] = json!(weight);
        class["limit"] = json!(limit.or(settings.limit.filter(|_| is_per_class)));
    }
    let tidy = |table: &mut Value| {
        if let Some(table) = table.as_object_mut() {
            table.retain(|key, value| !value.is_null() && key != "seed");
        }
    };
    tidy(&mut echo);
    echo["class"].as_array_mut().into_iter().flatten().for_each(tidy);
    Ok(echo)
}

/// Adds what the user asked of the results, which the self-test has no use for.
pub(super) fn add_requests(scenario: &mut Value, settings: &ReplaySettings) {
    let Measure { quantiles, tail_at, sizes, numbers, window, .. } = &settings.measure;
    let measure = json!({ "quantiles": quantiles, "tail_at": tail_at, "sizes": sizes, "numbers": numbers, "window": window });
    for (key, value) in measure.as_object().into_iter().flatten() {
        if !value.is_null() && *value != json!([]) {
            scenario["measure"][key] = value.clone();
        }
    }
    if settings.seed != 1 {
        scenario["run"]["seed"] = json!(settings.seed);
    }
    if settings.traffic != 1.0 {
        scenario["traffic"] = json!(settings.traffic);
    }
}
