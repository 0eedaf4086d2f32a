//! Priority queues of the jobs in service, by finish tag.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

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

/// How many keys are moved between two branches.
const STRIDE: usize = 8;
/// Slots below this fit in a key, at the cost of 9 of its 53 bits.
const SLOTS: usize = 512;

/// A sorted array that is updated with `min` and `max` in place of branches.
///
/// Mispredicted branches are what a heap spends its time on. Each key here is a tag with the slot
/// in its lowest bits, so sorting moves one float per job. Jobs in slots that do not fit go to a
/// heap, which keeps the cost logarithmic.
pub(super) struct QuickTags {
    /// Infinities, then the keys, descending to `last`.
    keys: [f64; STRIDE + SLOTS],
    last: usize,
    overflow: BinaryHeap<Reverse<(OrderedFloat<f64>, usize)>>,
}

impl Default for QuickTags {
    fn default() -> Self {
        Self {
            keys: [f64::INFINITY; STRIDE + SLOTS],
            last: STRIDE - 1,
            overflow: BinaryHeap::new(),
        }
    }
}

impl QuickTags {
    /// The least tag of the heap, if it is also the least of all.
    #[inline(always)]
    fn overflowed_least(&self) -> Option<f64> {
        let Reverse((tag, _)) = self.overflow.peek()?;
        (**tag < self.keys[self.last]).then_some(**tag)
    }

    #[cold]
    fn push_overflow(&mut self, tag: f64, slot: usize) {
        self.overflow.push(Reverse((tag.into(), slot)));
    }

    #[cold]
    fn pop_overflow(&mut self) -> usize {
        self.overflow.pop().map_or(0, |Reverse((_, slot))| slot)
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
        self.last += 1;
        let (mut end, mut held) = (self.last, 0.0);
        loop {
            let window = &mut self.keys[end - STRIDE..=end];
            for place in (1..=STRIDE).rev() {
                let before = window[place - 1];
                window[place] = greater(lesser(before, key), held);
                held = before;
            }
            if held >= key {
                return;
            }
            end -= STRIDE;
            if end < STRIDE {
                return;
            }
        }
    }

    #[inline(always)]
    fn least(&self) -> f64 {
        self.overflowed_least().unwrap_or(self.keys[self.last])
    }

    #[inline(always)]
    fn pop(&mut self) -> usize {
        if self.overflowed_least().is_some() {
            return self.pop_overflow();
        }
        self.last -= 1;
        self.keys[self.last + 1].to_bits() as usize % SLOTS
    }
}
