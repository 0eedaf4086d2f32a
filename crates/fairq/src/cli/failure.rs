//! Why a command stopped, and how the user is told.

use std::io;
use std::path::Path;

use fairq_analytic::SolveError;
use fairq_input::InputError;
use fairq_model::{Interrupted, Invalid};
use fairq_report::FolderError;
use fairq_study::ReplayError;
use fairq_study::campaign::CampaignError;
use miette::{GraphicalReportHandler, GraphicalTheme};

use super::{Status, console};

/// A place, a cause and a remedy.
#[derive(Debug, Clone)]
pub struct Failure(InputError);

impl Failure {
    /// A fault at `place`: a file or a flag, or nothing.
    pub fn new(place: &str, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Self {
        Self(InputError::new(place, cause, remedy))
    }

    pub fn at(path: &Path, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Self {
        Self::new(&path.to_string_lossy(), cause, remedy)
    }

    pub fn unwritable(path: &Path, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            io::ErrorKind::NotFound => "create its folder first, or give another path",
            io::ErrorKind::StorageFull => "free some space, or write to another disk",
            _ => "check the path and its permissions, or give another",
        };
        Self::at(path, format!("cannot be written: {error}"), remedy)
    }

    /// The cause and the remedy without the place, for results that must not depend on a path.
    pub fn reason(&self) -> String {
        format!("{}; {}", self.0.cause(), self.0.remedy())
    }

    /// Prints the failure, and returns the status to exit with.
    pub fn report(self) -> Status {
        if self.0.is_interrupted() {
            console::remark("interrupted\n");
            return Status::Interrupted;
        }
        let theme = match console::has_colour() {
            true => GraphicalTheme::unicode(),
            false => GraphicalTheme::unicode_nocolor(),
        };
        // Editors and scripts look for `file:line` on one line.
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
        let mut text = String::new();
        if handler.render_report(&mut text, &self.0).is_err() {
            text = format!("{}\n{}\n", self.0, self.0.remedy());
        }
        console::remark(&text);
        Status::BadInput
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self(error)
    }
}

impl From<Interrupted> for Failure {
    fn from(interrupted: Interrupted) -> Self {
        Self(interrupted.into())
    }
}

impl From<Invalid> for Failure {
    fn from(invalid: Invalid) -> Self {
        Self::new("", invalid.cause, invalid.remedy)
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Interrupted(interrupted) => interrupted.into(),
            _ => Self::new("", error.to_string(), error.remedy().unwrap_or_default()),
        }
    }
}

impl From<ReplayError> for Failure {
    fn from(error: ReplayError) -> Self {
        match error {
            ReplayError::Interrupted(interrupted) => interrupted.into(),
            ReplayError::Invalid(invalid) => invalid.into(),
            other => Self::new("", other.to_string(), "check the trace and the flags"),
        }
    }
}

impl From<CampaignError> for Failure {
    fn from(error: CampaignError) -> Self {
        match error {
            CampaignError::Input(error) => error.into(),
            CampaignError::Interrupted(interrupted) => interrupted.into(),
            other => Self::new("", other.to_string(), other.remedy()),
        }
    }
}

impl From<FolderError> for Failure {
    fn from(error: FolderError) -> Self {
        match &error {
            FolderError::Io { path, source } => Self::unwritable(path, source),
            _ => Self::new("", error.to_string(), "move it away, or give --out another folder"),
        }
    }
}
