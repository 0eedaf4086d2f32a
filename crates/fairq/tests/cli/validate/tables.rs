//! Expected values from another program's rows.

use std::fs;

use super::{checking, column, outcome};
use crate::support::Sandbox;

const HEADER: &str = "load,class,metric,value";
const ROWS: &str = "0.2,batch,mean_sojourn,2.5\n0.2,web,mean_sojourn,1.25\n\
                    0.6,batch,mean_sojourn,5\n0.6,web,mean_sojourn,2.5\n";

/// A check of `t.csv` at two loads, against the exact values.
fn solved(table: &str) -> Sandbox {
    checking("table = 't.csv'\nusing = 'solve'\n[sweep]\nload = [0.2, 0.6]").with("t.csv", table)
}

#[test]
fn each_point_finds_its_own_row() {
    let found =
        outcome(&solved(&format!("{HEADER}\n{ROWS}").replace(",5\n", ",5.1\n")), 1, "v.toml");
    assert_eq!(column(&found, "verdict"), ["pass", "pass", "fail", "pass"]);
    assert_eq!(found["checks"][2]["point"]["load"], 0.6);
}

#[test]
fn tables_are_read_as_people_save_them() {
    let plain = format!("{HEADER}\n{ROWS}");
    let utf16 = format!("\u{feff}{}", plain.replace(',', "\t"));
    let texts = [
        format!("\u{feff}{}", plain.replace('\n', "\r\n")),
        plain.replace(',', ";").replace('.', ","),
        plain.replace(',', " , "),
        format!("My results\n\nLoad,Class,Metric,Value\n\n{ROWS},,,\n"),
        plain.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect(),
    ];
    let encoded = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([encoded]) {
        let sandbox = solved("");
        fs::write(sandbox.path("t.csv"), bytes).unwrap();
        assert_eq!(column(&outcome(&sandbox, 0, "v.toml"), "expected"), [2.5, 1.25, 5.0, 2.5]);
    }
}

#[test]
fn a_missing_or_doubtful_row_is_refused() {
    for (rows, phrases) in [
        (ROWS.replace("0.6,web", "0.7,web"), ["v.toml:16", "no row", "`web` with load = 0.6"]),
        (ROWS.replace("1.25", ""), ["t.csv:3", "has no value", "`web`"]),
        (format!("{ROWS}0.2,web,mean_sojourn,1.3\n"), ["t.csv:3", "another value", "t.csv:6"]),
        (ROWS.replacen("mean_sojourn", "mean_sojurn", 1), ["t.csv:2", "metric", "mean_sojourn"]),
    ] {
        solved(&format!("{HEADER}\n{rows}")).refuses("validate v.toml", &phrases);
    }
}

#[test]
fn the_bounds_of_a_row_count_as_uncertainty() {
    let web = "table = 't.csv'\nclass = 'web'";
    for (bounds, code) in [(",,", 1), ("1.4,1.8,numerical", 0), ("1.55,1.65,numerical", 1)] {
        let table = format!("class,metric,value,low,high,kind\nweb,mean_sojourn,1.6,{bounds}\n");
        checking(web).with("t.csv", &table).exits(code, "validate v.toml --resolution 0.03");
    }
}

#[test]
fn estimates_in_a_table_share_the_false_failure_rate_when_nothing_is_simulated() {
    let table = "class,metric,value,low,high\nweb,mean_sojourn,9,8,10\nbatch,mean_sojourn,9,8,10\n";
    let sandbox = checking("table = 't.csv'\nusing = 'solve'").with("t.csv", table);
    let found = outcome(&sandbox, 1, "v.toml --false-failure-rate 0.002");
    // Student's quantiles for 30 degrees of freedom, at 0.001 and at 0.05.
    let reach = found["checks"][0]["expected_high"].as_f64().unwrap() - 9.0;
    crate::support::assert_close(reach, 3.646 / 2.042, 0.001);
}

#[test]
fn an_earlier_run_is_a_baseline() {
    for format in ["csv", "json"] {
        let sandbox = checking(&format!("table = 'base.{format}'")).with("q.toml", super::QUEUE);
        let baseline = sandbox.out(&format!("run q.toml --jobs 2e5 --seed 2 --format {format}"));
        let sandbox = sandbox.with(&format!("base.{format}"), &baseline);
        sandbox.exits(0, "validate v.toml --resolution 0.05");
        sandbox.exits(1, "validate v.toml --resolution 0.05 --load 0.5");
    }
}
