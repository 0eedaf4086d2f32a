//! An append-only log of checksummed lines.
//!
//! A line counts only if its digest matches, so a half-written one is ignored. That makes each
//! append atomic, without the cost of a file, a rename and a sync for every record.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fairq_input::disk::{self, Lock};

use super::{line, replace};
use crate::campaign::Result;
use crate::campaign::error::io_error;

/// A killed process loses nothing that it wrote. A power cut can lose what was not synced.
const SYNC_EVERY: Duration = Duration::from_secs(2);

/// A key, padded with zeros to the length of a digest.
///
/// It is not a `String`, so that an append leaves no small allocation behind. One for each record
/// kept the allocator from reusing the record's memory, which cost 11 kB a point.
type Key = [u8; 64];

fn padded(key: &str) -> Option<Key> {
    let mut bytes = [0; size_of::<Key>()];
    bytes.get_mut(..key.len())?.copy_from_slice(key.as_bytes());
    Some(bytes)
}

fn unpadded(key: &Key) -> &str {
    str::from_utf8(key).unwrap_or_default().trim_end_matches('\0')
}

pub struct Journal {
    path: PathBuf,
    /// The offset and length of each key's line.
    index: HashMap<Key, (u64, usize)>,
    damaged: usize,
    is_shared: bool,
    /// Opened at the first append, so that a journal that is only read can be on read-only media.
    writer: Option<File>,
    reader: Option<File>,
    synced: Instant,
}

