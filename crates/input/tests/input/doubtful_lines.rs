//! No row of a trace vanishes, and no column shifts, without an error or a warning.

use fairq_input::{Column, trace_from_columns};
use serde_json::{Value, json};

use crate::{options, refused, trace};

/// Asserts that `text` holds jobs of sizes 1, 2 and 3, ten apart, and gives these warnings on
/// its lines.
#[track_caller]
fn reads(text: &str, flags: Value, codes: &[&str]) {
    let read = trace(text, &options(flags)).unwrap_or_else(|error| panic!("{error} in {text:?}"));
    let jobs: Vec<_> = read.jobs.iter().map(|job| (job.arrival, job.size)).collect();
    assert_eq!(jobs, [(0.0, 1.0), (10.0, 2.0), (20.0, 3.0)], "{text:?}");
    let given = read.warnings.iter().map(|it| &it.code).filter(|code| *code != "one-class");
    assert!(given.eq(codes), "{text:?}: {:?}", read.warnings);
}

#[test]
fn a_header_behind_a_tag_keeps_its_columns() {
    let rows = "0,1,200\n10,2,200\n20,3,404\n";
    for (header, separator) in [
        ("#fields\tarrival\tsize\tstatus", "\t"),
        ("#\tarrival\tsize\tstatus", "\t"),
        ("#Version: 1.0\n#Fields: arrival size status", " "),
        ("#Fields: arrival size status", "\t"),
        ("# columns: arrival,size,status", ","),
        ("#fields arrival,size,status", ","),
        ("# Spalten: arrival size status", " "),
        ("% arrival;size;status", ";"),
    ] {
        let rows = rows.replace(',', separator);
        reads(&format!("{header}\n{rows}"), json!({}), &[]);
        reads(
            &format!("{header}\n{}", rows.replace("10", &format!("{header}\n10"))),
            json!({}),
            &[],
        );
    }
    reads(&format!("#arrival,size,status,note\n{rows}"), json!({}), &["guessed-column"]);
    reads("#format,arrival,size\na,0,1\nb,10,2\nc,20,3\n", json!({}), &[]);
    let reordered = "#Fields: arrival size\n0 1\n#Fields: size arrival\n2 10\n";
    refused(trace(reordered, &options(json!({}))), 3, "other places");
}

#[test]
fn row_names_from_r_have_no_heading() {
    reads("\"arrival\" \"size\"\n\"x\" 0 1\n\"y\" 10 2\n\"z\" 20 3\n", json!({}), &[]);
    reads("arrival\tsize\n1\t0\t1\n2\t10\t2\n3\t20\t3\n", json!({}), &["guessed-column"]);
    refused(trace("arrival,size\n1,1,5\n2,2,5\n", &options(json!({}))), 2, "this row has 3");
}

#[test]
fn a_marked_line_is_a_row_if_its_mark_is_in_an_unused_column() {
    let by_position = || json!({"time": "c2", "size": "c3"});
    reads("//a,0,1\nb,10,2\n%c,20,3\n", by_position(), &["marked-row"]);
    reads("id,t,n\nx,late,big\na,0,1\nb,10,2\nc,20,3\n", by_position(), &["left-out"]);
    reads("#1,0,1\n#2,10,2\n#3,20,3\n", by_position(), &["marked-row"]);
    reads("id,arrival,size\na,0,1\n# note, 5\nb,10,2\n#N/A,20,3\n", json!({}), &[]);
    reads("arrival tag size\n0 a 1\n10 #b 2\n20 c 3 # last\n", json!({}), &[]);
    reads("arrival,size\n0,1\n#5,9\n10,2\n20,3\n", json!({}), &["left-out"]);
    reads("id,arrival,size\na,0,1\n//b,5,NaN\nc,10,2\nd,20,3\n", json!({}), &["left-out"]);
    reads(
        "[0, 1]\n// [5, 9]\n[10, 2,]\n[20, 3]\n",
        json!({"time": "c1", "size": "c2"}),
        &["left-out"],
    );
    for cell in ["####", "#SPILL!", "#BEZUG!", "#¡VALOR!", "#NV"] {
        refused(
            trace(format!("arrival,size\n0,1\n{cell},2\n"), &options(json!({}))),
            3,
            "spreadsheet",
        );
    }
}

