//! Paired differences, against textbook values.

use std::collections::BTreeMap;

use super::table;
use crate::support::Sandbox;

const CLASSES: &str = r#"
[[class]]
name = "batch"
arrival_rate = 0.1
size = { dist = "exponential", mean = 2 }

[[class]]
name = "web"
weight = 3
arrival_rate = 0.3
size = { dist = "exponential", mean = 1 }

[measure]
quantiles = [0.9]
"#;

type Line = BTreeMap<String, String>;

/// The mean sojourns of the two classes in `file`, after a campaign with these tables.
fn means(sandbox: &Sandbox, file: &str) -> Vec<Line> {
    let mut rows = table(&sandbox.read(&format!("out/{file}")));
    rows.retain(|row| row["metric"] == "mean_sojourn" && row["class"] != "all");
    rows
}

fn campaign(tables: &str) -> Sandbox {
    let sandbox = Sandbox::new().with("c.toml", &format!("policy = \"dps\"\n{CLASSES}{tables}"));
    sandbox.out("campaign c.toml --out out");
    sandbox
}

fn interval(row: &Line) -> [f64; 2] {
    ["low", "high"].map(|end| row[end].parse().unwrap())
}

/// The load is 0.5, and the mean residual work 0.7.
fn exact(policy: &str, class: &str) -> f64 {
    let [batch, web] = match policy {
        "ps" => [2.0 / 0.5, 1.0 / 0.5],
        // Pollaczek and Khinchine.
        "fcfs" => [2.0 + 0.7 / 0.5, 1.0 + 0.7 / 0.5],
        // Cobham: the waits are 0.7 / (0.7 * 0.5) and 0.7 / 0.7.
        "priority" => [2.0 + 2.0, 1.0 + 1.0],
        // Fayolle, Mitrani and Iasnogorodski: the sum of rate * weight * (1 - class load) is 2.5.
        "dps" => [4.0 * (1.0 + 0.5 * 0.3 * 2.0 / 2.5), 2.0 * (1.0 - 0.2 * 2.0 / 2.5)],
        other => panic!("{other}"),
    };
    if class == "batch" { batch } else { web }
}

/// Runs stop at different lengths, so pairs share only part of their jobs. If the 12 intervals of
/// a seed always missed together, each with a chance of 0.2, the share that hold would leave these
/// bounds for one set of 40 seeds in 200. They are only partly dependent, so it is far rarer.
#[test]
fn paired_intervals_hold_the_exact_differences_as_often_as_they_claim() {
    let sandbox = campaign(
        r#"
        [run]
        precision = 0.02
        confidence = 0.8
        [sweep]
        "run.seed" = { from = 1, to = 40, step = 1 }
        policy = ["ps", "fcfs", "priority", "dps"]
        "#,
    );
    let rows = means(&sandbox, "differences.csv");
    assert_eq!(rows.len(), 40 * 6 * 2, "each pair of policies, and no pair of seeds");
    let holds = |row: &&Line| {
        let truth = exact(&row["policy"], &row["class"]) - exact(&row["baseline"], &row["class"]);
        let [low, high] = interval(row);
        let verdict = if truth < 0.0 { "lower" } else { "higher" };
        assert!(truth.abs() < 0.3 || row["verdict"] == verdict, "{row:?}");
        (low..=high).contains(&truth)
    };
    let share = rows.iter().filter(holds).count() as f64 / rows.len() as f64;
    assert!((0.62..0.96).contains(&share), "{share}");
}

#[test]
fn common_random_numbers_resolve_what_separate_intervals_cannot() {
    let sandbox = campaign(
        r#"
        [run]
        jobs = 2e5
        [sweep]
        "class.web.weight" = [3, 3.02]
        "#,
    );
    let (rows, estimates) = (means(&sandbox, "differences.csv"), means(&sandbox, "results.csv"));
    let verdicts: Vec<_> = rows.iter().map(|row| [&row["class"], &row["verdict"]]).collect();
    assert_eq!(verdicts, [["batch", "higher"], ["web", "lower"]]);
    assert_eq!([&rows[0]["compared"], &rows[0]["baseline"]], ["class.web.weight", "3"]);
    let [low, high] = interval(&estimates[0]);
    assert!(interval(&rows[0])[1] < (high - low) / 4.0, "{rows:?} {low} {high}");
}

#[test]
fn one_rule_under_two_names_is_not_shown_to_differ() {
    let sandbox =
        campaign("[run]\njobs = 1e5\n[sweep]\npolicy = [\"dps\", \"mps\"]\nload = [0.3, 0.5]");
    let rows = table(&sandbox.read("out/differences.csv"));
    assert!(rows.len() > 10);
    for row in rows {
        assert_eq!(
            [&row["compared"], &row["value"], &row["verdict"]],
            ["policy", "0.0", "unresolved"]
        );
    }
}
