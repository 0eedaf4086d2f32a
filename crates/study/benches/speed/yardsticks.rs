//! What the simulator is measured against. Both are written for the two-class scenario alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_pcg::Pcg64Mcg;

const MEAN_SIZES: [f64; 2] = [2.0, 1.0];
const WEIGHTS: [f64; 2] = [1.0, 3.0];

/// The gap before a job, its class and its size.
#[inline(always)]
fn draw(rng: &mut Pcg64Mcg, load: f64) -> (f64, usize, f64) {
    let gap = rng.sample::<f64, _>(Exp1) * (4.0 / (3.0 * load));
    let class = usize::from(rng.random::<f64>() >= 1.0 / 3.0);
    (gap, class, rng.sample::<f64, _>(Exp1) * MEAN_SIZES[class])
}

/// The floor: each job's random numbers, and nothing else.
pub fn random_numbers(jobs: u64) -> f64 {
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    (0..jobs).map(|_| draw(&mut rng, 0.8)).map(|(gap, _, size)| gap + size).sum()
}

/// The bare loop: DPS in virtual time on the standard heap, with the cheapest generator of its family.
/// It gives the two mean sojourns.
pub fn bare_loop(jobs: u64, load: f64) -> [f64; 2] {
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    // Tags and arrivals are kept as bits, which are in the order of positive floats and compare faster.
    let mut heap = BinaryHeap::<Reverse<(u64, u64, usize)>>::new();
    let (mut now, mut virtual_time, mut weight) = (0.0_f64, 0.0, 0.0);
    let (mut sums, mut counts) = ([0.0; 2], [0.0; 2]);
    for _ in 0..jobs {
        let (gap, class, size) = draw(&mut rng, load);
        let arrival = now + gap;
        while let Some(&Reverse((tag, arrived, class))) = heap.peek() {
            let departure = now + (f64::from_bits(tag) - virtual_time) * weight;
            if departure > arrival {
                virtual_time += (arrival - now) / weight;
                break;
            }
            heap.pop();
            (now, virtual_time, weight) = (departure, f64::from_bits(tag), weight - WEIGHTS[class]);
            sums[class] += now - f64::from_bits(arrived);
            counts[class] += 1.0;
        }
        (now, weight) = (arrival, weight + WEIGHTS[class]);
        heap.push(Reverse((
            (virtual_time + size / WEIGHTS[class]).to_bits(),
            now.to_bits(),
            class,
        )));
    }
    [sums[0] / counts[0], sums[1] / counts[1]]
}
