//! The servers that a trace is fed to.

use std::borrow::Cow;

use fairq_model::number::brief;
use fairq_model::{
    ALL, Delay, Discipline, Invalid, Limit, Losses, MAGNITUDES, Measure, PolicyOptions, Pool, Rank,
    Schedule, Share, Speedup, Station, Trace,
};
use serde_json::{Map, Value, json};

/// How fast one server is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Speed {
    /// This much work per unit time.
    Capacity(f64),
    /// The capacity at which the work offered between the first and last arrivals is this load on
    /// all the servers together. That is the load of the whole trace, before any `traffic`.
    Load(f64),
}

/// The servers that a trace is fed to, and what is measured.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ReplaySettings {
    /// The policy.
    pub policy: Discipline,
    /// Capacity 1 by default.
    pub speed: Speed,
    /// Weights by class name; 1 for a class that is not named.
    pub weights: Vec<(String, f64)>,
    /// Limits by class name, for `mps` and `mros`.
    pub limits: Vec<(String, u64)>,
    /// The limit of `lps`; under `mps` and `mros`, that of each class not in `limits`.
    pub limit: Option<u64>,
    /// For the policies that choose at random, and for a random patience or timeout.
    pub seed: u64,
    /// The quantiles, tails and counts to report, and the windows.
    pub measure: Measure,
    /// How many servers there are; 1 by default.
    pub servers: u64,
    /// Their total speed, by how many are busy; by default, their number.
    pub speedup: Option<Speedup>,
    /// The quantum of `drr`, in units of size.
    pub quantum: Option<f64>,
    /// The rule of `rank`.
    pub rank: Option<Rank>,
    /// Whether, under `rank`, a job can displace another.
    pub preemptive: bool,
    /// The most jobs present, by class name; under [`ALL`], of all classes together.
    pub max_present: Vec<(String, u64)>,
    /// Patience by class name; under [`ALL`], that of each class that is not named.
    pub patience: Vec<(String, Delay)>,
    /// Timeouts, in the same way.
    pub timeout: Vec<(String, Delay)>,
    /// How many times as fast the trace is played; 1 by default. All times in these settings and in
    /// the results are on the faster clock.
    pub traffic: f64,
    /// When measuring begins, counted from the first arrival. Earlier jobs are still served.
    pub from: f64,
    /// When it ends; by default, with the last departure.
    pub to: Option<f64>,
    /// `speedup` and `rank` as they were written, for the `scenario` of the results.
    #[doc(hidden)]
    pub written: Map<String, Value>,
}

impl ReplaySettings {
    /// `policy` with equal weights, no limits and one server of capacity 1.
    pub fn new(policy: Discipline) -> Self {
        Self {
            policy,
            speed: Speed::Capacity(1.0),
            weights: Vec::new(),
            limits: Vec::new(),
            limit: None,
            seed: 1,
            measure: Measure::default(),
            servers: 1,
            speedup: None,
            quantum: None,
            rank: None,
            preemptive: false,
            max_present: Vec::new(),
            patience: Vec::new(),
            timeout: Vec::new(),
            traffic: 1.0,
            from: 0.0,
            to: None,
            written: Map::new(),
        }
    }

