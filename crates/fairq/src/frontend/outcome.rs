//! What a command found, with its report still to be written.

use std::io::{self, Write};
use std::path::Path;

use fairq_model::{Monitor, Warning};
use fairq_report::Page;

use super::{Answer, Format, ReportFolder, Result};

/// Draws a report. Given a monitor, it may first compute curves, which takes time.
type Draw<T> = dyn Fn(&T, Option<&dyn Monitor>) -> Result<Page> + Send + Sync;

/// The outcome of one of the [`commands`](super::commands). Show it, then store it.
pub struct Outcome<T> {
    /// All that the command found.
    pub found: T,
    pub(super) answer: fn(&T) -> &dyn Answer,
    pub(super) draw: Box<Draw<T>>,
    pub(super) folder: Option<ReportFolder>,
}

impl<T> Outcome<T> {
    /// The report, without the curves that need more work.
    pub fn page(&self) -> Result<Page> {
        (self.draw)(&self.found, None)
    }

    /// The report as it is stored, with all its curves.
    pub fn full_page(&self, monitor: &dyn Monitor) -> Result<Page> {
        (self.draw)(&self.found, Some(monitor))
    }

    /// What the plots that were stored leave out.
    pub fn omissions(&self) -> &[Warning] {
        self.folder.as_ref().map_or(&[], ReportFolder::omissions)
    }

    /// Fills the folder of `--out` and returns its path, if one was given.
    pub fn store(&self, monitor: &dyn Monitor) -> Result<Option<&Path>> {
        let Some(folder) = &self.folder else { return Ok(None) };
        let page = match self.full_page(monitor) {
            Err(error) if error.0.is_interrupted() && monitor.wants_partial_results() => {
                self.page()
            }
            drawn => drawn,
        };
        folder.store(self, &page?)?;
        Ok(Some(folder.path()))
    }
}

impl<T> Answer for Outcome<T> {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        (self.answer)(&self.found).write(format, out)
    }

    fn warnings(&self, format: Format) -> Vec<Warning> {
        let mut warnings = (self.answer)(&self.found).warnings(format);
        warnings.extend(self.folder.as_ref().and_then(ReportFolder::warning).cloned());
        warnings.extend_from_slice(self.omissions());
        warnings
    }

    fn write_windows(&self, out: &mut dyn Write) -> io::Result<()> {
        (self.answer)(&self.found).write_windows(out)
    }
}
