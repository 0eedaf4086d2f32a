//! The state space of a truncated chain and its generator, by breadth-first search.
//!
//! A [`State`] is an integer that packs the numbers of jobs. The search numbers the states as it finds
//! them, and then again by *level*, the number of jobs present. A move changes the level only a
//! little, so the generator is then banded, which makes elimination cheap.

use foldhash::HashMap;

use super::budget::Budget;
use super::linear::Generator;
use super::state::State;
use crate::framework::Outcome;

/// States found between two reports to the budget.
const BATCH: usize = 256;

/// The states of a chain, in order of level.
pub(super) struct Space {
    pub states: Vec<State>,
    /// The position of each in `states`.
    index: HashMap<State, u32>,
}

/// What the search needs to know of a chain, besides its moves.
pub(super) trait Shape {
    /// About how many moves leave a state.
    fn degree(&self) -> f64;
    /// The number of jobs in `state`.
    fn level(&self, state: State) -> usize;
}

/// What finding one state takes: about how many nanoseconds, and how many bytes with room for a
/// solver's vectors. These decide which chains are refused as too costly, and affect no value.
pub(super) fn cost_per_state(model: &impl Shape) -> (f64, f64) {
    (100.0 + 60.0 * model.degree(), 240.0 + 32.0 * model.degree())
}

impl Space {
    /// The states that `seeds` lead to without leaving those that are `kept`, and the generator.
    ///
    /// `moves` calls its second argument with each move from a state, and returns the rate of
    /// absorption. A move to a state that is not kept is a *leak*: the chain is no longer followed,
    /// and the caller counts that probability as error.
    pub fn explore(
        model: &impl Shape,
        seeds: impl IntoIterator<Item = State>,
        kept: impl Fn(State) -> bool,
        moves: impl Fn(State, &mut dyn FnMut(State, f64)) -> f64,
        budget: &mut Budget,
    ) -> Outcome<(Self, Generator)> {
        let mut space = Self { states: Vec::new(), index: HashMap::default() };
        for seed in seeds {
            space.insert(seed, &kept);
        }
        let (work, bytes) = cost_per_state(model);
        let (mut edges, mut exit, mut leak) = (Vec::new(), Vec::new(), Vec::new());
        // `states` is also the queue of the search: those past `exit.len()` are still to be visited.
        while let Some(&state) = space.states.get(exit.len()) {
            if exit.len() % BATCH == 0 {
                budget.check_memory(bytes * space.states.len() as f64)?;
                budget.spend(work * BATCH as f64)?;
            }
            let (from, mut leaked) = (exit.len() as u32, 0.0);
            exit.push(moves(state, &mut |to, rate| {
                if rate > 0.0 {
                    match space.insert(to, &kept) {
                        Some(to) => edges.push((from, to, rate)),
                        None => leaked += rate,
                    }
                }
            }));
            leak.push(leaked);
        }
        let (order, rank) = space.sort(model);
        for (from, to, _) in &mut edges {
            (*from, *to) = (rank[*from as usize], rank[*to as usize]);
        }
        let sorted = |rates: Vec<f64>| order.iter().map(|&old| rates[old as usize]).collect();
        Ok((space, Generator::new(&edges, sorted(exit), sorted(leak))))
    }

    /// The position of `state`, if it was reached.
    pub fn find(&self, state: State) -> Option<usize> {
        self.index.get(&state).map(|&index| index as usize)
    }

    /// The position of `state`, which is added if it is new; `None` if it is not `kept`.
    fn insert(&mut self, state: State, kept: impl Fn(State) -> bool) -> Option<u32> {
        self.index.get(&state).copied().or_else(|| {
            let index = kept(state).then_some(self.states.len() as u32)?;
            self.states.push(state);
            self.index.insert(state, index);
            Some(index)
        })
    }

    /// Sorts the states by level. Returns the old position of each, and the new one of each old one.
    fn sort(&mut self, model: &impl Shape) -> (Vec<u32>, Vec<u32>) {
        let keyed = |(&state, old)| (model.level(state) as u32, state, old);
        let mut sorted: Vec<(u32, State, u32)> = self.states.iter().zip(0..).map(keyed).collect();
        sorted.sort_unstable();
        let mut rank = vec![0; sorted.len()];
        for (new, &(_, state, old)) in sorted.iter().enumerate() {
            (self.states[new], rank[old as usize]) = (state, new as u32);
        }
        self.index.values_mut().for_each(|index| *index = rank[*index as usize]);
        (sorted.into_iter().map(|(_, _, old)| old).collect(), rank)
    }
}
