//! How much the delays of a replay change from window to window.

use std::collections::BTreeMap;

use fairq_model::number::{brief, rounded};
use fairq_model::{Severity, Trace, Warning};
use fairq_sim::Outcome;

use super::{Replay, ends};

/// With more classes, the note is about all jobs together.
const MOST_CLASSES: usize = 4;

/// The least and the greatest mean and p99 of the sojourn, over the windows of this `width`.
/// `trace` is on the clock of the replay.
pub(super) fn note(trace: &Trace, replay: &Replay, width: f64) -> Option<Warning> {
    let (origin, is_by_class) = (ends(trace).0, trace.classes.len() <= MOST_CLASSES);
    let mut groups =
        vec![BTreeMap::<u64, Vec<f64>>::new(); if is_by_class { trace.classes.len() } else { 1 }];
    for &id in &replay.measured {
        let (job, served) = (trace.jobs[id as usize], replay.jobs[id as usize]);
        if served.outcome == Outcome::Completed {
            let windows = &mut groups[if is_by_class { job.class as usize } else { 0 }];
            windows
                .entry(((job.arrival - origin) / width) as u64)
                .or_default()
                .push(served.sojourn);
        }
    }
    let describe = |(class, windows): (usize, BTreeMap<u64, Vec<f64>>)| {
        // A sliver at either end holds a few jobs, which would decide the range.
        let usual = windows.values().map(Vec::len).sum::<usize>() / windows.len().max(1);
        let full = windows.into_values().filter(|sojourns| sojourns.len() * 10 >= usual);
        let (means, tails): (Vec<f64>, Vec<f64>) = full.map(mean_and_p99).unzip();
        let name =
            if is_by_class { format!("`{}`", trace.classes[class]) } else { "all jobs".into() };
        (means.len() > 1)
            .then(|| format!("for {name}, mean {} and p99 {}", range(&means), range(&tails)))
    };
    let ranges: Vec<String> = groups.into_iter().enumerate().filter_map(describe).collect();
    let message = format!(
        "These numbers are observations of one period, so they have no intervals. The sojourn \
         varies between windows of {}: {}.",
        brief(width),
        ranges.join("; ")
    );
    (!ranges.is_empty()).then(|| Warning::new("varies", message).with_severity(Severity::Note))
}

fn mean_and_p99(mut sojourns: Vec<f64>) -> (f64, f64) {
    let count = sojourns.len();
    let mean = sojourns.iter().sum::<f64>() / count as f64;
    (mean, *sojourns.select_nth_unstable_by((count * 99).div_ceil(100) - 1, f64::total_cmp).1)
}

fn range(values: &[f64]) -> String {
    let [least, greatest] =
        [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
    let short = |value: f64| brief(rounded(value, 3));
    format!("{} to {}", short(least), short(greatest))
}
