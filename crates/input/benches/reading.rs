//! How fast traces are read, beside the least that any reader must do.

use std::fmt::Write;

use divan::Bencher;
use divan::counter::ItemsCount;
use fairq_input::{TraceOptions, read_trace};
use fairq_model::Unwatched;

const ROWS: [usize; 2] = [100_000, 1_000_000];

fn main() {
    divan::main();
}

fn trace(rows: usize) -> String {
    (0..rows).fold("arrival,size,class\n".to_owned(), |mut text, row| {
        let (second, micros, size) = (1_700_000_000 + row / 100, row % 100 * 9_973, row % 9_001);
        writeln!(text, "{second}.{micros:06},{size}.25,{}", ["web", "batch"][row % 2]).unwrap();
        text
    })
}

/// The yardstick: split text that is already in memory, and parse it to floats.
#[divan::bench(args = ROWS, sample_count = 5)]
fn bare_parse(bencher: Bencher, rows: usize) {
    let text = trace(rows);
    bencher.counter(ItemsCount::new(rows)).bench(|| {
        let cells = text.lines().flat_map(|line| line.split(','));
        cells.filter_map(|cell| cell.parse::<f64>().ok()).sum::<f64>()
    });
}

#[divan::bench(args = ROWS, sample_count = 5)]
fn csv_file(bencher: Bencher, rows: usize) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, trace(rows)).unwrap();
    let read = || read_trace(&[&file], &TraceOptions::default(), &Unwatched).unwrap();
    bencher.counter(ItemsCount::new(rows)).bench(read);
}
