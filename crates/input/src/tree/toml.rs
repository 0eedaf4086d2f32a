//! TOML to a tree.

use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Entry, Node, Value, check_depth, usual_slip};
use crate::text::Source;
use crate::{Location, Result};

pub(super) fn parse(source: &Arc<Source>) -> Result<Node> {
    let root = DeTable::parse(&source.text).map_err(|error| {
        let span = error.span().unwrap_or(0..0);
        let remedy = if error.message().contains("duplicate") {
            "give each key once, and start each class with [[class]], in double brackets"
        } else {
            usual_slip(&source.text, span.start)
                .unwrap_or("write `key = value`, with text and expressions in quotes")
        };
        source.error(span, format!("this is not valid TOML: {}", error.message()), remedy)
    })?;
    Ok(Node { value: table(source, root.get_ref(), 0)?, location: Location::in_file(source, 0..0) })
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
