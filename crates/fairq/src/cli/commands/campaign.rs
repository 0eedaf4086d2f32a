//! `fairq campaign`.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use fairq_input::Document;
use fairq_model::{Sweep, Warning};
use fairq_report::{Cell, Table, digits, json};
use serde_json::{Value, json};

use crate::campaign::{self, Plan, Shard, Store, reports};
use crate::cli::flags::{MeasureFlags, ModelFlags, RunFlags};
use crate::cli::output::print_report_path;
use crate::cli::progress::Progress;
use crate::cli::{Result, Status, console};
use crate::frontend::{Answer, Format, Source};

/// Simulate every point of a sweep into a folder; run it again to carry on or to add points
#[derive(Debug, clap::Args)]
pub struct Args {
    /// A scenario in TOML or JSON; - reads standard input
    file: PathBuf,

    /// The folder for the finished work, results.csv, results.json, differences.csv and report.html
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    #[arg(required_unless_present = "dry_run")]
    out: Option<PathBuf>,

    /// Run only share I of N, counted from 1; `fairq report` merges the shares
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// List the points and what would be done with each, and write nothing
    #[arg(long)]
    dry_run: bool,

    /// The form of standard output
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    measure: MeasureFlags,
}

impl Args {
    pub fn execute(self) -> Result<Status> {
        let Source { document, .. } =
            Source::open(&self.file, &[&self.model, &self.run, &self.measure])?;
        let Some(out) = self.out.as_ref().filter(|_| !self.dry_run) else {
            let listing = Listing::of(&document, self.out.as_deref(), self.shard)?;
            console::print(|out| listing.write(self.format, out))?;
            return Ok(Status::Done);
        };
        let campaign = campaign::open(&document, out, self.shard)?;
        print_work_left(campaign.store());
        // This is said before the long work, and not again after it.
        let early = campaign.store().lock_warning();
        console::warn(early.as_slice());
        let store = campaign.complete(&Progress::new("simulating"))?;
        report(&store, self.format, early.as_ref())
    }
}

/// Says how much is left to do. That depends on earlier runs, so it is not part of the results.
fn print_work_left(store: &Store) {
    let can_run = store.plan().points().filter(|(_, point)| point.error.is_none()).count();
    let lacking = store.lacking().len();
    let [lacking, stored] = [lacking, can_run - lacking].map(|it| digits::count(it as u64));
    console::print_to_stderr(&format!("points: {lacking} to compute, {stored} already stored\n"));
    if let count @ 1.. = store.damaged() {
        let message = format!(
            "Stored records found damaged or half written: {count}. They are dropped, and their \
             points are computed again."
        );
        console::warn(&[Warning::new("damaged-record", message)]);
    }
}

/// Writes the reports of `store`, and prints its results and all warnings but one that was
/// `already_warned` of.
pub(super) fn report(
    store: &Store,
    format: Format,
    already_warned: Option<&Warning>,
) -> Result<Status> {
    let mut results = reports::write(store)?;
    results.folder_warnings.retain(|warning| Some(warning) != already_warned);
    console::print(|out| {
        // Only the files have every row.
        let name = match format {
            Format::Json => reports::JSON,
            Format::Csv => reports::CSV,
            Format::Table | Format::Markdown | Format::Latex => return results.write(format, out),
        };
        io::copy(&mut File::open(store.folder().join(name))?, out).map(drop)
    })?;
    console::warn(&results.warnings(format));
    print_report_path(store.folder());
    Ok(Status::Done)
}

/// The points of a plan, each with what would become of it.
struct Listing {
    plan: Plan,
    lacking: Option<Vec<usize>>,
}

impl Listing {
    fn of(document: &Document, out: Option<&Path>, shard: Option<Shard>) -> Result<Self> {
        campaign::check_figures(document)?;
        let plan = Plan::of(document, shard)?;
        let lacking = out.map(|out| Store::would_lack(out, &plan)).transpose()?;
        Ok(Self { plan, lacking })
    }

    fn statuses(&self) -> impl Iterator<Item = (&fairq_model::SweptValues, String)> {
        self.plan.points().map(|(index, point)| {
            let is_stored =
                self.lacking.as_ref().is_some_and(|it| it.binary_search(&index).is_err());
            let status = match &point.error {
                Some(reason) => format!("cannot run: {reason}"),
                None => if is_stored { "stored" } else { "to compute" }.to_owned(),
            };
            (&point.values, status)
        })
    }

    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let keys = self.plan.points().take(1).flat_map(|(_, point)| point.values.keys());
        let header: Vec<&str> = keys.map(String::as_str).chain(["status"]).collect();
        match format {
            Format::Json => {
                let entry = |(point, status)| json!({ "point": point, "status": status });
                let points: Value = self.statuses().map(entry).collect();
                json::write_dense(out, &json!({ "format": 1, "points": points }))
            }
            Format::Csv => {
                let mut csv = fairq_report::csv::Writer::new(out, header)?;
                for (point, status) in self.statuses() {
                    point.values().try_for_each(|value| csv.value(value))?;
                    csv.text(&status)?;
                    csv.end_record()?;
                }
                csv.finish()
            }
            Format::Table | Format::Markdown | Format::Latex => {
                let mut table = Table::new(header.len() - 1, header);
                for (point, status) in self.statuses() {
                    table.push(point.values().map(Sweep::label).chain([status]).map(Cell::text));
                }
                match format {
                    Format::Table => write!(out, "{table}"),
                    _ => format.typeset(&[("Points.".to_owned(), table, Vec::new())], out),
                }
            }
        }
    }
}
