//! The words of an expression.

use super::Fault;
use crate::text::quoted;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Number(String),
    /// With its quotes removed: `` `web 2`.weight `` is `web 2.weight`.
    Name(String),
    Symbol(char),
    End,
}

impl Token {
    /// The first token of `text`, and what follows it.
    pub(super) fn first(text: &str) -> Result<(Self, &str), Fault> {
        let text = text.trim_start();
        let Some(first) = text.chars().next() else { return Ok((Self::End, text)) };
        let rest = &text[first.len_utf8()..];
        match first {
            '0'..='9' | '.' => number(text),
            '*' if rest.starts_with('*') => Ok((Self::Symbol('^'), &rest[1..])),
            '−' => Ok((Self::Symbol('-'), rest)),
            _ if first.is_alphabetic() || first == '_' || QUOTES.contains(&first) => name(text),
            _ => Ok((Self::Symbol(first), rest)),
        }
    }

    pub(super) fn describe(&self) -> String {
        match self {
            Self::Number(text) | Self::Name(text) => quoted(text),
            Self::Symbol(symbol) => format!("`{symbol}`"),
            Self::End => "end".into(),
        }
    }
}

const QUOTES: [char; 3] = ['`', '"', '\''];

fn number(text: &str) -> Result<(Token, &str), Fault> {
    fn skip_digits(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == '_')
    }
    let mut rest = skip_digits(text);
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        rest = skip_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent));
    }
    let digits = text[..text.len() - rest.len()].replace('_', "");
    if digits.parse::<f64>().is_err() {
        let cause = format!("{} is not a number", quoted(&digits));
        return Err(Fault::new(cause, "write it like 0.5 or 2e-3"));
    }
    Ok((Token::Number(digits), rest))
}

fn name(mut rest: &str) -> Result<(Token, &str), Fault> {
    let mut name = String::new();
    while let Some(next) = rest.chars().next() {
        let after = &rest[next.len_utf8()..];
        if QUOTES.contains(&next) {
            let unclosed = || Fault::new("a quote is not closed", "add the closing quote");
            let (inside, after) = after.split_once(next).ok_or_else(unclosed)?;
            name.push_str(inside);
            rest = after;
        } else if next.is_alphanumeric() || next == '_' || next == '.' {
            name.push(next);
            rest = after;
        } else {
            break;
        }
    }
    Ok((Token::Name(name), rest))
}
