//! A file of sealed lines that grows only at its end.
//!
//! A line is there once its digest matches, which makes each append atomic without a file, a
//! rename and a sync for every record.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{line, replace};
use crate::campaign::Result;
use crate::campaign::error::failed;

/// A killed process loses nothing that it wrote. A power cut can lose what was not synced.
const SYNC_EVERY: Duration = Duration::from_secs(2);

pub struct Journal {
    path: PathBuf,
    /// The offset and length of each key's line.
    index: BTreeMap<String, (u64, usize)>,
    damaged: usize,
    /// Opened at the first append, so that a journal that is only read can be on read-only media.
    writer: Option<File>,
    reader: Option<File>,
    synced: Instant,
}

impl Journal {
    /// Checks every line of the file, which need not exist.
    pub fn open(path: PathBuf) -> Result<Self> {
        let (index, synced) = (BTreeMap::new(), Instant::now());
        let mut journal = Self { path, index, damaged: 0, writer: None, reader: None, synced };
        match journal.scan() {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(failed(&journal.path)(error))
            }
            _ => Ok(journal),
        }
    }

    fn scan(&mut self) -> io::Result<()> {
        let mut lines = BufReader::with_capacity(1 << 18, File::open(&self.path)?);
        let (mut line, mut offset) = (Vec::new(), 0);
        while lines.read_until(b'\n', &mut line)? > 0 {
            match line::unseal(&line).filter(|_| line.ends_with(b"\n")) {
                Some((key, _)) => drop(self.index.insert(key.to_owned(), (offset, line.len()))),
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
        self.index.contains_key(key)
    }

    pub fn keys(&self) -> impl Iterator<Item = &String> {
        self.index.keys()
    }

    /// How many lines were damaged when it was opened.
    pub fn damaged(&self) -> usize {
        self.damaged
    }

    /// The line of `key`, with a plain line ending.
    pub fn read(&self, key: &str) -> Result<Option<Vec<u8>>> {
        let (Some(&place), Some(file)) = (self.index.get(key), &self.reader) else {
            return Ok(None);
        };
        read_at(file, place).map(Some).map_err(failed(&self.path))
    }

    pub fn append(&mut self, key: &str, line: &[u8]) -> Result<()> {
        let offset = self.write(line).map_err(failed(&self.path))?;
        self.index.insert(key.to_owned(), (offset, line.len()));
        Ok(())
    }

    fn write(&mut self, line: &[u8]) -> io::Result<u64> {
        // If this fails the writer is dropped, so the next call ends whatever was left of the line.
        let mut file = self.writer.take().map_or_else(|| self.reopen(), Ok)?;
        file.write_all(line)?;
        let offset = file.stream_position()? - line.len() as u64;
        if self.synced.elapsed() > SYNC_EVERY {
            file.sync_data()?;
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

    /// Leaves each sound line once, in the order of the keys: the same bytes however it grew.
    pub fn tidy(&mut self) -> Result<()> {
        let Some(file) = &self.reader else { return Ok(()) };
        let length = file.metadata().map_err(failed(&self.path))?.len();
        let follow =
            |end, &(offset, size): &(u64, usize)| (offset == end).then_some(end + size as u64);
        if self.index.values().try_fold(0, follow) == Some(length) {
            return self
                .writer
                .as_ref()
                .map_or(Ok(()), File::sync_data)
                .map_err(failed(&self.path));
        }
        let (mut index, mut end) = (self.index.clone(), 0);
        replace(&self.path, |out| {
            index.values_mut().try_for_each(|place| {
                let line = read_at(file, *place)?;
                *place = (end, line.len());
                end += line.len() as u64;
                out.write_all(&line)
            })
        })?;
        let reader = File::open(&self.path).map_err(failed(&self.path))?;
        (self.index, self.writer, self.reader) = (index, None, Some(reader));
        Ok(())
    }
}

fn read_at(mut file: &File, (offset, length): (u64, usize)) -> io::Result<Vec<u8>> {
    let mut line = vec![0; length];
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(&mut line)?;
    line.truncate(line.trim_ascii_end().len());
    line.push(b'\n');
    Ok(line)
}
