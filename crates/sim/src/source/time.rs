//! Drawing a length of time.

use fairq_model::Distribution;
use fairq_model::distribution::Law;

use super::mixture::Mixture;
use super::tables::SharedTables;
use crate::Random;

/// A gap, a deadline, a think time or a service time, prepared for sampling.
#[derive(Debug, Clone)]
pub(crate) struct RandomTime(Option<(Distribution, Mixture)>);

impl RandomTime {
    /// With no `law`, the time is always 0.
    pub fn new(law: Option<&Distribution>, tables: &mut SharedTables) -> Self {
        Self(law.map(|law| (law.clone(), Mixture::new([(0, 1.0, law.clone())], tables))))
    }

    #[inline]
    pub fn draw(&self, random: &mut Random) -> f64 {
        self.0.as_ref().map_or(0.0, |(_, mixture)| mixture.draw(random).1)
    }

    /// Its value, if it has only one.
    pub fn fixed(&self) -> Option<f64> {
        let (least, most) = self.0.as_ref().map_or((0.0, 0.0), |(law, _)| law.support());
        (least == most).then_some(least)
    }

    /// What is left of such a time at an instant picked at random: a stationary start.
    pub fn residual(&self, random: &mut Random) -> f64 {
        let Some((law, _)) = &self.0 else { return 0.0 };
        // It has no memory, and a draw is a thousand times quicker than the search below.
        if matches!(law.law(), Law::Exponential(_)) {
            return self.draw(random);
        }
        let level = random.uniform() * law.mean();
        if level <= law.support().0 { level } else { law.least(|x| law.capped_mean(x) >= level) }
    }
}
