//! Scenarios with a `[trace]`.

use std::fs;

use fairq::campaign::{self, Coordinator};
use fairq::{Document, Unwatched};
use serde_json::{Value, json};

use crate::support::{Sandbox, assert_close, mean_sojourn, row};

const SCENARIO: &str = r#"policy = "dps"

[trace]
files = ["log.csv"]
time = "ts"
class = "tenant"
where = "status < 500"

[[class]]
name = "b"
weight = 3
"#;

const READING: &str = "log.csv --time ts --class tenant --where status<500";

/// 600 requests of three tenants, at a load of about 0.7, beside `t.toml`.
fn sandbox(more: &str) -> Sandbox {
    let line = |n: usize| {
        let (tenant, status) =
            (["a", "b", "c"][n * n % 7 % 3], if n % 50 == 9 { 503 } else { 200 });
        format!(
            "{},{},{tenant},{status}\n",
            (n * 10 + n * n % 9) as f64 / 10.0,
            (1 + n * 7 % 13) as f64 / 10.0
        )
    };
    let log = "ts,size,tenant,status\n".to_owned() + &(0..600).map(line).collect::<String>();
    Sandbox::new().with("log.csv", &log).with("t.toml", &format!("{SCENARIO}{more}"))
}

fn message<'a>(results: &'a Value, code: &str) -> &'a str {
    let mut warnings = results["warnings"].as_array().unwrap().iter();
    warnings.find(|it| it["code"] == code).expect(code)["message"].as_str().unwrap()
}

#[test]
fn run_gives_the_rows_of_the_same_replay() {
    let sandbox = sandbox("");
    for (keys, flags) in [
        ("", "--policy dps"),
        ("--load 0.9 --traffic 1.05", "--policy dps --load 0.9 --traffic 1.05"),
        (
            "--policy wfq --seed 4 --servers 2 --set speedup=n^0.5 --traffic 2 --set class.*.timeout=2",
            "--policy wfq --seed 4 --servers 2 --speedup n^0.5 --traffic 2 --timeout 2",
        ),
        (
            "--policy drr --set quantum=1 --set trace.patience=1 --set class.c.patience=0.2 --set max_present=2",
            "--policy drr --quantum 1 --patience all=1,c=0.2 --max-present 2",
        ),
        (
            "--policy lps --set limit=2 --set trace.from=100 --set trace.to=300",
            "--policy lps --limit 2 --from 100 --to 300",
        ),
    ] {
        let run = sandbox.json(&format!("run t.toml {keys} --jobs-out run.csv"));
        let replay =
            sandbox.json(&format!("replay {READING} --weight b=3 {flags} --jobs-out replay.csv"));
        assert_eq!(run["rows"], replay["rows"], "{keys}");
        assert_eq!(sandbox.read("run.csv"), sandbox.read("replay.csv"));
        assert_eq!(row(&run, "a", "mean_sojourn")["kind"], "observed");
    }
}

#[test]
fn the_windows_show_how_much_the_numbers_vary() {
    // Ten jobs take 1 each, and then ten take 3 each, with none waiting.
    let log: String =
        (0..20).map(|n| format!("{},{}\n", n * 5, if n < 10 { 1 } else { 3 })).collect();
    let sandbox = Sandbox::new()
        .with("x.csv", &format!("arrival,size\n{log}"))
        .with("t.toml", "policy = 'fcfs'\n[trace]\nfiles = 'x.csv'\n[run]\nprecision = 0.1");
    let results = sandbox.json("run t.toml --out report");
    assert_close(mean_sojourn(&results, "x"), 2.0, 1e-12);
    assert!(
        message(&results, "varies").contains("windows of 10: for `x`, mean 1 to 3 and p99 1 to 3")
    );
    assert!(message(&results, "ignored-key").contains("`precision`"));
    let windows = results["windows"].as_array().unwrap().iter();
    let means = windows.filter(|it| it["class"] == "x" && it["metric"] == "mean_sojourn");
    assert_eq!(
        means.map(|it| it["value"].as_f64().unwrap()).collect::<Vec<_>>(),
        [[1.0; 5], [3.0; 5]].concat()
    );
}

const SWEEP: &str = "[sweep]\nservers = [1, 2]\ntraffic = [1, 1.3]\n'class.a.weight' = [1, 9]\n\
                     [[plot]]\nx = 'traffic'\nonly = { class = 'c' }\n";

