//! One step of EM.
//!
//! With generator Q, rates Λ and stationary law Π, the matrix S = Π^½ (Q − Λ) Π^-½ is symmetric, and
//! so is U diag(μ) Uᵀ. The forward and backward vectors are kept in the basis U, where a gap of
//! length t multiplies them by exp(μ t), and an event by B = Uᵀ Λ U.

use std::array::from_fn;

use super::Chain;

type Matrix<const K: usize> = [[f64; K]; K];

/// The backward pass restarts after this many gaps, which bounds the memory.
const CHUNK: usize = 1 << 14;
/// No parameter falls below this, so the chain stays irreducible.
const LEAST: f64 = 1e-12;
/// Eigenvalues this close count as equal, since dividing by their difference would lose the digits.
const EQUAL_EIGENVALUES: f64 = 1e-9;

/// The next chain, and the log-likelihood of `chain`. `None` if rounding has spoilt either.
pub(super) fn em_step<const K: usize>(chain: &Chain<K>, gaps: &[f64]) -> Option<(Chain<K>, f64)> {
    let Chain { rates, times, flows } = chain;
    let leaving =
        |i: usize| (0..K).filter(|&j| j != i).map(|j| flows[i][j]).sum::<f64>() / times[i];
    let s: Matrix<K> = from_fn(|i| {
        from_fn(|j| {
            if i == j {
                -leaving(i) - rates[i]
            } else {
                flows[i][j] / f64::sqrt(times[i] * times[j])
            }
        })
    });
    let (mu, u) = eigen(s);
    let total: f64 = times.iter().sum();
    let ends: [f64; K] = from_fn(|p| (0..K).map(|i| u[i][p] * f64::sqrt(times[i] / total)).sum());
    let event: Matrix<K> =
        from_fn(|p| from_fn(|q| (0..K).map(|i| u[i][p] * rates[i] * u[i][q]).sum()));
    let sums = Sums::over(gaps, mu, &event, ends);

    let in_states = |m: &Matrix<K>, i: usize, j: usize| dot(&u[i], &times_vector(m, &u[j]));
    let stays = |i, j| in_states(&sums.stays, i, j);
    let spent: [f64; K] = from_fn(|i| stays(i, i).max(LEAST));
    let all = gaps.len() as f64;
    let mut next = Chain {
        rates: from_fn(|i| (rates[i] * in_states(&sums.events, i, i) / spent[i]).max(LEAST)),
        times: spent.map(|time| time / all),
        flows: from_fn(|i| {
            from_fn(|j| {
                if i == j {
                    1.0
                } else {
                    (s[i][j] * (stays(i, j) + stays(j, i)) / 2.0).max(LEAST) / all
                }
            })
        }),
    };
    let is_sound =
        sums.stays.as_flattened().iter().chain([&sums.log_likelihood]).all(|it| it.is_finite());
    (is_sound && next.parameters().all(|it| it.is_finite())).then_some((next, sums.log_likelihood))
}

/// What is expected of the hidden chain given the gaps, in the basis U.
struct Sums<const K: usize> {
    /// The integral over time of the forward vector times the backward vector.
    stays: Matrix<K>,
    /// The same product, summed over the instants of the events.
    events: Matrix<K>,
    log_likelihood: f64,
}

impl<const K: usize> Sums<K> {
    fn over(gaps: &[f64], mu: [f64; K], event: &Matrix<K>, ends: [f64; K]) -> Self {
        // Taking the slowest decay out keeps a long gap from underflowing.
        let slowest = mu.into_iter().fold(f64::NEG_INFINITY, f64::max);
        let inverse = |difference: f64| {
            if difference.abs() > EQUAL_EIGENVALUES { 1.0 / difference } else { 0.0 }
        };
        let inverses: Matrix<K> = from_fn(|p| from_fn(|q| inverse(mu[p] - mu[q])));
        let mut sums = Self { stays: [[0.0; K]; K], events: [[0.0; K]; K], log_likelihood: 0.0 };
        let (mut forward, mut steps, mut product) = (ends, Vec::new(), 1.0);
        for chunk in gaps.chunks(CHUNK) {
            steps.clear();
            for &gap in chunk {
                let decay =
                    mu.map(|mu| if mu == slowest { 1.0 } else { libm::exp((mu - slowest) * gap) });
                steps.push((forward, decay));
                let next = times_vector(event, &from_fn(|p| decay[p] * forward[p]));
                let scale = dot(&next, &ends);
                forward = next.map(|it| it / scale);
                (product, sums.log_likelihood) =
                    (product * scale, sums.log_likelihood + slowest * gap);
                // The scales are multiplied while that is safe, to save a logarithm for each gap.
                if !(1e-100..1e100).contains(&product) {
                    (product, sums.log_likelihood) =
                        (1.0, sums.log_likelihood + libm::log(product));
                }
            }
            let mut backward = ends;
            for ((before, decay), &gap) in steps.iter().zip(chunk).rev() {
                let after = times_vector(event, &backward);
                let reached: [f64; K] = from_fn(|p| decay[p] * before[p]);
                let weight = 1.0 / dot(&reached, &after);
                for (p, q) in (0..K).flat_map(|p| (0..K).map(move |q| (p, q))) {
                    let inverse = inverses[p][q];
                    let integral = if inverse == 0.0 {
                        gap * decay[p]
                    } else {
                        (decay[p] - decay[q]) * inverse
                    };
                    sums.stays[p][q] += weight * before[p] * after[q] * integral;
                    sums.events[p][q] += weight * reached[p] * backward[q];
                }
                backward = from_fn(|p| weight * decay[p] * after[p]);
            }
        }
        sums.log_likelihood += libm::log(product);
        sums
    }
}

fn dot<const K: usize>(a: &[f64; K], b: &[f64; K]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn times_vector<const K: usize>(matrix: &Matrix<K>, vector: &[f64; K]) -> [f64; K] {
    from_fn(|row| dot(&matrix[row], vector))
}

/// The eigenvalues of a symmetric matrix, and its eigenvectors as columns, by Jacobi's rotations.
/// They keep the small eigenvalues accurate where rates lie far apart.
fn eigen<const K: usize>(mut a: Matrix<K>) -> ([f64; K], Matrix<K>) {
    /// The method converges quadratically, and the matrices have four rows at most.
    const SWEEPS: usize = 10;
    let mut vectors: Matrix<K> = from_fn(|i| from_fn(|j| f64::from(i == j)));
    let pairs = || (0..K).flat_map(|q| (0..q).map(move |p| (p, q)));
    for (p, q) in (0..SWEEPS).flat_map(|_| pairs()) {
        if a[p][q] == 0.0 {
            continue;
        }
        let cotangent = (a[q][q] - a[p][p]) / (2.0 * a[p][q]);
        let tangent = cotangent.signum() / (cotangent.abs() + libm::hypot(cotangent, 1.0));
        let cosine = 1.0 / libm::hypot(tangent, 1.0);
        let rotate = |x: f64, y: f64| (cosine * (x - tangent * y), cosine * (y + tangent * x));
        for row in a.iter_mut().chain(&mut vectors) {
            (row[p], row[q]) = rotate(row[p], row[q]);
        }
        let rotated: [(f64, f64); K] = from_fn(|column| rotate(a[p][column], a[q][column]));
        (a[p], a[q]) = (rotated.map(|it| it.0), rotated.map(|it| it.1));
        (a[p][q], a[q][p]) = (0.0, 0.0);
    }
    (from_fn(|i| a[i][i]), vectors)
}
