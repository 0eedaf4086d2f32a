//! Small files in `tests/odd-files`, written by a model in the forms that real logs have. Each is
//! read rightly, or refused for its true cause. The right values are worked out by hand.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_close, finish};

/// A sandbox with the file, and with scenarios that read it as `samples` and as a `cdf`.
fn holding(file: &str) -> Sandbox {
    let scenario = |size: Value| {
        let class = json!({ "name": "a", "arrival_rate": 1, "size": size });
        json!({ "policy": "ps", "load": 0.5, "class": [class] }).to_string()
    };
    let sandbox = Sandbox::new()
        .with("samples.json", &scenario(json!({ "dist": "empirical", "samples": file })))
        .with(
            "cdf.json",
            &scenario(json!({ "dist": "empirical", "cdf": file, "interpolation": "linear" })),
        );
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/odd-files");
    fs::copy(folder.join(file), sandbox.path(file)).unwrap();
    sandbox
}

/// Without the note that any trace with an unused column of text gets.
fn codes(results: &Value) -> Vec<&str> {
    let warnings = results["warnings"].as_array().unwrap().iter();
    warnings.map(|it| it["code"].as_str().unwrap()).filter(|&code| code != "one-class").collect()
}

fn first_class(results: &Value, key: &str) -> f64 {
    results["overview"]["classes"][0][key].as_f64().unwrap()
}

#[test]
fn traces_are_read_whole() {
    for (file, flags, jobs, span, mean_size, warnings) in [
        ("tagged-header.log", "--time c1 --size response_body_len", 3.0, 20.0, 3000.0, &[][..]),
        ("tagged-header.log", "--time ts --size response_body_len", 3.0, 20.0, 3000.0, &[]),
        ("rows-like-comments.csv", "", 4.0, 30.0, 1.75, &["marked-row"]),
        ("stray-quote.tsv", "", 5.0, 30.0, 2.0, &["stray-quote"]),
        ("cut-off.csv", "", 3.0, 20_000.0, 1005.0, &["cut-off"]),
        ("compact-times.csv", "", 3.0, 2.0, 1.0, &["compact-times"]),
        ("compact-times.csv", "--dates none", 3.0, 69_764_042.0, 1.0, &[]),
        ("row-names.csv", "", 2.0, 10.0, 1.5, &[]),
    ] {
        let results =
            holding(file).json(&format!("replay {file} --policy fcfs --capacity 1000 {flags}"));
        assert_eq!(
            (results["jobs"].as_f64(), &codes(&results)[..]),
            (Some(jobs), warnings),
            "{file}"
        );
        assert_close(jobs / first_class(&results, "arrival_rate"), span, 1e-6);
        assert_close(first_class(&results, "mean_size"), mean_size, 1e-9);
    }
}

#[test]
fn a_load_above_1_with_no_backlog_is_no_overload() {
    let results = holding("no-overload.csv").json("replay no-overload.csv --policy fcfs");
    assert!(results["load"].as_f64().unwrap() > 1.0 && codes(&results).is_empty(), "{results}");
}

#[test]
fn samples_are_read_whole() {
    for (file, mean, warnings) in [
        ("counts.csv", 190.0, &["counts"][..]),
        ("series.csv", 20.0, &["left-out"]),
        ("percent-header.csv", 2.0, &[]),
        ("ids-and-units.csv", 7000.0, &["guessed-column", "units"]),
        ("units.txt", 2_004_900.0 / 3.0, &["guessed-column", "units"]),
    ] {
        let results = holding(file).json("solve samples.json");
        assert_close(first_class(&results, "mean_size"), mean, 1e-12);
        assert_eq!(codes(&results), warnings, "{file}");
    }
}

#[test]
fn histograms_are_cdfs() {
    for (file, mean) in [("buckets.prom", 0.245), ("percentiles.hgrm", 2.25)] {
        assert_close(first_class(&holding(file).json("solve cdf.json"), "mean_size"), mean, 1e-12);
    }
}

