//! Logs as servers and schedulers write them.

use std::io::Write;

use fairq_input::{Document, TraceOptions, read_trace};
use fairq_model::Unwatched;
use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use crate::data_files::{samples, size};
use crate::trace_layouts::CLEAN;
use crate::{Folder, jobs, options, refused, said, trace, utf16};

pub const ACCESS: &str = r#"192.0.2.1 - - [31/Mar/2024:23:59:58 +0000] "GET /a b HTTP/1.1" 200 2000 "-" "say \"hi\" 7" 0.25 rt=0.5
2001:db8::1 - ann [01/Apr/2024:01:59:59 +0200] "POST /b HTTP/2.0" 503 10 "http://x/?a=1" "é" 1.5 up="1, 2" rt="2"
192.0.2.3, 10.0.0.1 - - [01/Apr/2024:00:00:07 +0000] "-" 400 - "-" "-" 0.125 rt=0
"#;

pub const W3C: &str = "#Software: IIS\n#Date: 2024-03-01 23:59:00\n\
    #Fields: date time cs-method sc-status time-taken\n\
    2024-03-01 23:59:59 GET 200 250\n2024-03-02 00:00:01 POST 500 1500\n\
    #Date: 2024-03-02 00:00:02\n#Fields: date time cs-method sc-status time-taken\n\
    2024-03-02 00:00:04 GET 200 125\n";

pub const SACCT: &str = "\
JobID                     Submit    Elapsed      NCPUS    Account 
------------ ------------------- ---------- ---------- ---------- 
7            2024-03-01T08:00:00 1-02:00:00          2    physics 
7.batch      2024-03-01T08:00:05 1-02:00:00          2            
8_1          2024-03-01T08:01:00   00:10:00          4    big lab 
8_1.0        2024-03-01T08:01:09   00:09:00          4            
";

pub const MIXED: &str = r#"{"ts": 5, "kind": "start", "class": "org.Main"}
{"ts": 10, "kind": "request", "took": "250ms", "user": {"plan": "free"}}
{"kind": "gc", "took": 7}
{"ts": 12, "kind": "request", "took": "1.5s", "user": {"plan": "paid"}}
"#;

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

#[test]
fn a_packed_file_reads_as_the_plain_one() {
    let none = TraceOptions::default();
    let (start, end) = CLEAN.split_at(25);
    for packed in
        [gzip(CLEAN), gzip(utf16(CLEAN, u16::to_le_bytes)), [gzip(start), gzip(end)].concat()]
    {
        assert_eq!(trace(packed, &none), trace(CLEAN, &none));
    }
    refused(trace(&gzip(CLEAN)[..30], &none), 0, "cut short");
    refused(trace(gzip(gzip(CLEAN)), &none), 0, "compressed twice");
    assert_eq!(samples(gzip("1\n3\n")).unwrap().mean(), 2.0);
    let folder = Folder::new();
    let path = folder.write("chat.csv.gz", gzip("arrival,size\n0,1\n"));
    assert_eq!(read_trace(&[path], &none, &Unwatched).unwrap().classes, ["chat"]);
}

#[test]
fn limits_apply_to_what_a_file_unpacks_to() {
    let endless = gzip(vec![b'#'; 1 << 20]).repeat(17);
    refused(Document::open(Folder::new().write("s.toml", &endless)), 0, "limit of 16 MiB");
    refused(trace(endless, &options(json!({"skip_bad_rows": true}))), 1, "limit of 1 MiB");
}

