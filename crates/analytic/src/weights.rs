//! Comparisons of DPS weights that need no mean to be computed (Osipova 2008).
//!
//! They are about the mean sojourn of all jobs, and need Poisson arrivals and exponential sizes.
//! The queue's own policy and weights are ignored.

use std::cmp::Ordering;

use fairq_model::{Assumptions, Class, Invalid, Law, Queue};

/// Ratios of weights that were only rescaled can differ by this fraction, a few machine epsilons.
const ROUNDING: f64 = 1e-15;

/// The rule of Kim and Kim: whether no class has less weight than one of larger jobs.
///
/// If so, DPS with these weights has a mean sojourn no greater than that of PS.
///
/// # Errors
///
/// If the queue is not M/M/1, or `weights` is not one valid weight for each class.
pub fn beats_ps(queue: &Queue, weights: &[f64]) -> Result<bool, Invalid> {
    let order = by_size(queue, &[weights])?;
    Ok(ratios(weights, &order).is_some())
}

/// The condition of Osipova's Theorem 1 (2008) on the queue: each mean size is either equal to the
/// next larger one, or less than `1 - load` times it.
///
/// # Errors
///
/// If the queue is not M/M/1.
pub fn sizes_are_separated(queue: &Queue) -> Result<bool, Invalid> {
    let size = |class: usize| queue.classes()[class].size.mean();
    let apart = |small: f64, large: f64| small == large || small < large * (1.0 - queue.load());
    Ok(by_size(queue, &[])?.windows(2).all(|pair| apart(size(pair[0]), size(pair[1]))))
}

/// How the mean sojourn under the `first` weights compares with that under the `second`, by
/// Osipova's Theorem 1; `None` where the theorem does not say.
///
/// It needs [`sizes_are_separated`], and [`beats_ps`] of both vectors. Then the smaller mean comes
/// from the weights that fall by at least as large a factor from each size to the next.
///
/// # Errors
///
/// If the queue is not M/M/1, or a vector is not one valid weight for each class.
pub fn compare(queue: &Queue, first: &[f64], second: &[f64]) -> Result<Option<Ordering>, Invalid> {
    let order = by_size(queue, &[first, second])?;
    let size = |position: usize| queue.classes()[order[position]].size.mean();
    if size(0) == size(order.len() - 1) {
        // The total number is then that of M/M/1, whatever the weights.
        return Ok(Some(Ordering::Equal));
    }
    let (first, second) = (ratios(first, &order), ratios(second, &order));
    let (Some(first), Some(second), true) = (first, second, sizes_are_separated(queue)?) else {
        return Ok(None);
    };

    let steeper = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| *a <= b * (1.0 + ROUNDING));
    Ok(match (steeper(&first, &second), steeper(&second, &first)) {
        (true, true) => Some(Ordering::Equal),
        (true, false) => Some(Ordering::Less),
        (false, true) => Some(Ordering::Greater),
        (false, false) => None,
    })
}

/// The ratio of each weight to the one before it in `order`, unless some weight rises.
fn ratios(weights: &[f64], order: &[usize]) -> Option<Vec<f64>> {
    let ratios = order.windows(2).map(|pair| weights[pair[1]] / weights[pair[0]]);
    ratios.map(|ratio| (ratio <= 1.0).then_some(ratio)).collect()
}

/// The classes from the smallest mean size up; within a size, by falling weight in `vectors`.
fn by_size(queue: &Queue, vectors: &[&[f64]]) -> Result<Vec<usize>, Invalid> {
    let classes = queue.classes();
    let refusal = |key, needs: String| {
        let remedy = "solve for each set of weights, and compare";
        Invalid::new(key, format!("the comparison of weights {needs}"), remedy)
    };
    Assumptions::ANY_POLICY.check(queue).map_err(|unmet| refusal("", unmet.to_string()))?;
    let is_exponential = |class: &Class| matches!(class.size.law(), Law::Exponential(_));
    if let Some(class) = classes.iter().find(|class| !is_exponential(class)) {
        let needs = format!("needs exponential sizes, which `{}` lacks", class.name);
        return Err(refusal("size", needs));
    }
    let mut order: Vec<usize> = (0..classes.len()).collect();
    for weights in vectors.iter().rev() {
        queue.with_weights(weights)?;
        order.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    }
    order.sort_by(|&a, &b| classes[a].size.mean().total_cmp(&classes[b].size.mean()));
    Ok(order)
}
