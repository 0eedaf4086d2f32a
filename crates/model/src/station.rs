//! The servers, the room for jobs, and how long jobs are willing to stay.

use std::sync::Arc;

use crate::number::brief;
use crate::{Delay, Feature, Invalid};

/// The speed-up is kept as a table, with an entry for each server.
const MAX_SERVERS: u64 = 1_000_000;
/// A speed multiplies a capacity, so its range is narrower than that of other magnitudes.
const SPEEDS: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

/// The total speed of the servers, in units of one server's capacity, when `n` of them are busy.
#[derive(Clone)]
pub struct Speedup(Arc<dyn Fn(f64) -> Option<f64> + Send + Sync>);

impl Speedup {
    /// From a function of `n`, which is called once for each number of servers.
    pub fn from_fn(speed: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Arc::new(move |n| Some(speed(n))))
    }

    /// From pairs of `n` and the speed there, joined by straight lines.
    ///
    /// # Errors
    ///
    /// If the values of `n` do not ascend.
    pub fn from_points(points: Vec<(f64, f64)>) -> Result<Self, Invalid> {
        if !points.is_sorted_by(|before, after| before.0 < after.0) {
            let cause = "the numbers of servers in `speedup` do not ascend";
            return Err(Invalid::new("speedup", cause, "write it like [[1, 1], [64, 22]]"));
        }
        Ok(Self(Arc::new(move |n| {
            let next = points.partition_point(|point| point.0 < n);
            let (high, at_high) = *points.get(next)?;
            if high == n {
                return Some(at_high);
            }
            let (low, at_low) = points[next.checked_sub(1)?];
            Some(at_low + (at_high - at_low) * (n - low) / (high - low))
        })))
    }

    fn table(&self, servers: u64) -> Result<Vec<f64>, Invalid> {
        let speed = |n: u64| match (self.0)(n as f64) {
            Some(speed) if SPEEDS.contains(&speed) => Ok(speed),
            Some(speed) => Err(Invalid::new(
                "speedup",
                format!("`speedup` is {} at n = {n}", brief(speed)),
                format!("make it a finite number above 0 for each n from 1 to {servers}"),
            )),
            None => Err(Invalid::new(
                "speedup",
                format!("the points of `speedup` do not cover n = {n}"),
                format!("give points from n = 1 to n = {servers}, the number of servers"),
            )),
        };
        (1..=servers).map(speed).collect()
    }
}

impl PartialEq for Speedup {
    /// Functions cannot be compared, so only copies of one speed-up are equal.
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for Speedup {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Speedup")
    }
}

/// Identical servers. A job never uses more than one.
#[derive(Debug, Clone)]
pub struct Pool {
    servers: u64,
    /// As given, so that the number of servers can be changed.
    speedup: Option<Speedup>,
    /// The total speed with 1, 2, ... busy; `None` if that is their number.
    speeds: Option<Arc<[f64]>>,
}

impl Default for Pool {
    fn default() -> Self {
        Self { servers: 1, speedup: None, speeds: None }
    }
}

impl PartialEq for Pool {
    fn eq(&self, other: &Self) -> bool {
        self.servers == other.servers && self.speeds == other.speeds
    }
}

impl Pool {
    /// This many servers. With no `speedup`, each has its full speed however many are busy.
    ///
    /// # Errors
    ///
    /// If `servers` is 0 or over a million, or `speedup` is not positive at some number of them.
    pub fn new(servers: u64, speedup: Option<Speedup>) -> Result<Self, Invalid> {
        if !(1..=MAX_SERVERS).contains(&servers) {
            let cause = format!("`servers` cannot be {servers}");
            return Err(Invalid::new("servers", cause, "give a count from 1 to 1,000,000"));
        }
        let speeds = speedup.as_ref().map(|speedup| speedup.table(servers)).transpose()?;
        let is_curved =
            |speeds: &Vec<f64>| speeds.iter().zip(1_u32..).any(|(&it, n)| it != f64::from(n));
        Ok(Self { servers, speedup, speeds: speeds.filter(is_curved).map(Arc::from) })
    }

    /// How many servers there are.
    pub fn servers(&self) -> u64 {
        self.servers
    }

    /// The total speed with `busy` servers busy, in units of one server's capacity. More than there
    /// are count as all of them.
    #[inline]
    pub fn speed(&self, busy: u64) -> f64 {
        match (&self.speeds, busy.min(self.servers)) {
            (Some(speeds), busy @ 1..) => speeds[busy as usize - 1],
            (_, busy) => busy as f64,
        }
    }

    /// The total speed with every server busy.
    pub fn full_speed(&self) -> f64 {
        self.speed(self.servers)
    }

    /// Whether each server has its full speed however many are busy.
    pub fn is_linear(&self) -> bool {
        self.speeds.is_none()
    }

    /// The greatest speed that one job can have, over that of a lone job.
    #[doc(hidden)]
    pub fn fastest_job(&self) -> f64 {
        self.range([1, u64::MAX], |busy, speed| speed / busy).1 / self.speed(1)
    }

