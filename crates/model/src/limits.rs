//! Limits on products of sizes that are each allowed alone. They keep a run within 4 GB.

use crate::Invalid;
use crate::number::with_commas;

/// Classes times replications. Each pair has three histograms, of 2 kB at their coarsest, and a
/// round holds them twice.
const MAX_TALLIES: usize = 640_000;
/// Each row takes about 1.4 kB at 32 replications, by peak memory with 42,000 rows.
const MAX_ROWS: usize = 1_500_000;
/// Rows times replications. Each pair has a counter and an influence value, of 8 bytes each.
const MAX_ESTIMATES: usize = 32 * MAX_ROWS;
/// Rows times replications, where each replication's rows are listed: 200 bytes each.
const MAX_REPLICATION_ROWS: usize = 10_000_000;

pub(crate) fn check_tallies(classes: usize, replications: usize) -> Result<(), Invalid> {
    let remedy = format!("lower `replications` to {} or fewer", MAX_TALLIES / classes);
    let factors = [(classes, "classes"), (replications, "replications")];
    check_product("replications", factors, MAX_TALLIES, &remedy)
}

pub(crate) fn check_rows(classes: usize, rows_each: usize) -> Result<(), Invalid> {
    let factors = [(classes + 1, "classes (with `all`)"), (rows_each, "rows each")];
    let remedy = "ask for fewer `quantiles`, `tail_at`, `sizes` or `numbers`, or merge classes";
    check_product("measure", factors, MAX_ROWS, remedy)
}

/// `tallies` and `rows` are those of one window.
pub(crate) fn check_windows(windows: usize, tallies: usize, rows: usize) -> Result<(), Invalid> {
    let remedy = "give a longer `window`, or fewer `replications`";
    let factors = [(windows, "windows"), (tallies, "classes and replications")];
    check_product("window", factors, MAX_TALLIES, remedy)?;
    let remedy = "give a longer `window`, or shorten the lists in [measure]";
    check_product("window", [(windows, "windows"), (rows, "rows each")], MAX_ROWS, remedy)
}

pub(crate) fn check_estimates(rows: usize, replications: usize) -> Result<(), Invalid> {
    let factors = [(rows, "rows"), (replications, "replications")];
    let remedy = "lower `replications`, or shorten the lists in [measure]";
    check_product("replications", factors, MAX_ESTIMATES, remedy)
}

pub(crate) fn check_replication_rows(rows: usize, replications: usize) -> Result<(), Invalid> {
    let factors = [(rows, "rows"), (replications, "replications to list")];
    let remedy = "lower `replications`, shorten the lists in [measure], or do not list them";
    check_product("replications", factors, MAX_REPLICATION_ROWS, remedy)
}

fn check_product(
    key: &'static str,
    factors: [(usize, &str); 2],
    limit: usize,
    remedy: &str,
) -> Result<(), Invalid> {
    let product = factors[0].0.saturating_mul(factors[1].0);
    if product <= limit {
        return Ok(());
    }
    let written = |count: usize| with_commas(count as u64);
    let factors = factors.map(|(count, name)| format!("{} {name}", written(count))).join(" times ");
    let cause = format!("{factors} is {}, past the limit of {}", written(product), written(limit));
    Err(Invalid::new(key, cause, remedy))
}