#[test]
fn an_access_log_has_named_columns() {
    let read = |flags| trace(ACCESS, &options(flags)).unwrap();
    assert_eq!(jobs(&read(json!({"size": "bytes"}))), [(0.0, 2000.0), (1.0, 10.0), (9.0, 0.0)]);
    assert_eq!(
        jobs(&read(json!({"size": "extra1 + rt"}))),
        [(0.0, 0.75), (1.0, 3.5), (9.0, 0.125)]
    );
    assert_eq!(read(json!({"size": "1", "class": "path"})).classes, ["/a b", "/b", "-"]);
    let condition = "method == 'POST' and status >= 500 and user == 'ann' and agent == 'é'";
    assert_eq!(jobs(&read(json!({"size": "bytes", "where": condition}))), [(0.0, 10.0)]);

    let common =
        "a.example:80 192.0.2.1 - - [01/Mar/2024:08:00:00 +0000] \"GET / HTTP/1.0\" 200 5 1200\n";
    let read =
        trace(common.repeat(3), &options(json!({"size": "extra1", "class": "vhost"}))).unwrap();
    assert_eq!((jobs(&read), &*read.classes[0]), (vec![(0.0, 1200.0); 3], "a.example:80"));
    assert!(said(&read, "coarse-times").contains("same time stamp"));
    let cut = format!("{ACCESS}{}", &ACCESS[..60]);
    refused(trace(cut, &options(json!({"size": "bytes"}))), 4, "not a whole entry");
    refused(trace(ACCESS, &TraceOptions::default()), 0, "`bytes`");
}

#[test]
fn w3c_and_zeek_logs_know_their_time() {
    let flags =
        json!({"size": "time-taken/1000", "where": "sc-status < 500 and cs-method == 'GET'"});
    assert_eq!(jobs(&trace(W3C, &options(flags)).unwrap()), [(0.0, 0.25), (5.0, 0.125)]);
    let zeek = "#separator \\x09\n#unset_field\t-\n#fields\tts\tid.orig_h\tduration\n\
                #types\ttime\taddr\tinterval\n1.5\t::1\t-\n2.5\t::1\t0.25\n4\t::2\t3\n#close\t2024-03-01-09-00-00\n";
    let flags = json!({"size": "duration", "class": "id.orig_h", "where": "duration != '-'"});
    assert_eq!(jobs(&trace(zeek, &options(flags)).unwrap()), [(0.0, 0.25), (1.5, 3.0)]);
}

#[test]
fn the_steps_of_a_slurm_job_do_not_count_twice() {
    let parsable = "JobID|Submit|Elapsed|NCPUS|Account|\n7|2024-03-01T08:00:00|1-02:00:00|2|physics|\n\
                    7.batch|2024-03-01T08:00:05|1-02:00:00|2||\n8_1|2024-03-01T08:01:00|00:10:00|4|big lab|\n\
                    8_1.0|2024-03-01T08:01:09|00:09:00|4||\n";
    for text in [SACCT, parsable] {
        let read =
            trace(text, &options(json!({"size": "Elapsed * NCPUS", "class": "Account"}))).unwrap();
        assert_eq!(jobs(&read), [(0.0, 187_200.0), (60.0, 2400.0)]);
        assert_eq!(read.classes, ["physics", "big lab"]);
        assert!(said(&read, "job-steps").contains("2 in all"));
    }
    let shifted = SACCT.replace("   00:10:00", "      00:10:00");
    refused(trace(shifted, &options(json!({"size": "Elapsed"}))), 5, "does not fit");
}

#[test]
fn json_lines_may_mix_kinds_of_record() {
    let flags = |more: serde_json::Value| {
        let mut flags = json!({"time": "ts", "size": "took"});
        flags.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        options(flags)
    };
    refused(trace(MIXED, &flags(json!({}))), 1, "`--where` or `--skip-bad-rows`");
    for more in [
        json!({"where": "kind == 'request'"}),
        json!({"where": "user.plan != ''"}),
        json!({"skip_bad_rows": true}),
    ] {
        assert_eq!(jobs(&trace(MIXED, &flags(more)).unwrap()), [(0.0, 0.25), (2.0, 1.5)]);
    }
    let read = trace(
        format!("Starting up\n{MIXED}"),
        &flags(json!({"skip_bad_rows": true, "class": "user.plan"})),
    );
    assert_eq!(read.unwrap().classes, ["free", "paid"]);
}

