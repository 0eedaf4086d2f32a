//! How to read a trace.

use encoding_rs::Encoding;

use crate::table::{Order, SPACES};
use crate::text::quoted;
use crate::{Flag, InputError, Result, suggest};

/// The reading flags of `fairq replay`, each as it is typed. `None` is the default.
#[derive(Debug, Clone, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TraceOptions {
    /// A column, or arithmetic on columns, for the arrival time; `arrival` by default.
    pub time: Option<String>,
    /// The same for the size; `size` by default.
    pub size: Option<String>,
    /// The column of class names. By default it is `class`, or failing that the file's stem.
    pub class: Option<String>,
    /// Whether each time is the gap since the row before.
    pub gaps: bool,
    /// What stands between cells: one character, `tab` or `space`. By default it is detected.
    pub separator: Option<String>,
    /// The decimal mark, `point` or `comma`, for a file that does not show which it uses.
    pub decimal: Option<String>,
    /// The order in a date such as 01/02/2024, `dmy` or `mdy`, for a file that does not show it.
    /// Or whether digits such as 20240131 are dates, `compact`, or plain numbers, `none`.
    pub dates: Option<String>,
    /// The code page of a file that is not Unicode, such as `windows-1252` or `gbk`.
    pub encoding: Option<String>,
    /// `--where`: the condition that a row must meet, such as `status < 500 and method == "GET"`.
    #[serde(rename = "where")]
    pub filter: Option<String>,
    /// Whether to leave out the rows that cannot be read, and count them in a warning.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub skip_bad_rows: bool,
    /// The step of a coarse clock, such as `1`. Each arrival is put at a random point of its step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spread: Option<String>,
    /// Whether the file is read for one column of sizes, so that its classes do not matter.
    #[serde(skip)]
    pub(super) reads_only_sizes: bool,
}

impl TraceOptions {
    /// The same, with `time` as the default: a format may have its own name for the arrival time.
    pub(super) fn timed_by(&self, time: &str) -> Self {
        Self { time: self.time.clone().or(Some(time.into())), ..self.clone() }
    }

    /// Whether the user expects rows that are no jobs.
    pub(super) fn leaves_out_rows(&self) -> bool {
        self.filter.is_some() || self.skip_bad_rows
    }
}

/// The options that describe the text, checked.
pub(super) struct Dialect {
    pub(super) separator: Option<u8>,
    pub(super) decimal: Option<char>,
    pub(super) order: Option<Order>,
    /// Whether digits such as 20240131 are dates, if the user has said.
    pub(super) has_compact_stamps: Option<bool>,
    pub(super) encoding: Option<&'static Encoding>,
    pub(super) skips_bad_rows: bool,
    pub(super) spread: Option<f64>,
    pub(super) reads_only_sizes: bool,
}

impl Dialect {
    pub(super) fn of(options: &TraceOptions) -> Result<Self> {
        let marks = [("point", '.'), ("comma", ','), (".", '.'), (",", ',')];
        let forms = [
            ("dmy", (Some(Order::DayFirst), None)),
            ("mdy", (Some(Order::MonthFirst), None)),
            ("compact", (None, Some(true))),
            ("none", (None, Some(false))),
        ];
        let dates = options.dates.as_deref().map(|it| choose("dates", it, &forms)).transpose()?;
        let (order, has_compact_stamps) = dates.unwrap_or_default();
        Ok(Self {
            separator: options.separator.as_deref().map(separator).transpose()?,
            decimal: options
                .decimal
                .as_deref()
                .map(|it| choose("decimal", it, &marks))
                .transpose()?,
            order,
            has_compact_stamps,
            encoding: options.encoding.as_deref().map(encoding).transpose()?,
            skips_bad_rows: options.skip_bad_rows,
            spread: options.spread.as_deref().map(spread).transpose()?,
            reads_only_sizes: options.reads_only_sizes,
        })
    }
}

fn choose<T: Copy>(flag: &'static str, given: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(given));
    found.map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        InputError::with_flags(
            Flag::Named(flag),
            format!("unknown value {}", quoted(given)),
            format!("choose from {}", suggest::list(&names)),
        )
    })
}

fn spread(given: &str) -> Result<f64> {
    given.trim().parse().ok().filter(|step| (0.0..=1e60).contains(step)).ok_or_else(|| {
        InputError::with_flags(
            Flag::Named("spread"),
            format!("{} is no length of time", quoted(given)),
            "give the step of the log's clock as a number, such as 1 for whole seconds",
        )
    })
}

fn separator(given: &str) -> Result<u8> {
    match given.as_bytes() {
        [only] if !only.is_ascii_alphanumeric() && *only != b'"' => Ok(*only),
        b"\\t" => Ok(b'\t'),
        _ => choose(
            "separator",
            given,
            &[("comma", b','), ("semicolon", b';'), ("tab", b'\t'), ("space", SPACES)],
        ),
    }
}

fn encoding(label: &str) -> Result<&'static Encoding> {
    let web_label = match label.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        _ => label,
    };
    Encoding::for_label_no_replacement(web_label.as_bytes()).ok_or_else(|| {
        let remedy = "give a name such as `windows-1252`, `windows-1251`, `gbk` or `shift_jis`";
        InputError::with_flags(
            Flag::Named("encoding"),
            format!("unknown encoding {}", quoted(label)),
            remedy,
        )
    })
}
