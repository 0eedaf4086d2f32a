//! The `[[plot]]` tables.

use fairq_model::Metric;

use super::keys::PLOT;
use super::paper::{self, Paper};
use super::{Field, Fields, class_names, class_or_all};
use crate::expr::Expr;
use crate::text::quoted;
use crate::tree::Entry;
use crate::{Result, suggest};

/// What a coordinate may use beside the parameters and the swept keys.
const VARIABLES: [&str; 10] = [
    "at",
    "time",
    "size_cdf",
    "load",
    "capacity",
    "servers",
    "weight",
    "arrival_rate",
    "mean_size",
    "class_load",
];

/// How results are to be drawn. What is not given is chosen from the results.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Figure {
    /// Its title.
    pub title: Option<String>,
    /// The text under it.
    pub caption: Option<String>,
    /// The metric; `None` for the mean sojourn.
    pub metric: Option<Metric>,
    /// Names, each with the values that a row must have.
    pub only: Vec<(String, Selection)>,
    /// The horizontal coordinate.
    pub x: Option<Coordinate>,
    /// Whether it shows the rows of windows, which it does if it uses their `time`.
    pub is_by_window: bool,
    /// The vertical coordinate, in terms of `value` or of `error`.
    pub y: Option<Coordinate>,
    /// The swept key, or `at`, over which the largest `y` is taken.
    pub largest_over: Option<String>,
    /// The swept keys, `class` or `at` that colours tell apart.
    pub series: Option<Vec<String>>,
    /// Named reference lines.
    pub curves: Vec<(String, Coordinate)>,
    /// Entries of the legend, each with the words to show in its place.
    pub legend: Vec<(String, String)>,
    /// The labels of x and y.
    pub labels: [Option<String>; 2],
    /// Whether x and y are logarithmic.
    pub is_log: [Option<bool>; 2],
    /// The ends of x and y.
    pub ranges: [Option<[f64; 2]>; 2],
    /// Its size, and the place of its legend.
    pub paper: Paper,
}

/// The values that a [`Figure`] keeps.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Selection {
    /// Any of these.
    OneOf(Vec<serde_json::Value>),
    /// Numbers from the first to the second.
    Between(f64, f64),
}

/// An expression over what is known of a row.
#[derive(Debug, Clone)]
pub struct Coordinate {
    text: String,
    expr: Expr<String>,
}

impl Coordinate {
    /// The value of `name`, as it is.
    pub fn named(name: &str) -> Self {
        Self { text: name.to_owned(), expr: Expr::variable(name.to_owned()) }
    }

    /// The expression as written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The names that it uses, in the order written.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.expr.variables().map(String::as_str)
    }

    /// Its value, given that of each name.
    pub fn evaluate(&self, value: impl Fn(&str) -> f64) -> f64 {
        self.expr.evaluate(&mut Vec::new(), |name| value(name))
    }

    fn read(field: Field, known: &[&str]) -> Result<Self> {
        let Some(text) = field.node.as_text() else {
            let number = field.number()?;
            return Ok(Self { text: number.to_string(), expr: Expr::constant(number) });
        };
        // A swept key may hold characters that an expression would take for operators.
        if known.contains(&text) {
            return Ok(Self::named(text));
        }
        let resolve = |name: &str| match known.contains(&name) {
            true => Ok(name.to_owned()),
            false => Err(suggest::unknown_variable(name, known.iter().copied())),
        };
        let expr =
            Expr::parse(text, resolve).map_err(|it| field.node.location.in_expression(text, it))?;
        Ok(Self { text: text.to_owned(), expr })
    }
}

pub(crate) fn figures(root: Fields, swept: &[&str]) -> Result<Vec<Figure>> {
    let classes = class_names(root)?;
    root.tables("plot", &PLOT)?.into_iter().map(|table| figure(table, swept, &classes)).collect()
}

