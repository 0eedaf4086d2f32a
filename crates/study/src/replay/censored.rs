//! The warning for a log whose sizes were cut short by the timeout.
//!
//! A request that timed out is logged with the timeout as its size. In a replay that is just enough
//! to complete it, so it would count as a success wherever it does not wait.

use fairq_model::Warning;
use fairq_model::number::brief;

use super::stretch::Stretch;

/// Service times from this fraction of the timeout up to all of it count as equal to it.
const AT_TIMEOUT: f64 = 0.999;
/// They must outnumber those from this fraction on, in a band that is nine times as wide.
const NEAR_TIMEOUT: f64 = 0.99;
const LEAST_JOBS: u64 = 5;

pub(super) fn warning(stretch: &Stretch) -> Option<Warning> {
    let losses = stretch.station.losses().iter();
    let timeouts: Vec<_> = losses.map(|it| it.timeout.as_ref()?.as_fixed()).collect();
    timeouts.iter().flatten().next()?;
    let (speed, mut at, mut near, mut first) = (stretch.lone_speed(), 0, 0, None);
    for (job, _) in stretch.jobs() {
        let Some(timeout) = timeouts[job.class as usize] else { continue };
        let fraction = job.size / speed / timeout;
        near += u64::from((NEAR_TIMEOUT..AT_TIMEOUT).contains(&fraction));
        if (AT_TIMEOUT..=1.0 + 1e-9).contains(&fraction) {
            (at, first) = (at + 1, first.or(Some(timeout)));
        }
    }
    let timeout = first.filter(|_| at >= LEAST_JOBS && at > near)?;
    let message = format!(
        "{at} jobs have a size just equal to their timeout, so they had probably timed out when they \
         were logged. Here they are completed unless they wait, which understates the losses. To \
         count them as lost, give a slightly shorter timeout, such as {} for {}.",
        brief(0.995 * timeout),
        brief(timeout)
    );
    Some(Warning::new("censored-sizes", message))
}
