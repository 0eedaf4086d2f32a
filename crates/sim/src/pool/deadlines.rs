//! How long each arriving job will wait for its start (its patience) and for its end (its timeout).

use fairq_model::{Delay, Losses};

use super::engine::Entrant;
use crate::source::{Innovation, RandomTime, SharedTables};
use crate::{Job, Random};

/// The patience and the timeout of each class, prepared for sampling.
#[derive(Debug, Clone)]
pub(crate) enum Deadlines {
    /// None of them is random. One that a class does not have is infinite.
    Fixed(Vec<[f64; 2]>),
    Random(Vec<[Option<RandomTime>; 2]>),
}

impl Deadlines {
    pub fn new(losses: &[Losses]) -> Self {
        let tables = &mut SharedTables::new(losses.len());
        let mut time =
            |delay: &Option<Delay>| Some(RandomTime::new(delay.as_ref()?.distribution(), tables));
        let times: Vec<_> =
            losses.iter().map(|class| [time(&class.patience), time(&class.timeout)]).collect();
        let fixed = |time: &Option<RandomTime>| {
            time.as_ref().map_or(Some(f64::INFINITY), RandomTime::fixed)
        };
        let all_fixed =
            times.iter().map(|[patience, timeout]| Some([fixed(patience)?, fixed(timeout)?]));
        all_fixed.collect::<Option<_>>().map_or(Self::Random(times), Self::Fixed)
    }

    /// Both are drawn even for a job that will not need them, so that no policy disturbs `random`.
    #[inline(always)]
    pub fn entrant(&self, job: Job, random: &mut Random) -> Entrant {
        let [patience, timeout] = match self {
            Self::Fixed(times) => times[job.class()],
            Self::Random(times) => times[job.class()]
                .each_ref()
                .map(|time| time.as_ref().map_or(f64::INFINITY, |it| it.draw(random))),
        };
        Entrant { job, patience, timeout, innovation: Innovation::default() }
    }
}
