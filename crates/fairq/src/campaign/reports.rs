//! A campaign's files. Rows go from the store to each file a few points at a time, and only those
//! that the page shows are held.

use std::io;
use std::path::Path;

use fairq_input::{Document, Figure, InputError};
use fairq_model::{AtPoint, PointResults, Results, Sweep, SweptValues};
use fairq_report::csv::{self, Layout};
use fairq_report::{Folder, FolderError, json};
use serde::ser::{Error, Serialize, SerializeSeq, Serializer};

use super::{CampaignError, CampaignResults, Gathered, GatheredPoint, Result, Store};

pub(crate) const JSON: &str = "results.json";
pub(crate) const CSV: &str = "results.csv";
const DIFFERENCES: &str = "differences.csv";

/// Fails if the reports would replace a file in `out` that fairq did not write.
pub(super) fn check_folder(out: &Path) -> Result<()> {
    Folder::open(out, &[JSON, CSV, DIFFERENCES, "report.html"]).map(drop).map_err(folder_error)
}

/// Writes the reports of `store`. Returns the results without the rows that no summary shows.
pub(crate) fn write(store: &Store) -> Result<CampaignResults> {
    let figures = Document::from_json(store.plan().scenario().clone(), "")?.figures()?;
    let points = store.plan().points().count();
    let gathered = store.gather_trimmed(|it| CampaignResults::trim(it, points, &figures))?;
    let mut results = results(gathered, figures);
    let with_curves = results.points_with_curves();
    for (&point, found) in with_curves.iter().zip(store.results_at(with_curves.clone())) {
        let whole = found?.1;
        results.tails.insert(point, store.tail_rows_at(point)?);
        results.sweep.points[point]
            .outcome
            .iter_mut()
            .for_each(|it| it.rows.clone_from(&whole.rows));
    }
    write_files(store, &mut results).map_err(folder_error)?;
    results.folder_warnings.extend(store.lock_warning());
    Ok(results)
}

/// As [`write`], but returns every row.
pub(super) fn write_and_gather(store: &Store) -> Result<CampaignResults> {
    let CampaignResults { figures, tails, folder_warnings, .. } = write(store)?;
    let mut whole = results(store.gather()?, figures);
    (whole.tails, whole.folder_warnings) = (tails, folder_warnings);
    Ok(whole)
}

fn write_files(
    store: &Store,
    results: &mut CampaignResults,
) -> std::result::Result<(), FolderError> {
    let folder = Folder::open(store.folder(), &[])?;
    let (mut staging, sweep) = (folder.begin()?, &results.sweep);
    let (stored, keys) = (Stored { store, sweep }, sweep.keys());
    staging.add(JSON, |out| json::write_dense(out, &stored))?;
    staging.add(CSV, |out| csv::points(out, Layout::RowsWithWarnings, &keys, stored.points()))?;
    if sweep.has_windows() {
        staging
            .add("windows.csv", |out| csv::points(out, Layout::Windows, &keys, stored.points()))?;
    }

    let outcomes: Vec<_> = sweep.points.iter().map(|each| each.outcome.as_ref().ok()).collect();
    let mut shown = Vec::new();
    let differences = store.differences(&outcomes).inspect(|difference| {
        shown.extend(difference.iter().filter(|it| CampaignResults::shows(it)).cloned());
    });
    let differences = differences.map(|it| it.map_err(io::Error::other));
    staging.add(DIFFERENCES, |out| results.write_these_differences(out, differences))?;
    results.differences = shown;

    let page = results.page();
    results.folder_warnings.extend(page.omissions());
    staging.commit(&page.files())
}

/// A sweep whose whole rows are in its store.
#[derive(Clone, Copy)]
struct Stored<'a> {
    store: &'a Store,
    sweep: &'a Sweep,
}

impl<'a> Stored<'a> {
    fn points(self) -> impl Iterator<Item = io::Result<(&'a SweptValues, Results)>> {
        let found = self.store.results_at((0..self.sweep.points.len()).collect());
        found.map(|it| it.map_err(io::Error::other))
    }
}

impl Serialize for Stored<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        let windows = self.sweep.has_windows().then_some(List(*self, |results| &results.windows));
        self.sweep.serialize_with(to, &List(*self, |results| &results.rows), windows.as_ref())
    }
}

/// One list of each point's results, each item with its point.
struct List<'a, T>(Stored<'a>, fn(&Results) -> &Vec<T>);

impl<T: Serialize> Serialize for List<'_, T> {
    fn serialize<S: Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        let mut list = to.serialize_seq(None)?;
        for found in self.0.points() {
            let (point, results) = found.map_err(S::Error::custom)?;
            self.1(&results)
                .iter()
                .try_for_each(|item| list.serialize_element(&AtPoint { point, item }))?;
        }
        list.end()
    }
}

fn results(gathered: Gathered, figures: Vec<Figure>) -> CampaignResults {
    let Gathered { version, scenario, axes, shard, points, differences, .. } = gathered;
    let split = |GatheredPoint { values, outcome, inputs, .. }| {
        (PointResults { point: values, outcome }, inputs)
    };
    let (points, inputs) = points.into_iter().map(split).unzip();
    let mut results = CampaignResults::new(Sweep::new(scenario, points), axes, inputs);
    results.sweep.version = version;
    results.shard = shard.map(|shard| shard.to_string());
    (results.differences, results.figures) = (differences, figures);
    results
}

fn folder_error(error: FolderError) -> CampaignError {
    match error {
        FolderError::NotOurs(path) => CampaignError::NotOurs(path),
        FolderError::Io { path, source } => CampaignError::Io { path, source },
        other => InputError::new("", other.to_string(), "write to another folder").into(),
    }
}
