//! Where a series has forgotten its start.

/// How many leading values to drop, by the marginal standard error rule (White 1997).
///
/// It is the cut, within the first half, that leaves the mean with the least standard error.
pub fn mser(series: &[f64]) -> usize {
    let (mut mean, mut squares) = (0.0, 0.0);
    let mut best = (f64::INFINITY, 0);
    for (cut, value) in series.iter().enumerate().rev() {
        let kept = (series.len() - cut) as f64;
        let deviation = value - mean;
        mean += deviation / kept;
        squares += deviation * (value - mean);
        let score = squares / (kept * kept);
        if cut <= series.len() / 2 && score <= best.0 {
            best = (score, cut);
        }
    }
    best.1
}
