use serde_json::json;

use crate::support::{Sandbox, assert_close, mean_sojourn, row};

/// Under `dps` with weights 1 and 3, `b` has 3/4 of the server from time 101, and leaves at 105.
/// By then `a` has had 2 of its 4 units, so it leaves at 107.
fn sandbox() -> Sandbox {
    Sandbox::new().with("t.csv", "arrival,size,class\n100,4,a\n101,3,b\n")
}

#[test]
fn a_trace_worked_by_hand() {
    let sandbox = sandbox();
    let results = sandbox.json("replay t.csv --policy dps --weight b=3 --jobs-out jobs.csv");
    assert_eq!([mean_sojourn(&results, "a"), mean_sojourn(&results, "b")], [7.0, 4.0]);
    assert_eq!(row(&results, "all", "mean_sojourn")["kind"], "observed");
    assert_eq!(results["jobs"], 2);
    assert_eq!(
        sandbox.read("jobs.csv"),
        "job,class,arrival,size,start,departure,sojourn\n\
         1,a,100.0,4.0,100.0,107.0,7.0\n\
         2,b,101.0,3.0,101.0,105.0,4.0\n"
    );
}

#[test]
fn jobs_are_written_in_input_order() {
    let sandbox = sandbox().with("t.csv", "arrival,size,class\n101,3,=b\n100,4,a\n");
    sandbox.out("replay t.csv --policy fcfs --jobs-out jobs.csv");
    let jobs = sandbox.read("jobs.csv");
    assert_eq!(jobs.lines().nth(1), Some("1,'=b,101.0,3.0,104.0,107.0,6.0"));
    let again = sandbox.json("replay jobs.csv --policy fcfs");
    assert_eq!(mean_sojourn(&again, "=b"), 6.0);
}

#[test]
fn time_stamps_come_back_as_they_were_written() {
    for first in [0u64, 17, 1_700_000_000] {
        let micros = (1..2000).map(|n| first * 1_000_000 + n * 180_367);
        let stamps: Vec<_> =
            micros.map(|t| format!("{}.{:06}", t / 1_000_000, t % 1_000_000)).collect();
        let sandbox = sandbox().with("t.csv", &format!("arrival\n{}", stamps.join("\n")));
        sandbox.out("replay t.csv --size 0.1 --policy ps --jobs-out jobs.csv");
        let jobs = sandbox.read("jobs.csv");
        let written =
            jobs.lines().skip(1).map(|line| line.split(',').nth(2).unwrap().parse::<f64>());
        assert!(written.eq(stamps.iter().map(|stamp| stamp.parse())), "from {first}");
    }
}

#[test]
fn a_load_sets_the_capacity() {
    let results = sandbox().json("replay t.csv --policy ps --load 0.5");
    assert_eq!(results["overview"]["capacity"], 14.0);
    assert_close(mean_sojourn(&results, "all"), 0.25, 1e-12);
}

#[test]
fn one_limit_is_for_all_jobs_under_lps_and_for_each_class_under_mps() {
    let sandbox = sandbox();
    let mean = |flags| mean_sojourn(&sandbox.json(&format!("replay t.csv {flags}")), "a");
    assert_eq!(mean("--policy lps --limit 1"), 4.0);
    assert_eq!(mean("--policy mps --limit 1"), 7.0);
    let limits = sandbox.json("replay t.csv --policy mps --limit b=2");
    let limit = |class: usize| &limits["overview"]["classes"][class]["limit"];
    assert_eq!((limit(0), limit(1)), (&json!(null), &json!(2)));
}

#[test]
fn columns_can_be_computed_and_files_can_be_classes() {
    let sandbox = sandbox().with("a.tsv", "0\t1\t3\n").with("b.tsv", "1000\t1\t2\n");
    let results =
        sandbox.json("replay a.tsv b.tsv --policy dps --weight b=3 --time c1/1000 --size c2+c3");
    assert_eq!([mean_sojourn(&results, "a"), mean_sojourn(&results, "b")], [7.0, 4.0]);
}

#[test]
fn mistakes_in_flags_are_named() {
    for (flags, phrase) in [
        ("", "--policy"),
        ("--policy dps --weight c=2", "no such class"),
        ("--policy dps --weight a=2,a=3", "twice"),
        ("--policy dps --weight a=0", "weight"),
        ("--policy dps --weight 3", "CLASS=VALUE"),
        ("--policy lps", "--limit"),
        ("--policy mps --limit 0", "limit"),
        ("--policy mps --limit 2,a=1", "--limit"),
        ("--policy ps --capacity 0", "capacity"),
        ("--policy ps --load -1", "load"),
        ("--policy ps --capacity 2 --load 0.5", "cannot be used with"),
        ("--policy ps --size bytes", "bytes"),
    ] {
        sandbox().refuses(&format!("replay t.csv {flags}"), &[phrase]);
    }
}
