//! The traces that a scenario names.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use fairq_model::{Monitor, Trace, TraceJob, Warning};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Files;
use crate::trace::read_written_as;
use crate::{InputError, Result, TraceOptions};

/// Makes a trace of something that is no file, such as a data frame.
pub(crate) type Reader = Arc<dyn Fn(&TraceOptions) -> Result<Trace> + Send + Sync>;

/// Paths as they are written, and how to read them.
#[derive(Debug, Serialize)]
pub(crate) struct Request {
    pub(crate) paths: Vec<String>,
    pub(crate) options: TraceOptions,
}

impl Request {
    pub(crate) fn key(&self) -> String {
        serde_json::json!(self).to_string()
    }
}

/// Each trace is read once for each way of reading it.
#[derive(Default)]
pub(super) struct Traces {
    read: Mutex<HashMap<String, Result<Arc<Recording>>>>,
    readers: Mutex<HashMap<String, Reader>>,
}

impl fmt::Debug for Traces {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Traces")
    }
}

impl Files {
    /// The same, with traces that came in a bundle, each under its [`Request::key`].
    pub(crate) fn with_traces(mut self, packed: &BTreeMap<String, Packed>) -> Self {
        let unpack = |(key, it): (&String, &Packed)| (key.clone(), Ok(Recording::new(it.unpack())));
        self.traces.read = Mutex::new(packed.iter().map(unpack).collect());
        self
    }

    /// Lets `reader` stand for the file `path`.
    pub(crate) fn hold(&self, path: &str, reader: Reader) {
        self.traces
            .readers
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(path.into(), reader);
    }

    pub(crate) fn trace(&self, request: &Request, monitor: &dyn Monitor) -> Result<Arc<Recording>> {
        let mut read = self.traces.read.lock().unwrap_or_else(PoisonError::into_inner);
        let key = request.key();
        if let Some(known) = read.get(&key) {
            return known.clone();
        }
        let outcome = self.read_trace(request, monitor).map(Recording::new);
        if !outcome.as_ref().is_err_and(InputError::is_interrupted) {
            read.insert(key, outcome.clone());
        }
        outcome
    }

    fn read_trace(
        &self,
        Request { paths, options }: &Request,
        monitor: &dyn Monitor,
    ) -> Result<Trace> {
        let readers = self.traces.readers.lock().unwrap_or_else(PoisonError::into_inner);
        if let [only] = &paths[..]
            && let Some(reader) = readers.get(only)
        {
            return reader(options);
        }
        let locate = |path: &String| if path == "-" { Ok(path.into()) } else { self.locate(path) };
        let located: Vec<PathBuf> = paths.iter().map(locate).collect::<Result<_>>()?;
        let located: Vec<&Path> = located.iter().map(PathBuf::as_path).collect();
        // Warnings are part of the results, which must not depend on where the scenario lies.
        let written: Vec<&Path> = paths.iter().map(Path::new).collect();
        read_written_as(&located, &written, options, monitor)
    }
}

/// A trace, with what every point of a sweep needs to know of it.
#[derive(Debug)]
pub(crate) struct Recording {
    pub(crate) trace: Arc<Trace>,
    /// For each class, the number of its jobs and their total size.
    pub(crate) totals: Vec<(f64, f64)>,
    /// The time from the first arrival to the last.
    pub(crate) span: f64,
    digest: OnceLock<[u8; 32]>,
}

impl Recording {
    fn new(trace: Trace) -> Arc<Self> {
        let (mut totals, mut span) = (vec![(0.0, 0.0); trace.classes.len()], 0.0_f64);
        for job in &trace.jobs {
            if let Some((count, work)) = totals.get_mut(job.class as usize) {
                (*count, *work, span) = (*count + 1.0, *work + job.size, span.max(job.arrival));
            }
        }
        Arc::new(Self { trace: Arc::new(trace), totals, span, digest: OnceLock::new() })
    }

    /// A hash of the classes, the jobs and the warnings, all of which reach the results.
    pub(crate) fn digest(&self) -> &[u8] {
        self.digest.get_or_init(|| {
            let Trace { classes, jobs, warnings, .. } = &*self.trace;
            let mut hash =
                Sha256::new_with_prefix(serde_json::json!([classes, warnings]).to_string());
            for job in jobs {
                let words = [job.arrival.to_bits(), job.size.to_bits(), job.class.into()];
                hash.update(words.map(u64::to_le_bytes).as_flattened());
            }
            hash.finalize().into()
        })
    }
}

/// A trace as it is sent to another machine: its jobs, and not its files.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Packed {
    classes: Vec<String>,
    jobs: Vec<(f64, f64, u32)>,
    warnings: Vec<Warning>,
}

impl Packed {
    pub(crate) fn of(trace: &Trace) -> Self {
        let jobs = trace.jobs.iter().map(|job| (job.arrival, job.size, job.class)).collect();
        Self { classes: trace.classes.clone(), jobs, warnings: trace.warnings.clone() }
    }

    fn unpack(&self) -> Trace {
        let jobs =
            self.jobs.iter().map(|&(arrival, size, class)| TraceJob { arrival, size, class });
        let mut trace = Trace::new(self.classes.clone(), jobs.collect());
        trace.warnings.clone_from(&self.warnings);
        trace
    }
}
