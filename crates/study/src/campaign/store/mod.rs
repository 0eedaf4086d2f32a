//! The work of a campaign, as it lies in its folder.

mod checkpoint;
mod journal;
pub(super) mod line;
mod merge;

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Deserialize;

pub(super) use checkpoint::Checkpoint;
pub(super) use line::digest;

use super::error::failed;
use super::record::Record;
use super::{CampaignError, Plan, Result};
use journal::Journal;

/// The version of the stored format. Every later fairq must read every earlier format.
pub(super) const FORMAT: u32 = 1;

const WORK: &str = "fairq-work";
const PLAN: &str = "plan";
const POINTS: &str = "points";
const LOCK: &str = "lock";
const CHECKPOINT: &str = "checkpoint";

/// A plan and the records of its points. No other process can open the folder while this lives.
pub struct Store {
    folder: PathBuf,
    plan: Plan,
    points: Mutex<Journal>,
    _lock: File,
}

impl Store {
    /// Makes `plan` the plan of `folder`. Records that it does not name stay, unused.
    pub(super) fn open(folder: &Path, plan: Plan) -> Result<Self> {
        let work = folder.join(WORK);
        let lock = lock(folder)?;
        if let Err(later @ CampaignError::LaterFormat(_)) = read_plan(folder) {
            return Err(later);
        }
        let points = Mutex::new(Journal::open(work.join(POINTS))?);
        replace(&work.join(PLAN), |out| out.write_all(&line::seal(PLAN, &plan)))?;
        Ok(Self { folder: folder.to_owned(), plan, points, _lock: lock })
    }

    /// The folder that reports go in.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// What is to be computed.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The positions of the planned points that can run, and have no record.
    pub fn lacking(&self) -> Vec<usize> {
        let points = locked(&self.points);
        self.plan.lacking(|key| points.has(key))
    }

    /// What [`Store::lacking`] would be for `plan` in `folder`, which is left as it is.
    pub fn would_lack(folder: &Path, plan: &Plan) -> Result<Vec<usize>> {
        let points = read_points(folder)?;
        Ok(plan.lacking(|key| points.has(key)))
    }

    /// Whether it has no record at all, of this plan or of any other.
    pub fn is_empty(&self) -> bool {
        let points = locked(&self.points);
        points.keys().next().is_none() && points.damaged() == 0
    }

    /// How many records were found damaged or half written, and are ignored.
    pub fn damaged(&self) -> usize {
        locked(&self.points).damaged()
    }

    pub(super) fn keep(&self, key: &str, record: &Record) -> Result<()> {
        let line = line::seal(key, record);
        locked(&self.points).append(key, &line)
    }

    pub(super) fn record(&self, key: &str) -> Result<Option<Record>> {
        let Some(line) = locked(&self.points).read(key)? else { return Ok(None) };
        let changed = io::Error::other("a record changed while it was in use");
        line::parse(&line).map(Some).ok_or_else(|| failed(&self.work(POINTS))(changed))
    }

    pub(super) fn checkpoint(&self, key: &str) -> Result<Checkpoint> {
        Checkpoint::open(self.work(key).with_extension(CHECKPOINT))
    }

    /// Clears away what a crash may have left, and puts the records in their one order.
    pub(super) fn tidy(&self) -> Result<()> {
        let mut points = locked(&self.points);
        let entries = fs::read_dir(self.work("")).map_err(failed(&self.folder))?;
        for path in entries.flatten().map(|entry| entry.path()) {
            let is_stored = |key: &std::ffi::OsStr| points.has(&key.to_string_lossy());
            if path.extension() == Some(CHECKPOINT.as_ref())
                && path.file_stem().is_some_and(is_stored)
            {
                fs::remove_file(&path).map_err(failed(&path))?;
            }
        }
        points.tidy()
    }

    fn work(&self, name: &str) -> PathBuf {
        self.folder.join(WORK).join(name)
    }
}

/// The lock also marks the work as ours, as it is the first file made there.
fn lock(folder: &Path) -> Result<File> {
    let work = folder.join(WORK);
    fs::create_dir_all(&work).map_err(failed(&work))?;
    let entries = fs::read_dir(&work).map_err(failed(&work))?;
    let names: HashSet<_> = entries.flatten().map(|entry| entry.file_name()).collect();
    let is_ours = names.is_empty()
        || names.contains(std::ffi::OsStr::new(LOCK))
        || !matches!(read_plan(folder), Err(CampaignError::NoCampaign(_)));
    if !is_ours {
        return Err(CampaignError::NotOurs(work));
    }
    let file = File::options().create(true).append(true).open(work.join(LOCK));
    let file = file.map_err(failed(&work))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(CampaignError::Busy(folder.to_owned())),
        // Some cluster file systems have no locks. The digests still keep damage out of results.
        _ => Ok(file),
    }
}

fn read_plan(folder: &Path) -> Result<Plan> {
    #[derive(Deserialize)]
    struct Header {
        format: u32,
    }
    let path = folder.join(WORK).join(PLAN);
    let line = match fs::read(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        read => read.map_err(failed(&path))?,
    };
    if line::parse(&line).is_some_and(|header: Header| header.format > FORMAT) {
        return Err(CampaignError::LaterFormat(folder.to_owned()));
    }
    line::parse(&line).ok_or_else(|| CampaignError::NoCampaign(folder.to_owned()))
}

fn read_points(folder: &Path) -> Result<Journal> {
    Journal::open(folder.join(WORK).join(POINTS))
}

/// Gives `path` new contents, all at once or not at all.
fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let partial = path.with_extension("partial");
    let attempt = || {
        let mut out = BufWriter::with_capacity(1 << 18, File::create(&partial)?);
        write(&mut out)?;
        out.into_inner()?.sync_data()?;
        fs::rename(&partial, path)
    };
    attempt().inspect_err(|_| drop(fs::remove_file(&partial))).map_err(failed(path))
}

/// A journal is sound between any two of its calls, whoever has panicked.
fn locked(journal: &Mutex<Journal>) -> MutexGuard<'_, Journal> {
    journal.lock().unwrap_or_else(PoisonError::into_inner)
}
