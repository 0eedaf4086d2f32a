//! Standard normal numbers by the ziggurat (Marsaglia and Tsang 2000).
//!
//! rand_distr draws them in the same way, but calls the system's maths library.

use std::f64::consts::{FRAC_PI_2, SQRT_2};
use std::sync::LazyLock;

use crate::Random;

const LAYERS: usize = 256;
/// Where the tail begins, so that the layers' areas are equal.
const TAIL: f64 = 3.654_152_885_361_009;

/// The half-width of each layer, and the density at its foot. The lowest also stands for the tail.
static EDGES: LazyLock<[(f64, f64); LAYERS + 1]> = LazyLock::new(|| {
    let area = TAIL * density(TAIL) + FRAC_PI_2.sqrt() * libm::erfc(TAIL / SQRT_2);
    let mut widths = [0.0; LAYERS + 1];
    (widths[0], widths[1]) = (area / density(TAIL), TAIL);
    for layer in 1..LAYERS - 1 {
        let top = density(widths[layer]) + area / widths[layer];
        widths[layer + 1] = (-2.0 * libm::log(top)).sqrt();
    }
    widths.map(|width| (width, density(width)))
});

/// Scaled to be 1 at 0.
fn density(x: f64) -> f64 {
    libm::exp(-x * x / 2.0)
}

#[inline]
pub(super) fn standard_normal(random: &mut Random) -> f64 {
    let edges = &*EDGES;
    loop {
        let bits = random.generator.word();
        let layer = bits as usize % LAYERS;
        let ((width, foot), (core, top)) = (edges[layer], edges[layer + 1]);
        // The 52 high bits give a position in [-1, 1).
        let value = ((bits >> 12) as f64 * (2.0 * f64::EPSILON) - 1.0) * width;
        if value.abs() < core {
            return value;
        }
        if layer == 0 {
            return beyond_tail(random).copysign(value);
        }
        if top + (foot - top) * random.uniform() < density(value) {
            return value;
        }
    }
}

/// A normal number that exceeds [`TAIL`], by rejection from an exponential (Marsaglia 1964).
#[cold]
fn beyond_tail(random: &mut Random) -> f64 {
    loop {
        let excess = -libm::log(random.open_uniform()) / TAIL;
        if -2.0 * libm::log(random.open_uniform()) >= excess * excess {
            return TAIL + excess;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::Purpose;

    /// About 500 of these draws are from the tail. rand_distr's table has 12 correct digits, which
    /// the recurrence wears down to 8 in the top layer.
    #[test]
    fn each_draw_is_the_one_that_rand_distr_makes_of_the_same_bits() {
        let mut random = Random::new(Purpose::Jobs, &[1]);
        let mut twin = random.generator.clone();
        for _ in 0..2_000_000 {
            let expected: f64 = twin.sample(rand_distr::StandardNormal);
            assert!((standard_normal(&mut random) - expected).abs() < 1e-8);
        }
    }
}