    /// `trace` with its arrivals as they are served: [`traffic`](Self::traffic) times as fast, from
    /// the same first arrival.
    pub fn sped_up<'a>(&self, trace: &'a Trace) -> Cow<'a, Trace> {
        let mut trace = Cow::Borrowed(trace);
        if self.traffic != 1.0 {
            let (first, _) = super::ends(&trace);
            for job in &mut trace.to_mut().jobs {
                job.arrival = first + (job.arrival - first) / self.traffic;
            }
        }
        trace
    }

    /// Whether any job can be rejected or give up.
    pub fn can_lose_jobs(&self) -> bool {
        !(self.max_present.is_empty() && self.patience.is_empty() && self.timeout.is_empty())
    }

    /// Whether only a stretch of the trace is measured.
    pub(super) fn is_partial(&self) -> bool {
        self.from > 0.0 || self.to.is_some()
    }

    pub(crate) fn check_times(&self) -> Result<(), Invalid> {
        let refuse = |key, value, remedy: &str| {
            Err(Invalid::new(key, format!("`{key}` cannot be {}", brief(value)), remedy))
        };
        if !MAGNITUDES.contains(&self.traffic) {
            return refuse("traffic", self.traffic, "give a finite number above 0");
        }
        if !(0.0..=*MAGNITUDES.end()).contains(&self.from) {
            return refuse(
                "from",
                self.from,
                "give a time of 0 or more, counted from the first arrival",
            );
        }
        match self.to.filter(|&to| !(to > self.from && MAGNITUDES.contains(&to))) {
            Some(to) => refuse(
                "to",
                to,
                &format!("give a time after {}, counted from the first arrival", brief(self.from)),
            ),
            None => Ok(()),
        }
    }

    pub(super) fn schedule(&self, trace: &Trace) -> Result<Schedule, Invalid> {
        let is_per_class = self.policy.facts().limit == Limit::PerClass;
        let weights = by_class("weight", self.weights.iter(), trace)?;
        let limits = by_class("limit", self.limits.iter(), trace)?;
        let share = |(weight, limit): (Option<f64>, Option<u64>)| Share {
            weight: weight.unwrap_or(1.0),
            limit: limit.or(self.limit.filter(|_| is_per_class)),
        };
        let shares = weights.into_iter().zip(limits).map(share).collect();
        let mut options = PolicyOptions::default();
        (options.quantum, options.rank) = (self.quantum, self.rank.clone());
        options.preemptive = self.preemptive;
        let total_limit = self.limit.filter(|_| !is_per_class);
        let schedule = Schedule::with_options(self.policy, shares, total_limit, options)?;
        if let Some(rank) = schedule.rank() {
            for (job, number) in trace.jobs.iter().zip(1_u64..) {
                let weight = schedule.share(job.class as usize).weight;
                rank.check_at(job.size, weight).map_err(|fault| {
                    Invalid::new("rank", format!("job {number}: {}", fault.cause), fault.remedy)
                })?;
            }
        }
        Ok(schedule)
    }

    pub(super) fn station(&self, trace: &Trace) -> Result<Station, Invalid> {
        let (room, rooms) = for_all_and_by_class("max_present", &self.max_present, trace)?;
        let (patience, patiences) = for_all_and_by_class("patience", &self.patience, trace)?;
        let (timeout, timeouts) = for_all_and_by_class("timeout", &self.timeout, trace)?;
        let losses = |class: usize| {
            let mut losses = Losses::default();
            losses.max_present = rooms[class];
            losses.patience = patiences[class].as_ref().or(patience.as_ref()).cloned();
            losses.timeout = timeouts[class].as_ref().or(timeout.as_ref()).cloned();
            losses
        };
        let pool = Pool::new(self.servers, self.speedup.clone())?;
        Station::new(pool, room, (0..trace.classes.len()).map(losses).collect())
    }

    /// The capacity of one server of `pool`, for `trace` as it was recorded.
    pub(super) fn capacity(&self, trace: &Trace, pool: &Pool) -> Result<f64, Invalid> {
        let (first, last) = super::ends(trace);
        let work: f64 = trace.jobs.iter().map(|job| job.size).sum();
        let (key, given, capacity) = match self.speed {
            Speed::Capacity(capacity) => ("capacity", capacity, capacity),
            Speed::Load(_) if first == last || work == 0.0 => {
                let cause = "a trace has no load when its jobs all arrive at once or bring no work";
                return Err(Invalid::new("load", cause, "give the capacity in place of the load"));
            }
            Speed::Load(load) => ("load", load, work / (load * (last - first)) / pool.full_speed()),
        };
        if MAGNITUDES.contains(&capacity) {
            return Ok(capacity);
        }
        let cause = format!("the {key} cannot be {}", brief(given));
        Err(Invalid::new(key, cause, "give a finite number above 0"))
    }

    /// The settings under the keys of a scenario, for the `scenario` of the results.
    pub(super) fn echo(
        &self,
        trace: &Trace,
        schedule: &Schedule,
        station: &Station,
        capacity: f64,
    ) -> Value {
        fn with_given<const N: usize>(mut table: Value, keys: [(&str, Value); N]) -> Value {
            let given = keys.into_iter().filter(|(_, value)| !value.is_null());
            given.for_each(|(key, value)| table[key] = value);
            table
        }
        let delay =
            |delay: &Delay| delay.as_fixed().map_or(json!({ "mean": delay.mean() }), Value::from);
        let class = |((name, share), losses): ((&String, Share), &Losses)| {
            let keys = [
                ("max_present", json!(losses.max_present)),
                ("patience", json!(losses.patience.as_ref().map(delay))),
                ("timeout", json!(losses.timeout.as_ref().map(delay))),
            ];
            with_given(json!({ "name": name, "weight": share.weight, "limit": share.limit }), keys)
        };
        let classes = trace.classes.iter().zip(schedule.shares()).zip(station.losses());
        let echo = json!({
            "policy": self.policy,
            "capacity": capacity,
            "limit": schedule.total_limit(),
            "seed": self.seed,
            "class": classes.map(class).collect::<Value>(),
        });
        let keys = [
            ("servers", json!((self.servers > 1).then_some(self.servers))),
            ("speedup", json!(self.written.get("speedup"))),
            ("max_present", json!(station.max_present())),
            ("quantum", json!(self.quantum)),
            ("rank", json!(self.written.get("rank"))),
            ("preemptive", json!(self.preemptive.then_some(true))),
            ("traffic", json!((self.traffic != 1.0).then_some(self.traffic))),
            ("window", json!(self.measure.window)),
            ("from", json!((self.from > 0.0).then_some(self.from))),
            ("to", json!(self.to)),
        ];
        with_given(echo, keys)
    }
}

/// For each class of `trace`, the value of `key` that is given under its name.
fn by_class<'a, T: Clone + 'a>(
    key: &'static str,
    given: impl Iterator<Item = &'a (String, T)>,
    trace: &Trace,
) -> Result<Vec<Option<T>>, Invalid> {
    let mut values = vec![None; trace.classes.len()];
    for (name, value) in given {
        let class = trace.classes.iter().position(|class| class == name).ok_or_else(|| {
            let known: Vec<_> = trace.classes.iter().take(20).map(String::as_str).collect();
            let cause = format!("a {key} is given for `{name}`, but the trace has no such class");
            Invalid::new(key, cause, format!("its classes are {}", known.join(", ")))
        })?;
        values[class] = Some(value.clone());
    }
    Ok(values)
}

/// The value given for [`ALL`], and the others [`by_class`].
fn for_all_and_by_class<T: Clone>(
    key: &'static str,
    given: &[(String, T)],
    trace: &Trace,
) -> Result<(Option<T>, Vec<Option<T>>), Invalid> {
    let for_all = given.iter().rfind(|(name, _)| name == ALL).map(|(_, value)| value.clone());
    Ok((for_all, by_class(key, given.iter().filter(|(name, _)| name != ALL), trace)?))
}
