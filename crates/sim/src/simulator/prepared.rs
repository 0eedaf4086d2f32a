//! What every way to run a scenario needs.

use std::sync::Arc;

use fairq_model::{Interrupted, PolicyFacts, Scenario, Schedule, Station, Waiting};

use crate::collector::Collector;
use crate::engine::Serve;
use crate::points::{Points, histogram_bits};
use crate::pool::{self, AnyRule, Deadlines, Fcfs, Path, RandomFeed, Rule, Setup, WindowCollector};
use crate::random::Purpose;
use crate::source::Traffic;
use crate::{Band, Random, Tally};

/// Events tie if they are this close, as a fraction of the shortest mean service time.
const TIE: f64 = 1e-10;
/// The most jobs that one path holds, beyond one for each server and user. They take up to 1 GB.
pub(super) const MOST_PRESENT: u64 = 1 << 22;

/// Told now and then of the jobs done since, and can stop the work.
pub(super) type Advance<'a> = &'a dyn Fn(u64) -> Result<(), Interrupted>;

/// The seed, the replication, and the jobs asked of it before: what names a set of random streams.
pub(super) type Name = [u64; 3];

type MakeEngine =
    dyn for<'a> Fn(&'a Points, Random) -> Box<dyn Serve<Collector<'a>> + 'a> + Send + Sync;

#[derive(Clone)]
pub(super) enum CustomPolicy {
    OneServer(Arc<MakeEngine>),
    Pool(Arc<dyn Fn(Random) -> Box<dyn Rule> + Send + Sync>),
}

/// How the mean sojourn at a given size is measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Conditioning {
    /// Every job at least that large shows how long that much service takes.
    Attained,
    /// It is the mean wait, which does not depend on a job's own size, plus the service time.
    Wait,
    /// The policy looks at sizes, so only the jobs in a [`Band`] around that size count.
    Band,
}

#[derive(Clone)]
pub(super) struct Prepared {
    pub schedule: Schedule,
    pub station: Station,
    pub custom: Option<CustomPolicy>,
    pub traffic: Traffic,
    pub points: Points,
    pub seed: u64,
    /// Whether the first engine can serve it.
    pub has_busy_periods: bool,
    /// Events that are closer together than this count as simultaneous.
    pub slack: f64,
    /// The ends of each window; empty if none was asked for.
    pub windows: Vec<(f64, f64)>,
    /// The work that a lone job gets in a unit of time.
    pub speed: f64,
    times: Deadlines,
}

impl Prepared {
    pub fn new(scenario: &Scenario, custom: Option<CustomPolicy>) -> Self {
        let (queue, windows) = (&scenario.queue, scenario.windows());
        let (classes, speed) = (queue.classes(), queue.lone_speed());
        let tallies = scenario.run.replications as usize * (1 + windows.len());
        let services = classes.iter().map(|class| class.size.mean() / speed);
        let mut prepared = Self {
            schedule: queue.schedule().clone(),
            station: queue.station().clone(),
            has_busy_periods: queue.features().all(|(feature, _)| feature.keeps_busy_periods())
                && !matches!(custom, Some(CustomPolicy::Pool(_))),
            custom,
            traffic: Traffic::new(queue),
            points: Points::new(&scenario.measure, speed, histogram_bits(classes.len(), tallies)),
            seed: scenario.run.seed,
            slack: TIE * services.fold(f64::INFINITY, f64::min),
            windows,
            speed,
            times: Deadlines::new(queue.station().losses()),
        };
        prepared.points.waits =
            prepared.facts().is_none_or(|facts| facts.waiting != Waiting::Never);
        if prepared.conditioning() == Conditioning::Band {
            let sizes = prepared.points.sizes.iter();
            prepared.points.bands = sizes.map(|&size| Band::around(size, queue)).collect();
        }
        prepared
    }

    pub fn classes(&self) -> usize {
        self.schedule.shares().len()
    }

    pub fn facts(&self) -> Option<PolicyFacts> {
        self.custom.is_none().then(|| self.schedule.facts())
    }

    pub fn conditioning(&self) -> Conditioning {
        match self.facts().filter(|facts| !facts.uses_sizes) {
            // With a timeout or a speed-up, a job's time in service is not just its service time.
            Some(facts) if facts.is_non_preemptive() && self.has_busy_periods => Conditioning::Wait,
            Some(_) => Conditioning::Attained,
            None => Conditioning::Band,
        }
    }

    /// The amounts of service at which a job is reported on its way.
    pub fn marks(&self) -> &[f64] {
        if self.conditioning() == Conditioning::Attained { &self.points.sizes } else { &[] }
    }

    pub fn setup(&self) -> Setup<'_> {
        Setup { schedule: &self.schedule, pool: self.station.pool(), speed: self.speed }
    }

    /// How many jobs can be present without any backlog: one for each server and each user.
    pub fn standing_jobs(&self) -> u64 {
        let users = self.traffic.closed_classes().map(|(_, closed)| closed.users);
        self.station.pool().servers() + users.sum::<u64>()
    }

    pub fn collector(&self) -> WindowCollector<'_> {
        WindowCollector::new(&self.points, self.classes(), self.windows.len().max(1))
    }

    pub fn empty_tally(&self) -> Tally {
        self.points.empty_tally(self.classes())
    }

    /// A pool under `fcfs` that is empty at the time `start`.
    pub fn recursion(&self, name: &[u64], start: f64) -> Fcfs<'_> {
        let feed = RandomFeed::new(&self.traffic, &self.times, Self::streams(name), start);
        Fcfs::new(
            feed,
            &self.points,
            (self.classes(), self.station.pool().servers()),
            self.slack,
            start,
        )
    }

    /// The streams of a [`RandomFeed`].
    pub fn streams(name: &[u64]) -> [Random; 3] {
        [Purpose::Jobs, Purpose::Deadlines, Purpose::Users]
            .map(|purpose| Random::new(purpose, name))
    }

    /// A path of the second engine that is empty at the time `start`.
    pub fn path<'a, 'b>(
        &'a self,
        traffic: &'a Traffic,
        name: &[u64],
        start: f64,
        collector: &'b mut WindowCollector<'a>,
        advance: Advance<'b>,
    ) -> Path<'a, 'b, RandomFeed<'a>> {
        let choices = Random::new(Purpose::Choices, name);
        let rule = match &self.custom {
            Some(CustomPolicy::Pool(make)) => AnyRule::Other(make(choices)),
            _ => pool::built_in(self.setup(), choices),
        };
        let mut engine = pool::Engine::new(&self.station, self.marks(), self.slack);
        engine.system.now = start.into();
        let feed = RandomFeed::new(traffic, &self.times, Self::streams(name), start);
        Path::new(engine, rule, feed, collector, advance, MOST_PRESENT + self.standing_jobs())
    }
}