    /// The least and the greatest of `of(n, speed(n))`, with `n` from `fewest` to `most` busy.
    pub(crate) fn range(&self, [fewest, most]: [u64; 2], of: fn(f64, f64) -> f64) -> (f64, f64) {
        let [fewest, most] = [fewest, most].map(|busy| busy.clamp(1, self.servers));
        // With a linear speed-up, the extremes lie at the ends.
        let step = if self.is_linear() { (most - fewest).max(1) } else { 1 };
        let values = (fewest..=most).step_by(step as usize).map(|n| of(n as f64, self.speed(n)));
        values.fold((f64::INFINITY, 0.0), |(least, greatest), it| (it.min(least), it.max(greatest)))
    }

    /// The speed-up as it was given, which also holds for other numbers of servers.
    #[doc(hidden)]
    pub fn given_speedup(&self) -> Option<Speedup> {
        self.speedup.clone()
    }
}

/// The ways in which a job of one class can be lost.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Losses {
    /// A job that finds this many of its class present is rejected.
    pub max_present: Option<u64>,
    /// A job leaves if its service has not begun by then.
    pub patience: Option<Delay>,
    /// A job leaves if it is not done by then.
    pub timeout: Option<Delay>,
}

/// Everything about a queue that is neither its traffic nor its policy.
#[derive(Debug, Clone, PartialEq)]
pub struct Station {
    pool: Pool,
    max_present: Option<u64>,
    losses: Vec<Losses>,
}

impl Station {
    /// One server with unlimited room, for this many classes whose jobs never give up.
    pub fn plain(classes: usize) -> Self {
        Self { pool: Pool::default(), max_present: None, losses: vec![Losses::default(); classes] }
    }

    /// `pool` with room for `max_present` jobs in all, and the `losses` of each class.
    ///
    /// # Errors
    ///
    /// If a `max_present` is 0, or a timeout is always 0.
    pub fn new(pool: Pool, max_present: Option<u64>, losses: Vec<Losses>) -> Result<Self, Invalid> {
        let no_room = || {
            let remedy = "give 1 or more: it counts the jobs in service too";
            Invalid::new("max_present", "a `max_present` of 0 would reject every job", remedy)
        };
        for (class, losses) in losses.iter().enumerate() {
            if losses.max_present == Some(0) {
                return Err(no_room().in_class(class));
            }
            if losses.timeout.as_ref().is_some_and(|timeout| timeout.mean() == 0.0) {
                let (cause, remedy) =
                    ("a `timeout` of 0 would lose every job", "leave it out for no timeout");
                return Err(Invalid::new("timeout", cause, remedy).in_class(class));
            }
        }
        if max_present == Some(0) { Err(no_room()) } else { Ok(Self { pool, max_present, losses }) }
    }

    /// The servers.
    pub fn pool(&self) -> &Pool {
        &self.pool
    }

    /// The most jobs of all classes together that can be present.
    pub fn max_present(&self) -> Option<u64> {
        self.max_present
    }

    /// How the jobs of each class can be lost, beyond [`Station::max_present`].
    pub fn losses(&self) -> &[Losses] {
        &self.losses
    }

    /// The most jobs of `class` that can be present, by its own room or that of all classes. It
    /// panics if `class` is out of range.
    pub fn room(&self, class: usize) -> Option<u64> {
        self.losses[class].max_present.into_iter().chain(self.max_present).min()
    }

    /// Whether any job can be rejected or give up.
    pub fn can_lose_jobs(&self) -> bool {
        self.max_present.is_some() || self.losses.iter().any(|it| *it != Losses::default())
    }

    /// Whether it is one server of constant speed that loses no job.
    pub fn is_plain(&self) -> bool {
        self.features().next().is_none() && !self.can_lose_jobs()
    }

    /// Its features, but for those of single classes.
    pub(crate) fn features(&self) -> impl Iterator<Item = Feature> + use<> {
        // Every field is named, so that one more cannot be added without a decision here.
        let Self { pool, max_present, losses: _ } = self;
        let features = [
            (pool.servers > 1).then_some(Feature::SeveralServers),
            (!pool.is_linear()).then_some(Feature::Speedup),
            max_present.map(|_| Feature::FiniteRoom),
        ];
        features.into_iter().flatten()
    }
}

#[test]
fn points_are_joined_by_lines_and_must_cover_every_number_of_servers() {
    let speedup = || Speedup::from_points(vec![(1.0, 1.0), (5.0, 3.0)]).ok();
    let pool = Pool::new(4, speedup()).unwrap();
    assert_eq!([0, 1, 2, 4, 9].map(|busy| pool.speed(busy)), [0.0, 1.0, 1.5, 2.5, 2.5]);
    assert!(Pool::new(6, speedup()).unwrap_err().cause.contains("n = 6"));
    assert!(Pool::new(3, Some(Speedup::from_fn(|n| n))).unwrap().is_linear());
}
