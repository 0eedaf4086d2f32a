//! A [`Scenario`] that was built in Rust, written out as a document.

use std::collections::BTreeMap;
use std::fmt::Write;

use fairq_model::distribution::Empirical;
use fairq_model::{
    ArrivalKind, Batch, BatchKind, Class, Delay, Distribution, Estimator, Law, MarkovianArrivals,
    PrecisionOn, Scenario,
};
use serde_json::{Value as Json, json};

use super::specs::number;
use crate::data::Files;
use crate::tree::Node;
use crate::{Document, InputError, Result};

const NAME: &str = "scenario";

impl Document {
    /// The document that describes `scenario`, to which checks, targets or a sweep can be added.
    ///
    /// The probabilities of a distribution may change in their last bit. A speed-up is written as
    /// its value at each number of servers.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, as [`Scenario::check`] says, or the queue has a `Rank`, which is
    /// a Rust function. Give that to the document as an expression, with [`Document::set`].
    pub fn from_scenario(scenario: &Scenario) -> Result<Self> {
        scenario.check().map_err(|fault| InputError::new(NAME, fault.cause, fault.remedy))?;
        if scenario.queue.schedule().options().rank.is_some() {
            return Err(InputError::new(
                NAME,
                "a `Rank` is a Rust function, which a document cannot hold",
                "build the queue with another policy, then `set` the document's `policy` and `rank`",
            ));
        }
        let mut tables = Tables::default();
        let mut json = write(scenario, &mut tables);
        drop_nulls(&mut json);
        let document = Self::new(NAME, Node::from_json(&json, "")?, Files::held(&tables.files))?;
        if !agree(scenario, &document.scenario()?) {
            let cause = "a part of this scenario cannot be written as a document";
            return Err(InputError::new(NAME, cause, "give it to `Document::from_json`"));
        }
        Ok(document)
    }
}

/// Whether all but the distributions came through, so that a field which `write` does not know is
/// an error and is never ignored. `write` matches on every distribution.
fn agree(original: &Scenario, copy: &Scenario) -> bool {
    let mut classes = original.queue.classes().to_vec();
    for (class, copied) in classes.iter_mut().zip(copy.queue.classes()) {
        (class.arrivals, class.size) = (copied.arrivals.clone(), copied.size.clone());
        class.batch = class.batch.take().and(copied.batch.clone());
        class.patience = class.patience.take().and(copied.patience.clone());
        class.timeout = class.timeout.take().and(copied.timeout.clone());
    }
    let rebuilt = original.queue.to_builder().classes(classes).build();
    rebuilt.is_ok_and(|queue| queue == copy.queue)
        && (&original.run, &original.measure) == (&copy.run, &copy.measure)
}

fn write(Scenario { queue, run, measure, .. }: &Scenario, tables: &mut Tables) -> Json {
    let row = |row: &PrecisionOn| json!({ "metric": row.metric, "at": row.at, "class": row.class });
    let estimator = |it| if it == Estimator::Plain { "plain" } else { "controlled" };
    let (pool, options) = (queue.station().pool(), queue.schedule().options());
    let speeds =
        || (1..=pool.servers()).map(|busy| json!([busy, pool.speed(busy)])).collect::<Json>();
    json!({
        "policy": queue.discipline(),
        "capacity": queue.capacity(),
        "servers": Some(pool.servers()).filter(|&servers| servers > 1),
        "speedup": (!pool.is_linear()).then(speeds),
        "max_present": queue.station().max_present(),
        "quantum": options.quantum,
        "preemptive": options.preemptive.then_some(true),
        "limit": queue.schedule().given_total_limit(),
        "class": queue.classes().iter().map(|it| class(it, tables)).collect::<Json>(),
        "run": {
            "seed": run.seed,
            "precision": run.precision,
            "precision_on": listed(run.precision_on.iter().map(row)),
            "jobs": run.jobs,
            "replications": run.replications,
            "confidence": run.confidence,
            "estimator": run.estimator.map(estimator),
            "horizon": queue.horizon(),
        },
        "measure": {
            "quantiles": measure.quantiles,
            "tail_at": listed(measure.tail_at.iter().copied().map(number)),
            "sizes": listed(measure.sizes.iter().copied().map(number)),
            "numbers": listed(measure.numbers.iter().map(|count| json!(count))),
            "metrics": listed(measure.metrics.iter().map(|metric| json!(metric))),
            "window": measure.window,
        },
    })
}

fn listed(items: impl ExactSizeIterator<Item = Json>) -> Option<Json> {
    (items.len() > 0).then(|| items.collect())
}

