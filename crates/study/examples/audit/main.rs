//! How often the unwarned intervals of random scenarios miss the true value.
//!
//! `cargo run --release --example audit -- [--scenarios N] [--seed S] [--group TEXT] [--show INDEX]`
//!
//! It prints the miss rate of each group, and the worst misses. It fails if a group's rate is
//! significantly above 7%, or if a row from 20 or more replications misses by over four half-widths.
//! `--group` keeps the scenarios with a group whose name holds `TEXT`, and `--show` prints one
//! scenario as a file for `fairq run`.

mod comparison;
mod scenarios;
mod summary;
mod systems;

use std::collections::BTreeMap;
use std::process::ExitCode;

use comparison::{Comparison, compare, is_inverted};
use fairq_model::number::brief;
use rayon::prelude::*;
use summary::Group;

/// In half-widths. A sound 95% interval from 20 replications misses by this much once in 1e7.
const GROSS_MISS: f64 = 4.0;
const ENOUGH_REPLICATIONS: u32 = 20;
const WORST_SHOWN: usize = 10;
const HEAVY_SIZES: [&str; 3] = ["sizes: lognormal", "sizes: pareto", "sizes: bounded-pareto"];

struct Audited {
    index: u64,
    groups: Vec<String>,
    replications: u32,
    rows: Vec<Comparison>,
}

fn flag(name: &str) -> Option<String> {
    std::env::args().skip_while(|word| word != name).nth(1)
}

fn number(name: &str) -> Option<u64> {
    flag(name).map(|text| text.parse().unwrap_or_else(|_| panic!("{name} takes a whole number")))
}

fn main() -> ExitCode {
    let seed = number("--seed").unwrap_or(1);
    if let Some(index) = number("--show") {
        println!("{:#}", scenarios::draw(seed, index).file);
        return ExitCode::SUCCESS;
    }
    let wanted = flag("--group").unwrap_or_default();
    let audit = |index| {
        let mut drawn = scenarios::draw(seed, index);
        let scenario = drawn.scenario()?;
        if is_inverted(&scenario) {
            let is_heavy = drawn.groups.iter().any(|group| HEAVY_SIZES.contains(&group.as_str()));
            drawn
                .groups
                .push(format!("{} tails by inversion", if is_heavy { "heavy" } else { "other" }));
        }
        drawn.groups.iter().any(|group| group.contains(&wanted)).then(|| Audited {
            index,
            groups: drawn.groups,
            replications: scenario.run.replications,
            rows: compare(&scenario),
        })
    };
    let indices: Vec<u64> = (0..number("--scenarios").unwrap_or(2000)).collect();
    let audited: Vec<_> = indices.into_par_iter().with_max_len(1).filter_map(audit).collect();
    let failures = print_groups(&audited) + print_worst(&audited);
    ExitCode::from(u8::from(failures > 0))
}

/// Returns how many groups miss too often.
fn print_groups(audited: &[Audited]) -> usize {
    let mut groups: BTreeMap<String, Group> = BTreeMap::new();
    for scenario in audited {
        let mut rows: BTreeMap<String, Vec<&Comparison>> = BTreeMap::new();
        for comparison in &scenario.rows {
            let own = ["all".to_owned(), format!("metric: {}", comparison.row.metric)];
            let window = comparison.window.map(|_| "rows of windows".to_owned());
            let is_quantile = comparison.row.metric.is_quantile();
            let source = is_quantile.then(|| format!("quantiles from {}", comparison.source));
            for group in
                own.into_iter().chain(window).chain(source).chain(scenario.groups.iter().cloned())
            {
                rows.entry(group).or_default().push(comparison);
            }
        }
        rows.into_iter().for_each(|(group, rows)| groups.entry(group).or_default().add(&rows));
    }
    assert!(!groups.is_empty(), "no row was compared");
    println!("{}", Group::HEADER);
    groups.iter().for_each(|(name, group)| println!("{}", group.line(name)));
    groups.values().filter(|group| !group.is_acceptable()).count()
}

/// Prints the worst miss of each of the worst scenarios. Returns how many are gross.
fn print_worst(audited: &[Audited]) -> usize {
    let by_distance = |a: &&Comparison, b: &&Comparison| a.distance.total_cmp(&b.distance);
    let judged = audited.iter().filter(|scenario| scenario.replications >= ENOUGH_REPLICATIONS);
    let mut worst: Vec<_> = judged
        .filter_map(|scenario| {
            let misses = scenario.rows.iter().filter(|row| row.is_miss());
            Some((scenario.index, misses.max_by(by_distance)?))
        })
        .collect();
    worst.sort_by(|a, b| by_distance(&b.1, &a.1));
    let gross = worst.iter().filter(|(_, miss)| miss.distance > GROSS_MISS).count();
    println!("\n| scenario | row | interval | truth | half-widths | method |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for (index, Comparison { row, window, truth, distance, .. }) in
        worst.iter().take(WORST_SHOWN.max(gross))
    {
        let at = row.at.map(|at| format!(" at {}", brief(at))).unwrap_or_default();
        let at = at + &window.map(|from| format!(" from {}", brief(from))).unwrap_or_default();
        let [low, high] = [row.low, row.high].map(|end| brief(end.or(row.value).unwrap_or(0.0)));
        println!(
            "| {index} | {} {}{at} | {low} to {high} | {} | {distance:.1} | {} |",
            row.class,
            row.metric,
            brief(*truth),
            row.method
        );
    }
    gross
}