#[test]
fn logs_give_the_sojourns_of_their_jobs() {
    for (file, flags, sojourns) in [
        (
            "access.log",
            "--policy ps --time time --size bytes --capacity 1000",
            &[3.0, 2.0, 0.0][..],
        ),
        ("access.log", "--policy ps --size bytes --capacity 1000 --where path=='/a'", &[2.0, 0.0]),
        ("accounting.txt", "--policy fcfs --time c2 --size c3*c4 --capacity 2", &[93600.0, 600.0]),
        ("hashes.csv", "--policy fcfs --skip-bad-rows", &[1.0, 1.0]),
    ] {
        let sandbox = holding(file);
        sandbox.out(&format!("replay {file} {flags} --jobs-out jobs.csv"));
        let jobs = sandbox.read("jobs.csv");
        let column =
            jobs.lines().next().unwrap().split(',').position(|it| it == "sojourn").unwrap();
        let sojourn = |row: &str| row.split(',').nth(column).unwrap().parse::<f64>().unwrap();
        assert_eq!(jobs.lines().skip(1).map(sojourn).collect::<Vec<_>>(), sojourns, "{file}");
    }
}

#[test]
fn what_cannot_be_read_is_refused_for_its_true_cause() {
    let replay = "replay FILE --policy fcfs";
    for (file, command, line, cause) in [
        ("hashes.csv", replay, 3, "column is too narrow"),
        ("hashes.csv", replay, 3, "--skip-bad-rows"),
        ("buckets.prom", "solve samples.json", 3, "Prometheus histogram"),
        ("percentiles.hgrm", "solve samples.json", 1, "HdrHistogram"),
    ] {
        holding(file).refuses(&command.replace("FILE", file), &[&format!("{file}:{line}:"), cause]);
    }
}

#[test]
fn a_title_in_shift_jis_runs_from_a_file_or_a_pipe() {
    let sandbox = holding("shift-jis.toml");
    let results = sandbox.json("run shift-jis.toml");
    assert!(codes(&results).contains(&"encoding"));
    let mut piped = sandbox.command("run - --format json");
    piped.stdin(fs::File::open(sandbox.path("shift-jis.toml")).unwrap());
    let again: Value = serde_json::from_str(&finish(&mut piped, 0).out).unwrap();
    assert_eq!(again["rows"], results["rows"]);
    assert_close(results["load"].as_f64().unwrap(), 0.6, 1e-15);
}

#[test]
fn policies_of_other_tools_are_pointed_to() {
    let sandbox = Sandbox::new();
    sandbox.refuses("solve s.toml --policy FIFO", &["use `fcfs`"]);
    sandbox.refuses("solve s.toml --set policy=rr", &["use `ps`"]);
    for (policy, other) in [("WFQ", "pgps"), ("preemptive-priority", "preemptive-resume")] {
        assert!(sandbox.out(&format!("solve s.toml --policy {policy}")).contains(other));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_command_that_reproduces_runs_whatever_the_file_is_called() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let wrong = crate::support::TWO_CLASSES.to_owned()
        + "\n[[check]]\nmetric = 'mean_sojourn'\nvalue = 99\nusing = 'solve'";
    let names: [&[u8]; _] = [
        b"-x.toml",
        b"--point=1",
        b"it's $HOME *.toml",
        b"a\nb\t `c`%s.toml",
        b"caf\xe9.toml",
        b"=ls",
    ];
    for name in names.map(OsStr::from_bytes) {
        let sandbox = Sandbox::new();
        fs::write(sandbox.path(name), &wrong).unwrap();
        let table = finish(sandbox.command("validate --").arg(name), 1).out;
        let command = table.lines().find_map(|line| line.trim().strip_prefix("reproduce: fairq"));
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(sandbox.path("")).arg("-c").arg(format!("\"$0\"{}", command.unwrap()));
        assert!(finish(shell.arg(env!("CARGO_BIN_EXE_fairq")), 1).out.contains("Expected 99"));
    }
}
