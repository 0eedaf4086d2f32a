//! What a command found, in each of its formats.

use std::io::{self, Write};

use fairq_model::optimum::Optimum;
use fairq_model::{Results, Sweep, Validation, Warning};
use fairq_report::markup::{self, Captioned};
use fairq_report::{CampaignResults, csv, json, optimum, terminal, validation};

// Comments on the variants would lengthen the help of every command.
#[allow(missing_docs)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
    Markdown,
    Latex,
}

impl Format {
    /// Writes `tables` as LaTeX if that is the format, and else as Markdown.
    pub(crate) fn typeset(self, tables: &[Captioned], out: &mut dyn Write) -> io::Result<()> {
        let typeset = if self == Self::Latex { markup::latex } else { markup::markdown };
        out.write_all(typeset(tables).as_bytes())
    }
}

/// What a command found.
pub trait Answer {
    /// Writes what goes to standard output.
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()>;

    /// What a reader of that format should be told beside it.
    fn warnings(&self, format: Format) -> Vec<Warning>;

    /// Writes `windows.csv`, or nothing if there are no windows.
    fn write_windows(&self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}

impl Answer for Results {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => out.write_all(terminal::results(self).as_bytes()),
            Format::Json => json::write(out, self),
            Format::Csv => csv::rows(out, &self.rows),
            Format::Markdown | Format::Latex => format.typeset(&markup::of_results(self), out),
        }
    }

    fn warnings(&self, _: Format) -> Vec<Warning> {
        self.warnings.clone()
    }

    fn write_windows(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.windows.is_empty() { Ok(()) } else { csv::windows(out, self) }
    }
}

impl Answer for Sweep {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => out.write_all(terminal::sweep(self).as_bytes()),
            Format::Json => json::write(out, self),
            Format::Csv => csv::sweep(out, self),
            Format::Markdown | Format::Latex => format.typeset(&markup::of_sweep(self), out),
        }
    }

    fn warnings(&self, _: Format) -> Vec<Warning> {
        Sweep::warnings(self)
    }

    fn write_windows(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.has_windows() { csv::sweep_windows(out, self) } else { Ok(()) }
    }
}

impl Answer for CampaignResults {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => out.write_all(self.table().as_bytes()),
            Format::Json => json::write_dense(out, &self.sweep),
            Format::Csv => csv::campaign(out, &self.sweep),
            Format::Markdown | Format::Latex => format.typeset(&self.tables(), out),
        }
    }

    fn warnings(&self, _: Format) -> Vec<Warning> {
        [self.sweep.warnings(), self.folder_warnings.clone()].concat()
    }
}

impl Answer for Validation {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => out.write_all(validation::terminal(self).as_bytes()),
            Format::Json => json::write(out, self),
            Format::Csv => validation::csv(out, self),
            Format::Markdown | Format::Latex => format.typeset(&validation::tables(self), out),
        }
    }

    fn warnings(&self, _: Format) -> Vec<Warning> {
        self.warnings.clone()
    }
}

impl Answer for Optimum {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => out.write_all(optimum::table(self).as_bytes()),
            Format::Json => json::write(out, self),
            Format::Csv => csv::rows(out, &self.results.rows),
            Format::Markdown | Format::Latex => format.typeset(&optimum::tables(self), out),
        }
    }

    fn warnings(&self, format: Format) -> Vec<Warning> {
        match format {
            Format::Table | Format::Markdown | Format::Latex => optimum::table_warnings(self),
            Format::Json | Format::Csv => self.results.warnings.clone(),
        }
    }
}
