//! A Markov-modulated Poisson process, fitted to the gaps between events by maximum likelihood.
//!
//! The method is the EM algorithm of Rydén (1996), sped up by SQUAREM (Varadhan and Roland 2008).
//! The chain is kept reversible, so that its matrix exponentials come from one symmetric
//! eigenproblem. Every chain of two states is reversible.
//!
//! The constants here are choices. The tests at the end and the self-test of `fit` check the result.

mod expectation;

use expectation::em_step;

/// Starting points are compared on about this many gaps, taken in runs from all over the sample.
const SAMPLE: usize = 40_000;
const RUNS: usize = 10;
/// EM stops when a cycle adds less than this to the log-likelihood; 0.5 is one standard error.
const LEAST_GAIN: f64 = 0.05;
const MOST_CYCLES: usize = 40;
/// The cycles that each starting point gets, before the best of them goes on alone.
const TRIAL_CYCLES: usize = 3;
/// One start looks for bursts of a few gaps, and one for long bursts.
const SHORT_BURST: usize = 4;
const LONG_BURST: usize = 100;
/// SQUAREM's step length is at most this.
const LONGEST_STEP: f64 = 30.0;
/// How many gaps the cycles over the whole sample may visit in all.
const BUDGET: usize = 3_000_000;

/// A fitted process.
#[derive(Debug, Clone, PartialEq)]
pub struct Mmpp {
    /// The rate of events in each state, ascending.
    pub rates: Vec<f64>,
    /// The rates of moves between states, by rows, with 0 on the diagonal.
    pub moves: Vec<Vec<f64>>,
    /// The fraction of time spent in each state.
    pub stationary: Vec<f64>,
    /// The log-likelihood of the gaps.
    pub log_likelihood: f64,
}

impl Mmpp {
    /// The process of 2 to 4 states that the Bayesian information criterion (BIC) prefers.
    /// `None` if no fit has a finite likelihood. The `gaps` are not negative, and not all 0.
    pub fn fit(gaps: &[f64]) -> Option<Self> {
        let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
        let scaled: Vec<f64> = gaps.iter().map(|gap| gap / mean).collect();
        let sample: Vec<f64> = match scaled.len() {
            ..=SAMPLE => scaled.clone(),
            all => scaled
                .chunks(all.div_ceil(RUNS))
                .flat_map(|run| run.iter().take(SAMPLE / RUNS))
                .copied()
                .collect(),
        };
        let mut best = Self::of_order::<2>(&sample, &scaled)?;
        // A Poisson process of rate 1 has this log-likelihood.
        let mut with_one_fewer = -(sample.len() as f64);
        for fit in [Self::of_order::<3>, Self::of_order::<4>] {
            // If the last state added nothing, one more will not.
            let next = (best.evidence > with_one_fewer).then(|| fit(&sample, &scaled)).flatten();
            let Some(next) = next.filter(|next| next.evidence > best.evidence) else { break };
            (with_one_fewer, best) = (best.evidence, next);
        }
        let mut found = (best.finish)()?;
        found
            .rates
            .iter_mut()
            .chain(found.moves.iter_mut().flatten())
            .for_each(|rate| *rate /= mean);
        found.log_likelihood -= gaps.len() as f64 * libm::log(mean);
        Some(found)
    }

    /// The log-likelihood less BIC's penalty, for the parameters beyond one mean rate.
    pub fn evidence(&self, gaps: usize) -> f64 {
        self.log_likelihood - penalty(self.rates.len(), gaps)
    }

    /// How often the state changes, per unit time.
    pub fn change_rate(&self) -> f64 {
        self.moves.iter().zip(&self.stationary).map(|(row, p)| p * row.iter().sum::<f64>()).sum()
    }

    /// Fits `K` states to `sample`, which is a part of `all` the gaps.
    fn of_order<'a, const K: usize>(sample: &[f64], all: &'a [f64]) -> Option<Candidate<'a>> {
        let long = (LONG_BURST * K * 2 <= sample.len()).then_some(LONG_BURST);
        let starts =
            [SHORT_BURST].into_iter().chain(long).map(|run| Chain::<K>::start(sample, run));
        let tried = starts.filter_map(|start| start.maximised(sample, TRIAL_CYCLES));
        let (start, _) = tried.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let (chain, log_likelihood) = start.maximised(sample, MOST_CYCLES)?;
        let finish = move || {
            let cycles = (BUDGET / all.len()).clamp(2, MOST_CYCLES);
            let (chain, log_likelihood) = chain.maximised(all, cycles)?;
            Some(chain.to_mmpp(log_likelihood))
        };
        let evidence = log_likelihood - penalty(K, sample.len());
        (evidence > f64::NEG_INFINITY).then(|| Candidate { evidence, finish: Box::new(finish) })
    }
}

/// A fit of some number of states to the sample.
struct Candidate<'a> {
    /// Its log-likelihood there, less BIC's penalty.
    evidence: f64,
    /// Goes on to fit it to all the gaps.
    finish: Box<dyn Fn() -> Option<Mmpp> + 'a>,
}

/// BIC's penalty: half the logarithm of the sample's size for each parameter beyond one mean rate.
fn penalty(states: usize, gaps: usize) -> f64 {
    let parameters = 2 * (states - 1) + states * (states - 1) / 2;
    0.5 * parameters as f64 * libm::log(gaps as f64)
}

/// A reversible chain with its rates of events, where the mean gap is 1.
#[derive(Debug, Clone, Copy)]
struct Chain<const K: usize> {
    rates: [f64; K],
    /// In proportion to the time spent in each state.
    times: [f64; K],
    /// The moves from one state to another in that time, which are as many as the moves back.
    flows: [[f64; K]; K],
}

