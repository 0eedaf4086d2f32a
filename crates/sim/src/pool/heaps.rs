//! Binary heaps from which any job can be removed.
//!
//! Slots are small numbers, so a plain array finds each job's place. The crates that offer removal
//! find it by hashing.

use super::system::Slot;
use crate::real::{Wide, precedes};

const ABSENT: u32 = u32::MAX;

/// Several heaps of slots, least key first. A slot is in at most one of them.
pub(super) struct Heaps {
    heaps: Vec<Vec<(Wide, Slot)>>,
    places: Vec<u32>,
}

impl Heaps {
    pub fn new(count: usize) -> Self {
        Self { heaps: vec![Vec::new(); count], places: Vec::new() }
    }

    #[inline(always)]
    pub fn len(&self, heap: usize) -> usize {
        self.heaps[heap].len()
    }

    #[inline(always)]
    pub fn least(&self, heap: usize) -> Option<(Wide, Slot)> {
        self.heaps[heap].first().copied()
    }

    #[inline(always)]
    pub fn push(&mut self, heap: usize, key: Wide, slot: Slot) {
        if self.places.len() <= slot {
            self.places.resize(slot + 1, ABSENT);
        }
        let items = &mut self.heaps[heap];
        items.push((key, slot));
        sift_up(items, &mut self.places, (key, slot));
    }

    /// Takes `slot` out of `heap`, and gives its key; `None` if it is in no heap.
    #[inline(always)]
    pub fn remove(&mut self, heap: usize, slot: Slot) -> Option<Wide> {
        let mut hole = std::mem::replace(self.places.get_mut(slot)?, ABSENT) as usize;
        let key = self.heaps[heap].get(hole)?.0;
        let last = self.heaps[heap].pop()?;
        let (items, places) = (&mut self.heaps[heap][..], &mut self.places[..]);
        if hole == items.len() {
            return Some(key);
        }
        // The hole sinks to a leaf first, as the last item nearly always belongs there.
        while let Some(&left) = items.get(2 * hole + 1) {
            let is_right = items.get(2 * hole + 2).is_some_and(|right| precedes(right.0, left.0));
            let child = 2 * hole + 1 + usize::from(is_right);
            (places[items[child].1], items[hole]) = (hole as u32, items[child]);
            hole = child;
        }
        sift_up(&mut items[..=hole], places, last);
        Some(key)
    }
}

/// Puts `item` in order in the heap `items`, whose last place is free.
#[inline(always)]
fn sift_up(items: &mut [(Wide, Slot)], places: &mut [u32], item: (Wide, Slot)) {
    let mut hole = items.len() - 1;
    while let Some(&parent) =
        items.get(hole.wrapping_sub(1) / 2).filter(|parent| precedes(item.0, parent.0))
    {
        (items[hole], places[parent.1]) = (parent, hole as u32);
        hole = (hole - 1) / 2;
    }
    (items[hole], places[item.1]) = (item, hole as u32);
}

#[test]
fn keys_come_out_in_order_after_removals_from_the_middle() {
    let key = |slot: usize| Wide::from((slot * 37 % 101) as f64);
    let mut heaps = Heaps::new(1);
    (0..101).for_each(|slot| heaps.push(0, key(slot), slot));
    (0..101).step_by(3).for_each(|slot| assert_eq!(heaps.remove(0, slot), Some(key(slot))));
    assert_eq!(heaps.remove(0, 3), None);
    let found = std::iter::from_fn(|| heaps.remove(0, heaps.least(0)?.1));
    let mut expected: Vec<_> = (0..101).filter(|slot| slot % 3 > 0).map(key).collect();
    expected.sort();
    assert_eq!(found.collect::<Vec<_>>(), expected);
}
