//! The progress bar.

use std::fmt::Write;
use std::time::{Duration, Instant};

use fairq_model::Monitor;
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressState, ProgressStyle};

use super::interrupt::CtrlC;

const STEPS: u64 = 1_000_000;
/// Work that is over sooner than this shows no bar.
const DELAY: Duration = Duration::from_millis(300);

/// A monitor that draws a bar on standard error if that is a terminal, and cancels on Ctrl-C.
/// Dropping it wipes the bar.
pub struct Progress {
    bar: Option<ProgressBar>,
    start: Instant,
}

impl Progress {
    /// `activity` stands before the bar: "simulating".
    pub fn new(activity: &'static str) -> Self {
        let style = ProgressStyle::with_template("{prefix} [{bar:36}] {percent:>2}%{left}")
            .expect("the template is valid")
            .with_key("left", time_left)
            .progress_chars("=> ");
        let bar = ProgressBar::new(STEPS).with_style(style).with_prefix(activity);
        let bar = bar.with_finish(ProgressFinish::AndClear);
        Self { bar: (!bar.is_hidden()).then_some(bar), start: Instant::now() }
    }
}

/// From the whole run so far: the bar's own estimate starts afresh whenever the fraction falls.
fn time_left(state: &ProgressState, out: &mut dyn Write) {
    let done = f64::from(state.fraction());
    if let Ok(left) =
        Duration::try_from_secs_f64(state.elapsed().as_secs_f64() * (1.0 - done) / done)
    {
        let _ = write!(out, ", {} left", HumanDuration(left));
    }
}

impl Monitor for Progress {
    fn progress(&self, fraction: f64) {
        if let Some(bar) = self.bar.as_ref().filter(|_| self.start.elapsed() > DELAY) {
            bar.set_position((fraction.clamp(0.0, 1.0) * STEPS as f64) as u64);
        }
    }

    fn is_cancelled(&self) -> bool {
        CtrlC.is_cancelled()
    }
}
