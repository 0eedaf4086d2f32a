//! A table in any mix of conventions reads as what was written, or is called ambiguous.

use fairq_input::InputError;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::json;

use crate::data_files::cdf;
use crate::fuzz::config;
use crate::{options, trace};

#[derive(Debug)]
struct Dialect {
    separator: &'static str,
    decimal: &'static str,
    quotes_all: bool,
    ending: &'static str,
    /// What stands above the rows; `None` for not even a header.
    title: Option<&'static str>,
}

fn dialects() -> impl Strategy<Value = Dialect> {
    let separators = select(vec![",", ", ", ";", "; ", "\t", "|", " ", "   "]);
    let titles =
        select(vec![None, Some(""), Some("Log of week 3, site 2\n\n"), Some("# a; b, 1\n")]);
    (separators, select(vec![".", ","]), any::<bool>(), select(vec!["\n", "\r\n", "\r"]), titles)
        .prop_map(|(separator, decimal, quotes_all, ending, title)| Dialect {
            separator,
            decimal,
            quotes_all,
            ending,
            title,
        })
}

impl Dialect {
    fn number(&self, thousandths: u32) -> String {
        (f64::from(thousandths) / 1e3).to_string().replace('.', self.decimal)
    }

    fn table(&self, header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
        let cell = |text: &str| match self.quotes_all || text.contains(&self.separator[..1]) {
            true => format!("\"{text}\""),
            false => text.to_owned(),
        };
        let line = |cells: Vec<String>| {
            cells.iter().map(|it| cell(it)).collect::<Vec<_>>().join(self.separator) + "\n"
        };
        let header = line(header.iter().map(|name| name.to_string()).collect());
        let top = self.title.map_or(String::new(), |title| format!("{title}{header}"));
        (top + &rows.map(line).collect::<String>()).replace('\n', self.ending)
    }
}

fn unless_ambiguous<T>(result: Result<T, InputError>, text: &str) -> Option<T> {
    result
        .map_err(|error| assert!(error.cause().contains("is ambiguous"), "{error} in {text:?}"))
        .ok()
}

fn thousandths() -> impl Strategy<Value = u32> {
    (1..3_000u32, select(vec![1, 100, 1_000])).prop_map(|(digits, scale)| digits * scale)
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn traces(
        dialect in dialects(),
        jobs in prop::collection::vec((thousandths(), thousandths(), select(vec!["web", "7", "job 12", "a,b", "x;y"])), 1..6),
    ) {
        let rows = jobs.iter().map(|job| vec![dialect.number(job.0), dialect.number(job.1), job.2.to_owned()]);
        let text = dialect.table(&["arrival", "size", "class"], rows);
        let flags = dialect.title.map_or(json!({"time": "c1", "size": "c2", "class": "c3"}), |_| json!({}));
        if let Some(read) = unless_ambiguous(trace(&text, &options(flags)), &text) {
            let origin = jobs.iter().map(|job| job.0).min().unwrap();
            let written = jobs.iter().map(|job| (f64::from(job.0 - origin) / 1e3, f64::from(job.1) / 1e3, job.2));
            let found = read.jobs.iter().map(|job| (job.arrival, job.size, &*read.classes[job.class as usize]));
            prop_assert!(found.eq(written), "{read:?} from {text:?}");
        }
    }

    #[test]
    fn cdfs(dialect in dialects(), mut sizes in prop::collection::vec(thousandths(), 1..6)) {
        sizes.sort_unstable();
        let points = || sizes.iter().zip(1..).map(|(&size, row)| [size, 1_000 * row / sizes.len() as u32]);
        let text = dialect.table(&["size", "cdf"], points().map(|point| point.map(|it| dialect.number(it)).into()));
        let plain: String = points().map(|[size, reached]| format!("{size}e-3 {reached}e-3\n")).collect();
        if let Some(read) = unless_ambiguous(cdf(&text), &text) {
            prop_assert_eq!(read, cdf(plain).unwrap(), "{:?}", text);
        }
    }
}