impl Journal {
    /// Checks every line of the file, which need not exist.
    pub fn open(path: PathBuf) -> Result<Self> {
        let mut journal = Self {
            path,
            index: HashMap::new(),
            damaged: 0,
            is_shared: false,
            writer: None,
            reader: None,
            synced: Instant::now(),
        };
        match journal.scan() {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(io_error(&journal.path)(error))
            }
            _ => Ok(journal),
        }
    }

    fn scan(&mut self) -> io::Result<()> {
        let mut lines = BufReader::with_capacity(1 << 18, File::open(&self.path)?);
        let (mut line, mut offset) = (Vec::new(), 0);
        while lines.read_until(b'\n', &mut line)? > 0 {
            let whole = line::verify(&line).filter(|_| line.ends_with(b"\n"));
            match whole.and_then(|(key, _)| padded(key)) {
                Some(key) => drop(self.index.insert(key, (offset, line.len()))),
                None => self.damaged += usize::from(!line.trim_ascii().is_empty()),
            }
            offset += line.len() as u64;
            line.clear();
        }
        self.reader = Some(lines.into_inner());
        Ok(())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn has(&self, key: &str) -> bool {
        self.place(key).is_some()
    }

    fn place(&self, key: &str) -> Option<(u64, usize)> {
        self.index.get(&padded(key)?).copied()
    }

    /// Its keys, ascending.
    pub fn keys(&self) -> Vec<&str> {
        let mut keys: Vec<&str> = self.index.keys().map(unpadded).collect();
        keys.sort_unstable();
        keys
    }

    /// Whether it has no line, not even a damaged one.
    pub fn is_empty(&self) -> bool {
        self.index.is_empty() && self.damaged == 0
    }

    /// How many lines were damaged when it was opened.
    pub fn damaged(&self) -> usize {
        self.damaged
    }

    /// The line of `key`, with a plain line ending.
    pub fn read(&self, key: &str) -> Result<Option<Vec<u8>>> {
        let (Some(place), Some(file)) = (self.place(key), &self.reader) else {
            return Ok(None);
        };
        read_at(file, key, place).map(Some).map_err(io_error(&self.path))
    }

    pub fn append(&mut self, key: &str, line: &[u8]) -> Result<()> {
        let offset = self.write(line).map_err(io_error(&self.path))?;
        self.index.extend(padded(key).map(|key| (key, (offset, line.len()))));
        Ok(())
    }

    fn write(&mut self, line: &[u8]) -> io::Result<u64> {
        // If this fails the writer is dropped, and the next call starts on a new line.
        let mut file = self.writer.take().map_or_else(|| self.reopen(), Ok)?;
        file.write_all(line)?;
        let offset = file.stream_position()? - line.len() as u64;
        if self.synced.elapsed() > SYNC_EVERY {
            disk::sync(&file)?;
            self.synced = Instant::now();
        }
        self.writer = Some(file);
        Ok(offset)
    }

    fn reopen(&mut self) -> io::Result<File> {
        let mut file = File::options().create(true).read(true).append(true).open(&self.path)?;
        let mut last = [b'\n'];
        if file.metadata()?.len() > 0 {
            file.seek(SeekFrom::End(-1))?;
            file.read_exact(&mut last)?;
        }
        if last != [b'\n'] {
            file.write_all(b"\n")?;
        }
        self.reader = Some(File::open(&self.path)?);
        Ok(file)
    }

    /// Syncs the file, and makes sure that it still has every line that this journal knows of.
    ///
    /// Where locks do not work, another process may have appended to the file or replaced it.
    /// The lines that are missing are then still in the file that this journal holds open.
    pub fn reconcile(&mut self) -> Result<()> {
        self.sync()?;
        let mut current = Self::open(self.path.clone())?;
        if current.index == self.index {
            return Ok(());
        }
        for key in self.keys() {
            if !current.has(key)
                && let Some(line) = self.read(key)?
            {
                current.append(key, &line)?;
            }
        }
        *self = Self { is_shared: true, ..current };
        self.sync()
    }

    /// Whether [`Journal::reconcile`] has found changes by another process.
    pub fn is_shared(&self) -> bool {
        self.is_shared
    }

    fn sync(&self) -> Result<()> {
        self.writer.as_ref().map_or(Ok(()), disk::sync).map_err(io_error(&self.path))
    }

    /// Leaves each intact line once, in the order of the keys: the same bytes however it grew.
    pub fn compact(&mut self, lock: &Lock) -> Result<()> {
        let Some(file) = &self.reader else { return Ok(()) };
        let length = file.metadata().map_err(io_error(&self.path))?.len();
        let mut index = Vec::from_iter(self.index.clone());
        index.sort_unstable();
        let follow = |end, &(_, (offset, size)): &(Key, (u64, usize))| {
            (offset == end).then_some(end + size as u64)
        };
        if index.iter().try_fold(0, follow) == Some(length) {
            return Ok(());
        }
        // The file must not be open when it is replaced.
        (self.writer, self.reader) = (None, None);
        let mut end = 0;
        let replaced = replace(&self.path, lock, |out| {
            let file = File::open(&self.path)?;
            index.iter_mut().try_for_each(|(key, place)| {
                let line = read_at(&file, unpadded(key), *place)?;
                *place = (end, line.len());
                end += line.len() as u64;
                out.write_all(&line)
            })
        });
        let replaced = replaced.map(|()| self.index = index.into_iter().collect());
        self.reader = Some(File::open(&self.path).map_err(io_error(&self.path))?);
        replaced
    }
}

fn read_at(mut file: &File, key: &str, (offset, length): (u64, usize)) -> io::Result<Vec<u8>> {
    let mut line = vec![0; length];
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(&mut line)?;
    if !line::has_key(&line, key) {
        return Err(io::Error::other("a record moved while it was in use"));
    }
    line.truncate(line.trim_ascii_end().len());
    line.push(b'\n');
    Ok(line)
}

#[test]
fn lines_survive_another_process_that_compacts_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let open = || Journal::open(folder.path().join("points")).unwrap();
    let add = |journal: &mut Journal, key| journal.append(key, &line::encode(key, &1)).unwrap();
    let (mut ours, mut theirs) = (open(), open());
    add(&mut theirs, "b");
    add(&mut ours, "c");
    add(&mut theirs, "a");
    theirs.compact(&Lock::wait(&folder.path().join("lock")).unwrap()).unwrap();
    add(&mut ours, "d");
    assert_eq!(open().keys(), ["a", "b"]);

    ours.reconcile().unwrap();
    assert!(ours.is_shared());
    assert_eq!(open().keys(), ["a", "b", "c", "d"]);
}
