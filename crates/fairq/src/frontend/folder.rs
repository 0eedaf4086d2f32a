//! The folder of `--out`.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use fairq_input::{Flag, Message};
use fairq_model::Warning;
use fairq_report::{Folder, Page};
use fairq_study::campaign::Store;

use super::{Answer, Failure, Format, Result};

pub(crate) const REPORT: &str = "report.html";
const WINDOWS: &str = "windows.csv";
const DATA: [(&str, Format); 2] = [("results.csv", Format::Csv), ("results.json", Format::Json)];

/// A folder for a report, its plots and its data.
pub struct ReportFolder {
    folder: Folder,
    /// What the plots leave out, once they are stored.
    omissions: OnceLock<Vec<Warning>>,
}

impl ReportFolder {
    /// Makes sure, before any long work, that `dir` can be written without replacing any of `inputs`.
    pub fn open(dir: &Path, inputs: &[PathBuf]) -> Result<Self> {
        if dir.exists() && !dir.is_dir() {
            let remedy = Message::naming("give --out a folder", &[Flag::Named("out")]);
            return Err(Failure::with_flags(
                &dir.to_string_lossy(),
                "this is not a folder",
                remedy,
            ));
        }
        refuse_campaign(dir)?;
        let names = [REPORT, DATA[0].0, DATA[1].0];
        names.iter().try_for_each(|name| refuse_input(&dir.join(name), inputs))?;
        Ok(Self { folder: Folder::open(dir, &names)?, omissions: OnceLock::new() })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Set if the file system has no locks.
    pub fn warning(&self) -> Option<&Warning> {
        self.folder.warning()
    }

    /// What the plots that were stored leave out.
    pub fn omissions(&self) -> &[Warning] {
        self.omissions.get().map_or(&[], Vec::as_slice)
    }

    /// Writes the files.
    pub fn store(&self, answer: &impl Answer, page: &Page) -> Result<()> {
        refuse_campaign(self.path())?;
        let mut files = page.files();
        for (name, format) in DATA {
            let mut bytes = Vec::new();
            let written = answer.write(format, &mut bytes);
            written.map_err(|error| Failure::unwritable(name.as_ref(), &error))?;
            files.push((name.to_owned(), bytes));
        }
        let mut windows = Vec::new();
        let written = answer.write_windows(&mut windows);
        written.map_err(|error| Failure::unwritable(WINDOWS.as_ref(), &error))?;
        files.extend((!windows.is_empty()).then(|| (WINDOWS.to_owned(), windows)));
        self.omissions.get_or_init(|| page.omissions());
        Ok(self.folder.write(&files)?)
    }
}

fn refuse_campaign(dir: &Path) -> Result<()> {
    if Store::is_in(dir) {
        let cause = "this folder holds a campaign, whose results would be replaced";
        let remedy = Message::naming("give --out another folder", &[Flag::Named("out")]);
        return Err(Failure::with_flags(&dir.to_string_lossy(), cause, remedy));
    }
    Ok(())
}

/// Fails if writing `path` would destroy one of `inputs`.
pub(crate) fn refuse_input(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Ok(target) = fs::canonicalize(path) else { return Ok(()) };
    if inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == target)) {
        let cause = "this is an input, and writing it would destroy it";
        return Err(Failure::at(path, cause, "write to another path"));
    }
    Ok(())
}
