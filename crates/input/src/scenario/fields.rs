//! Typed values out of a table.

use std::sync::Arc;

use fairq_model::number::brief;
use fairq_model::{Argument, Invalid, Metric};

use super::Parameters;
use super::keys::{CLASS, MEASURE, ROOT, RUN, Section, Type};
use super::other_tools::key_advice;
use crate::data::{DataFile, Files};
use crate::error::Kind;
use crate::table::is_one_of;
use crate::text::quoted;
use crate::tree::{Node, Value};
use crate::{InputError, Location, Result, parse_count, suggest};

/// A table that has no unknown key.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a> {
    pub(crate) node: &'a Node,
    pub(crate) parameters: &'a Parameters,
    section: &'static Section,
}

/// The value of a key, or an item of it.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub(crate) key: &'a str,
    pub(crate) node: &'a Node,
    pub(crate) parameters: &'a Parameters,
}

impl<'a> Fields<'a> {
    pub(crate) fn get(&self, key: &'static str) -> Option<Field<'a>> {
        debug_assert!(self.section.key(key).is_some(), "`{key}` is not in the schema");
        self.node.get(key).map(|node| Field { key, node, parameters: self.parameters })
    }

    /// Reads `key` if it is there.
    pub(crate) fn optional<T>(
        &self,
        key: &'static str,
        read: impl FnOnce(Field<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub(crate) fn need(&self, key: &'static str) -> Result<Field<'a>> {
        self.get(key).ok_or_else(|| {
            let about = self.section.key(key).map_or("", |key| key.about);
            let (first, rest) = about.split_at(about.len().min(1));
            let cause = format!("{} has no `{key}`", self.section.name);
            self.node.location.error(
                cause,
                format!("add `{key}`: {}{}", first.to_lowercase(), rest.trim_end_matches('.')),
            )
        })
    }

    pub(crate) fn number(&self, key: &'static str) -> Result<f64> {
        self.need(key)?.number()
    }

    /// The one of `keys` that is given.
    pub(crate) fn one_of(&self, keys: &[&'static str]) -> Result<Field<'a>> {
        let mut given =
            self.node.entries().filter_map(|e| self.get(keys.iter().find(|k| **k == &*e.key)?));
        match (given.next(), given.next()) {
            (Some(only), None) => Ok(only),
            (Some(first), Some(second)) => Err(second.error(
                format!("`{}` and `{}` cannot both be given", first.key, second.key),
                "remove one of them",
            )),
            _ => Err(self.node.location.error(
                format!("{} needs one of {}", self.section.name, suggest::list(keys)),
                "add one of them",
            )),
        }
    }

    /// The tables under `key`, of which there may be none.
    pub(crate) fn tables(&self, key: &'static str, of: &'static Section) -> Result<Vec<Self>> {
        self.get(key).iter().flat_map(|field| field.items()).map(|item| item.table(of)).collect()
    }

    /// The error for a value that the model refused, placed at its key.
    pub(crate) fn invalid(&self, fault: &Invalid) -> InputError {
        self.node.get(fault.key).unwrap_or(self.node).location.invalid(fault)
    }

    /// What the model made of this table, or its fault, placed at its key.
    pub(crate) fn checked<T>(&self, built: std::result::Result<T, Invalid>) -> Result<T> {
        built.map_err(|fault| self.invalid(&fault))
    }
}

impl<'a> Field<'a> {
    pub(crate) fn error(&self, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> InputError {
        self.node.location.error(cause, remedy)
    }

    /// The error for a number that is out of range.
    pub(crate) fn refuse(&self, value: f64, remedy: &str) -> InputError {
        self.error(format!("`{}` cannot be {}", self.key, brief(value)), remedy)
            .of_kind(Kind::Value)
    }

    /// What the model made of this value, or its fault, placed here.
    pub(crate) fn checked<T>(&self, built: std::result::Result<T, Invalid>) -> Result<T> {
        built.map_err(|fault| self.node.location.invalid(&fault))
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = Self> + use<'a> {
        let field = *self;
        self.node.items().iter().map(move |node| Self { node, ..field })
    }

    pub(crate) fn table(self, section: &'static Section) -> Result<Fields<'a>> {
        if !self.node.is_table() {
            return Err(self.node.mistyped(self.key, "a table"));
        }
        match self.node.entries().find(|entry| section.key(&entry.key).is_none()) {
            Some(entry) => Err(unknown_key(&entry.key, &entry.location, section)),
            None => Ok(Fields { node: self.node, parameters: self.parameters, section }),
        }
    }

    pub(crate) fn number(self) -> Result<f64> {
        self.parameters.number(self.key, self.node)
    }

    /// A number for which `holds` is true.
    pub(crate) fn number_if(self, holds: impl Fn(f64) -> bool, remedy: &str) -> Result<f64> {
        let value = self.number()?;
        if holds(value) { Ok(value) } else { Err(self.refuse(value, remedy)) }
    }

    pub(crate) fn count(self) -> Result<u64> {
        // A seed may have more digits than a float.
        let exact = match &self.node.value {
            Value::Integer(whole) => u64::try_from(*whole).ok(),
            Value::Text(text) => parse_count(text).ok(),
            _ => None,
        };
        exact.map_or_else(|| self.whole(self.number()?), Ok)
    }

    pub(crate) fn matrix(self) -> Result<Vec<Vec<f64>>> {
        self.items().map(|row| row.items().map(Self::number).collect()).collect()
    }

    pub(crate) fn truth(self) -> Result<bool> {
        match self.node.value {
            Value::Bool(truth) => Ok(truth),
            _ => Err(self.node.mistyped(self.key, "true or false, without quotes")),
        }
    }

    pub(crate) fn small_count(self) -> Result<u32> {
        let count = self.count()?;
        count.try_into().map_err(|_| self.refuse(count as f64, "that is far past the limit"))
    }

    /// A count of jobs, where `inf` means no limit.
    pub(crate) fn limit(self) -> Result<Option<u64>> {
        if self.number()? == f64::INFINITY { Ok(None) } else { self.count().map(Some) }
    }

    /// `value` as a count, allowing for the rounding of an expression such as `0.1 * 30`.
    pub(crate) fn whole(&self, value: f64) -> Result<u64> {
        if (0.0..u64::MAX as f64).contains(&value) && (value - value.round()).abs() < 1e-9 {
            return Ok(value.round() as u64);
        }
        Err(self.refuse(value, "give a whole number from 0 to 2^64 - 1"))
    }

    pub(crate) fn text(self) -> Result<&'a str> {
        let text =
            self.node.as_text().ok_or_else(|| self.node.mistyped(self.key, "text in quotes"))?;
        if text.contains(char::REPLACEMENT_CHARACTER) {
            let cause = format!("{} is not in UTF-8, and its code page is unknown", quoted(text));
            return Err(self.error(cause, "save the file as UTF-8"));
        }
        Ok(text)
    }

    /// The one of `options` that is named.
    pub(crate) fn choice<T: Copy>(self, options: &[T], name: impl Fn(T) -> &'a str) -> Result<T> {
        let text = self.text()?;
        options.iter().copied().find(|&option| name(option) == text).ok_or_else(|| {
            let remedy = suggest::remedy(text, options.iter().map(|&option| name(option)));
            self.error(format!("`{}` cannot be {}", self.key, quoted(text)), remedy)
        })
    }

    /// As [`Field::choice`], where case does not matter.
    pub(crate) fn choice_in_any_case<T: Copy>(
        self,
        options: &[T],
        name: impl Fn(T) -> &'a str,
    ) -> Result<T> {
        let text = self.text()?.trim();
        let found = options.iter().copied().find(|&option| name(option).eq_ignore_ascii_case(text));
        found.map_or_else(|| self.choice(options, name), Ok)
    }

    /// One of the names that `section` lists for this key.
    pub(crate) fn listed(self, section: &Section) -> Result<&'a str> {
        match section.key(self.key).map(|key| key.of) {
            Some(Type::Choice(names)) => self.choice(names, |name| name),
            _ => self.text(),
        }
    }

    /// The path of a file.
    pub(crate) fn path(self) -> Result<&'a str> {
        if self.text()?.contains(char::is_control) {
            let cause = "a backslash in this path was read as an escape";
            return Err(self.error(cause, "write the path with `/`"));
        }
        self.text()
    }

    /// The data file that is named.
    pub(crate) fn file(self, files: &Files) -> Result<Arc<DataFile>> {
        files.get(self.path()?).map_err(|error| self.unopened(error))
    }

    /// If `error` says that the file named here cannot be opened, it is made to point at this line.
    pub(crate) fn unopened(self, error: InputError) -> InputError {
        if !error.is_io() {
            return error;
        }
        let remedy = format!("{}; it is relative to the scenario file", error.remedy());
        self.error(error.to_string(), remedy).of_kind(Kind::Io)
    }

    /// `value`, if `metric` can be taken at it.
    pub(super) fn argument(self, metric: Metric, value: f64) -> Result<f64> {
        match metric.argument() {
            None => Err(self.error(format!("`{metric}` takes no `at`"), "remove `at`")),
            Some(Argument::Count) => Ok(self.whole(value)? as f64),
            Some(Argument::Probability) if value > 0.0 && value < 1.0 => Ok(value),
            Some(Argument::Probability) => Err(self.refuse(value, "give a level such as 0.99")),
            Some(_) if (0.0..=1e60).contains(&value) => Ok(value),
            Some(_) => Err(self.refuse(value, "give a number from 0 to 1e60")),
        }
    }

    pub(crate) fn metric(self) -> Result<Metric> {
        if self.text()?.starts_with("cov") {
            let cause = "a covariance is between two classes, so it is not a metric";
            return Err(self.error(
                cause,
                "call `fairq.covariances` in Python, or `fairq::covariances` in Rust",
            ));
        }
        self.choice(Metric::ALL, |metric| metric.name())
    }
}

/// The usual parameters of distributions. None is a misspelling of another, however alike they
/// look: a `scale` is no `shape`, and a `cv` is no `scv`.
const PARAMETERS_OF_LAWS: &str =
    "mean median mode min max rate scale shape scv cv sd std var variance mu sigma";

/// A known key with a word added is another quantity: `max_load` is not `load`.
fn adds_a_word(key: &str, section: &Section) -> bool {
    let nearest = suggest::nearest(key, &section.names().collect::<Vec<_>>());
    nearest.is_some_and(|known| {
        key.ends_with(&format!("_{known}")) || key.starts_with(&format!("{known}_"))
    })
}

pub(crate) fn unknown_key(key: &str, location: &Location, section: &Section) -> InputError {
    let is_near = section.names().any(|name| name.starts_with(key) || key.starts_with(name));
    let home = [&RUN, &MEASURE, &CLASS].into_iter().find(|home| home.key(key).is_some());
    let is_law = section.key("dist").is_some();
    let all_keys =
        || format!("choose from {}", suggest::list(&section.names().collect::<Vec<_>>()));
    let remedy = match home {
        _ if section.key("process").is_some() => suggest::remedy(key, section.names()),
        // In TOML, a key written below a table's header belongs to that table.
        _ if ROOT.key(key).is_some() => "move it to the top of the file, above any table".into(),
        _ if is_law && is_one_of(key, PARAMETERS_OF_LAWS) => all_keys(),
        _ if !is_law && let Some(advice) = key_advice(key) => advice,
        Some(home) if !is_near && !is_law => format!("move it under {}", home.name),
        _ if adds_a_word(key, section) => all_keys(),
        _ => suggest::remedy(key, section.names()),
    };
    location.error(format!("unknown key {} in {}", quoted(key), section.name), remedy)
}
