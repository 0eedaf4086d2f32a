//! Traces as people save them.

use fairq_input::{Column, TraceOptions, read_trace, trace_from_columns};
use fairq_model::{Monitor, Trace, TraceJob, Unwatched};
use serde_json::json;

use crate::{Folder, options, refused, trace, utf16};

pub const CLEAN: &str = "arrival,size,class\n0.5,1200.25,web\n1.125,3,café\n2000.5,0,web\n";

fn expected() -> Trace {
    let jobs = [(0.0, 1200.25, 0), (0.625, 3.0, 1), (2000.0, 0.0, 0)];
    let jobs = jobs.map(|(arrival, size, class)| TraceJob { arrival, size, class });
    let mut trace = Trace::new(vec!["web".into(), "café".into()], jobs.into());
    trace.origin = 0.5;
    trace
}

#[test]
fn every_form_gives_the_clean_result() {
    let quoted = format!("\"{}\"", CLEAN.trim().replace(',', "\",\"").replace('\n', "\"\n\""));
    let forms: [Vec<u8>; _] = [
        CLEAN.into(),
        quoted.into(),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", CLEAN.replace(',', "\t")), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.replace(',', "   ").into(),
        CLEAN.replace(',', " , ").replace("arrival", "ARRIVAL").into(),
        CLEAN.replace('\n', ",\n,,\n  \n# note\n").into(),
        CLEAN.replace('é', "e\u{301}").into(),
        CLEAN.replace("1.125", "arrival,size,class\n1.125").into(),
        format!("sep=|\n{}", CLEAN.replace(',', "|")).into(),
        format!("# {}", CLEAN.replace(',', " ")).into(),
        [b"Caf\xe9 log, March\nRows:,3\n\n", CLEAN.as_bytes()].concat(),
        ";arrival;size;class\n0;0,5;1.200,25;web\n1;1,125;3;café\n2;2\u{a0}000,5;0;web\n".into(),
        "class,note,size,arrival\nweb,\"a,\n\"\"b\"\"\",\"1,200.25\",5e-1\ncafé,,3,1.125\nweb,,0,2000.5".into(),
        r#"{"arrival": 0.5, "size": 1200.25, "class": "web", "x": [{"size": 1}], "y": NaN}
           {"class": "caf\u00e9", "Size": "3", "arrival": 1.125}

           {"arrival": 2000.5, "size": 0, "class": "web", "z": {"size": 9}}"#.into(),
    ];
    for bytes in forms {
        assert_eq!(
            trace(&bytes, &TraceOptions::default()),
            Ok(expected()),
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn columns_by_name_position_and_expression() {
    for (text, time, size) in [
        ("; Version: 2.2\n;\n  1   10  -1  2  3\n  2   12  -1  4  2\n", "c2", "c4 * c5"),
        ("id\tt\tn\nj1\t10\t6\nj2\t12\t8\n", "c2", "c3"),
        ("Start time,Size (kB)\n10,6\n12,8\n", "start_time", "Size (kB)"),
        ("start-time,Size (kB)\n10,3\n12,4\n", "start-time", "2 * 'Size (kB)'"),
        (
            "{\"t\": 10000, \"in\": {\"n\": 6}}\n{\"t\": 12000, \"in\": {\"n\": 8}}",
            "t / 1000",
            "in.n",
        ),
        ("10, 6\n12, 8", "c1", "c2"),
        ("Week 3, site 2\n\nid,t,n\njob 1,10,6\njob 2,12,8", "t", "n"),
        ("[10, 6]\n[12, 8]", "c1", "c2"),
        ("t\n10\n12\n", "t", "t - 4"),
    ] {
        let read = trace(text, &options(json!({"time": time, "size": size}))).unwrap();
        assert_eq!((read.origin, &read.classes[..]), (10.0, &["t".to_owned()][..]), "{text}");
        assert!(read.jobs.iter().map(|job| (job.arrival, job.size)).eq([(0.0, 6.0), (2.0, 8.0)]));
    }
}

#[test]
fn what_is_ambiguous_needs_an_option() {
    let none = TraceOptions::default();
    let legacy = b"arrival,size,class\n0,1,caf\xe9\n";
    refused(trace(legacy, &none), 2, "--encoding");
    assert_eq!(trace(legacy, &options(json!({"encoding": "cp1252"}))).unwrap().classes, ["café"]);
    for (cell, by_point, by_comma) in [("1.234", 1.234, 1234.0), ("1,234", 1234.0, 1.234)] {
        let text = format!("arrival;size\n0;{cell}\n");
        refused(trace(&text, &none), 2, &format!("`{cell}` is ambiguous"));
        let size = |mark| trace(&text, &options(json!({"decimal": mark}))).unwrap().jobs[0].size;
        assert_eq!((size("point"), size("comma")), (by_point, by_comma));
    }
}

#[test]
fn a_faulty_row_is_never_skipped() {
    for (right, wrong, line, words) in [
        ("1.125", "NaN", 3, "`arrival` is `NaN`"),
        ("0.5,1200", "#N/A,1200", 2, "`#N/A`"),
        (",3,", ",,", 3, "`size` is missing"),
        (",3,", ",-3,", 3, "negative"),
        (",3,", ",1e999,", 3, "not a finite number"),
        (",3,", ",3,5,", 3, "3 columns, but this row has 4"),
        (",3,", ",\"3,5\",", 3, "decimal comma"),
        ("café", "\"café", 3, "quotes"),
        ("café", "all", 3, "reserved"),
        ("café", "", 3, "class is missing"),
        ("size", "sizes", 1, "did you mean `sizes`?"),
        ("class", "size", 1, "both named"),
        ("arrival,size,class\n", "", 1, "--time c1"),
        ("arrival", "0,1,web\narrival", 1, "above the header"),
    ] {
        refused(trace(CLEAN.replace(right, wrong), &TraceOptions::default()), line, words);
    }
    let read = |text: &str| trace(text, &TraceOptions::default());
    refused(read("class,arrival,size\na,0,1\n#b,1,1\n"), 3, "could be a comment");
    refused(read("id,arrival,size\na,1,1\nb,2,1\nTotal,3,2\n"), 4, "totals");
    refused(read("arrival,size\n"), 0, "no jobs");
    refused(read("[{\"arrival\": 0, \"size\": 1}]"), 1, "jq -c");
    refused(read("{\"arrival\": 0, \"size\": 1}\n{\"arrival\": 1, \"si"), 2, "whole JSON object");
    refused(
        trace("x,1\n1,1\n2,1\n", &options(json!({"time": "c1", "size": "c2"}))),
        1,
        "neither a header",
    );
    refused(trace(CLEAN, &options(json!({"size": "size +"}))), 1, "unexpected end in --size");
}

#[test]
fn the_limits_hold() {
    let read = |text: String| trace(text, &TraceOptions::default());
    refused(read(format!("{CLEAN}1,1,{}", "x".repeat(1 << 20))), 5, "limit of 1 MiB");
    let classes: String = (0..10_001).map(|class| format!("0,1,c{class}\n")).collect();
    refused(read(format!("arrival,size,class\n{classes}")), 10_002, "limit of 10,000");
}

#[test]
fn each_file_without_a_class_column_is_a_class() {
    let folder = Folder::new();
    let paths = [("chat.csv", 5), ("a/log.csv", 3), ("b/log.csv", 4)]
        .map(|(name, time)| folder.write(name, format!("arrival,size\n{time},1\n")));
    let read = read_trace(&paths, &TraceOptions::default(), &Unwatched).unwrap();
    assert_eq!(read.classes, ["chat", paths[1].to_str().unwrap(), paths[2].to_str().unwrap()]);
    assert!(read.jobs.iter().map(|job| (job.arrival, job.class)).eq([
        (2.0, 0),
        (0.0, 1),
        (1.0, 2)
    ]));
    assert_eq!(read.warnings, []);
}

#[test]
fn lookalike_classes_and_disorder_are_warned_of() {
    let read = trace("arrival,size,class\n2,1,web\n1,1,Web\n", &TraceOptions::default()).unwrap();
    assert!(read.warnings.iter().map(|it| &it.code).eq(["unsorted", "similar-classes"]));
    assert!(read.jobs.iter().map(|job| job.arrival).eq([1.0, 0.0]));
}

#[test]
fn reading_can_be_cancelled() {
    struct Cancelled;
    impl Monitor for Cancelled {
        fn is_cancelled(&self) -> bool {
            true
        }
    }
    let result =
        read_trace(&[Folder::new().write("t", CLEAN)], &TraceOptions::default(), &Cancelled);
    assert!(result.unwrap_err().is_interrupted());
}

#[test]
fn columns_in_memory_read_as_a_file_does() {
    let classes = ["web", "café", "web"].map(String::from);
    let read = |sizes: &[f64]| {
        let times = ("ms", Column::Integers(&[500, 1125, 2_000_500]));
        let columns = [times, ("size", Column::Floats(sizes)), ("class", Column::Text(&classes))];
        trace_from_columns("frame", &columns, &options(json!({"time": "ms / 1000"})))
    };
    assert_eq!(read(&[1200.25, 3.0, 0.0]), Ok(expected()));
    refused(read(&[1.0, f64::NAN, 0.0]), 0, "frame, row 1 (from 0): `size` is missing");
    refused(read(&[1.0]), 0, "one length");
}
