//! A piecewise-constant rate for a Poisson process, with the pieces chosen by penalised likelihood.
//!
//! The model is that of Bayesian Blocks (Scargle, Norris, Jackson and Chiang 2013): time is cut into
//! cells, one around each event, and a block is a run of cells with one rate. Their dynamic program
//! takes quadratic time. Here the two neighbours whose merger loses the least likelihood are merged
//! again and again. That takes O(n log n), and need not find the very best partition.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// With more events than this, each cell holds several. It is a choice that bounds the time taken.
const MOST_CELLS: usize = 100_000;

/// A stretch of time with one rate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Block {
    /// When it begins.
    pub from: f64,
    /// When it ends.
    pub to: f64,
    /// The events in it.
    pub events: f64,
}

impl Block {
    /// Events per unit time.
    pub fn rate(&self) -> f64 {
        self.events / (self.to - self.from)
    }

    /// The log-likelihood of its events at that rate.
    pub fn log_likelihood(&self) -> f64 {
        self.events * (libm::log(self.rate()) - 1.0)
    }

    fn merged(&self, next: &Self) -> Self {
        Self { to: next.to, events: self.events + next.events, ..*self }
    }
}

/// At most `most` blocks that cover 0 to `span`, in which each edge adds more than `penalty` to the
/// log-likelihood. `times` ascend within that range, and there is at least one.
pub fn blocks(times: &[f64], span: f64, penalty: f64, most: usize) -> Vec<Block> {
    // A doubly linked list. A merger keeps the place of the first cell, and empties the second.
    let mut cells: Vec<Option<Block>> = cells(times, span).into_iter().map(Some).collect();
    let mut count = cells.len();
    let mut before: Vec<Option<usize>> = (0..count).map(|cell| cell.checked_sub(1)).collect();
    let mut after: Vec<Option<usize>> =
        (1..=count).map(|next| (next < count).then_some(next)).collect();
    // The heap's entry for a merger: the likelihood lost, as bits, which sort as the floats do.
    let loss = |cells: &[Option<Block>], first: usize, second: Option<usize>| {
        let (a, b) = (cells[first]?, cells[second?]?);
        let loss = a.log_likelihood() + b.log_likelihood() - a.merged(&b).log_likelihood();
        Some(Reverse((loss.max(0.0).to_bits(), first)))
    };
    let mut edges: BinaryHeap<_> =
        (0..count).filter_map(|it| loss(&cells, it, after[it])).collect();
    while let Some(edge @ Reverse((bits, first))) = edges.pop() {
        // An entry is stale once either of its cells has been merged.
        let is_current = loss(&cells, first, after[first]) == Some(edge);
        let Some(second) = after[first].filter(|_| is_current) else { continue };
        if f64::from_bits(bits) > penalty && count <= most {
            break;
        }
        cells[first] = cells[first].zip(cells[second].take()).map(|(a, b)| a.merged(&b));
        (after[first], count) = (after[second], count - 1);
        if let Some(next) = after[first] {
            before[next] = Some(first);
        }
        edges.extend(
            before[first].into_iter().chain([first]).filter_map(|it| loss(&cells, it, after[it])),
        );
    }
    cells.into_iter().flatten().collect()
}

/// The cells around the events, each ending halfway to the next event.
fn cells(times: &[f64], span: f64) -> Vec<Block> {
    let each = times.len().div_ceil(MOST_CELLS) as f64;
    let (mut cells, mut open) = (Vec::new(), Block { from: 0.0, to: span, events: 1.0 });
    for pair in times.windows(2) {
        let edge = pair[0].midpoint(pair[1]);
        if open.events >= each && pair[0] < edge && edge < pair[1] {
            cells.push(Block { to: edge, ..open });
            open = Block { from: edge, to: span, events: 0.0 };
        }
        open.events += 1.0;
    }
    cells.push(open);
    cells
}

#[test]
fn steps_in_the_rate_are_found_and_no_event_is_lost() {
    let stretch =
        |from: f64, rate: f64| (0..(100.0 * rate) as u32).map(move |n| from + f64::from(n) / rate);
    let times: Vec<f64> = [(0.0, 1.0), (100.0, 8.0), (200.0, 2.0)]
        .into_iter()
        .flat_map(|it| stretch(it.0, it.1))
        .collect();
    let found = blocks(&times, 300.0, 10.0, 100);
    assert_eq!(found.len(), 3);
    for (block, (from, rate)) in found.iter().zip([(0.0, 1.0), (100.0, 8.0), (200.0, 2.0)]) {
        assert!(
            (block.from - from).abs() < 1.0 && (block.rate() / rate - 1.0).abs() < 0.02,
            "{block:?}"
        );
    }
    assert_eq!(blocks(&times, 300.0, 10.0, 1), [Block { from: 0.0, to: 300.0, events: 1100.0 }]);
    assert_eq!(blocks(&[0.0, 0.0, 1.0, 1.0], 1.0, 0.0, 9).len(), 1);
}
