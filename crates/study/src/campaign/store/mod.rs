//! A campaign's folder: its plan, and a record for each finished point.
//!
//! | in `fairq-work/` | holds |
//! | --- | --- |
//! | `plan` | the [`Plan`], as one checksummed [`line`](mod@line). It is replaced whole or not at all |
//! | `points` | a [`Journal`]: a line for each finished point, under a hash of its scenario |
//! | `KEY.checkpoint` | the finished segments of a long point, until it is done |
//! | `lock` | nothing; it is locked while a process works in the folder |

mod checkpoint;
mod journal;
pub(super) mod line;
mod merge;

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use fairq_input::disk::{self, Lock};
use fairq_model::Warning;
use serde::Deserialize;

pub(super) use checkpoint::Checkpoint;
pub(super) use line::digest;

use super::error::io_error;
use super::plan::FORMAT;
use super::record::Record;
use super::{CampaignError, Plan, Result};
use journal::Journal;

const WORK: &str = "fairq-work";
const PLAN: &str = "plan";
const POINTS: &str = "points";
const LOCK: &str = "lock";
const CHECKPOINT: &str = "checkpoint";

/// A plan and the records of its points.
///
/// No other process can open the folder while this lives, unless there is a [`Store::lock_warning`].
pub struct Store {
    folder: PathBuf,
    plan: Plan,
    points: Mutex<Journal>,
    lock: Lock,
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
        replace(&work.join(PLAN), &lock, |out| out.write_all(&line::encode(PLAN, &plan)))?;
        Ok(Self { folder: folder.to_owned(), plan, points, lock })
    }

    /// Whether a campaign has been started in `folder`.
    pub fn is_in(folder: &Path) -> bool {
        [PLAN, POINTS].iter().any(|name| folder.join(WORK).join(name).exists())
    }

    /// Set if the file system has no locks, or if another process was seen to get past the lock.
    pub fn lock_warning(&self) -> Option<Warning> {
        let message = format!(
            "Another campaign wrote to {} at the same time, so its file system's locks do not work \
             between machines. The reports there may be those of either campaign, and \
             `fairq report` merges the stored points. Give each process a folder of its own.",
            self.folder.display()
        );
        let is_shared = locked(&self.points).is_shared();
        let bypassed = is_shared.then(|| Warning::new("no-lock", message));
        self.lock.warning(&self.folder).or(bypassed)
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
    ///
    /// # Errors
    ///
    /// If the stored points cannot be read.
    pub fn would_lack(folder: &Path, plan: &Plan) -> Result<Vec<usize>> {
        let points = read_points(folder)?;
        Ok(plan.lacking(|key| points.has(key)))
    }

    /// Whether it has no record at all, of this plan or of any other.
    pub fn is_empty(&self) -> bool {
        let points = locked(&self.points);
        points.is_empty()
    }

    /// How many records were found damaged or half written, and are ignored.
    pub fn damaged(&self) -> usize {
        locked(&self.points).damaged()
    }

    pub(super) fn save(&self, key: &str, record: &Record) -> Result<()> {
        let line = line::encode(key, record);
        locked(&self.points).append(key, &line)
    }

    /// The record under `key`, if there is one. Its digest is checked again as it is read.
    pub(super) fn record(&self, key: &str) -> Result<Option<Record>> {
        let Some(line) = locked(&self.points).read(key)? else { return Ok(None) };
        let changed = io::Error::other("a record changed while it was in use");
        line::parse(&line).map(Some).ok_or_else(|| io_error(&self.work(POINTS))(changed))
    }

    pub(super) fn checkpoint(&self, key: &str) -> Result<Checkpoint> {
        Checkpoint::open(self.work(key).with_extension(CHECKPOINT))
    }

    /// Removes what a crash may have left, and sorts the records.
    ///
    /// Sorting replaces the file, which would lose what another process goes on to append. So it
    /// is done only under a lock that has kept all others out.
    pub(super) fn clean_up(&self) -> Result<()> {
        let mut points = locked(&self.points);
        let entries = fs::read_dir(self.work("")).map_err(io_error(&self.folder))?;
        for path in entries.flatten().map(|entry| entry.path()) {
            let is_stored = |key: &std::ffi::OsStr| points.has(&key.to_string_lossy());
            if path.extension() == Some(CHECKPOINT.as_ref())
                && path.file_stem().is_some_and(is_stored)
            {
                // One that stays does no harm.
                let _ = fs::remove_file(&path);
            }
        }
        points.reconcile()?;
        if self.lock.is_held() && !points.is_shared() {
            points.compact(&self.lock)?;
        }
        Ok(())
    }

    fn work(&self, name: &str) -> PathBuf {
        self.folder.join(WORK).join(name)
    }
}

/// Locks the work folder. The lock file is made first, so it also shows that fairq made the folder.
fn lock(folder: &Path) -> Result<Lock> {
    let work = folder.join(WORK);
    fs::create_dir_all(&work).map_err(io_error(&work))?;
    let entries = fs::read_dir(&work).map_err(io_error(&work))?;
    let names: HashSet<_> = entries.flatten().map(|entry| entry.file_name()).collect();
    let is_ours = names.is_empty()
        || names.contains(std::ffi::OsStr::new(LOCK))
        || !matches!(read_plan(folder), Err(CampaignError::NoCampaign(_)));
    if !is_ours {
        return Err(CampaignError::NotOurs(work));
    }
    let lock = Lock::attempt(&work.join(LOCK)).map_err(io_error(&work))?;
    lock.ok_or_else(|| CampaignError::Busy(folder.to_owned()))
}

fn read_plan(folder: &Path) -> Result<Plan> {
    /// All that can be relied on in a plan of any format.
    #[derive(Deserialize)]
    struct Header {
        format: u32,
    }
    let path = folder.join(WORK).join(PLAN);
    let line = match fs::read(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        read => read.map_err(io_error(&path))?,
    };
    if line::parse(&line).is_some_and(|header: Header| header.format > FORMAT) {
        return Err(CampaignError::LaterFormat(folder.to_owned()));
    }
    line::parse(&line).ok_or_else(|| CampaignError::NoCampaign(folder.to_owned()))
}

fn read_points(folder: &Path) -> Result<Journal> {
    Journal::open(folder.join(WORK).join(POINTS))
}

/// Gives `path` new contents, whole or not at all.
fn replace(
    path: &Path,
    lock: &Lock,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    disk::replace(path, &lock.temporary(path.with_extension("partial")), write)
        .map_err(io_error(path))
}

/// A journal is consistent between any two of its calls, so a poisoned mutex is harmless.
fn locked(journal: &Mutex<Journal>) -> MutexGuard<'_, Journal> {
    journal.lock().unwrap_or_else(PoisonError::into_inner)
}
