//! Checks whose right verdict is known, to be put to the harness under many seeds.

use fairq::{Document, Unwatched, ValidateOptions, Verdict, validate};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::policies::{Rule, Server};

/// High enough for false failures to be counted.
pub const FALSE_FAILURE_RATE: f64 = 0.05;
/// A goal is missed when chance would do as badly less often than this.
const FALSE_ALARM_RATE: f64 = 0.001;

/// What the verdicts of an experiment should be.
#[derive(Debug, Clone, Copy)]
pub enum Goal {
    /// A pass, but for false failures.
    Passes,
    /// Whatever the budget allows, but no more false failures than that.
    SeldomFails,
    /// A failure, 99 times in 100.
    Fails,
    Inconclusive,
}

pub struct Experiment {
    pub name: String,
    pub goal: Goal,
    /// It is run under this many of every thousand seeds.
    per_thousand: u64,
    scenario: Value,
    /// In place of the scenario's policy: a rule, and whether it is broken.
    server: Option<(Rule, bool)>,
}

#[derive(Debug, Clone, Copy)]
pub struct Counts {
    pub passed: u64,
    pub failed: u64,
    pub inconclusive: u64,
}

impl Experiment {
    /// Validates under its part of seeds 1 to `seeds`, and under one at least.
    pub fn run(&self, seeds: u64) -> Counts {
        let seeds = 1..=(seeds * self.per_thousand).div_ceil(1000);
        let verdicts: Vec<_> = seeds.into_par_iter().map(|seed| self.verdict(seed)).collect();
        let count = |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count() as u64;
        let [passed, failed, inconclusive] =
            [Verdict::Pass, Verdict::Fail, Verdict::Inconclusive].map(count);
        Counts { passed, failed, inconclusive }
    }

    fn verdict(&self, seed: u64) -> Verdict {
        let mut scenario = self.scenario.clone();
        // A sweep over seeds stands for independent runs, so it needs seeds of its own.
        match scenario.pointer_mut("/sweep/run.seed").and_then(Value::as_array_mut) {
            Some(seeds) => {
                let first = seed * seeds.len() as u64;
                seeds.iter_mut().zip(first..).for_each(|(slot, seed)| *slot = seed.into());
            }
            None => scenario["run"]["seed"] = seed.into(),
        }
        let mut options = ValidateOptions::default();
        options.false_failure_rate = FALSE_FAILURE_RATE;
        if let Some((rule, is_broken)) = self.server {
            options = options
                .with_policy(move |queue, random| Server::new(rule, is_broken, queue, random));
        }
        let document = Document::from_json(scenario, ".").expect("a scenario");
        validate(&[document], &options, &Unwatched).expect("valid checks").verdict
    }
}

impl Counts {
    pub fn seeds(self) -> u64 {
        self.passed + self.failed + self.inconclusive
    }

    pub fn meet(self, goal: Goal) -> bool {
        let seldom_fails = is_plausible(self.failed, self.seeds(), FALSE_FAILURE_RATE);
        match goal {
            Goal::Passes => seldom_fails && self.inconclusive == 0 && self.passed > 0,
            Goal::SeldomFails => seldom_fails,
            Goal::Fails => 100 * self.failed >= 99 * self.seeds(),
            Goal::Inconclusive => self.inconclusive == self.seeds(),
        }
    }
}

/// Whether events of this `chance` can come up `count` times or more in `trials`.
fn is_plausible(count: u64, trials: u64, chance: f64) -> bool {
    let mut log_mass = trials as f64 * (1.0 - chance).ln();
    let mut fewer = 0.0;
    for events in 0..count {
        fewer += log_mass.exp();
        log_mass += ((trials - events) as f64 / (events + 1) as f64 * chance / (1.0 - chance)).ln();
    }
    1.0 - fewer >= FALSE_ALARM_RATE
}

/// Two classes with weights 1 and 3, and exponential sizes of mean 1.
fn scenario(policy: &str, load: f64, checks: Value) -> Value {
    let size = json!({ "dist": "exponential", "mean": 1 });
    let class =
        |name, weight| json!({ "name": name, "weight": weight, "arrival_rate": 1, "size": size });
    json!({ "policy": policy, "load": load, "class": [class("a", 1), class("b", 3)], "check": checks })
}