fn class(class: &Class, tables: &mut Tables) -> Json {
    let mut json = json!({
        "name": class.name,
        "weight": class.weight,
        "limit": class.limit,
        "cost": class.cost,
        "size": distribution(&class.size, tables),
        "batch": class.batch.as_ref().map(batch),
        "max_present": class.max_present,
        "patience": class.patience.as_ref().map(|it| delay(it, tables)),
        "timeout": class.timeout.as_ref().map(|it| delay(it, tables)),
    });
    match class.arrivals.kind() {
        ArrivalKind::Poisson => json["arrival_rate"] = json!(class.arrivals.rate()),
        ArrivalKind::Renewal(gap) => json["interarrival"] = distribution(gap, tables),
        ArrivalKind::Markovian(process) => json["arrivals"] = markovian(process),
        ArrivalKind::Scheduled(it) => {
            let (times, rates, period) = (it.times(), it.rates(), it.period());
            json["arrivals"] =
                json!({ "process": "schedule", "times": times, "rates": rates, "period": period });
        }
        ArrivalKind::Closed(it) => {
            let think = delay(it.think(), tables);
            json["arrivals"] = json!({ "process": "closed", "users": it.count(), "think": think });
        }
    }
    json
}

/// An MMPP stays one, since `traffic` changes its rates and a MAP's clock.
fn markovian(process: &MarkovianArrivals) -> Json {
    let phases = || 0..process.phases();
    let matrix = |entry: &dyn Fn(usize, usize) -> f64| -> Vec<Vec<f64>> {
        phases().map(|from| phases().map(|to| entry(from, to)).collect()).collect()
    };
    let d0 = matrix(&|from, to| process.d0()[(from, to)]);
    if process.is_modulated() {
        let rates: Vec<f64> = phases().map(|phase| process.rate_in(phase)).collect();
        let generator =
            matrix(&|from, to| if from == to { -process.exit_rate(from) } else { d0[from][to] });
        return json!({ "process": "mmpp", "rates": rates, "generator": generator });
    }
    json!({ "process": "map", "d0": d0, "d1": matrix(&|from, to| process.d1()[(from, to)]) })
}

fn batch(batch: &Batch) -> Json {
    match batch.kind() {
        BatchKind::Geometric(mean) => json!({ "mean": mean }),
        BatchKind::Listed(listed) => {
            let (sizes, probs): (Vec<u64>, Vec<f64>) = listed.iter().copied().unzip();
            json!({ "sizes": sizes, "probs": probs })
        }
    }
}

fn delay(delay: &Delay, tables: &mut Tables) -> Json {
    delay.distribution().map_or(json!(0), |it| distribution(it, tables))
}

fn distribution(distribution: &Distribution, tables: &mut Tables) -> Json {
    match distribution.law() {
        Law::Exponential(it) => json!({ "dist": "exponential", "mean": it.mean }),
        Law::Deterministic(it) => json!({ "dist": "deterministic", "value": it.value }),
        Law::Uniform(it) => json!({ "dist": "uniform", "min": it.min, "max": it.max }),
        Law::Erlang(it) => json!({ "dist": "erlang", "phases": it.phases, "mean": it.mean }),
        Law::Hyperexponential(it) => {
            json!({ "dist": "hyperexponential", "probs": it.probs(), "means": it.means() })
        }
        Law::PhaseType(it) => {
            let rows = it.generator().row_iter().map(|row| row.iter().copied().collect::<Json>());
            let (initial, generator) = (it.initial().as_slice(), rows.collect::<Json>());
            json!({ "dist": "phase-type", "initial": initial, "generator": generator })
        }
        Law::Gamma(it) => json!({ "dist": "gamma", "shape": it.shape, "mean": it.mean }),
        Law::Weibull(it) => json!({ "dist": "weibull", "shape": it.shape, "mean": it.mean }),
        Law::Lognormal(it) => json!({ "dist": "lognormal", "mu": it.mu, "sigma": it.sigma }),
        Law::Pareto(it) => json!({ "dist": "pareto", "shape": it.shape, "scale": it.scale }),
        Law::BoundedPareto(it) => {
            json!({ "dist": "bounded-pareto", "shape": it.shape, "min": it.min, "max": it.max })
        }
        Law::Empirical(it) => {
            json!({ "dist": "empirical", "cdf": tables.name(it), "interpolation": "linear" })
        }
    }
}

/// The empirical laws, each once, as CDF files that exist only in memory.
#[derive(Default)]
struct Tables {
    laws: Vec<Empirical>,
    files: BTreeMap<String, String>,
}

impl Tables {
    fn name(&mut self, law: &Empirical) -> String {
        let known = self.laws.iter().position(|other| other == law);
        let name = format!("cdf-{}.txt", known.unwrap_or(self.laws.len()) + 1);
        if known.is_none() {
            self.laws.push(law.clone());
            self.files.insert(name.clone(), cdf(law));
        }
        name
    }
}

/// Two rows for each piece, so that point masses and gaps survive linear interpolation.
fn cdf(law: &Empirical) -> String {
    let (mut text, mut below) = (String::new(), 0.0_f64);
    for (piece, left) in law.iter().zip((0..law.iter().len()).rev()) {
        let reached = if left == 0 { 1.0 } else { (below + piece.probability).min(1.0) };
        let _ = writeln!(text, "{:e}\t{below:e}\n{:e}\t{reached:e}", piece.low, piece.high);
        below = reached;
    }
    text
}

fn drop_nulls(json: &mut Json) {
    match json {
        Json::Array(items) => items.iter_mut().for_each(drop_nulls),
        Json::Object(table) => {
            table.retain(|_, value| !value.is_null());
            table.values_mut().for_each(drop_nulls);
        }
        _ => {}
    }
}
