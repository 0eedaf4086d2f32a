//! Whatever stands in a column that is not used, the result is that of the clean file.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::json;

use crate::data_files::{cdf, samples};
use crate::fuzz::config;
use crate::{options, trace};

/// Comment marks, quotes, units and errors, with `~` between them.
const PIECES: &str = "#~##~########~%~//~;~```~# ~\"~\"\"~'~27\"~4KB~2 MB~ms~KB~50%~7~1.5~#N/A~#DIV/0!~NaN~a~/x~,~|~\t~ ";

#[derive(Debug, Clone)]
struct Noisy {
    separator: char,
    /// Whether a cell with a quote is quoted as RFC 4180 asks. Many logs do not.
    follows_rfc: bool,
    /// The position of the unused column, and its cells.
    column: usize,
    cells: Vec<String>,
}

const ROWS: usize = 4;

fn noisy() -> impl Strategy<Value = Noisy> {
    let cell = prop::collection::vec(select(PIECES.split('~').collect::<Vec<_>>()), 1..3);
    let cells = prop::collection::vec(cell.prop_map(|pieces| pieces.concat()), ROWS);
    (select(vec![',', ';', '\t', '|', ' ']), any::<bool>(), 0..3usize, cells).prop_map(
        |(separator, follows_rfc, column, cells)| Noisy { separator, follows_rfc, column, cells },
    )
}

impl Noisy {
    fn table(&self, header: [&str; 2], rows: [[&str; 2]; ROWS]) -> String {
        let line = |used: &[&str; 2], unused: &str| {
            let needs_quotes = unused.contains([self.separator, '\t'])
                || (self.follows_rfc && unused.contains('"'));
            let quoted = format!("\"{}\"", unused.replace('"', "\"\""));
            let mut cells = used.to_vec();
            cells.insert(self.column, if needs_quotes { &quoted } else { unused });
            cells.join(&self.separator.to_string()) + "\n"
        };
        let rows = rows.iter().zip(&self.cells).map(|(row, cell)| line(row, cell));
        line(&header, "note") + &rows.collect::<String>()
    }

    /// Two stray quotes between commas or semicolons also make a valid cell of several lines.
    fn check<T: PartialEq>(&self, text: &str, read: Result<T, fairq_input::InputError>, clean: T) {
        let is_ambiguous = !self.follows_rfc && matches!(self.separator, ',' | ';');
        match read {
            Err(error) if is_ambiguous && error.cause().contains("this quote closes") => {}
            read => assert!(
                read.as_ref().is_ok_and(|it| *it == clean),
                "{text:?}: {:?}",
                read.err().map(|it| it.to_string())
            ),
        }
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn in_a_trace(noise in noisy()) {
        let text = noise.table(["arrival", "size"], [["0", "1.5"], ["10", "2"], ["20", "30"], ["25", "4"]]);
        let jobs = |text: &str| trace(text, &options(json!({}))).map(|it| it.jobs);
        noise.check(&text, jobs(&text), jobs("arrival,size\n0,1.5\n10,2\n20,30\n25,4\n").unwrap());
    }

    #[test]
    fn in_samples(noise in noisy()) {
        let text = noise.table(["id", "size"], [["1", "1.5"], ["2", "2"], ["3", "30"], ["4", "4"]]);
        noise.check(&text, samples(&text), samples("1.5\n2\n30\n4\n").unwrap());
    }

    #[test]
    fn in_a_cdf(noise in noisy()) {
        let text = noise.table(["size", "cdf"], [["1", "0"], ["2", "0.25"], ["30", "0.5"], ["40", "1"]]);
        noise.check(&text, cdf(&text), cdf("1 0\n2 0.25\n30 0.5\n40 1\n").unwrap());
    }
}

#[test]
fn a_trace_of_one_class_names_the_columns_that_could_hold_classes() {
    let rows = |row: fn(u32, &str) -> String| -> String {
        (0..60).map(|n| row(n, ["web", "batch"][n as usize % 2])).collect()
    };
    let csv = rows(|n, class| format!("{n},1,r{n},200,{class},3ms\n"));
    let csv = format!("arrival,size,id,status,clas,took\n{csv}");
    let json = rows(|n, class| {
        format!("{{\"arrival\":{n},\"size\":1,\"id\":\"r{n}\",\"clas\":\"{class}\"}}\n")
    });
    for text in [csv, json] {
        let read = crate::trace(&text, &Default::default()).unwrap();
        assert!(crate::said(&read, "one-class").ends_with("a column of text: `clas`."));
        let named = crate::options(serde_json::json!({ "class": "clas" }));
        assert_eq!(crate::trace(&text, &named).unwrap().warnings, []);
        // Here the files are the classes.
        let folder = crate::Folder::new();
        let files = ["a", "b"].map(|name| folder.write(name, &text));
        let read = fairq_input::read_trace(&files, &Default::default(), &fairq_model::Unwatched);
        assert_eq!(read.unwrap().warnings, []);
    }
}

#[test]
fn jobs_that_were_recorded_as_lost_are_pointed_out() {
    let text = "arrival,size,class,outcome\n0,1,a,completed\n1,1,a,rejected\n2,1,a,abandoned\n";
    let read = crate::trace(text, &Default::default()).unwrap();
    assert!(crate::said(&read, "recorded-losses").contains("marks 2 of the jobs"));
    let completed = crate::options(serde_json::json!({ "where": "outcome == \"completed\"" }));
    let read = crate::trace(text, &completed).unwrap();
    assert_eq!((read.jobs.len(), read.warnings.len()), (1, 1));
}
