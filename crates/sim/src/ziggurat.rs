//! Exponential numbers by the ziggurat (Marsaglia and Tsang 2000).
//!
//! rand_distr has one too, but its rare cases are inlined, and so push the caller's loop out of its
//! registers. They also call the system's maths library, whose last bits differ between machines.

use std::sync::LazyLock;

use rand::RngExt;

use crate::generator::Generator;

const LAYERS: usize = 256;
/// Where the tail begins, so that the layers' areas are equal.
const TAIL: f64 = 7.697_117_470_131_05;
/// A position across a layer is a whole number below this.
const POSITIONS: f64 = (1_u64 << 53) as f64;

/// The density, covered by boxes of equal area. The lowest also stands for the tail.
#[derive(Debug)]
pub(crate) struct Ziggurat {
    /// For each layer: the positions that lie wholly under the density, and the length of one.
    cores: [(i64, f64); LAYERS],
    /// The density at each layer's foot, and at the top.
    heights: [f64; LAYERS + 1],
}

pub(crate) static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(|| {
    let area = (TAIL + 1.0) * libm::exp(-TAIL);
    let mut widths = [0.0; LAYERS + 1];
    (widths[0], widths[1]) = (TAIL + 1.0, TAIL);
    for layer in 1..LAYERS - 1 {
        widths[layer + 1] = -libm::log(libm::exp(-widths[layer]) + area / widths[layer]);
    }
    let core = |layer: usize| {
        ((widths[layer + 1] / widths[layer] * POSITIONS) as i64, widths[layer] / POSITIONS)
    };
    Ziggurat { cores: std::array::from_fn(core), heights: widths.map(|width| libm::exp(-width)) }
});

impl Ziggurat {
    #[inline(always)]
    pub fn draw(&self, generator: &mut Generator) -> f64 {
        let bits = generator.word();
        let (layer, position) = (bits as usize % LAYERS, (bits >> 11) as i64);
        let (core, step) = self.cores[layer];
        let value = position as f64 * step;
        if position < core { value } else { self.at_edge(layer, value, generator) }
    }

    #[cold]
    #[inline(never)]
    fn at_edge(&self, layer: usize, value: f64, generator: &mut Generator) -> f64 {
        if layer == 0 {
            return TAIL + self.draw(generator);
        }
        let (foot, top) = (self.heights[layer], self.heights[layer + 1]);
        let height = foot + (top - foot) * generator.random::<f64>();
        // The density is `foot * exp(d)`, and `1 + d <= exp(d) <= 1 + d + d^2` since `d < 1`. These
        // bounds decide nearly every case.
        let d = self.cores[layer].1 * POSITIONS - value;
        let is_under = height < foot * (1.0 + d + d * d)
            && (height < foot * (1.0 + d) || height < libm::exp(-value));
        if is_under { value } else { self.draw(generator) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_top_layer_has_the_area_of_the_others() {
        let Ziggurat { cores, heights } = &*ZIGGURAT;
        let area = |layer: usize| cores[layer].1 * (heights[layer + 1] - heights[layer]);
        assert!((area(LAYERS - 1) / area(1) - 1.0).abs() < 1e-10);
    }

    /// The cells are finer than the layers and reach well into the tail. A chi-square with 1,200
    /// degrees of freedom passes 1,450 about once in a million.
    #[test]
    fn counts_follow_the_density() {
        const DRAWS: usize = 30_000_000;
        let (mut generator, mut counts) = (Generator::new(1, 1), [0.0; 1201]);
        for _ in 0..DRAWS {
            counts[((ZIGGURAT.draw(&mut generator) * 100.0) as usize).min(1200)] += 1.0;
        }
        let tail = |cell: usize| if cell > 1200 { 0.0 } else { (-0.01 * cell as f64).exp() };
        let term = |(cell, count): (usize, &f64)| {
            let expected = DRAWS as f64 * (tail(cell) - tail(cell + 1));
            (count - expected).powi(2) / expected
        };
        let chi_square: f64 = counts.iter().enumerate().map(term).sum();
        assert!(chi_square < 1450.0, "{chi_square}");
    }
}