impl<const K: usize> Chain<K> {
    /// A starting point. The gaps are averaged in runs of this many, and the states take the means at
    /// the levels from 0.97 down to 0.1. A state lasts for about five runs.
    fn start(gaps: &[f64], run: usize) -> Self {
        let mut means: Vec<f64> =
            gaps.chunks(run).map(|it| it.iter().sum::<f64>() / it.len() as f64).collect();
        means.sort_by(f64::total_cmp);
        let level = |state: usize| 0.97 - 0.87 * state as f64 / (K - 1) as f64;
        let mean = |state: usize| means[(level(state) * means.len() as f64) as usize].max(1e-6);
        // EM keeps equal rates equal, so they are set 10% apart.
        let rates = std::array::from_fn(|state| (1.0 + 0.1 * state as f64) / mean(state));
        Self { rates, times: [1.0; K], flows: [[0.2 / (run * K) as f64; K]; K] }
    }

    /// The chain after at most this many cycles of SQUAREM, with a lower bound on its log-likelihood.
    fn maximised(mut self, gaps: &[f64], cycles: usize) -> Option<(Self, f64)> {
        let mut reached = f64::NEG_INFINITY;
        for _ in 0..cycles {
            let (first, _) = em_step(&self, gaps)?;
            let (second, of_first) = em_step(&first, gaps)?;
            let jump = em_step(&self.extrapolated(&first, &second), gaps);
            let before = reached;
            (self, reached) = jump.filter(|jump| jump.1 >= of_first).unwrap_or((second, of_first));
            if reached - before < LEAST_GAIN {
                break;
            }
        }
        Some((self, reached))
    }

    /// Where two steps of EM, to `first` and `second`, seem to lead. Logarithms keep rates positive.
    fn extrapolated(mut self, first: &Self, second: &Self) -> Self {
        let logs =
            |mut chain: Self| chain.parameters().map(|it| libm::log(*it)).collect::<Vec<_>>();
        let [a, b, c] = [self, *first, *second].map(logs);
        // Each parameter with its first and second differences, which the paper calls r and v.
        let terms = || (0..a.len()).map(|at| (a[at], b[at] - a[at], c[at] - 2.0 * b[at] + a[at]));
        let (step, curvature) =
            terms().fold((0.0, 1e-300), |sums, (_, r, v)| (sums.0 + r * r, sums.1 + v * v));
        let length = f64::sqrt(step / curvature).clamp(1.0, LONGEST_STEP);
        for (parameter, (start, r, v)) in self.parameters().zip(terms()) {
            *parameter = libm::exp(start + 2.0 * length * r + length * length * v);
        }
        self
    }

    fn parameters(&mut self) -> impl Iterator<Item = &mut f64> {
        self.rates.iter_mut().chain(&mut self.times).chain(self.flows.as_flattened_mut())
    }

    fn to_mmpp(self, log_likelihood: f64) -> Mmpp {
        let mut order: Vec<usize> = (0..K).collect();
        order.sort_by(|&a, &b| self.rates[a].total_cmp(&self.rates[b]));
        let rate = |from: usize, to: usize| {
            if from == to { 0.0 } else { self.flows[from][to] / self.times[from] }
        };
        let total: f64 = self.times.iter().sum();
        Mmpp {
            rates: order.iter().map(|&state| self.rates[state]).collect(),
            moves: order
                .iter()
                .map(|&from| order.iter().map(|&to| rate(from, to)).collect())
                .collect(),
            stationary: order.iter().map(|&state| self.times[state] / total).collect(),
            log_likelihood,
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// The gaps of a process that goes round its states, each given as (events, moves) per unit time.
    fn gaps(states: &[(f64, f64)], count: usize) -> Vec<f64> {
        let (mut random, mut state) = (rand_pcg::Pcg64Dxsm::seed_from_u64(1), 0);
        let mut gap = || {
            let mut gap = 0.0;
            loop {
                let (events, moves) = states[state];
                gap -= (1.0 - random.random::<f64>()).ln() / (events + moves);
                if random.random::<f64>() * (events + moves) < events {
                    return gap;
                }
                state = (state + 1) % states.len();
            }
        };
        (0..count).map(|_| gap()).collect()
    }

    /// Each estimate rests on thousands of visits to a state, so 12% is over four standard errors.
    #[test]
    fn known_rates_are_recovered() {
        let found = Mmpp::fit(&gaps(&[(20.0, 5.0), (140.0, 15.0)], 200_000)).unwrap();
        assert_eq!(found.rates.len(), 2);
        let estimates = [found.rates[0], found.rates[1], found.moves[0][1], found.moves[1][0]];
        for (estimate, truth) in estimates.into_iter().zip([20.0, 140.0, 5.0, 15.0]) {
            assert!((estimate / truth - 1.0).abs() < 0.12, "{found:?}");
        }
    }

    /// With 20,000 gaps, BIC prefers a needless state with a chance below 1e-4.
    #[test]
    fn the_evidence_counts_the_states() {
        let three = Mmpp::fit(&gaps(&[(0.0, 0.1), (1.0, 0.02), (20.0, 0.4)], 20_000)).unwrap();
        assert_eq!(three.rates.len(), 3, "{three:?}");
        let poisson = gaps(&[(2.0, 0.0)], 20_000);
        let plain = 20_000.0 * ((20_000.0 / poisson.iter().sum::<f64>()).ln() - 1.0);
        let found = Mmpp::fit(&poisson).unwrap();
        assert!(found.evidence(20_000) < plain && found.log_likelihood > plain - 1.0, "{found:?}");
    }
}
