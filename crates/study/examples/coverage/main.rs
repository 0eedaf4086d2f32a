//! How often 95% intervals hold the true value.
//!
//! `cargo run --release -p fairq-study --example coverage -- [--seeds N] [--cdf FILE] [--quick] [TEXT]`
//!
//! It prints a Markdown table for the cells whose names hold `TEXT`. It fails if a figure lies
//! outside 93% to 97.5% by more than chance explains, at a false-alarm rate of 1e-4 for each.

mod cells;

use std::process::ExitCode;

use cells::{Cell, Stop};
use fairq_analytic::{SolveOptions, solve};
use fairq_model::{Estimator, Metric, Scenario, Unwatched};
use fairq_study::{Measured, Quantity, Simulation};
use rayon::prelude::*;

const ESTIMATORS: [Estimator; 2] = [Estimator::Plain, Estimator::Controlled];
const BAND: (f64, f64) = (0.93, 0.975);

/// The table's columns: each class's mean, then class a's 0.99 quantile and a tail near 0.1.
fn truths(scenario: &mut Scenario) -> Vec<Option<(Quantity, f64)>> {
    let queue = &scenario.queue;
    let (quantile, tail) = if queue.discipline().is_non_preemptive() {
        (Metric::WaitQuantile, Metric::WaitTail)
    } else {
        (Metric::SojournQuantile, Metric::SojournTail)
    };
    let time = (2.5 * queue.classes()[0].size.mean() / (1.0 - queue.load())).round();
    let wanted = [
        (0, Metric::MeanSojourn, None),
        (1, Metric::MeanSojourn, None),
        (0, quantile, Some(0.99)),
        (0, tail, Some(time)),
    ];
    // The chains behind the distributions grow too large in heavier traffic.
    let has_chain = queue.load() <= 0.9 && queue.classes()[0].size.scv() < 2.0;
    let wanted = &wanted[..if has_chain { 4 } else { 2 }];
    wanted.iter().for_each(|&(_, metric, at)| scenario.measure.require(metric, at));
    let mut options = SolveOptions::default();
    options.only = Some(scenario.measure.metrics.clone());
    let solved = solve(scenario, &options, &Unwatched).expect("nothing cancels it");
    let truth = |&(class, metric, at): &(usize, Metric, Option<f64>)| {
        let row = solved.row(&scenario.queue.classes().get(class)?.name, metric, at)?;
        Some((
            Quantity { class: Some(class), metric, at },
            row.value.filter(|_| row.kind.is_truth())?,
        ))
    };
    (0..4).map(|column| truth(wanted.get(column)?)).collect()
}

/// What each estimator makes of one seed.
fn trial(
    scenario: &Scenario,
    stop: Stop,
    seed: u64,
    quantities: &[Quantity],
) -> [Vec<Measured>; 2] {
    let mut scenario = scenario.clone();
    scenario.run.seed = seed;
    let mut simulation = Simulation::new(&scenario);
    ESTIMATORS.map(|estimator| {
        // At a fixed length, both estimators read the same simulation.
        if let Stop::Precision(_) = stop {
            simulation = Simulation::new(&scenario);
        }
        simulation.set_estimator(estimator);
        simulation.finish(&Unwatched).expect("nothing cancels it");
        simulation.measure(quantities, 0.95)
    })
}

/// One figure of the table, and whether it is acceptable.
fn coverage(trials: &[&Measured], truth: f64) -> (String, bool) {
    let holds = |m: &&&Measured| m.row.low <= Some(truth) && Some(truth) <= m.row.high;
    let trusted: Vec<&Measured> = trials.iter().copied().filter(|m| m.is_trusted()).collect();
    let (all, count) = (trials.len() as f64, trusted.len() as f64);
    let misses = count - trusted.iter().filter(holds).count() as f64;
    let chance = |rate: f64, count: f64| 3.9 * (rate * (1.0 - rate) / count).sqrt();
    // A run that warns has not misled, so misses are counted against all runs.
    let is_safe = 1.0 - misses / all >= BAND.0 - chance(BAND.0, all);
    if count < all / 2.0 {
        let anyway = 100.0 * trials.iter().filter(holds).count() as f64 / all;
        return (format!("warns ({anyway:.1})"), is_safe);
    }
    let covered = 1.0 - misses / count;
    let warned = if count < all {
        format!(", {:.0}% warn", (100.0 * (1.0 - count / all)).ceil())
    } else {
        String::new()
    };
    let mark = if (BAND.0..=BAND.1).contains(&covered) { "" } else { " *" };
    (
        format!("{:.1}{mark}{warned}", 100.0 * covered),
        is_safe && covered <= BAND.1 + chance(BAND.1, count),
    )
}

fn study(Cell { name, stop, mut scenario, .. }: Cell, seeds: u64) -> bool {
    let truths = truths(&mut scenario);
    assert!(truths[0].is_some(), "no formula for {name}");
    let quantities: Vec<_> = truths.iter().flatten().map(|(quantity, _)| *quantity).collect();
    let trials: Vec<_> =
        (1..=seeds).into_par_iter().map(|seed| trial(&scenario, stop, seed, &quantities)).collect();
    let mut is_fine = true;
    let columns = truths.iter().map(|truth| {
        let Some((quantity, truth)) = truth else { return "".to_owned() };
        let place = quantities.iter().position(|other| other == quantity).expect("it was measured");
        let [plain, controlled] = [0, 1].map(|estimator| {
            let measured: Vec<_> = trials.iter().map(|trial| &trial[estimator][place]).collect();
            let (figure, is_acceptable) = coverage(&measured, *truth);
            is_fine &= is_acceptable;
            (figure, measured.iter().any(|m| m.row.method.starts_with("controlled")))
        });
        let differ = controlled.1 || controlled.0 != plain.0;
        if differ { format!("{} / {}", plain.0, controlled.0) } else { plain.0 }
    });
    let columns = columns.collect::<Vec<_>>().join(" | ");
    println!("| {name} | {columns} |");
    is_fine
}

fn main() -> ExitCode {
    let (mut seeds, mut cdf, mut quick, mut text) = (1000, None, false, String::new());
    let mut words = std::env::args().skip(1);
    while let Some(word) = words.next() {
        match word.as_str() {
            "--seeds" => {
                seeds =
                    words.next().and_then(|count| count.parse().ok()).expect("a number of seeds")
            }
            "--cdf" => cdf = words.next(),
            "--quick" => quick = true,
            _ => text = word,
        }
    }
    let mut cells = cells::cells(cdf.as_deref());
    cells.retain(|cell| cell.name.contains(&text) && (cell.is_quick || !quick));
    assert!(!cells.is_empty(), "no cell's name holds `{text}`");
    println!("| policy, sizes, load, length | mean, a | mean, b | 0.99 quantile, a | tail, a |");
    println!("| --- | --- | --- | --- | --- |");
    let failures =
        cells.into_iter().map(|cell| study(cell, seeds)).filter(|is_fine| !is_fine).count();
    if failures > 0 {
        eprintln!("{failures} cells lie outside the band by more than chance explains");
    }
    ExitCode::from(u8::from(failures > 0))
}
