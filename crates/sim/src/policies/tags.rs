//! Priority queues of the jobs in service, by finish tag.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use ordered_float::OrderedFloat;

use crate::instructions;
use crate::real::{Real, Wide, greater, lesser};

/// Slots, least tag first. Slots whose tags tie finish together, so their order is free.
pub(super) trait Tags: Default {
    type Tag: Real;

    fn push(&mut self, tag: Self::Tag, slot: usize);

    /// The least tag; there must be one.
    fn least(&self) -> Self::Tag;

    /// Removes the least tag, and gives its slot.
    fn pop(&mut self) -> usize;
}

/// A binary heap of exact tags.
#[derive(Default)]
pub(super) struct WideTags(BinaryHeap<Reverse<(Wide, usize)>>);

impl Tags for WideTags {
    type Tag = Wide;

    fn push(&mut self, tag: Wide, slot: usize) {
        self.0.push(Reverse((tag, slot)));
    }

    fn least(&self) -> Wide {
        self.0.peek().map_or(Wide::INFINITY, |Reverse((tag, _))| *tag)
    }

    fn pop(&mut self) -> usize {
        self.0.pop().map_or(0, |Reverse((_, slot))| slot)
    }
}

/// A key with at most this many below it is put in its place by scalar instructions.
const NEAR: usize = 8;
/// Beyond this many keys, few are near, and asking costs more than it saves.
const DEEP: usize = 4 * NEAR;
/// Vectors of keys that are moved between two branches.
const STRIDE: usize = 8;
/// The infinities before the keys: a stride of the widest vectors.
const PADDING: usize = 8 * STRIDE;
/// Slots below this fit in a key, at the cost of 9 of its 53 bits.
const SLOTS: usize = 512;

/// Infinities, and then keys in descending order. No vector of them straddles two cache lines.
#[repr(align(64))]
struct Keys([f64; PADDING + SLOTS]);

/// A sorted array that is updated with `min` and `max` in place of branches.
///
/// Mispredicted branches are what a heap spends its time on. Each key here is a tag with the slot
/// in its lowest bits, so sorting moves one float per job. Jobs in slots that do not fit go to a
/// heap, which keeps the cost logarithmic.
pub(super) struct QuickTags {
    keys: Keys,
    /// The place of the least key.
    last: usize,
    /// The least of all tags. It is kept apart, so that the next event need not wait for an insertion.
    least: f64,
    level: Level,
    overflow: BinaryHeap<Reverse<(OrderedFloat<f64>, usize)>>,
}

impl Default for QuickTags {
    fn default() -> Self {
        Self {
            keys: Keys([f64::INFINITY; _]),
            last: PADDING - 1,
            least: f64::INFINITY,
            level: instructions::level(),
            overflow: BinaryHeap::new(),
        }
    }
}

impl QuickTags {
    #[cold]
    fn push_overflow(&mut self, tag: f64, slot: usize) {
        self.least = lesser(tag, self.least);
        self.overflow.push(Reverse((tag.into(), slot)));
    }

    #[cold]
    fn pop_overflow(&mut self) -> usize {
        self.overflow.pop().map_or(0, |Reverse((_, slot))| slot)
    }
}

impl Keys {
    /// Inserts `key`, when the place `last` is free and at most [`NEAR`] keys are less.
    #[inline(always)]
    fn insert_near(&mut self, key: f64, last: usize) {
        let (window, mut held) = (&mut self.0[last - NEAR..=last], 0.0);
        for place in (1..=NEAR).rev() {
            let before = window[place - 1];
            window[place] = greater(lesser(before, key), held);
            held = before;
        }
    }

    /// The same for any key.
    #[inline(always)]
    fn insert_far<S: Simd>(&mut self, simd: S, key: f64, last: usize) {
        let width = S::f64s::LEN;
        let mut first = last / width * width;
        let is_free = S::f64s::from_fn(simd, |lane| lane as f64).simd_ge((last - first) as f64);
        let top = S::f64s::from_slice(simd, &self.0[first..first + width]);
        let mut held = is_free.select(S::f64s::splat(simd, 0.0), top);
        loop {
            let window = &mut self.0[first - STRIDE * width..first + width];
            for vector in (0..STRIDE).rev() {
                let before = S::f64s::from_slice(simd, &window[vector * width..][..width]);
                let shifted = match width {
                    8 => before.slide::<7>(held),
                    4 => before.slide::<3>(held),
                    _ => before.slide::<1>(held),
                };
                shifted
                    .min(key)
                    .max(held)
                    .store_slice(&mut window[(vector + 1) * width..][..width]);
                held = before;
            }
            if window[width - 1] >= key {
                return;
            }
            first -= STRIDE * width;
        }
    }
}

impl Tags for QuickTags {
    type Tag = f64;

    #[inline(always)]
    fn push(&mut self, tag: f64, slot: usize) {
        if slot >= SLOTS {
            return self.push_overflow(tag, slot);
        }
        let key = f64::from_bits(tag.to_bits() & !(SLOTS as u64 - 1) | slot as u64);
        (self.last, self.least) = (self.last + 1, lesser(key, self.least));
        let Self { keys, last, level, .. } = self;
        if *last < PADDING + DEEP && keys.0[*last - NEAR] >= key {
            keys.insert_near(key, *last);
        } else {
            dispatch!(*level, simd => keys.insert_far(simd, key, *last));
        }
    }

    #[inline(always)]
    fn least(&self) -> f64 {
        self.least
    }

    #[inline(always)]
    fn pop(&mut self) -> usize {
        let slot = if self.least < self.keys.0[self.last] {
            self.pop_overflow()
        } else {
            self.last -= 1;
            self.least.to_bits() as usize % SLOTS
        };
        self.least = self.keys.0[self.last];
        if let Some(Reverse((tag, _))) = self.overflow.peek() {
            self.least = lesser(**tag, self.least);
        }
        slot
    }
}

#[test]
fn every_instruction_set_keeps_the_tags_in_order_at_every_depth() {
    for set in crate::Instructions::available() {
        let (mut quick, mut heap) =
            (QuickTags { level: set.level, ..QuickTags::default() }, WideTags::default());
        let (mut random, mut slots) =
            (crate::Random::new(crate::random::Purpose::Pilot, &[1]), super::Slots::default());
        // The queue grows past `SLOTS` and empties again, several times.
        for step in 0..30_000 {
            if slots.is_empty() || random.uniform() < [0.6, 0.35][step / 5000 % 2] {
                let (tag, slot) = (random.uniform(), slots.insert(()));
                quick.push(tag, slot);
                heap.push(tag.into(), slot);
            } else {
                let slot = heap.pop();
                assert_eq!(quick.pop(), slot, "{}", set.name);
                slots.release(slot);
            }
        }
    }
}
