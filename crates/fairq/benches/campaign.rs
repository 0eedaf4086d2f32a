//! What `fairq campaign` costs beyond simulating and solving, and how that grows with its size.
//!
//! `cargo bench -p fairq --bench campaign [-- JOBS [POINTS...]]`
//!
//! Each point runs to the default precision, or for `JOBS` jobs. Each size is run first as bare calls
//! whose results are thrown away, and then by the command, in a process of its own. The command
//! streams its rows, where the library returns them all.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use fairq::{Document, Unwatched};
use fairq_analytic::{Effort, SolveOptions, solve};
use fairq_study::Simulation;
use rayon::prelude::*;
use serde_json::json;

/// With this variable set, the benchmark is the `fairq` command, and ends by printing its peak memory.
const AS_COMMAND: &str = "FAIRQ_BENCH_AS_COMMAND";

fn sweep(points: usize, jobs: Option<&str>) -> Document {
    let mut document =
        Document::from_text("", include_str!("../scenarios/two-classes.toml"), "").unwrap();
    let sweep = json!({
        "policy": ["dps", "dros"],
        "class.web.weight": { "from": 1, "to": 100, "points": 10, "scale": "log" },
        "load": { "from": 0.1, "to": 0.8, "points": points / 20 },
    });
    document.set("sweep", sweep).unwrap();
    document.set("run.jobs", json!(jobs)).unwrap();
    document
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

fn simulate_and_solve(document: &Document) -> f64 {
    let points = document.points().unwrap();
    let scenarios: Vec<_> = points.iter().map(|point| point.document.scenario().unwrap()).collect();
    let mut options = SolveOptions::default();
    options.effort = Effort::Frugal;
    let compute = |scenario| {
        let mut simulation = Simulation::new(scenario);
        simulation.finish(&Unwatched).unwrap();
        black_box((simulation.results(), solve(scenario, &options, &Unwatched).unwrap()));
    };
    timed(|| scenarios.par_iter().for_each(compute)).1
}

/// Only Linux tells.
fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// Runs the campaign of `sweep.json` in `folder`, and returns its peak memory.
fn campaign(folder: &Path) -> f64 {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["campaign", "sweep.json", "--out", "."]).current_dir(folder).env(AS_COMMAND, "1");
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).lines().last().unwrap().parse().unwrap()
}

fn measure(points: usize, jobs: Option<&str>) {
    let document = sweep(points, jobs);
    let out = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::write(out.path().join("sweep.json"), document.to_json().to_string()).unwrap();
    let bare = simulate_and_solve(&document);
    let (memory, whole) = timed(|| campaign(out.path()));
    // With every point stored, a second run only plans, reads and reports.
    let (_, again) = timed(|| campaign(out.path()));
    let size = |name: &str| Path::metadata(&out.path().join(name)).unwrap().len() as f64 / 1e6;
    println!(
        "{points:6} {whole:9.2} {bare:8.2} {:7.1}% {again:8.2} {memory:9.0} {:9.2} {:8.0}",
        100.0 * (1.0 - bare / whole),
        size("report.html"),
        size("fairq-work/points"),
    );
}

fn main() {
    if env::var_os(AS_COMMAND).is_some() {
        assert_eq!(fairq::cli::main(env::args_os()), 0);
        return println!("\n{}", peak_megabytes().unwrap_or(f64::NAN));
    }
    let mut arguments = env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    let jobs = arguments.next();
    let sizes: Vec<usize> = arguments.map(|points| points.parse().unwrap()).collect();
    println!("on {} threads", rayon::current_num_threads());
    println!("points  total, s  bare, s  outside again, s  peak, MB  page, MB work, MB");
    for points in if sizes.is_empty() { vec![1_000, 10_000] } else { sizes } {
        measure(points, jobs.as_deref());
    }
}
