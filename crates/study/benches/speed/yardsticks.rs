//! What the simulator is measured against. Both are written for the two-class scenario alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

const MEAN_SIZES: [f64; 2] = [2.0, 1.0];
const WEIGHTS: [f64; 2] = [1.0, 3.0];

/// The gap before a job, its class and its size.
#[inline(always)]
fn draw(rng: &mut Pcg64Dxsm, load: f64) -> (f64, usize, f64) {
    let gap = rng.sample::<f64, _>(Exp1) * (4.0 / (3.0 * load));
    let class = usize::from(rng.random::<f64>() >= 1.0 / 3.0);
    (gap, class, rng.sample::<f64, _>(Exp1) * MEAN_SIZES[class])
}

/// The floor: each job's random numbers, and nothing else.
pub fn random_numbers(jobs: u64) -> f64 {
    let mut rng = Pcg64Dxsm::seed_from_u64(1);
    (0..jobs).map(|_| draw(&mut rng, 0.8)).map(|(gap, _, size)| gap + size).sum()
}

/// The bare loop: DPS in virtual time on the standard heap. It gives the two mean sojourns.
pub fn bare_loop(jobs: u64, load: f64) -> [f64; 2] {
    let mut rng = Pcg64Dxsm::seed_from_u64(1);
    let mut heap = BinaryHeap::<Reverse<(OrderedFloat<f64>, usize, u64)>>::new();
    let (mut now, mut virtual_time, mut weight) = (0.0_f64, 0.0, 0.0);
    let (mut sums, mut counts) = ([0.0; 2], [0.0; 2]);
    for _ in 0..jobs {
        let (gap, class, size) = draw(&mut rng, load);
        let arrival = now + gap;
        while let Some(&Reverse((OrderedFloat(tag), class, arrived))) = heap.peek() {
            let departure = now + (tag - virtual_time) * weight;
            if departure > arrival {
                virtual_time += (arrival - now) / weight;
                break;
            }
            heap.pop();
            (now, virtual_time, weight) = (departure, tag, weight - WEIGHTS[class]);
            sums[class] += now - f64::from_bits(arrived);
            counts[class] += 1.0;
        }
        (now, weight) = (arrival, weight + WEIGHTS[class]);
        heap.push(Reverse((
            OrderedFloat(virtual_time + size / WEIGHTS[class]),
            class,
            now.to_bits(),
        )));
    }
    [sums[0] / counts[0], sums[1] / counts[1]]
}
