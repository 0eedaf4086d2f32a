//! The generator PCG64 DXSM (O'Neill 2014), which makes its words a buffer at a time.
//!
//! The words are those of rand_pcg's `Pcg64Dxsm`. That makes them one by one, at five
//! multiplications each. Here eight lanes each jump eight steps of the same sequence.

use std::convert::Infallible;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u64x8};
use rand::TryRng;
use rand::rand_core::utils::fill_bytes_via_next_word;

use crate::instructions;

const MULTIPLIER: u64 = 0xda94_2042_e4dd_58b5;
/// Enough to make the cost of starting the lanes small, in a sixteenth of a first-level cache.
const WORDS: usize = 256;
const LANES: usize = 8;

#[derive(Debug, Clone)]
pub(crate) struct Generator {
    /// The state after the last of `words`.
    state: u128,
    increment: u128,
    words: [u64; WORDS],
    used: usize,
}

impl Generator {
    pub fn new(state: u128, stream: u128) -> Self {
        let increment = stream << 1 | 1;
        let state = step(state.wrapping_add(increment), increment);
        Self { state, increment, words: [0; WORDS], used: WORDS }
    }

    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        if self.used >= WORDS {
            self.refill();
            self.used = 0;
        }
        self.used += 1;
        self.words[self.used - 1]
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self) {
        dispatch!(instructions::level(), simd => self.refill_with(simd));
    }

    #[inline(always)]
    fn refill_with<S: Simd>(&mut self, simd: S) {
        // Narrow vectors multiply long integers more slowly than the scalar unit does.
        if S::u64s::LEN < 4 {
            let mut state = self.state;
            for word in &mut self.words {
                let (high, low) = ((state >> 64) as u64, state as u64);
                let mixed = (high ^ high >> 32).wrapping_mul(MULTIPLIER);
                (*word, state) =
                    ((mixed ^ mixed >> 48).wrapping_mul(low | 1), step(state, self.increment));
            }
            self.state = state;
            return;
        }
        let mut states = [self.state; LANES];
        (1..LANES).for_each(|lane| states[lane] = step(states[lane - 1], self.increment));
        let (multiplier, increment) = const { Jump::of(LANES) }.terms(self.increment);
        let mut high = u64x8::from_fn(simd, |lane| (states[lane] >> 64) as u64);
        let mut low = u64x8::from_fn(simd, |lane| states[lane] as u64);
        for words in self.words.chunks_exact_mut(LANES) {
            let mixed = (high ^ high >> 32) * MULTIPLIER;
            ((mixed ^ mixed >> 48) * (low | 1)).store_slice(words);
            let (upper, lower) = wide_product(low, multiplier as u64, increment as u64);
            high = high * multiplier as u64
                + (low * (multiplier >> 64) as u64 + (increment >> 64) as u64 + upper);
            low = lower;
        }
        let (multiplier, increment) = const { Jump::of(WORDS) }.terms(self.increment);
        self.state = self.state.wrapping_mul(multiplier).wrapping_add(increment);
    }
}

/// Several steps at once: what they multiply the state by, and what they multiply the increment by.
struct Jump(u128, u128);

impl Jump {
    const fn of(mut steps: usize) -> Self {
        let mut jump = Self(1, 0);
        while steps > 0 {
            (jump, steps) = (Self(step(jump.0, 0), step(jump.1, 1)), steps - 1);
        }
        jump
    }

    /// The multiplier and the increment of one step that goes as far.
    fn terms(self, increment: u128) -> (u128, u128) {
        (self.0, self.1.wrapping_mul(increment))
    }
}

#[inline(always)]
const fn step(state: u128, increment: u128) -> u128 {
    state.wrapping_mul(MULTIPLIER as u128).wrapping_add(increment)
}

/// The upper and lower words of `a * b + c`, by long multiplication in half words.
#[inline(always)]
fn wide_product<S: Simd>(a: u64x8<S>, b: u64, c: u64) -> (u64x8<S>, u64x8<S>) {
    const HALF: u64 = u32::MAX as u64;
    let lowest = (a & HALF) * (b & HALF) + (c & HALF);
    let first = (a >> 32) * (b & HALF) + (lowest >> 32) + (c >> 32);
    let second = (a & HALF) * (b >> 32) + (first & HALF);
    ((a >> 32) * (b >> 32) + (first >> 32) + (second >> 32), second << 32 | lowest & HALF)
}

impl TryRng for Generator {
    type Error = Infallible;

    #[inline(always)]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.word() as u32)
    }

    #[inline(always)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.word())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, RngExt, SeedableRng};
    use rand_pcg::Pcg64Dxsm;

    use super::*;
    use crate::Instructions;

    #[test]
    fn every_instruction_set_gives_the_words_of_rand_pcg() {
        let mut seeds = Pcg64Dxsm::seed_from_u64(1);
        let random = (0..20).map(|_| (seeds.random(), seeds.random()));
        for (state, stream) in [(0, 0), (u128::MAX, u128::MAX)].into_iter().chain(random) {
            for set in Instructions::available() {
                let (mut ours, mut theirs) =
                    (Generator::new(state, stream), Pcg64Dxsm::new(state, stream));
                for _ in 0..3 {
                    dispatch!(set.level, simd => ours.refill_with(simd));
                    assert_eq!(ours.words, [0; WORDS].map(|_| theirs.next_u64()), "{}", set.name);
                }
            }
        }
    }
}
