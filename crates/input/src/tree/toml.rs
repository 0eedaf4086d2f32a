//! TOML to a tree.

use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Entry, Node, Value, check_depth, common_mistake, line_at};
use crate::text::{Source, is_markup};
use crate::{Location, Result};

pub(super) fn parse(source: &Arc<Source>) -> Result<Node> {
    let root = DeTable::parse(&source.text).map_err(|error| {
        let span = error.span().unwrap_or(0..0);
        if let Some((format, remedy)) = other_format(&source.text) {
            return source.error(
                span,
                format!("this looks like {format}, and not a scenario"),
                remedy,
            );
        }
        // The `toml` crate gives its errors no kind, only a message.
        let remedy = if error.message().contains("duplicate") {
            "give each key once, and start each class with [[class]], in double brackets"
        } else if has_semicolon(line_at(&source.text, span.start)) {
            "remove the `;`: each key has a line of its own, and a comment starts with `#`"
        } else {
            common_mistake(&source.text, span.start)
                .unwrap_or("write `key = value`, with text and expressions in quotes")
        };
        source.error(span, format!("this is not valid TOML: {}", error.message()), remedy)
    })?;
    Ok(Node { value: table(source, root.get_ref(), 0)?, location: Location::in_file(source, 0..0) })
}

/// Whether `line` has a `;` outside its text in double quotes and its comment.
fn has_semicolon(line: &str) -> bool {
    let unquoted: String = line.split('"').step_by(2).collect();
    unquoted.split('#').next().is_some_and(|code| code.contains(';'))
}

/// The format of text that is not TOML and what to do about it, if its first line shows that.
fn other_format(text: &str) -> Option<(&'static str, &'static str)> {
    const REWRITE: &str = "write it in TOML or JSON; `fairq example two-classes` prints a scenario";
    let first =
        text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?;
    let after_key = first.trim_start_matches(|c: char| c.is_alphanumeric() || "_-$\"".contains(c));
    if is_markup(text) {
        Some(("XML", REWRITE))
    } else if first.starts_with("---") || first.starts_with("%YAML") || after_key.starts_with(':') {
        Some(("YAML", REWRITE))
    } else {
        let is_header = first.contains(',') && !first.contains(['=', '#', '[', '{']);
        is_header.then_some(("a table", "if it lists jobs, give it to `fairq replay`"))
    }
}

fn table(source: &Arc<Source>, table: &DeTable, depth: usize) -> Result<Value> {
    let entries = table.iter().map(|(key, value)| {
        let location = Location::in_file(source, key.span());
        Ok(Entry {
            key: key.get_ref().as_ref().into(),
            location,
            node: node(source, value, depth + 1)?,
        })
    });
    Ok(Value::Table(Arc::new(entries.collect::<Result<_>>()?)))
}

fn node(source: &Arc<Source>, spanned: &Spanned<DeValue>, depth: usize) -> Result<Node> {
    let location = Location::in_file(source, spanned.span());
    check_depth(depth, &location)?;
    let unreadable = || location.error("this number cannot be read", "write it like 0.5 or 1e40");
    let value = match spanned.get_ref() {
        DeValue::String(text) => Value::Text(text.as_ref().into()),
        DeValue::Integer(whole) => Value::Integer(
            i128::from_str_radix(whole.as_str(), whole.radix()).map_err(|_| unreadable())?,
        ),
        DeValue::Float(number) => Value::Float(number.as_str().parse().map_err(|_| unreadable())?),
        DeValue::Boolean(truth) => Value::Bool(*truth),
        DeValue::Datetime(_) => {
            return Err(location.error("no key takes a date", "put it in quotes to make it text"));
        }
        DeValue::Array(items) => {
            let items = items.iter().map(|item| node(source, item, depth + 1));
            Value::List(Arc::new(items.collect::<Result<_>>()?))
        }
        DeValue::Table(entries) => table(source, entries, depth)?,
    };
    Ok(Node { value, location })
}