#[test]
fn a_quote_swallows_no_row() {
    let text =
        |first: &str, last: &str| format!("arrival,size,note\n0,1,{first}\n10,2,b\n20,3,{last}\n");
    reads(&text("\"to be", "c"), json!({}), &[]);
    reads(&text("\"to be\" or not", "\"c"), json!({}), &[]);
    reads(&text("\"two\nlines\"", "c"), json!({}), &[]);
    reads(&text("\"sum\n4,5,6\nfor me\"", "c"), json!({}), &["stray-quote"]);
    reads("note,arrival,size\n\"two\nlines\",0,1\nb,10,2\nc,20,3\n", json!({}), &[]);
    refused(trace(text("\"to be", "27\""), &options(json!({}))), 2, "closes on line 4");
    let merged = "a,b,arrival,size,n\n\"x,y\",0,1,7\n";
    refused(trace(merged, &options(json!({}))), 2, "too few cells");
}

#[test]
fn a_last_line_that_was_cut_short_is_told() {
    let text = "arrival,size,class\n0,1,web\n10,2,web\n20,3,";
    reads(&format!("{text}we"), json!({}), &["cut-off"]);
    for whole in ["we\n", "web", "batch"] {
        reads(&format!("{text}{whole}"), json!({}), &[]);
    }
    reads("arrival,size,host\n0,1,a\n10,2,a\n20,3", json!({}), &["cut-off"]);
    reads("arrival,size,host\n0,1,a\n10,2,a\n20,3\n", json!({}), &[]);
}

#[test]
fn time_stamps_without_separators_are_dates() {
    let text = |form: &str| {
        let stamps = [("20240131", "235950"), ("20240201", "000000"), ("20240201", "000010")];
        let row = |((date, time), size): ((&str, &str), u8)| {
            format!("{},{size}\n", form.replace('D', date).replace('H', time))
        };
        "arrival,size\n".to_owned() + &stamps.into_iter().zip(1..).map(row).collect::<String>()
    };
    for form in ["DTHZ", "DTH", "D_H", "D-H", "DHZ", "DTH.25+0530"] {
        reads(&text(form), json!({}), &[]);
    }
    for form in ["DH", "DH.5", "DH123"] {
        reads(&text(form), json!({}), &["compact-times"]);
        reads(&text(form), json!({"dates": "compact"}), &[]);
    }
    refused(trace(text("DH").replace("000010", "000099"), &options(json!({}))), 4, "--dates none");

    let days = "arrival,size\n20240131,1\n20240201,1\n";
    let read =
        |flags| trace(days, &options(flags)).map(|it| (it.jobs[1].arrival, it.warnings.len()));
    assert_eq!(read(json!({})), Ok((70.0, 1)));
    assert_eq!(read(json!({"dates": "compact"})), Ok((86_400.0, 0)));

    let stamps = [20_240_131_235_959, 20_240_201_000_000];
    let columns = [("arrival", Column::Integers(&stamps)), ("size", Column::Floats(&[1.0; 2]))];
    assert_eq!(
        trace_from_columns("frame", &columns, &options(json!({}))).unwrap().jobs[1].arrival,
        1.0
    );
}

#[test]
fn a_spreadsheets_days_are_not_taken_for_seconds_in_silence() {
    let warnings = |text: &str, flags| trace(text, &options(flags)).unwrap().warnings;
    let days = "arrival,size\n45321.4166666667,1\n45322.4792245370,1\n";
    assert_eq!(warnings(days, json!({}))[0].code, "serial-dates");
    assert_eq!(warnings(days, json!({"time": "arrival * 86400"})), []);
    assert_eq!(warnings("arrival,size\n45321.416123,1\n45322.479321,1\n", json!({})), []);
}
