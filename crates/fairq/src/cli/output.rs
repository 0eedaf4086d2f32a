//! `--format` and `--out`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fairq_model::{Results, Warning};
use fairq_report::{Folder, Page, Sweep, csv, json, terminal, text};

use super::destination::refuse_input;
use super::{Failure, Result, console};

const REPORT: &str = "report.html";
const DATA: [(&str, Format); 2] = [("results.csv", Format::Csv), ("results.json", Format::Json)];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

/// What a command found.
pub trait Answer {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()>;

    /// What goes to standard error.
    fn warnings(&self) -> Vec<Warning>;
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// The form of standard output
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Also write report.html, plots/*.svg, results.csv and results.json to this folder
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    out: Option<PathBuf>,
}

impl OutputFlags {
    /// Makes sure, before any long work, that the output can be stored and spares `inputs`.
    pub fn open(&self, inputs: &[PathBuf]) -> Result<Output> {
        let open = |dir: &PathBuf| -> Result<Folder> {
            if dir.exists() && !dir.is_dir() {
                return Err(Failure::at(dir, "this is not a folder", "give --out a folder"));
            }
            let names = [REPORT, DATA[0].0, DATA[1].0];
            names.iter().try_for_each(|name| refuse_input(&dir.join(name), inputs))?;
            Ok(Folder::open(dir, &names)?)
        };
        Ok(Output { format: self.format, folder: self.out.as_ref().map(open).transpose()? })
    }
}

/// Where an [`Answer`] goes.
pub struct Output {
    format: Format,
    folder: Option<Folder>,
}

impl Output {
    pub fn format(&self) -> Format {
        self.format
    }

    /// Whether there is a folder to fill, and so a page to draw.
    pub fn is_stored(&self) -> bool {
        self.folder.is_some()
    }

    /// Prints `answer`, and then its warnings, where they are seen last.
    pub fn print(&self, answer: &impl Answer) -> Result<()> {
        console::print(|out| answer.write(self.format, out))?;
        console::warn(&answer.warnings());
        Ok(())
    }

    /// Fills the folder of `--out`. Without one, `page` is never called.
    pub fn store(&self, answer: &impl Answer, page: impl FnOnce() -> Result<Page>) -> Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let mut files = page()?.files();
        for (name, format) in DATA {
            let mut bytes = Vec::new();
            console::delivered(name.as_ref(), answer.write(format, &mut bytes))?;
            files.push((name.to_owned(), bytes));
        }
        folder.write(&files)?;
        announce(folder.path());
        Ok(())
    }
}

/// Says where the report is.
pub fn announce(folder: &Path) {
    let report = folder.join(REPORT);
    console::remark(&format!("\nwrote {}\n", text::printable(&report.to_string_lossy())));
}

impl Answer for Results {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => out.write_all(terminal::results(self).as_bytes()),
            Format::Json => json::write(out, self),
            Format::Csv => csv::rows(out, &self.rows),
        }
    }

    fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }
}

impl Answer for Sweep {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => out.write_all(terminal::sweep(self).as_bytes()),
            Format::Json => json::write(out, self),
            Format::Csv => csv::sweep(out, self),
        }
    }

    fn warnings(&self) -> Vec<Warning> {
        Sweep::warnings(self)
    }
}