#[test]
fn a_campaign_serves_each_point_and_notices_a_changed_log() {
    let sandbox = sandbox(SWEEP);
    let point = json!({ "servers": 2, "traffic": 1.3, "class.a.weight": 9 });
    for _ in 0..2 {
        let mut results = sandbox.json("campaign t.toml --out c");
        results["rows"].as_array_mut().unwrap().retain(|row| row["point"] == point);
        let replay = sandbox.json(&format!(
            "replay {READING} --policy dps --weight a=9,b=3 --servers 2 --traffic 1.3"
        ));
        assert_eq!(mean_sojourn(&results, "a"), mean_sojourn(&replay, "a"));
        fs::write(sandbox.path("log.csv"), sandbox.read("log.csv") + "601,50,a,200\n").unwrap();
    }
    fs::remove_file(sandbox.path("log.csv")).unwrap();
    sandbox.out("report c --out merged");
}

#[test]
fn the_log_is_read_once_and_travels_with_each_task() {
    for sweep in [SWEEP, "[sweep]\n'trace.where' = ['status < 500', 'tenant != \"a\"']\n"] {
        let sandbox = sandbox(sweep);
        let document = Document::open(sandbox.path("t.toml")).unwrap();
        let planned = campaign::open(&document, &sandbox.path("remote"), None).unwrap();
        let mut coordinator = Coordinator::new(planned, 2).unwrap();
        fs::remove_file(sandbox.path("log.csv")).unwrap();
        while let Some(task) = coordinator.next_task() {
            coordinator.accept(&campaign::execute(&task.bytes, &Unwatched).unwrap()).unwrap();
        }
        assert!(coordinator.is_done());
        campaign::finish(coordinator.into_campaign(), &Unwatched).unwrap();
        campaign::run(&document, &sandbox.path("local"), None, &Unwatched).unwrap();
        assert_eq!(sandbox.read("remote/results.json"), sandbox.read("local/results.json"));
    }
}

#[test]
fn what_a_trace_cannot_do_is_refused_with_the_cause() {
    let sandbox = sandbox(SWEEP);
    for command in ["solve", "validate"] {
        sandbox.refuses(&format!("{command} t.toml"), &["t.toml:3", "needs a model", "fairq fit"]);
    }
    for (flags, words) in [
        ("--set class.b.arrival_rate=1", "its jobs come from the [trace]"),
        ("--set class.b.name=bb", "no class `bb`"),
        ("--horizon 5", "no `horizon`"),
        ("--sizes 1", "need not have jobs"),
        ("--load 0.5 --set capacity=2", "chooses the `capacity`"),
        ("--set trace.size=sise", "Name it with `trace.size`"),
        ("--set trace.size=tenant", "`trace.skip_bad_rows = true`"),
        ("--set trace.files=gone.csv", "no such file"),
        ("--replications-out r.csv", "no replications"),
        ("--jobs-out log.csv", "this is an input"),
    ] {
        let said = sandbox.exits(2, &format!("run t.toml {flags}")).err;
        assert!(
            said.split_whitespace().collect::<Vec<_>>().join(" ").contains(words),
            "{flags}: {said}"
        );
    }
}

#[test]
fn the_weights_found_can_be_pasted_into_a_scenario_without_classes() {
    let target = "[[target]]\nclass = \"a\"\nmetric = \"mean_sojourn\"\nmax = 0.8\n";
    let bare = SCENARIO.split("[[class]]").next().unwrap().to_owned() + target;
    let sandbox = sandbox("").with("bare.toml", &bare);
    let printed = sandbox.out("optimize bare.toml");
    let tables: String = printed
        .split("\n\n")
        .filter(|it| it.starts_with("[[class]]"))
        .map(|it| format!("{it}\n"))
        .collect();
    let sandbox = sandbox.with("pasted.toml", &(bare + &tables));
    assert!(mean_sojourn(&sandbox.json("run bare.toml"), "a") > 0.8);
    assert!(mean_sojourn(&sandbox.json("run pasted.toml"), "a") <= 0.8);
}

#[test]
fn sizes_in_the_wrong_units_are_pointed_out_where_jobs_are_lost() {
    let results =
        sandbox("").json(&format!("replay {READING} --policy fcfs --size size*1000 --timeout 2"));
    assert!(message(&results, "overload").contains("Check the units"));
}
