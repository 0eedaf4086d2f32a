//! Shows that `fairq validate` has the error rates that it states.
//!
//! `cargo run --release --example self_test -- [SEEDS] [TEXT]`
//!
//! It prints a Markdown table for the experiments whose names hold `TEXT`, under 1,000 seeds by
//! default, and fails if one of them misses its goal.

mod experiments;
mod policies;

use std::process::ExitCode;

use experiments::{Counts, FALSE_FAILURE_RATE, Goal};

fn main() -> ExitCode {
    let mut args = std::env::args().skip(1);
    let seeds = args.next().map_or(Ok(1000), |seeds| seeds.parse());
    let text = args.next().unwrap_or_default();
    let groups = [
        experiments::right_formulas(),
        experiments::wrong_means(),
        experiments::short_runs(),
        experiments::broken_policies(),
    ];
    let chosen: Vec<_> = groups.iter().flatten().filter(|it| it.name.contains(&text)).collect();
    let (Ok(seeds @ 1..=1_000_000), false) = (seeds, chosen.is_empty()) else {
        eprintln!("usage: self_test [SEEDS, from 1 to 1000000] [TEXT in an experiment's name]");
        return ExitCode::from(2);
    };

    println!("The false-failure rate is set to {FALSE_FAILURE_RATE}.\n");
    println!("| experiment | should | seeds | pass | fail | inconclusive | goal |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    let mut code = ExitCode::SUCCESS;
    for experiment in chosen {
        let counts @ Counts { passed, failed, inconclusive } = experiment.run(seeds);
        let should = match experiment.goal {
            Goal::Passes => "pass",
            Goal::SeldomFails => "not fail",
            Goal::Fails => "fail",
            Goal::Inconclusive => "not decide",
        };
        let (name, seeds, is_met) =
            (&experiment.name, counts.seeds(), counts.meet(experiment.goal));
        let goal = if is_met { "met" } else { "MISSED" };
        println!("| {name} | {should} | {seeds} | {passed} | {failed} | {inconclusive} | {goal} |");
        if !is_met {
            code = ExitCode::FAILURE;
        }
    }
    code
}
