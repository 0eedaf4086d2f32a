//! The Markovian arrival process (Neuts 1979), and its special case, the Markov-modulated Poisson
//! process.
//!
//! A chain of phases moves by the rates of `D0` with no arrival, and by those of `D1` with one.

use nalgebra::{DMatrix, DVector};

use crate::Invalid;
use crate::invalid::{SUM_TOLERANCE, not_negative};
use crate::number::brief;

/// The cost of the chain's statistics grows with the cube of this.
const MAX_PHASES: usize = 200;

/// Arrivals that a Markov chain of phases drives.
///
/// A method that takes a `phase` panics if it is out of range.
#[derive(Debug, Clone, PartialEq)]
pub struct MarkovianArrivals {
    d0: DMatrix<f64>,
    d1: DMatrix<f64>,
    stationary: Vec<f64>,
    /// Whether it was given as rates and a generator, so that more traffic leaves the chain alone.
    is_modulated: bool,
}

impl MarkovianArrivals {
    /// Poisson arrivals at `rates[i]` while a chain with this `generator`, by rows, is in state `i`.
    ///
    /// # Errors
    ///
    /// If the shapes differ, a rate is negative, a row does not sum to 0, or the chain is reducible.
    pub fn modulated(rates: &[f64], generator: &[Vec<f64>]) -> Result<Self, Invalid> {
        let generator = square_matrix("generator", generator, rates.len(), "`rates`")?;
        rates.iter().try_for_each(|&rate| not_negative("rates", rate))?;
        check_generator("generator", &generator, &generator)?;
        let d1 = DMatrix::from_diagonal(&DVector::from_column_slice(rates));
        Self::of(generator, d1, true, ["generator", "rates"])
    }

    /// From the rates of the moves without an arrival, `d0`, and with one, `d1`, each by rows.
    ///
    /// # Errors
    ///
    /// If the shapes differ, a rate is negative, a row of `d0 + d1` does not sum to 0, or the chain is
    /// reducible.
    pub fn new(d0: &[Vec<f64>], d1: &[Vec<f64>]) -> Result<Self, Invalid> {
        let d1 = square_matrix("d1", d1, d0.len(), "`d0`")?;
        let d0 = square_matrix("d0", d0, d0.len(), "`d0`")?;
        d1.iter().try_for_each(|&rate| not_negative("d1", rate))?;
        check_generator("d0", &d0, &(&d0 + &d1))?;
        Self::of(d0, d1, false, ["d0", "d1"])
    }