fn figure(table: Fields, swept: &[&str], classes: &[&str]) -> Result<Figure> {
    let known: Vec<&str> =
        swept.iter().copied().chain(VARIABLES).chain(table.parameters.names()).collect();
    let text = |key| table.optional(key, |it| Ok(it.text()?.to_owned()));
    let is_log = |key| table.optional(key, |it| Ok(it.listed(&PLOT)? == "log"));
    let range =
        |key, scale| table.optional(key, |it| paper::range(it, is_log(scale)? == Some(true)));
    let dimension = |it: Field, others: &[&str]| {
        it.choice(&[swept, others].concat(), |name| name).map(str::to_owned)
    };
    let series = |it: Field| it.items().map(|name| dimension(name, &["class", "at"])).collect();
    let curve = |it: Field| Ok((it.key.to_owned(), Coordinate::read(it, &known)?));
    let mut figure = Figure {
        is_by_window: false,
        title: text("title")?,
        caption: text("caption")?,
        metric: table.optional("metric", Field::metric)?,
        only: read_entries(table, "only", |it| selection(it, &known, classes))?,
        x: table.optional("x", |it| Coordinate::read(it, &known))?,
        y: table.optional("y", |it| y_coordinate(it, &known))?,
        largest_over: table.optional("largest_over", |it| dimension(it, &["at", "time"]))?,
        series: table.optional("series", series)?,
        curves: read_entries(table, "curves", curve)?,
        legend: read_entries(table, "legend", |it| Ok((it.key.to_owned(), it.text()?.to_owned())))?,
        labels: [text("x_label")?, text("y_label")?],
        is_log: [is_log("x_scale")?, is_log("y_scale")?],
        ranges: [range("x_range", "x_scale")?, range("y_range", "y_scale")?],
        paper: paper::paper(table)?,
    };
    let is_taken = swept.iter().copied().chain(table.parameters.names()).any(|it| it == "time");
    let along = figure.x.iter().flat_map(Coordinate::names).chain(figure.largest_over.as_deref());
    let mut names = along.chain(figure.only.iter().map(|(name, _)| name.as_str()));
    let uses_time = names.any(|name| name == "time");
    drop(names);
    figure.is_by_window = uses_time && !is_taken;
    Ok(figure)
}

fn y_coordinate(field: Field, known: &[&str]) -> Result<Coordinate> {
    let y = Coordinate::read(field, &[known, &["value", "error"]].concat())?;
    let uses = |wanted| y.names().any(|name| name == wanted);
    if uses("value") == uses("error") {
        let remedy = "use one of them; a line of your own goes under `curves`";
        return Err(field.error("`y` must use either `value` or `error`", remedy));
    }
    Ok(y)
}

/// Reads every entry of the table under `key`.
fn read_entries<T>(
    table: Fields,
    key: &'static str,
    read: impl Fn(Field) -> Result<T>,
) -> Result<Vec<T>> {
    let Some(field) = table.get(key) else { return Ok(Vec::new()) };
    if !field.node.is_table() {
        return Err(field.node.mistyped(key, "a table"));
    }
    field.node.entries().map(|Entry { key, node, .. }| read(Field { key, node, ..field })).collect()
}

fn selection(field: Field, known: &[&str], classes: &[&str]) -> Result<(String, Selection)> {
    let names = [known, &["class", "method"]].concat();
    if !names.contains(&field.key) {
        let cause = format!("rows cannot be chosen by {}", quoted(field.key));
        return Err(field.error(cause, suggest::remedy(field.key, names)));
    }
    if field.key == "class" {
        field.items().try_for_each(|class| class_or_all(class, classes).map(drop))?;
    }
    let end = |key| field.node.get(key).map(|node| Field { node, ..field }.number()).transpose();
    let selection = match (end("from")?, end("to")?) {
        (None, None) => Selection::OneOf(field.items().map(|it| it.node.to_json()).collect()),
        _ if field.node.entries().any(|entry| !["from", "to"].contains(&&*entry.key)) => {
            return Err(field.error("a span has only `from` and `to`", "remove the other keys"));
        }
        (from, to) => {
            Selection::Between(from.unwrap_or(f64::NEG_INFINITY), to.unwrap_or(f64::INFINITY))
        }
    };
    Ok((field.key.to_owned(), selection))
}
