//! Which targets stand in the way, where nothing is proved.

use fairq_model::Row;
use fairq_model::number::brief;
use fairq_model::optimum::{Conflict, TargetResult, Verdict};

/// A target holds the search back if its miss is within this part of the worst.
const TIE: f64 = 2e-3;

/// Each target that is missed even when its class is favoured; or else those that the closest
/// weights miss by the most, since none of these can gain but at another's cost.
pub(super) fn among(targets: &[TargetResult], max_ratio: f64) -> Vec<Conflict> {
    let positions = |test: &dyn Fn(&TargetResult) -> bool| -> Vec<usize> {
        (0..targets.len()).filter(|&i| test(&targets[i])).collect()
    };
    let is_missed = |row: &Row, max| Verdict::of(row, max) == Verdict::Missed;
    let alone = positions(&|t| {
        t.verdict != Verdict::Met && t.favoured.as_ref().is_some_and(|row| is_missed(row, t.max))
    });
    if !alone.is_empty() {
        let reason = format!(
            "It is missed even with {} times the weight of every other class.",
            brief(max_ratio)
        );
        return alone.into_iter().map(|i| Conflict::new(vec![i], None, &reason)).collect();
    }
    let miss = |end: Option<f64>, t: &TargetResult| end.or(t.row.value).unwrap_or(0.0) / t.max;
    let worst = targets.iter().map(|t| miss(t.row.low, t)).fold(0.0, f64::max);
    // Between simulations, a target that only just holds may be one that the search traded away.
    let spread = |t: &TargetResult| miss(t.row.high, t) - miss(t.row.low, t);
    let binding = positions(&|t| {
        miss(t.row.high, t) >= worst || miss(t.row.high, t) + spread(t) >= worst * (1.0 - TIE)
    });
    let reason = match binding.len() {
        1 => "The search came no closer to it.",
        _ => "The search could bring none of these closer without taking another further away.",
    };
    vec![Conflict::new(binding, None, reason)]
}
