//! Simulates stretches of a scenario, in whichever of three ways suits it.
//!
//! | way | for | engine |
//! | --- | --- | --- |
//! | whole busy periods | one plain server in its steady state | the first |
//! | warmed up | any other steady state | the second |
//! | independent paths | a horizon | the second |

mod busy_periods;
mod paths;
mod pilot;
mod prepared;
mod starts;
#[cfg(test)]
mod tests;
mod warm_up;
mod warmed_up;

use std::sync::Arc;

use fairq_model::{Discipline, Interrupted, Invalid, PolicyFacts, Scenario, TraceJob};
use serde::{Deserialize, Serialize};

use crate::engine::Engine;
use crate::policies::Audited;
use crate::pool::Custom;
use crate::{Band, Policy, PoolPolicy, Random, Served, Tally};
use busy_periods::BusyPeriods;
use paths::Paths;
pub use prepared::Conditioning;
use prepared::{Advance, CustomPolicy, Prepared};
pub use starts::Behaviour;
use warmed_up::WarmedUp;

/// A stretch of one replication. It has its own random streams, so it can run anywhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Segment {
    /// The replication that it extends.
    pub replication: u32,
    /// How many jobs were asked of that replication before.
    pub start: u64,
    /// How many jobs to measure. A busy period, a period of a schedule or a path is never cut, so
    /// there can be more.
    pub jobs: u64,
}

#[derive(Clone)]
enum Method {
    BusyPeriods(BusyPeriods),
    WarmedUp(WarmedUp),
    Paths(Paths),
}

/// A scenario prepared for simulation.
#[derive(Clone)]
pub struct Simulator {
    prepared: Prepared,
    method: Method,
    behaviour: Behaviour,
}

impl Simulator {
    /// Under the scenario's policy.
    pub fn new(scenario: &Scenario) -> Self {
        Self::prepare(scenario, None)
    }

    /// Under a policy of the caller's for one plain server, which `policy` makes afresh for each
    /// segment.
    ///
    /// # Panics
    ///
    /// If [`Simulator::check_for_policy`] refuses the scenario.
    pub fn with_policy<P: Policy + 'static>(
        scenario: &Scenario,
        policy: impl Fn(Random) -> P + Send + Sync + 'static,
    ) -> Self {
        Self::check_for_policy(scenario).unwrap_or_else(|fault| panic!("{fault}"));
        let custom = CustomPolicy::OneServer(Arc::new(move |_, random| {
            Engine::boxed(Audited::new(policy(random)))
        }));
        Self::prepare(scenario, Some(custom))
    }

    /// Under a policy of the caller's for any queue, which `policy` makes afresh for each start.
    pub fn with_pool_policy<P: PoolPolicy + 'static>(
        scenario: &Scenario,
        policy: impl Fn(Random) -> P + Send + Sync + 'static,
    ) -> Self {
        let custom =
            CustomPolicy::Pool(Arc::new(move |random| Box::new(Custom::new(policy(random)))));
        Self::prepare(scenario, Some(custom))
    }

    /// Whether a [`Policy`] can serve `scenario`.
    ///
    /// # Errors
    ///
    /// Names what the scenario has that needs a [`PoolPolicy`].
    pub fn check_for_policy(scenario: &Scenario) -> Result<(), Invalid> {
        let mut features = scenario.queue.features().map(|(feature, _)| feature);
        let Some(feature) = features.find(|it| !it.keeps_busy_periods()) else { return Ok(()) };
        let cause = format!("a `Policy` needs {}", feature.replaces());
        Err(Invalid::new("policy", cause, "write it as a `PoolPolicy`, which can serve any queue"))
    }

    fn prepare(scenario: &Scenario, custom: Option<CustomPolicy>) -> Self {
        let (queue, prepared) = (&scenario.queue, Prepared::new(scenario, custom));
        let (method, behaviour) = if let Some(horizon) = queue.horizon() {
            let (paths, behaviour) = Paths::new(queue, &prepared, horizon);
            (Method::Paths(paths), behaviour)
        } else if prepared.has_busy_periods {
            let (busy_periods, behaviour) = BusyPeriods::new(queue, &prepared);
            (Method::BusyPeriods(busy_periods), behaviour)
        } else {
            let (warmed_up, behaviour) = WarmedUp::new(queue, &prepared);
            (Method::WarmedUp(warmed_up), behaviour)
        };
        Self { prepared, method, behaviour }
    }

    /// The built-in policy, or `None` under the caller's own.
    pub fn discipline(&self) -> Option<Discipline> {
        self.prepared.facts().map(|_| self.prepared.schedule.discipline())
    }

    /// What is true of the policy; `None` under the caller's own.
    pub fn facts(&self) -> Option<PolicyFacts> {
        self.prepared.facts()
    }

    /// Whether it measures whole busy periods, which no policy can change.
    pub fn has_busy_periods(&self) -> bool {
        self.prepared.has_busy_periods
    }

    /// What the model and the pilot runs show of the queue.
    pub fn behaviour(&self) -> &Behaviour {
        &self.behaviour
    }

    /// Takes the warm-up and the stretches of `reference`, the behaviour of a variant of this queue,
    /// if they suit this one. The two then see the same arrivals from the same empty starts.
    pub fn pair_with(&mut self, reference: &Behaviour) {
        let closed = self.prepared.traffic.closed_classes().map(|(class, _)| class);
        self.behaviour.pair_with(reference, closed);
    }

    /// How `conditional_sojourn` is measured.
    pub fn conditioning(&self) -> Conditioning {
        self.prepared.conditioning()
    }

    /// The band of `class` around the `point`-th size, under [`Conditioning::Band`].
    pub fn band(&self, class: usize, point: usize) -> Option<Band> {
        Some(self.prepared.points.bands.get(point)?[class])
    }

    /// Simulates `segment`. `advance` is told now and then of the jobs done since, and can stop it.
    pub fn simulate(&self, segment: Segment, advance: Advance) -> Result<Tally, Interrupted> {
        let Segment { replication, start, jobs } = segment;
        let (prepared, behaviour) = (&self.prepared, &self.behaviour);
        let name = [prepared.seed, replication.into(), start];
        match &self.method {
            Method::BusyPeriods(method) => {
                method.simulate(prepared, behaviour, name, jobs, advance)
            }
            Method::WarmedUp(method) => method.simulate(prepared, behaviour, name, jobs, advance),
            Method::Paths(method) => method.simulate(prepared, behaviour, name, jobs, advance),
        }
    }

    /// The first replication of `scenario` from its empty start, job by job: one path if it has a
    /// horizon, and else `jobs` arrivals, each followed until it leaves.
    pub fn list_jobs(
        scenario: &Scenario,
        jobs: u64,
        advance: Advance,
    ) -> Result<(Vec<TraceJob>, Vec<Served>), Interrupted> {
        paths::list_jobs(&Prepared::new(scenario, None), scenario.queue.horizon(), jobs, advance)
    }
}
