//! TOML and JSON as one ordered tree, in which every key and value knows where it came from.

mod json;
mod toml;

use std::sync::Arc;

use serde_json::Value as Json;

pub(crate) use json::is_json;

use crate::text::{Source, quoted};
use crate::{InputError, Location, Result};

/// The deepest nesting. It is far more than a scenario needs, and keeps recursion off the end of
/// the stack.
const MAX_DEPTH: usize = 32;

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub(crate) value: Value,
    pub(crate) location: Location,
}

/// Lists and tables are shared until changed, so a point of a sweep copies only what it sets.
#[derive(Debug, Clone)]
pub(crate) enum Value {
    Null,
    Bool(bool),
    Integer(i128),
    Float(f64),
    Text(Arc<str>),
    List(Arc<Vec<Node>>),
    Table(Arc<Vec<Entry>>),
}

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub(crate) key: Arc<str>,
    pub(crate) location: Location,
    pub(crate) node: Node,
}

impl Value {
    /// A whole number as an integer, and any other as a float.
    pub(crate) fn number(number: f64) -> Self {
        let is_whole = number.fract() == 0.0 && number.abs() < u64::MAX as f64;
        if is_whole { Self::Integer(number as i128) } else { Self::Float(number) }
    }
}

impl Node {
    /// Parses JSON if the text opens as an object does, and otherwise TOML.
    pub(crate) fn parse(source: &Arc<Source>) -> Result<Self> {
        if is_json(&source.text) { json::parse(source) } else { toml::parse(source) }
    }

    /// A value that has no lines. Its errors name `path`, extended to the key at fault.
    pub(crate) fn from_json(json: &Json, path: &str) -> Result<Self> {
        Self::convert(json, path, &Location::named(path), 0)
    }

    fn convert(json: &Json, path: &str, location: &Location, depth: usize) -> Result<Self> {
        check_depth(depth, location)?;
        let child =
            |json, path: String| Self::convert(json, &path, &Location::named(&path), depth + 1);
        let value = match json {
            Json::Null => Value::Null,
            Json::Bool(truth) => Value::Bool(*truth),
            Json::Number(number) => (number.as_i128().map(Value::Integer))
                .unwrap_or_else(|| Value::Float(number.as_f64().unwrap_or(f64::NAN))),
            Json::String(text) => Value::Text(text.as_str().into()),
            Json::Array(items) => {
                let items = items.iter().enumerate().map(|(index, item)| match item {
                    Json::Object(_) => child(item, format!("{path}[{index}]")),
                    _ => Self::convert(item, path, location, depth + 1),
                });
                Value::List(Arc::new(items.collect::<Result<_>>()?))
            }
            Json::Object(members) => {
                let dot = if path.is_empty() { "" } else { "." };
                let entries = members.iter().map(|(key, member)| {
                    let node = child(member, format!("{path}{dot}{key}"))?;
                    Ok(Entry { key: key.as_str().into(), location: node.location.clone(), node })
                });
                Value::Table(Arc::new(entries.collect::<Result<_>>()?))
            }
        };
        Ok(Self { value, location: location.clone() })
    }

    /// The value as JSON, which has `"inf"`, `"-inf"` and `"NaN"` for those numbers.
    pub(crate) fn to_json(&self) -> Json {
        let float = |x: f64| if x.is_finite() { x.into() } else { x.to_string().into() };
        match &self.value {
            Value::Null => Json::Null,
            Value::Bool(truth) => (*truth).into(),
            Value::Integer(whole) => {
                serde_json::Number::from_i128(*whole).map_or(float(*whole as f64), Json::Number)
            }
            Value::Float(number) => float(*number),
            Value::Text(text) => text.as_ref().into(),
            Value::List(items) => items.iter().map(Self::to_json).collect(),
            Value::Table(entries) => {
                entries.iter().map(|entry| (&*entry.key, entry.node.to_json())).collect()
            }
        }
    }

    /// Another value in the same place.
    pub(crate) fn with(&self, value: Value) -> Self {
        Self { value, location: self.location.clone() }
    }

    /// The entries of a table, but for those that are null, which count as absent.
    pub(crate) fn entries(&self) -> impl Iterator<Item = &Entry> {
        let entries = if let Value::Table(entries) = &self.value { &entries[..] } else { &[] };
        entries.iter().filter(|entry| !matches!(entry.node.value, Value::Null))
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Self> {
        self.entries().find(|entry| &*entry.key == key).map(|entry| &entry.node)
    }

    /// The items of a list. Any other value is a list of one.
    pub(crate) fn items(&self) -> &[Self] {
        if let Value::List(items) = &self.value { items } else { std::slice::from_ref(self) }
    }

    pub(crate) fn items_mut(&mut self) -> &mut [Self] {
        match self.value {
            Value::List(ref mut items) => &mut Arc::make_mut(items)[..],
            _ => std::slice::from_mut(self),
        }
    }

    /// The entries of the table `name`, to change.
    pub(crate) fn entries_mut(&mut self, name: &str) -> Result<&mut Vec<Entry>> {
        match self.value {
            Value::Table(ref mut entries) => Ok(Arc::make_mut(entries)),
            _ => Err(self.mistyped(name, "a table")),
        }
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    pub(crate) fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self.value, Value::List(_))
    }

    /// The error for a value of `key` that is not of the type `wanted`.
    pub(crate) fn mistyped(&self, key: &str, wanted: &str) -> InputError {
        let found = match &self.value {
            Value::Text(text) => format!("the text {}", quoted(text)),
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
            _ => self.to_json().to_string(),
        };
        self.location.error(format!("{} cannot be {found}", quoted(key)), format!("give {wanted}"))
    }
}

fn check_depth(depth: usize, location: &Location) -> Result<()> {
    if depth <= MAX_DEPTH {
        return Ok(());
    }
    let cause = format!("lists and tables are nested past the limit of {MAX_DEPTH} levels");
    Err(location.error(cause, "check the brackets"))
}

/// The line of `text` that holds byte `offset`.
fn line_at(text: &str, offset: usize) -> &str {
    let start = text[..text.floor_char_boundary(offset)].rfind('\n').map_or(0, |end| end + 1);
    text[start..].lines().next().unwrap_or_default()
}

/// The remedy for a syntax error at byte `offset`, if its line shows one of the common mistakes.
fn common_mistake(text: &str, offset: usize) -> Option<&'static str> {
    let line = line_at(text, offset);
    let is_decimal_comma =
        |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    let has_bare_point =
        line.split(|c: char| c.is_whitespace() || "=,[]{}".contains(c)).any(|word| {
            let digits = word.trim_start_matches(['+', '-']);
            word.parse::<f64>().is_ok()
                && (digits.starts_with('.') || digits.ends_with('.') || digits.contains(".e"))
        });
    if line.contains(['“', '”', '‘', '’', '„']) {
        Some("replace the curly quotes with straight ones")
    } else if line.contains(['\u{a0}', '\u{200b}', '\u{feff}', '\u{3000}']) {
        Some("this line holds a non-breaking or invisible space: type it again")
    } else if line.contains(['−', '–']) {
        Some("replace the dash with a plain minus sign")
    } else if has_bare_point {
        Some("a decimal point needs a digit on each side: write 0.5 for .5, and 5.0 for 5.")
    } else if line.contains('\\') {
        Some("write a path with forward slashes, or double each backslash")
    } else if line.as_bytes().windows(3).any(is_decimal_comma) && !line.contains('[') {
        Some("write numbers with a decimal point and no commas, as in 0.5 or 10000")
    } else {
        None
    }
}
