//! Where a falling function crosses a level, by bisection.

/// The relative width to which a bracket is narrowed.
const WIDTH: f64 = 1e-13;
/// A crossing below this fraction of the scale is taken to be 0, or the search would never end.
const LEAST: f64 = 1e-200;

/// About how often [`crossing`] calls its test.
pub(crate) const CALLS: f64 = 56.0;

/// A bracket of the least time at which `is_past` holds, searched for from `scale` on. It must hold
/// from some time on, and at every later one.
pub(crate) fn crossing(scale: f64, is_past: impl Fn(f64) -> bool) -> [f64; 2] {
    if is_past(0.0) {
        return [0.0, 0.0];
    }
    let (mut early, mut late) = (0.0, scale);
    while late.is_finite() && !is_past(late) {
        (early, late) = (late, 2.0 * late);
    }
    while late - early > WIDTH * late && late > LEAST * scale {
        let middle = early.midpoint(late);
        if is_past(middle) { late = middle } else { early = middle }
    }
    [early, late]
}
