//! The coarsest mesh: geometrically graded, with nodes at jumps and at boundary layers.
//!
//! Cells grow by a factor of 4, and are cut at the largest jumps and corners (*knots*) of the
//! survival functions. Much shorter jobs cause a boundary layer beside a jump. Halving the cells
//! cannot reveal a layer that is much thinner than they are, so layers are predicted and get nodes.
//!
//! The cost grows with the square of the number of cells, which is why the nodes are limited.

use super::mesh::Mesh;
use super::virtual_time::VirtualSize;
use crate::numeric::quadrature::geometric_knots;

/// The most knots that become nodes. Galerkin's method averages over the lesser ones.
const MAX_KNOTS: usize = 40;
/// The most sizes of conditional sojourns that become nodes.
const MAX_ENDS: usize = 16;
/// The most layers that get a node on each side of their knot.
const MAX_LAYERS: usize = 16;
/// The relative effect of a layer that may be ignored: a tenth of the least error ever claimed.
const NEGLIGIBLE: f64 = 1e-6;
/// A knot with a smaller share, or a size below this many of the shortest mean stay, gets no node. It
/// is four decades below the least error ever claimed.
const INVISIBLE: f64 = 1e-9;
/// The first cell, as a fraction of the shortest mean stay. A layer that is thinner than this
/// fraction of its position is too thin for halving to reveal.
const THIN: f64 = 1.0 / 64.0;

/// The coarsest mesh, and the relative effect of any thin layer that it has no room for.
pub(super) fn coarsest(stays: &[VirtualSize], idle: f64, ends: &[f64], end: f64) -> (Mesh, f64) {
    let knots = largest_knots(stays);
    let layers = layers(stays, idle, &knots);
    let (kept, dropped) = layers.split_at(layers.len().min(MAX_LAYERS));
    let unresolved = dropped.iter().find(|layer| layer.width < THIN * layer.at);
    let cuts = (knots.iter().map(|knot| knot.at))
        .chain(kept.iter().flat_map(|layer| [layer.at - layer.width, layer.at + layer.width]))
        .chain(ends.iter().copied().take(MAX_ENDS).filter(|&end| end > INVISIBLE));
    (Mesh::through(geometric_knots(THIN, end, cuts)), unresolved.map_or(0.0, |layer| layer.effect))
}

struct Knot<'a> {
    stay: &'a VirtualSize<'a>,
    at: f64,
    /// The part of the class's mean stay that is held near it.
    share: f64,
}

fn largest_knots<'a>(stays: &'a [VirtualSize]) -> Vec<Knot<'a>> {
    let mut knots = Vec::new();
    for stay in stays {
        for (index, &at) in stay.knots.iter().enumerate() {
            let before = index.checked_sub(1).map_or(0.0, |index| stay.knots[index]);
            let after = stay.knots.get(index + 1).map_or(2.0 * at, |&next| next);
            let mass = stay.survival(at.midpoint(before)) - stay.survival(at.midpoint(after));
            knots.push(Knot { stay, at, share: mass * at / stay.mean() });
        }
    }
    knots.retain(|knot| knot.share > INVISIBLE);
    knots.sort_by(|a, b| b.share.total_cmp(&a.share).then(b.stay.load.total_cmp(&a.stay.load)));
    knots.truncate(MAX_KNOTS);
    knots
}

/// The jobs that stay for no longer than `limit`.
struct ShortJobs {
    limit: f64,
    /// The capacity that they leave.
    spare: f64,
    /// How long, in virtual time, they and all that they cause take to die out; at most `limit`.
    memory: f64,
    /// The real time that they cost a job that finds them.
    delay: f64,
}

impl ShortJobs {
    fn new(stays: &[VirtualSize], idle: f64, limit: f64) -> Self {
        let (mut spare, mut memory, mut delay) = (idle, 0.0, 0.0);
        for stay in stays {
            let (size, rate) = (limit * stay.weight, stay.load / stay.size.mean());
            spare += rate * stay.size.moment_above(1, size);
            memory += rate * stay.size.moment_below(2, size) / (2.0 * stay.weight);
            delay += stay.load * size * stay.mean_excess_ratio(limit);
        }
        Self { limit, spare, memory: (memory / spare).min(limit), delay: delay / spare }
    }
}

struct Layer {
    at: f64,
    width: f64,
    /// About the relative error that it would cause if no node were near.
    effect: f64,
}

/// The layers that matter, the worst first.
fn layers(stays: &[VirtualSize], idle: f64, knots: &[Knot]) -> Vec<Layer> {
    let furthest = knots.iter().map(|knot| knot.at).fold(0.0, f64::max);
    let limits = std::iter::successors(Some(1.0 / 4096.0), |limit| Some(limit * 16.0));
    let scales: Vec<_> = limits
        .take_while(|&limit| limit < furthest)
        .map(|l| ShortJobs::new(stays, idle, l))
        .collect();
    let lightest = stays.iter().map(|stay| stay.weight).fold(f64::MAX, f64::min);
    let mut layers = Vec::new();
    for &Knot { stay, at, .. } in knots {
        for pair in scales.windows(2).filter(|pair| pair[1].limit < at / 2.0) {
            let (brief, width) = (&pair[1], pair[1].limit);
            let jump = (stay.survival(at - width) - stay.survival(at + width)) / stay.mean();
            let blurred =
                jump * (brief.memory - pair[0].memory) * (stay.load / brief.spare).min(1.0);
            let effect = blurred * brief.delay / (brief.delay + lightest * at);
            layers.push(Layer { at, width, effect });
        }
    }
    layers.retain(|layer| layer.effect > NEGLIGIBLE);
    layers.sort_by(|a, b| b.effect.total_cmp(&a.effect));
    layers
}
