//! The sub-generator of an absorbing Markov chain, in compressed sparse columns.

/// The rates into each state from the others, and out of the chain. Distributions are row vectors.
pub(in crate::chain) struct Generator {
    /// Where each state's entries begin, and where those from later states begin.
    offsets: Vec<(u32, u32)>,
    sources: Vec<u32>,
    rates: Vec<f64>,
    /// The total rate out of each state.
    pub outflow: Vec<f64>,
    /// The rate of absorption from each state.
    pub exit: Vec<f64>,
    /// The rate of leaving the truncation from each state. The chain is then no longer followed.
    pub leak: Vec<f64>,
}

impl Generator {
    /// Edges are `(from, to, rate)`.
    pub fn new(edges: &[(u32, u32, f64)], exit: Vec<f64>, leak: Vec<f64>) -> Self {
        let mut outflow: Vec<f64> = exit.iter().zip(&leak).map(|(a, b)| a + b).collect();
        // A counting sort, by target and then by whether the source is later.
        let bucket = |from: u32, to: u32| 2 * to as usize + usize::from(from > to);
        let mut next = vec![0; 2 * exit.len() + 2];
        for &(from, to, rate) in edges {
            outflow[from as usize] += rate;
            next[bucket(from, to) + 1] += 1;
        }
        (1..next.len()).for_each(|bucket| next[bucket] += next[bucket - 1]);
        let offsets = next.chunks(2).map(|pair| (pair[0], pair[1])).collect();
        let (mut sources, mut rates) = (vec![0; edges.len()], vec![0.0; edges.len()]);
        for &(from, to, rate) in edges {
            let slot = &mut next[bucket(from, to)];
            (sources[*slot as usize], rates[*slot as usize]) = (from, rate);
            *slot += 1;
        }
        Self { offsets, sources, rates, outflow, exit, leak }
    }

    /// The same chain, absorbed at each move to a state that `is_end`. Any other move that `leaks`,
    /// from one state to another, leaves the truncation.
    pub fn stopped(
        &self,
        is_end: impl Fn(usize) -> bool,
        leaks: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let (mut edges, mut exit, mut leak) = (Vec::new(), self.exit.clone(), self.leak.clone());
        for to in 0..self.states() {
            for (from, rate) in self.inflows(to) {
                if is_end(to) {
                    exit[from] += rate;
                } else if leaks(from, to) {
                    leak[from] += rate;
                } else {
                    edges.push((from as u32, to as u32, rate));
                }
            }
        }
        Self::new(&edges, exit, leak)
    }

    pub fn states(&self) -> usize {
        self.outflow.len()
    }

    /// The work of one product with a vector.
    pub fn product_work(&self) -> f64 {
        0.7 * self.rates.len() as f64 + 2.0 * self.states() as f64 + 50.0
    }

    /// The source and rate of each move into `state`.
    pub fn inflows(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.entries(self.offsets[state].0, self.offsets[state + 1].0)
    }

    pub fn inflows_from_earlier(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.entries(self.offsets[state].0, self.offsets[state].1)
    }

    pub fn inflows_from_later(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.entries(self.offsets[state].1, self.offsets[state + 1].0)
    }

    /// Sets `product` to `law (shift - generator)`.
    pub fn shifted_product(&self, shift: f64, law: &[f64], product: &mut [f64]) {
        for (state, product) in product.iter_mut().enumerate() {
            *product = law[state] * (shift + self.outflow[state]) - flow(self.inflows(state), law);
        }
    }

    fn entries(&self, start: u32, end: u32) -> impl Iterator<Item = (usize, f64)> + '_ {
        let range = start as usize..end as usize;
        let sources = self.sources[range.clone()].iter().map(|&source| source as usize);
        sources.zip(self.rates[range].iter().copied())
    }
}

/// The flow of `law` along some moves.
pub(in crate::chain) fn flow(moves: impl Iterator<Item = (usize, f64)>, law: &[f64]) -> f64 {
    moves.fold(0.0, |total, (source, rate)| total + law[source] * rate)
}
