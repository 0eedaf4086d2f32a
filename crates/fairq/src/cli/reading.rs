//! The flags of the commands that read a trace and serve it.

use fairq_input::TraceOptions;
use fairq_study::ReplaySettings;

use super::Result;
use super::flags::{self, MeasureFlags};
use super::output::OutputFlags;
use super::server::ServerFlags;

#[derive(Debug, clap::Args)]
pub struct TraceFlags {
    #[command(flatten)]
    server: ServerFlags,
    #[command(flatten)]
    pub reading: ReadingFlags,
    #[command(flatten)]
    measure: MeasureFlags,
    #[command(flatten)]
    stretch: StretchFlags,
    #[command(flatten)]
    pub output: OutputFlags,
}

impl TraceFlags {
    pub fn settings(&self) -> Result<ReplaySettings> {
        let mut settings = self.server.settings()?;
        settings.measure = self.measure.measure()?;
        (settings.from, settings.to) = (self.stretch.from, self.stretch.to);
        Ok(settings)
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading the trace")]
pub struct ReadingFlags {
    /// The arrival time: a column, or arithmetic such as 'timestamp / 1000' [default: arrival]
    #[arg(long, value_name = "EXPR")]
    time: Option<String>,

    /// The size: a column, or arithmetic such as 'c4 + 5*c5' [default: size]
    #[arg(long, value_name = "EXPR")]
    size: Option<String>,

    /// The column of class names [default: class, or else each file is a class]
    #[arg(long, value_name = "COLUMN")]
    class: Option<String>,

    /// Read each time as the gap since the row before
    #[arg(long)]
    gaps: bool,

    /// Put each arrival at a random point of the T after its stamp, such as 1 for whole seconds
    #[arg(long, value_name = "T")]
    spread: Option<String>,

    /// Keep only the rows that meet this, such as 'status < 500 and method == "GET"'
    #[arg(long = "where", value_name = "CONDITION")]
    filter: Option<String>,

    /// Leave out the rows that cannot be read, and say how many
    #[arg(long)]
    skip_bad_rows: bool,

    /// What stands between cells: a character, tab or space [default: detected]
    #[arg(long, value_name = "CHAR")]
    separator: Option<String>,

    /// The decimal mark, where the file does not show it
    #[arg(long, value_name = "point|comma")]
    decimal: Option<String>,

    /// The order in dates such as 01/02/2024, or whether digits such as 20240131 are dates
    #[arg(long, value_name = "dmy|mdy|compact|none")]
    dates: Option<String>,

    /// The code page of a file that is not Unicode, such as windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

impl ReadingFlags {
    pub fn options(self) -> TraceOptions {
        let mut options = TraceOptions::default();
        (options.time, options.size, options.class) = (self.time, self.size, self.class);
        (options.gaps, options.separator) = (self.gaps, self.separator);
        (options.decimal, options.dates) = (self.decimal, self.dates);
        (options.encoding, options.spread) = (self.encoding, self.spread);
        (options.filter, options.skip_bad_rows) = (self.filter, self.skip_bad_rows);
        options
    }
}

#[derive(Debug, clap::Args)]
struct StretchFlags {
    /// Measure only from this time, counted from the first arrival; every job is still served
    #[arg(long, value_name = "T", value_parser = flags::number, default_value_t = 0.0)]
    from: f64,

    /// Measure only until this time [default: the last departure]
    #[arg(long, value_name = "T", value_parser = flags::number)]
    to: Option<f64>,
}
