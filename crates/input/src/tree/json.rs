//! JSON to a tree. `serde_json` keeps no positions, so it reads only the strings.
//!
//! Comments, trailing commas and Python's `NaN` and `Infinity` can mean only one thing, and pass.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Entry, Node, Value, check_depth, usual_slip};
use crate::text::{Source, quoted};
use crate::{InputError, Location, Result};

/// Whether `text` opens with an object, or with a list of them, as no TOML does.
pub(crate) fn is_json(text: &str) -> bool {
    let text = skip_blanks(text);
    skip_blanks(text.strip_prefix('[').unwrap_or(text)).starts_with('{')
}

pub(super) fn parse(source: &Arc<Source>) -> Result<Node> {
    let mut parser = Parser { source, rest: &source.text };
    let root = parser.node(0)?;
    if skip_blanks(parser.rest).is_empty() {
        Ok(root)
    } else {
        Err(parser.expected("the end of the file"))
    }
}

fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if text.starts_with("//") || text.starts_with('#') {
            text = text.split_once('\n').map_or("", |(_, after)| after);
        } else if let Some((_, after)) = text.strip_prefix("/*").and_then(|t| t.split_once("*/")) {
            text = after;
        } else {
            return text;
        }
    }
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    rest: &'a str,
}

impl Parser<'_> {
    fn offset(&self) -> usize {
        self.source.text.len() - self.rest.len()
    }

    /// Moves to the next token, and returns its offset.
    fn start(&mut self) -> usize {
        self.rest = skip_blanks(self.rest);
        self.offset()
    }

    fn since(&self, start: usize) -> Location {
        Location::in_file(self.source, start..self.offset())
    }

    fn eat(&mut self, token: char) -> bool {
        self.start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&mut self, what: &str) -> InputError {
        let start = self.start();
        let remedy = usual_slip(&self.source.text, start)
            .unwrap_or("check the commas, brackets and double quotes up to here");
        self.source.error(
            start..start + 1,
            format!("this is not valid JSON: expected {what}"),
            remedy,
        )
    }

    fn node(&mut self, depth: usize) -> Result<Node> {
        let start = self.start();
        check_depth(depth, &self.since(start))?;
        let value = if self.eat('{') {
            let mut keys = HashSet::new();
            Value::Table(self.sequence('}', |parser| parser.entry(&mut keys, depth))?)
        } else if self.eat('[') {
            Value::List(self.sequence(']', |parser| parser.node(depth + 1))?)
        } else if self.rest.starts_with('"') {
            Value::Text(self.string()?)
        } else {
            self.word()?
        };
        Ok(Node { value, location: self.since(start) })
    }

    fn sequence<T>(
        &mut self,
        close: char,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Arc<Vec<T>>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(',') && !self.rest.starts_with(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(Arc::new(items))
    }

    fn entry(&mut self, keys: &mut HashSet<Arc<str>>, depth: usize) -> Result<Entry> {
        let start = self.start();
        if !self.rest.starts_with('"') {
            return Err(self.expected("a key in double quotes"));
        }
        let key = self.string()?;
        let location = self.since(start);
        if !keys.insert(Arc::clone(&key)) {
            return Err(location.error(format!("{} is given twice", quoted(&key)), "remove one"));
        }
        if !self.eat(':') {
            return Err(self.expected("`:`"));
        }
        Ok(Entry { key, location, node: self.node(depth + 1)? })
    }

    fn string(&mut self) -> Result<Arc<str>> {
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
        let Some(Ok(text)) = strings.next() else {
            return Err(self.expected("text with valid escapes that ends on its line"));
        };
        self.rest = &self.rest[strings.byte_offset()..];
        Ok(text.into())
    }

    fn word(&mut self) -> Result<Value> {
        let is_part = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
        let (word, rest) =
            self.rest.split_at(self.rest.find(|c| !is_part(c)).unwrap_or(self.rest.len()));
        let value = match word {
            "null" => Value::Null,
            "true" | "false" => Value::Bool(word == "true"),
            _ => (word.parse().map(Value::Integer))
                .or_else(|_| word.parse().map(Value::Float))
                .map_err(|_| self.expected("a value"))?,
        };
        self.rest = rest;
        Ok(value)
    }
}
