//! Items in order of a computed key, where ties go to the earlier arrival.

use std::collections::BTreeMap;

use crate::real::{Real, Wide};

/// A key, then the order of arrival.
pub(super) type Rank = (Wide, u64);

pub(super) struct Ranking<T> {
    pub items: BTreeMap<Rank, T>,
    arrivals: u64,
}

impl<T> Default for Ranking<T> {
    fn default() -> Self {
        Self { items: BTreeMap::new(), arrivals: 0 }
    }
}

impl<T> Ranking<T> {
    /// Adds a newcomer whose key has the rounding error of numbers as large as `scale`.
    ///
    /// Keys such as 0.1 + 0.2 and 0.3 are meant to tie, so it goes behind any that close.
    pub fn push(&mut self, key: Wide, scale: f64, item: T) {
        let close = self.items.range((key, 0)..=(key.plus(1e-11 * scale), u64::MAX)).next_back();
        let key = close.map_or(key, |((tied, _), _)| *tied);
        self.arrivals += 1;
        self.items.insert((key, self.arrivals), item);
    }
}
