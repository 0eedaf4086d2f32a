//! Ctrl-C.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use fairq_model::Monitor;

use super::Status;

/// How long a command has to stop by itself. One that waits on a pipe never would.
const GRACE: Duration = Duration::from_secs(2);

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static IS_RUNNING: AtomicBool = AtomicBool::new(false);

/// The monitor that shows nothing, and cancels on Ctrl-C.
pub struct CtrlC;

impl Monitor for CtrlC {
    fn is_cancelled(&self) -> bool {
        IS_INTERRUPTED.load(SeqCst)
    }
}

/// Lives as long as a command runs.
pub struct Watch(());

pub fn watch() -> Watch {
    static HANDLER: Once = Once::new();
    IS_INTERRUPTED.store(false, SeqCst);
    IS_RUNNING.store(true, SeqCst);
    // Where no handler can be set, Ctrl-C still ends the process in the system's own way.
    HANDLER.call_once(|| drop(ctrlc::set_handler(on_interrupt)));
    Watch(())
}

fn on_interrupt() {
    IS_INTERRUPTED.store(true, SeqCst);
    std::thread::sleep(GRACE);
    if IS_RUNNING.load(SeqCst) && CtrlC.is_cancelled() {
        std::process::exit(Status::Interrupted as i32);
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        IS_RUNNING.store(false, SeqCst);
    }
}
