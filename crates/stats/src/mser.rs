//! The length of a warm-up, by the marginal standard error rule, MSER (White 1997).
//!
//! If `n` values are kept, the score is the sum of their squared deviations from their mean, over
//! `n^2`. Early values that are far from the mean raise it, and so does keeping few values.

/// How many leading values to drop: the number, up to half of them, that gives the least score.
pub fn mser(series: &[f64]) -> usize {
    let (mut mean, mut squares) = (0.0, 0.0);
    let mut best = (f64::INFINITY, 0);
    // Welford's update, from the end backwards, scores every cut in one pass.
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