fn ps_mean(factor: f64) -> Value {
    let formula = format!("{factor} * mean_size / (1 - load)");
    scenario("ps", 0.4, json!([{ "metric": "mean_sojourn", "class": "all", "formula": formula }]))
}

fn experiment(name: &str, goal: Goal, per_thousand: u64, scenario: Value) -> Experiment {
    Experiment { name: name.to_owned(), goal, per_thousand, scenario, server: None }
}

/// Each has five checks or more, so that the whole false-failure rate is handed out.
pub fn right_formulas() -> Vec<Experiment> {
    let means = ["a", "b", "all"].map(|class| {
        ["mean_sojourn", "mean_number"].map(|metric| {
            json!({ "metric": metric, "class": class, "method": "two-class", "resolution": 0.02 })
        })
    });
    let distributions = json!([
        { "metric": "sojourn_tail", "class": "all", "at": [0.5, 1, 2, 4], "resolution": 0.05,
          "formula": "exp(-(1 - load) * at)" },
        { "metric": "number_probability", "class": "all", "at": [0, 1, 2, 3], "resolution": 0.05,
          "formula": "(1 - load) * load^at" },
    ]);
    let identity = json!([{
        "metric": "wait_tail", "at": [0.25, 0.5, 1], "resolution": 0.05,
        "against": { "set": { "policy": "dps" }, "metric": "sojourn_tail", "factor": "load" },
    }]);
    // Independent runs with one look each leave the union bound next to no slack.
    let mut tight = ps_mean(1.0);
    (tight["run"], tight["sweep"]) = (json!({ "jobs": 20_000 }), json!({ "run.seed": vec![0; 5] }));
    tight["load"] = json!(0.6);
    vec![
        experiment("right means", Goal::Passes, 1000, scenario("dps", 0.4, json!(means.concat()))),
        experiment("right distributions", Goal::Passes, 1000, scenario("fcfs", 0.5, distributions)),
        experiment("a right identity", Goal::Passes, 1000, scenario("dros", 0.5, identity)),
        experiment("five short independent runs", Goal::SeldomFails, 1000, tight),
    ]
}

pub fn wrong_means() -> Vec<Experiment> {
    vec![
        experiment("a mean 2% too high", Goal::Fails, 500, ps_mean(1.02)),
        experiment("a mean 2% too low", Goal::Fails, 500, ps_mean(0.98)),
    ]
}

pub fn short_runs() -> Vec<Experiment> {
    let short = |name, factor| {
        let mut scenario = ps_mean(factor);
        (scenario["load"], scenario["run"]) = (json!(0.8), json!({ "jobs": 3000 }));
        experiment(name, Goal::Inconclusive, 500, scenario)
    };
    vec![short("3,000 jobs, a right mean", 1.0), short("3,000 jobs, a mean 2% too high", 1.02)]
}

/// Each fault beside the same code without it, which shows that it is the fault that is caught.
pub fn broken_policies() -> Vec<Experiment> {
    let check = |metric, method| json!({ "metric": metric, "method": method, "resolution": 0.03 });
    let (means, waits) = (check("mean_sojourn", "two-class"), check("mean_wait", "random-order"));
    let (gps_means, mut tails) =
        (check("mean_sojourn", "markov-chain"), check("sojourn_tail", "markov-chain"));
    tails["at"] = json!([1, 2]);
    let served = |name, goal, (policy, rule), is_broken, check: &Value| Experiment {
        server: Some((rule, is_broken)),
        ..experiment(name, goal, 20, scenario(policy, 0.6, json!([check])))
    };
    let (dps, dros, gps) = (("dps", Rule::Dps), ("dros", Rule::Dros), ("gps", Rule::Gps));
    vec![
        served("DPS, sound", Goal::Passes, dps, false, &means),
        served("DPS, weights ignored", Goal::Fails, dps, true, &means),
        served("DROS, sound", Goal::Passes, dros, false, &waits),
        served("DROS, class drawn without its count", Goal::Fails, dros, true, &waits),
        served("GPS, sound: tails", Goal::Passes, gps, false, &tails),
        served("GPS, last come first served: means", Goal::Passes, gps, true, &gps_means),
        served("GPS, last come first served: tails", Goal::Fails, gps, true, &tails),
    ]
}
