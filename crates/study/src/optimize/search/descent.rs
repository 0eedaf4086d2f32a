//! Sequential quadratic programming from one start (Nocedal and Wright 2006, chapter 18).

use super::model::{Aim, Model};
use super::terrain::{Spot, Terrain, worst};
use crate::optimize::gauge::Stop;

/// The best spot met on the way down from `start`: first to the targets, and then along them.
pub(super) fn settle(terrain: &Terrain, start: Spot) -> Result<Spot, Stop> {
    if start.place.len() == 1 || terrain.span() == 0.0 {
        return Ok(start);
    }
    let mut best = start.clone();
    let reached = descend(terrain, start, Aim::Reach, &mut best)?;
    if reached.is_feasible() {
        // Steps along a curved boundary fall outside it, and the last one may have stayed there.
        let improved = descend(terrain, reached, Aim::Improve, &mut best)?;
        descend(terrain, improved, Aim::Reach, &mut best)?;
    }
    Ok(best)
}

/// Returns where it ends, and keeps in `best` the best spot that it passes.
fn descend(terrain: &Terrain, mut here: Spot, aim: Aim, best: &mut Spot) -> Result<Spot, Stop> {
    let grain = &terrain.grain;
    let (mut model, mut penalty) = (Model::new(aim), 0.0);
    for _ in 0..grain.patience.0 {
        if aim == Aim::Reach && here.is_feasible() {
            break;
        }
        let plan = model.plan(&here, terrain.slopes(&here)?, terrain.span(), grain.inset);
        // Missing a target must cost more than it saves.
        penalty = f64::max(2.0 * plan.price, (penalty + 2.0 * plan.price) / 2.0);
        let merit = |heights: &[f64]| {
            let miss = (worst(heights) + grain.inset).max(0.0);
            if aim == Aim::Reach { miss } else { heights[0] + penalty * miss }
        };
        let promised = merit(&here.heights) - merit(&plan.heights);
        let least = if aim == Aim::Reach { grain.inset / 4.0 } else { grain.tolerance };
        if promised.is_nan() || promised <= least {
            break;
        }
        let mut next = None;
        for part in (0..grain.patience.1).map(|tries| 0.35f64.powi(tries as i32)) {
            let place = here.place.iter().zip(&plan.step).map(|(x, step)| x + part * step);
            let spot = terrain.visit(&place.collect::<Vec<_>>())?;
            if spot.rank(best).is_lt() {
                *best = spot.clone();
            }
            if merit(&spot.heights) < merit(&here.heights) - 0.01 * part * promised {
                next = Some(spot);
                break;
            }
        }
        let Some(next) = next else { break };
        here = next;
    }
    Ok(here)
}
