//! How estimates and approximations compare with the true values, in a sentence.

use fairq_model::{Metric, Row};

use crate::digits;
use crate::text::grouped;

/// How many of the intervals in `pairs` hold the value of their formula, and by how much the others
/// miss it. `of_what` follows "intervals", and `shared` says why they miss together.
pub(crate) fn sentence<'a>(
    pairs: impl Iterator<Item = (&'a Row, &'a Row)>,
    of_what: &str,
    shared: &str,
) -> Option<String> {
    let misses: Vec<f64> = pairs.filter_map(miss).collect();
    let (total, held) = (misses.len(), misses.iter().filter(|&&miss| miss == 0.0).count());
    let largest = misses.into_iter().reduce(f64::max)?;
    let opening = format!(
        "{held} of the {total} trusted intervals{of_what} that have a formula hold its value."
    );
    if held == total {
        return Some(opening);
    }
    Some(format!(
        "{opening} No value lies more than {}% outside its interval. {shared}, so several near misses \
         at once are no sign of a fault; `fairq validate` makes a test of this.",
        digits::at_most(100.0 * largest)
    ))
}

/// How far the interval of `estimate` lies from the bounds of `truth`, as a fraction of the larger.
fn miss((estimate, truth): (&Row, &Row)) -> Option<f64> {
    let (low, high) = (estimate.low?, estimate.high?);
    let (least, most) = (truth.low.or(truth.value)?, truth.high.or(truth.value)?);
    // A wait that is always 0, say, is no evidence either way.
    (low < high && most.is_finite())
        .then(|| (low - most).max(least - high).max(0.0) / high.max(most))
}

/// The worst error of each approximation to the mean sojourn time.
pub(crate) fn errors<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Option<String> {
    let means = rows.into_iter().filter(|row| row.metric == Metric::MeanSojourn);
    let errors = means.filter_map(|row| Some((&row.method, row.relative_error?)));
    let worst = grouped(errors).into_iter().filter_map(|(method, errors)| {
        let worst = errors.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        Some(format!("{method} {}", digits::percent(worst)))
    });
    let worst: Vec<String> = worst.collect();
    (!worst.is_empty()).then(|| {
        format!(
            "Largest error of each approximate formula for the mean sojourn: {}.",
            worst.join(", ")
        )
    })
}
