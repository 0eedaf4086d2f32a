//! Named random streams.

use rand::RngExt;
use rand::distr::Open01;

use crate::generator::Generator;
use crate::ziggurat::{ZIGGURAT, Ziggurat};

/// What a stream is used for. Policies have their own, so that all of them see the same jobs.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Purpose {
    Jobs = 1,
    Choices = 2,
    Pilot = 3,
    /// The patience and the timeouts of open jobs.
    Deadlines = 4,
    /// Everything about the jobs of closed classes.
    Users = 5,
    /// A policy's choices in the busy periods that vector lanes serve.
    Lanes = 6,
}

/// A reproducible stream of random numbers for a policy's own choices.
#[derive(Debug, Clone)]
pub struct Random {
    pub(crate) generator: Generator,
    ziggurat: &'static Ziggurat,
}

/// The finaliser of SplitMix64 (Steele, Lea and Flood 2014).
fn scramble(word: u64) -> u64 {
    let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

impl Random {
    /// State and increment are both hashed from `name`: generators that differ in only one of
    /// them are correlated.
    pub(crate) fn new(purpose: Purpose, name: &[u64]) -> Self {
        let [a, b, c, d] = [0, 1, 2, 3].map(|lane| {
            let start = scramble(purpose as u64 * 4 + lane);
            u128::from(name.iter().fold(start, |hash, &part| scramble(hash ^ part)))
        });
        Self { generator: Generator::new(a << 64 | b, c << 64 | d), ziggurat: &ZIGGURAT }
    }

    /// A uniform number in `[0, 1)`.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.generator.random()
    }

    /// A uniform number in `(0, 1)`, which has a finite logarithm.
    #[inline]
    pub(crate) fn open_uniform(&mut self) -> f64 {
        self.generator.sample(Open01)
    }

    /// An exponential number of mean 1.
    #[inline(always)]
    pub(crate) fn exponential(&mut self) -> f64 {
        self.ziggurat.draw(&mut self.generator)
    }

    /// A uniform index below `count`.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        self.split(count).0
    }

    /// A uniform index below `count`, and the random bits that drawing it left over.
    #[inline]
    pub(crate) fn split(&mut self, count: usize) -> (usize, u64) {
        let wide = u128::from(self.generator.word()) * count as u128;
        ((wide >> 64) as usize, wide as u64)
    }
}