#[test]
fn samples_come_from_a_column_of_any_log_or_from_a_list() {
    let column = |text: &str, column| {
        size(text.as_bytes(), json!({"dist": "empirical", "samples": "data", "column": column}))
    };
    for (text, name, mean) in [
        ("size,took,class\n9,1,\n9,3,all\n", "took", 2.0),
        ("size,took,class\n9,1,\n9,3,all\n", "size + took", 11.0),
        ("took,count\n1,3\n5,1\n", "took", 2.0),
        ("9 1\n9 3\n", "c2", 2.0),
        ("{\"a\": {\"b\": 4}, \"class\": 1}\n", "a.b", 4.0),
        (ACCESS, "bytes", 670.0),
    ] {
        assert!((column(text, name).unwrap().mean() - mean).abs() < 1e-12, "{text}");
    }
    refused(column("size,took\n9,1\n", "tok"), 1, "did you mean `took`? Name it with `column`");
    let values = |values| size(b"", json!({"dist": "empirical", "values": values}));
    assert_eq!(values(json!([1, 1, 2, 8])).unwrap(), samples("1\n1\n2\n8\n").unwrap());
    assert!(values(json!([])).is_err() && values(json!([1, -1])).is_err());
}

/// Ten requests end in each second, and took from 0 to 0.9 s.
fn busy_access_log() -> String {
    let entry = |n: u32| {
        let (time, took) = (format!("08:{:02}:{:02}", n / 600, n / 10 % 60), n * 7 % 10);
        format!("h - - [01/Mar/2024:{time} +0000] \"GET / HTTP/1.1\" 200 5 rt=0.{took}\n")
    };
    (0..2000).map(entry).collect()
}

#[test]
fn whole_seconds_are_doubted_whatever_is_subtracted_from_them() {
    let codes = |text: &str, flags| -> Vec<String> {
        let read = trace(text, &options(flags)).unwrap();
        read.warnings.into_iter().map(|it| it.code).filter(|code| code != "one-class").collect()
    };
    let log = busy_access_log();
    assert_eq!(codes(&log, json!({"size": "rt", "time": "time - rt"})), ["coarse-times"]);
    assert!(codes(&log, json!({"size": "rt", "time": "time - rt", "spread": "1"})).is_empty());
    let table = |time: &str| format!("arrival,size\n{}", format!("{time},1\n").repeat(5));
    for coarse in ["2024-03-01 08:00:00", "1709280000"] {
        assert_eq!(codes(&table(coarse), json!({})), ["coarse-times"]);
    }
    for batch in ["2024-03-01 08:00:00.25", "7"] {
        assert!(codes(&table(batch), json!({})).is_empty());
    }
}

#[test]
fn spread_arrivals_are_uniform_over_their_second() {
    let read = trace(busy_access_log(), &options(json!({"size": "rt", "spread": "1"}))).unwrap();
    let mut tenths = [0; 10];
    for (job, n) in read.jobs.iter().zip(0..) {
        // Times count from the earliest, which is itself a little after its stamp.
        let within = job.arrival - f64::from(n / 10);
        assert!((-0.1..1.0).contains(&within), "{n}: {job:?}");
        tenths[(10.0 * within.rem_euclid(1.0)) as usize] += 1;
    }
    // Each count is 200 with a deviation of 13.4, so a sound scatter fails once in 10,000.
    assert!(tenths.iter().all(|count| (140..=260).contains(count)), "{tenths:?}");
    refused(trace(ACCESS, &options(json!({"size": "1", "spread": "-1"}))), 0, "no length of time");
}

#[test]
fn the_segments_of_a_path_can_name_classes() {
    let entry =
        |path| format!("h - - [01/Mar/2024:08:00:00 +0000] \"GET {path} HTTP/1.1\" 200 5\n");
    let log = ["/shop/cart/7?x=/y", "/é?x=/y", "/", "*", "/shop/"].map(entry).concat();
    let classes =
        |column| trace(&log, &options(json!({"size": "1", "class": column}))).unwrap().classes;
    assert_eq!(classes("segment1"), ["shop", "é", "/", "*"]);
    assert_eq!(classes("segment2"), ["cart", "/", "*"]);
}

#[test]
fn columns_of_fixed_width_may_be_padded_with_no_break_spaces() {
    let text = "JobID   arrival  size\n----- --------- -----\n1             0     2\n2            10     3\n";
    let read = trace(text.replace(' ', "\u{a0}"), &TraceOptions::default()).unwrap();
    assert_eq!(jobs(&read), [(0.0, 2.0), (10.0, 3.0)]);
}