    /// The diagonal of `d0` is set here, so that no rounding in it can leak probability.
    fn of(
        mut d0: DMatrix<f64>,
        d1: DMatrix<f64>,
        is_modulated: bool,
        [chain_key, rates_key]: [&'static str; 2],
    ) -> Result<Self, Invalid> {
        balance(&mut d0, &d1);
        let Some(stationary) = stationary(&d0 + &d1) else {
            let cause = "the chain is reducible: some state cannot be reached from another";
            return Err(Invalid::new(
                chain_key,
                cause,
                "connect the states, or remove the spare ones",
            ));
        };
        if d1.iter().all(|&rate| rate == 0.0) {
            return Err(Invalid::new(rates_key, "no job ever arrives", "give a rate above 0"));
        }
        Ok(Self { d0, d1, stationary, is_modulated })
    }

    /// Whether it was given as an MMPP, by rates and a generator.
    pub fn is_modulated(&self) -> bool {
        self.is_modulated
    }

    /// The number of phases.
    pub fn phases(&self) -> usize {
        self.stationary.len()
    }

    /// The rates of the moves without an arrival; on the diagonal, minus the rate of any event.
    #[doc(hidden)]
    pub fn d0(&self) -> &DMatrix<f64> {
        &self.d0
    }

    /// The rates of the moves with an arrival.
    #[doc(hidden)]
    pub fn d1(&self) -> &DMatrix<f64> {
        &self.d1
    }

    /// The fraction of time spent in each phase.
    pub fn stationary(&self) -> &[f64] {
        &self.stationary
    }

    /// The arrival rate while in `phase`.
    pub fn rate_in(&self, phase: usize) -> f64 {
        self.d1.row(phase).iter().sum()
    }

    /// The rate at which `phase` is left for another.
    pub fn exit_rate(&self, phase: usize) -> f64 {
        let others = (0..self.phases()).filter(|&other| other != phase);
        others.map(|other| self.d0[(phase, other)] + self.d1[(phase, other)]).sum()
    }

    /// Arrivals per unit time, in the long run.
    pub fn rate(&self) -> f64 {
        self.stationary.iter().enumerate().map(|(phase, p)| p * self.rate_in(phase)).sum()
    }

    /// The index of dispersion of counts: the variance over the mean of the arrivals in a long time.
    pub fn dispersion(&self) -> f64 {
        let (deviation, phases) = (self.deviation_matrix(), 0..self.phases());
        let rates: Vec<f64> = phases.clone().map(|phase| self.rate_in(phase)).collect();
        let term = |to: usize| {
            let entering: f64 = phases.clone().map(|i| self.stationary[i] * self.d1[(i, to)]).sum();
            entering * phases.clone().map(|j| deviation[(to, j)] * rates[j]).sum::<f64>()
        };
        1.0 + 2.0 * phases.clone().map(term).sum::<f64>() / self.rate()
    }

    /// The time in which the chain forgets its phase: Kemeny's constant.
    pub fn mixing_time(&self) -> f64 {
        self.deviation_matrix().trace()
    }

    /// The longest mean time that the chain takes from one phase to another.
    pub fn longest_passage(&self) -> f64 {
        let (deviation, phases) = (self.deviation_matrix(), 0..self.phases());
        let passage =
            |(from, to)| (deviation[(to, to)] - deviation[(from, to)]) / self.stationary[to];
        let pairs = phases.clone().flat_map(|from| phases.clone().map(move |to| (from, to)));
        pairs.map(passage).fold(0.0, f64::max)
    }

    /// The integral over time of the transition matrix less its limit.
    fn deviation_matrix(&self) -> DMatrix<f64> {
        let size = self.phases();
        let scale = (0..size).map(|phase| self.exit_rate(phase)).fold(0.0, f64::max);
        if scale == 0.0 {
            return DMatrix::zeros(size, size);
        }
        let limit = DMatrix::from_fn(size, size, |_, to| self.stationary[to]);
        let rate = |from, to| match from == to {
            true => -self.exit_rate(from),
            false => self.d0[(from, to)] + self.d1[(from, to)],
        };
        let inverse = (&limit - DMatrix::from_fn(size, size, rate) / scale).lu().try_inverse();
        inverse.map_or(DMatrix::repeat(size, size, f64::NAN), |inverse| (inverse - limit) / scale)
    }

    /// With `factor` times the traffic: higher rates if it is modulated, else a faster clock.
    pub(crate) fn sped_up(&self, factor: f64) -> Self {
        let d1 = &self.d1 * factor;
        let mut d0 = if self.is_modulated { self.d0.clone() } else { &self.d0 * factor };
        balance(&mut d0, &d1);
        Self { d0, d1, ..self.clone() }
    }
}

fn square_matrix(
    key: &'static str,
    rows: &[Vec<f64>],
    size: usize,
    source: &str,
) -> Result<DMatrix<f64>, Invalid> {
    if !(1..=MAX_PHASES).contains(&size) {
        return Err(Invalid::new(
            key,
            format!("{source} gives {size} states"),
            "give from 1 to 200",
        ));
    }
    if rows.len() != size || rows.iter().any(|row| row.len() != size) {
        let cause = format!("`{key}` is not a square of {size} rows and columns");
        return Err(Invalid::new(
            key,
            cause,
            format!("give it a row and a column for each state of {source}"),
        ));
    }
    Ok(DMatrix::from_fn(size, size, |row, column| rows[row][column]))
}

/// Checks that `moves` is not negative off its diagonal, and that the rows of `generator` sum to 0.
fn check_generator(
    key: &'static str,
    moves: &DMatrix<f64>,
    generator: &DMatrix<f64>,
) -> Result<(), Invalid> {
    for (index, row) in generator.row_iter().enumerate() {
        let mut others = (0..row.len()).filter(|&other| other != index);
        others.try_for_each(|other| not_negative(key, moves[(index, other)]))?;
        let sum: f64 = row.iter().sum();
        if !sum.is_finite() || sum.abs() > SUM_TOLERANCE * moves[(index, index)].abs() {
            let matrix = if key == "d0" { "`d0 + d1`" } else { "`generator`" };
            let cause = format!("row {} of {matrix} sums to {}, not 0", index + 1, brief(sum));
            let remedy = format!(
                "make its diagonal entry in `{key}` {}",
                brief(moves[(index, index)] - sum)
            );
            return Err(Invalid::new(key, cause, remedy));
        }
    }
    Ok(())
}

/// Sets the diagonal of `d0` so that each row of `d0 + d1` sums to 0.
fn balance(d0: &mut DMatrix<f64>, d1: &DMatrix<f64>) {
    for phase in 0..d0.nrows() {
        d0[(phase, phase)] = 0.0;
        d0[(phase, phase)] = -d0.row(phase).iter().chain(&d1.row(phase)).sum::<f64>();
    }
}

/// The stationary law by the algorithm of Grassmann, Taksar and Heyman (1985), which never
/// subtracts. `None` if the chain is reducible.
///
/// The formulas have their own forms of it, for absorbing and banded chains. This one stays apart
/// because the simulator depends on it, and must not depend on them.
fn stationary(mut rates: DMatrix<f64>) -> Option<Vec<f64>> {
    let size = rates.nrows();
    for last in (1..size).rev() {
        let leaving: f64 = (0..last).map(|to| rates[(last, to)]).sum();
        if leaving == 0.0 {
            return None;
        }
        for from in 0..last {
            rates[(from, last)] /= leaving;
            (0..last).for_each(|to| rates[(from, to)] += rates[(from, last)] * rates[(last, to)]);
        }
    }
    let mut weights = vec![1.0];
    for state in 1..size {
        weights.push((0..state).map(|from| weights[from] * rates[(from, state)]).sum());
    }
    let total: f64 = weights.iter().sum();
    weights.iter().all(|&it| it > 0.0).then(|| weights.iter().map(|it| it / total).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_states_have_the_textbook_statistics() {
        let (up, down) = (0.05, 0.15);
        let generator = [vec![-up, up], vec![down, -down]];
        let process = MarkovianArrivals::modulated(&[0.2, 1.4], &generator).unwrap();
        let dispersion = 1.0 + 2.0 * up * down * 1.2 * 1.2 / (0.2 * 0.2 * 0.2 * 0.5);
        let found = [
            process.rate(),
            process.dispersion(),
            process.mixing_time(),
            process.longest_passage(),
        ];
        for (found, exact) in found.into_iter().zip([0.5, dispersion, 5.0, 20.0]) {
            assert!((found / exact - 1.0).abs() < 1e-12, "{found} is not {exact}");
        }
        assert_eq!(process.sped_up(2.0).mixing_time(), process.mixing_time());
    }

    #[test]
    fn erlang_gaps_as_a_map_have_their_scv_as_dispersion() {
        let (d0, d1) = ([vec![-2.0, 2.0], vec![0.0, -2.0]], [vec![0.0, 0.0], vec![2.0, 0.0]]);
        assert!((MarkovianArrivals::new(&d0, &d1).unwrap().dispersion() - 0.5).abs() < 1e-12);
    }

    #[test]
    fn a_chain_that_cannot_return_is_refused_in_either_direction() {
        for generator in [[vec![-1.0, 1.0], vec![0.0, 0.0]], [vec![0.0, 0.0], vec![1.0, -1.0]]] {
            let fault = MarkovianArrivals::modulated(&[1.0, 2.0], &generator).unwrap_err();
            assert!(fault.cause.contains("reducible"));
        }
    }
}
