//! Functions of a distribution that several methods need. `X` is its random variable.

use fairq_model::distribution::Piece;
use fairq_model::math::{powi, square};
use fairq_model::{Distribution, Law, MarkovianArrivals};
use nalgebra::DMatrix;

use super::quadrature::{evaluations, geometric_knots, integrate};

/// 20 ms: the most that [`mean_inverse`] spends on a quadrature.
const INVERSE_WORK: f64 = 2e7;
/// Its first knot and its last, in means. Past the last the CDF is within 1e-12 of 1, by Markov's
/// inequality.
const INVERSE_RANGE: [f64; 2] = [1e-6, 1e12];

/// The stop-loss transform, `E[max(X - x, 0)]`.
pub(crate) fn excess(law: &Distribution, x: f64) -> f64 {
    (law.moment_above(1, x) - x * law.survival(x)).max(0.0)
}

/// The integral of [`excess`] from 0 to `x`. It needs no second moment.
pub(crate) fn excess_before(law: &Distribution, x: f64) -> f64 {
    (law.moment_below(2, x) + x * (law.moment_above(1, x) + excess(law, x))) / 2.0
}

/// The integral of [`excess`] from `x` on.
pub(crate) fn excess_after(law: &Distribution, x: f64) -> f64 {
    (law.moment_above(2, x) - x * (law.moment_above(1, x) + excess(law, x))).max(0.0) / 2.0
}

/// Where a quadrature should cut, ascending: at each jump and corner of the survival function,
/// and across the steep fall of a law that is nearly constant.
pub(crate) fn knots(law: &Distribution) -> Vec<f64> {
    let mut knots = law.breakpoints();
    let is_linear = matches!(law.law(), Law::Empirical(_) | Law::Uniform(_));
    if law.scv() < 0.1 && !is_linear {
        let (deviation, (least, most)) = (law.mean() * law.scv().sqrt(), law.support());
        let steps = [-16.0, -6.0, -2.0, 0.0, 2.0, 6.0, 16.0].map(|z| law.mean() + z * deviation);
        knots.extend(steps.into_iter().filter(|&x| least < x && x < most));
        knots.sort_by(f64::total_cmp);
        knots.dedup();
    }
    knots
}

/// A bound on the number of [`knots`], found without listing them.
pub(crate) fn knot_count(law: &Distribution) -> usize {
    match law.law() {
        Law::Empirical(table) => table.iter().len() + 1,
        _ => 9,
    }
}

/// How many phases the law has as a phase-type one, found without building it.
pub(crate) fn phase_count(law: &Distribution) -> Option<usize> {
    match law.law() {
        Law::Exponential(_) => Some(1),
        Law::Hyperexponential(mix) => Some(mix.means().len()),
        Law::Erlang(erlang) => Some(erlang.phases as usize),
        Law::Gamma(gamma) if gamma.shape.fract() == 0.0 && gamma.shape <= 1000.0 => {
            Some(gamma.shape as usize)
        }
        Law::PhaseType(chain) => Some(chain.initial().len()),
        _ => None,
    }
}

/// The predicted work of `calls` to the survival function or a partial moment.
pub(crate) fn work(law: &Distribution, calls: f64) -> f64 {
    match law.law() {
        Law::Exponential(_) | Law::Deterministic(_) | Law::Uniform(_) => 30.0 * calls,
        Law::Hyperexponential(mix) => 30.0 * calls * mix.means().len() as f64,
        Law::PhaseType(chain) => phase_type_work(chain.initial().len(), calls),
        _ => 120.0 * calls,
    }
}

/// [`work`] for a general phase-type law, whose first call squares its generator many times.
pub(crate) fn phase_type_work(phases: usize, calls: f64) -> f64 {
    let phases = phases as f64;
    6.0 * powi(phases, 3) + calls * (2e3 + 20.0 * phases * phases)
}

/// `E[1 / X | X > 0]`, unless it would be slow to compute.
pub(crate) fn mean_inverse(law: &Distribution) -> Option<f64> {
    if law.inverse_moment_bound() <= 1.0 {
        return Some(f64::INFINITY);
    }
    let of_gamma = |shape: f64| shape / (shape - 1.0) / law.mean();
    let of_piece = |piece: Piece| piece.probability * uniform_inverse(piece.low, piece.high);
    Some(match law.law() {
        Law::Deterministic(one) => 1.0 / one.value,
        Law::Uniform(range) => uniform_inverse(range.min, range.max),
        Law::Erlang(erlang) => of_gamma(erlang.phases as f64),
        Law::Gamma(gamma) => of_gamma(gamma.shape),
        Law::Weibull(weibull) => libm::tgamma(1.0 - 1.0 / weibull.shape) / weibull.scale(),
        Law::Lognormal(normal) => libm::exp(square(normal.sigma) / 2.0 - normal.mu),
        Law::Pareto(pareto) => pareto.shape / (pareto.shape + 1.0) / pareto.scale,
        Law::BoundedPareto(pareto) => {
            let mass =
                |power: f64| -libm::expm1(power * libm::log(pareto.min / pareto.max)) / power;
            mass(pareto.shape + 1.0) / mass(pareto.shape) / pareto.min
        }
        Law::Empirical(table) => {
            let positive = table.iter().filter(|piece| piece.high > 0.0);
            positive.map(of_piece).sum::<f64>() / law.survival(0.0)
        }
        _ if work(law, evaluations(30)) > INVERSE_WORK => return None,
        _ => {
            let [first, end] = INVERSE_RANGE.map(|means| law.mean() * means);
            integrate(&geometric_knots(first, end, []), |x| law.cdf(x) / (x * x)).value + 1.0 / end
        }
    })
}

fn uniform_inverse(low: f64, high: f64) -> f64 {
    if low == high { 1.0 / low } else { libm::log1p((high - low) / low) / (high - low) }
}

/// Gaps between arrivals as a Markovian arrival process, if they are phase-type and it can hold them.
pub(crate) fn as_arrival_process(gap: &Distribution) -> Option<MarkovianArrivals> {
    let gap = phase_count(gap).filter(|&count| count <= 200).and_then(|_| gap.phase_type())?;
    let rows = |matrix: &DMatrix<f64>| -> Vec<Vec<f64>> {
        matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
    };
    let restarts = gap.exit() * gap.initial().transpose();
    MarkovianArrivals::new(&rows(gap.generator()), &rows(&restarts)).ok()
}
