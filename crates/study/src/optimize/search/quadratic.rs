//! Small convex quadratic programmes, by a primal-dual interior-point method.

const MOST_STEPS: usize = 100;
/// Each step aims to cut the duality gap to this part of itself.
const CENTRING: f64 = 0.1;
const GAP: f64 = 1e-12;

/// `sum of coefficient * z[variable] <= bound`.
pub(super) struct Constraint {
    pub terms: Vec<(usize, f64)>,
    pub bound: f64,
}

impl Constraint {
    fn at(&self, z: &[f64]) -> f64 {
        self.terms.iter().map(|&(variable, coefficient)| coefficient * z[variable]).sum()
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The `z` that minimises `z' hessian z / 2 + linear' z`, and the constraints' multipliers.
pub(super) fn minimise(
    hessian: &[Vec<f64>],
    linear: &[f64],
    constraints: &[Constraint],
) -> (Vec<f64>, Vec<f64>) {
    let mut z = vec![0.0; linear.len()];
    let mut slacks: Vec<f64> = constraints.iter().map(|c| c.bound.abs().max(1.0)).collect();
    let mut prices = vec![linear.iter().fold(1.0, |most: f64, q| most.max(q.abs())); slacks.len()];
    for _ in 0..MOST_STEPS {
        let gap = dot(&slacks, &prices) / slacks.len() as f64;
        if gap < GAP {
            break;
        }
        // Newton's equations, with the slacks and the multipliers eliminated.
        let mut matrix = hessian.to_vec();
        let mut right: Vec<f64> =
            hessian.iter().zip(linear).map(|(h, q)| -dot(h, &z) - q).collect();
        let price_at =
            |i: usize, room: f64| (CENTRING * gap + prices[i] * (slacks[i] - room)) / slacks[i];
        let rooms: Vec<f64> = constraints.iter().map(|c| c.bound - c.at(&z)).collect();
        for (i, Constraint { terms, .. }) in constraints.iter().enumerate() {
            let (stiffness, price) = (prices[i] / slacks[i], price_at(i, rooms[i]));
            for &(row, a) in terms {
                right[row] -= a * price;
                terms.iter().for_each(|&(column, b)| matrix[row][column] += stiffness * a * b);
            }
        }
        let Some(step) = solve_definite(matrix, right) else { break };
        let new_slacks: Vec<f64> =
            constraints.iter().zip(&rooms).map(|(c, room)| room - c.at(&step)).collect();
        let new_prices: Vec<f64> = (0..slacks.len()).map(|i| price_at(i, new_slacks[i])).collect();
        let part = reach(&slacks, &new_slacks).min(reach(&prices, &new_prices));
        z.iter_mut().zip(step).for_each(|(z, step)| *z += part * step);
        let moved = slacks.iter_mut().zip(new_slacks).chain(prices.iter_mut().zip(new_prices));
        moved.for_each(|(old, new)| *old += part * (new - *old));
    }
    (z, prices)
}

/// How much of the way from `old` to `new` keeps everything safely positive.
fn reach(old: &[f64], new: &[f64]) -> f64 {
    let falling = old.iter().zip(new).filter(|(old, new)| new < old);
    falling.map(|(old, new)| 0.99 * old / (old - new)).fold(1.0, f64::min)
}

/// Gaussian elimination; `None` if rounding has left the matrix not positive definite.
fn solve_definite(mut matrix: Vec<Vec<f64>>, mut right: Vec<f64>) -> Option<Vec<f64>> {
    for k in 0..right.len() {
        let (above, below) = matrix.split_at_mut(k + 1);
        let pivot = Some(above[k][k]).filter(|&pivot| pivot > 0.0)?;
        for (row, i) in below.iter_mut().zip(k + 1..) {
            let factor = row[k] / pivot;
            row[k..].iter_mut().zip(&above[k][k..]).for_each(|(a, b)| *a -= factor * b);
            right[i] -= factor * right[k];
        }
    }
    for k in (0..right.len()).rev() {
        right[k] = (right[k] - dot(&matrix[k][k + 1..], &right[k + 1..])) / matrix[k][k];
    }
    right.iter().all(|x| x.is_finite()).then_some(right)
}

#[test]
fn it_projects_a_point_on_a_half_plane() {
    // The nearest point to (2, 1) with x + y <= 1 is (1, 0), held there by a force of 1.
    let constraints = [
        Constraint { terms: vec![(0, 1.0), (1, 1.0)], bound: 1.0 },
        Constraint { terms: vec![(1, -1.0)], bound: 5.0 },
    ];
    let (z, prices) = minimise(&[vec![1.0, 0.0], vec![0.0, 1.0]], &[-2.0, -1.0], &constraints);
    for (found, expected) in z.iter().chain(&prices).zip([1.0, 0.0, 1.0, 0.0]) {
        assert!((found - expected).abs() < 1e-9, "{z:?} {prices:?}");
    }
}
