//! Watching and stopping long work.

/// Told how far long work has come, and asked whether it should stop.
///
/// Its methods are called often and from any thread, so they should be cheap.
pub trait Monitor: Sync {
    /// About `fraction` of the work is done. It can fall when a run finds that it needs longer.
    fn progress(&self, fraction: f64) {
        let _ = fraction;
    }

    /// Whether to give up, with [`Interrupted`].
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Whether a cancelled run or validation should return what it knows so far, with the warning
    /// `interrupted`. Other work, and work that knows nothing yet, still gives [`Interrupted`].
    fn wants_partial_results(&self) -> bool {
        false
    }

    /// [`Monitor::is_cancelled`] in a form for `?`.
    ///
    /// # Errors
    ///
    /// If the work is cancelled.
    fn check(&self) -> Result<(), Interrupted> {
        if self.is_cancelled() { Err(Interrupted) } else { Ok(()) }
    }
}

/// The monitor that shows nothing and never cancels.
#[derive(Debug, Clone, Copy, Default)]
pub struct Unwatched;

impl Monitor for Unwatched {}

/// Passes on cancellation but not progress, for a step that is one of many.
pub struct Quiet<'a>(pub &'a dyn Monitor);

impl Monitor for Quiet<'_> {
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// The work stopped because its [`Monitor`] asked it to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;
