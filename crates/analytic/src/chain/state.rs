//! A state of a chain, packed in one integer so that a move is an addition.

/// The number of jobs in each place, with a [`Tag`] in the top bits.
pub(super) type State = u128;

pub(super) const EMPTY: State = 0;

/// With more places than this, only a nearly idle queue would have few enough states.
pub(super) const MAX_PLACES: usize = 24;

/// The low bits, which hold the counts. The other 32 hold the tag.
const COUNT_BITS: usize = 96;

/// Where the tagged job is. The counts include it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Tag {
    /// In this phase.
    Served(usize),
    /// Behind this many others that wait.
    Waiting(usize),
}

impl Tag {
    pub fn of(state: State) -> Self {
        let code = (state >> COUNT_BITS) as usize;
        code.checked_sub(MAX_PLACES).map_or(Self::Served(code), Self::Waiting)
    }

    /// The state with these `counts` and this tag.
    pub fn on(self, counts: State) -> State {
        let code = match self {
            Self::Served(phase) => phase,
            Self::Waiting(ahead) => MAX_PLACES + ahead,
        };
        counts | (code as State) << COUNT_BITS
    }
}

/// The counts without the tag.
pub(super) fn untagged(state: State) -> State {
    state & ((1 << COUNT_BITS) - 1)
}

/// How the bits of a [`State`] are divided among the places.
#[derive(Debug, Clone, Copy)]
pub(super) struct Packing {
    places: usize,
    bits: usize,
}

impl Packing {
    pub fn new(places: usize) -> Self {
        Self { places, bits: (COUNT_BITS / places).min(31) }
    }

    /// The largest count that a place can hold.
    pub fn largest(self) -> usize {
        (1 << self.bits) - 1
    }

    /// One job in `place`.
    pub fn one(self, place: usize) -> State {
        1 << (place * self.bits)
    }

    pub fn count(self, state: State, place: usize) -> usize {
        (state >> (place * self.bits)) as usize & self.largest()
    }

    /// The jobs in some places together.
    pub fn sum(self, state: State, places: impl IntoIterator<Item = usize>) -> usize {
        places.into_iter().map(|place| self.count(state, place)).sum()
    }

    pub fn total(self, state: State) -> usize {
        self.sum(state, 0..self.places)
    }

    /// The sum over places of the count times a factor.
    pub fn dot(self, state: State, factors: &[(usize, f64)]) -> f64 {
        factors.iter().map(|&(place, factor)| self.count(state, place) as f64 * factor).sum()
    }
}
