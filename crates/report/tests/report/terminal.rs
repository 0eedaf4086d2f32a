use fairq_report::text::width;
use fairq_report::{Cell, Table, terminal};

use crate::samples::{self, HOSTILE};

/// The lines of `text`, with single spaces between words.
fn lines(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn assert_has(text: &str, expected: &[&str]) {
    let found = lines(text);
    for line in expected {
        assert!(found.iter().any(|found| found == line), "no line {line:?} in\n{text}");
    }
}

#[test]
fn a_run_echoes_the_system_and_leads_with_the_mean_sojourn() {
    let text = terminal::results(&samples::run(&["batch", "web"]));
    assert_has(
        &text,
        &[
            "dps: all jobs are served at once, each in proportion to its class's weight",
            "load 0.8, capacity 1, 10,000,123 jobs simulated",
            "batch 1 0.2 2 0.4",
            "Estimates with 95% confidence intervals",
            "- [a] see the warning `infinite-variance`",
            "- controlled: mean sojourn",
            "- plain: the rest",
            "- warm-up of 100 jobs dropped: every row",
        ],
    );
    let lines = lines(&text);
    let header = lines.iter().position(|line| line == "metric batch web all").unwrap();
    assert_eq!(lines[header + 2], "mean sojourn 3.347 ± 0.034 6.693 ± 0.067 10.04 ± 0.11");
    assert_eq!(lines[header + 3], "exact 3.33333 6.66667 10");
    assert!(lines[header + 4].starts_with("variance of sojourn 3.347 ± 0.034 [a] 6.693"));
}

#[test]
fn a_solution_shows_kinds_errors_and_what_was_skipped() {
    assert_has(
        &terminal::results(&samples::solve(&["batch", "web"])),
        &[
            "mean sojourn exact 3.33333 6.66667 10",
            "interpolation approximation 3.44 (+3.2%)",
            "- srpt, cobham: the policy is dps",
        ],
    );
}

#[test]
fn a_sweep_has_a_line_for_each_point() {
    let sweep = samples::sweep(&["batch", "web"]);
    assert_has(&terminal::sweep(&sweep), &["0.5 dps 3.33333 6.66667 10 exact", "1.5 dps skipped"]);
    assert_eq!(sweep.warnings()[0].message, "At load = 1.5, policy = dps: overloaded");
}

#[test]
fn any_names_and_any_number_of_classes_fit_100_columns() {
    for count in [1, 2, 5, 7, 8, 40] {
        let long = (0..count).map(|n| format!("{0}{n}{0}", "待ち行列x".repeat(20)));
        let names: Vec<String> = long.collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        for names in [&names[..], &HOSTILE] {
            let (run, solve) = (samples::run(names), samples::solve(names));
            let text = [
                terminal::results(&run),
                terminal::results(&solve),
                terminal::sweep(&samples::sweep(names)),
                terminal::warnings(&run.warnings, false),
            ];
            for line in text.iter().flat_map(|text| text.lines()) {
                assert!(width(line) <= 100 && !line.contains(char::is_control), "{line:?}");
            }
        }
    }
}

#[test]
fn names_that_differ_only_in_the_middle_stay_distinct() {
    let names = ["a", "b"].map(|middle| format!("{0}{middle}{0}", "x".repeat(30)));
    let text = terminal::results(&samples::solve(&[&names[0], &names[1]]));
    assert!(text.contains("x #1") && text.contains("x #2"), "{text}");
}

#[test]
fn columns_that_do_not_fit_continue_under_the_same_keys() {
    let mut table = Table::new(1, ["key", "a", "b", "c"]);
    table.push(["k".to_owned(), "1".repeat(40), "2".repeat(40), "3".repeat(40)].map(Cell::text));
    let last = format!("k {}", "3".repeat(40));
    assert_has(&table.to_string(), &["key a b", "key c", &last]);
}

#[test]
fn columns_under_one_heading_go_to_the_next_panel_together() {
    let header =
        ["a", "a", "b", "b"].map(|class| fairq_report::Cell::text(class).note("x".repeat(27)));
    let table = fairq_report::Table::new(1, ["key".into()].into_iter().chain(header)).to_string();
    let headings = table.lines().filter(|line| line.starts_with("key"));
    let headings: Vec<String> = headings.map(|line| line.replace(' ', "")).collect();
    assert_eq!(headings, ["keyaa", "keybb"]);
}
