//! The condition of `--where`.
//!
//! ```text
//! any        = all ("or" all)*
//! all        = negated ("and" negated)*
//! negated    = "not" negated | "(" any ")" | comparison
//! comparison = expression operator expression | column operator string
//! ```

use std::cmp::Ordering;

use fairq_model::DoubleDouble;

use super::inputs::{Input, column, compile};
use super::options::Dialect;
use super::values::{Cells, RowFault, Values};
use crate::error::Fault;
use crate::expr::Expr;
use crate::remarks::Remarks;
use crate::table::{Clock, is_value};
use crate::text::quoted;
use crate::{Flag, Message};

const FLAG: &str = "where";
const MAX_NESTING: usize = 32;

/// Whether a comparison holds, given how its sides are ordered.
type Test = fn(Ordering) -> bool;

const OPERATORS: [(&str, Test); 8] = [
    ("==", Ordering::is_eq),
    ("!=", Ordering::is_ne),
    ("<>", Ordering::is_ne),
    ("<=", Ordering::is_le),
    (">=", Ordering::is_ge),
    ("<", Ordering::is_lt),
    (">", Ordering::is_gt),
    ("=", Ordering::is_eq),
];

type Side = Expr<usize, DoubleDouble>;

#[derive(Clone)]
enum Condition {
    Any(Vec<Self>),
    All(Vec<Self>),
    Not(Box<Self>),
    Numbers(Side, Test, Side),
    /// A column, against text.
    Text(usize, Test, String),
    /// An input, against a date or a duration in quotes.
    Value(usize, Test, String),
}

/// A condition, with its names resolved to the columns of one file.
#[derive(Clone)]
pub(super) struct Filter {
    condition: Condition,
    inputs: Vec<Input>,
    /// The columns that are compared as text.
    text_columns: Vec<usize>,
}

impl Filter {
    pub(super) fn parse(text: &str, headings: &[&str]) -> Result<Self, Fault> {
        let mut parser = Parser { headings, inputs: Vec::new(), text_columns: Vec::new() };
        let condition = parser.condition(text, 0)?;
        Ok(Self { condition, inputs: parser.inputs, text_columns: parser.text_columns })
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().map(|input| input.column).chain(self.text_columns.iter().copied())
    }
}

/// A filter at work on the rows of one file.
pub(super) struct Sieve {
    filter: Filter,
    reader: Reader,
}

struct Reader {
    values: Values,
    inputs: Vec<DoubleDouble>,
    stack: Vec<DoubleDouble>,
}

impl Sieve {
    pub(super) fn new(
        filter: Filter,
        dialect: &Dialect,
        separator: u8,
        ahead: &[&impl Cells],
        remarks: &mut Remarks,
    ) -> Self {
        let values = Values::new(dialect, separator, &filter.inputs, ahead, remarks);
        let inputs = vec![DoubleDouble::default(); filter.inputs.len()];
        Self { filter, reader: Reader { values, inputs, stack: Vec::new() } }
    }

    /// A cell is read only if the answer depends on it, so one test can guard the next.
    pub(super) fn keeps(&mut self, row: &impl Cells) -> Result<bool, RowFault> {
        self.reader.holds(&self.filter.condition, &self.filter.inputs, row)
    }
}

impl Reader {
    fn holds(
        &mut self,
        condition: &Condition,
        inputs: &[Input],
        row: &impl Cells,
    ) -> Result<bool, RowFault> {
        let mut has = |parts: &[Condition], answer: bool| {
            let mut answers = parts.iter().map(|part| self.holds(part, inputs, row));
            answers.find(|it| it.as_ref().ok() != Some(&!answer)).transpose().map(|it| it.is_some())
        };
        match condition {
            Condition::Any(parts) => has(parts, true),
            Condition::All(parts) => has(parts, false).map(|has_false| !has_false),
            Condition::Not(inner) => self.holds(inner, inputs, row).map(|holds| !holds),
            Condition::Text(column, test, text) => Ok(test(row.text(*column).trim().cmp(text))),
            Condition::Numbers(left, test, right) => {
                for &position in left.variables().chain(right.variables()) {
                    self.inputs[position] = self.read(position, inputs, row)?.0;
                }
                let [left, right] =
                    [left, right].map(|side| side.evaluate(&mut self.stack, |&it| self.inputs[it]));
                order(left, right).map(test)
            }
            Condition::Value(position, test, text) => {
                let (input, (value, clock)) =
                    (&inputs[*position], self.read(*position, inputs, row)?);
                let refuse = |fault: Fault| (Some(input.column), fault.of_whole_file());
                let (bound, own) = self.values.read_literal(text).map_err(refuse)?;
                if own != clock {
                    let (cell, own) = (clock.describe(), own.describe());
                    let cause = format!("{} is {cell}, but {} is {own}", input.name, quoted(text));
                    return Err(refuse(Fault::new(
                        cause,
                        "write both alike; a zone is `Z` or `+01:00`",
                    )));
                }
                order(value, bound).map(test)
            }
        }
    }

    fn read(
        &mut self,
        position: usize,
        inputs: &[Input],
        row: &impl Cells,
    ) -> Result<(DoubleDouble, Clock), RowFault> {
        let input = &inputs[position];
        row.value(position, input, &mut self.values).map_err(|mut fault| {
            fault.cause = fault.cause + ", and `" + Flag::Named(FLAG) + "` compares it as a number";
            fault.remedy = "test its text first, as in `status != \"-\" and status < 500`".into();
            (Some(input.column), fault)
        })
    }
}

/// The float 0.1 equals the decimal 0.1, so the low parts count only in long whole numbers.
fn order(left: DoubleDouble, right: DoubleDouble) -> Result<Ordering, RowFault> {
    let is_long = (9e15..f64::INFINITY).contains(&left.high.abs());
    let order = if is_long { left.partial_cmp(&right) } else { left.high.partial_cmp(&right.high) };
    order.ok_or_else(|| {
        let cause = Message::from("a side of `") + Flag::Named(FLAG) + "` is not a number here";
        (None, Fault::new(cause, "check the row, and any division by 0"))
    })
}

struct Parser<'a> {
    headings: &'a [&'a str],
    inputs: Vec<Input>,
    text_columns: Vec<usize>,
}

impl Parser<'_> {
    fn condition(&mut self, text: &str, depth: usize) -> Result<Condition, Fault> {
        let text = text.trim();
        if depth > MAX_NESTING {
            let cause = format!("nesting is past the limit of {MAX_NESTING} levels");
            return Err(fault(&cause, text, "write it with fewer brackets"));
        }
        let places = top_level(text)?;
        let joints: [(_, fn(_) -> _); 2] =
            [(["or", "||"], Condition::Any), (["and", "&&"], Condition::All)];
        for (words, join) in joints {
            let parts = split(text, &places, words);
            if parts.len() > 1 {
                let parts = parts.into_iter().map(|part| self.condition(part, depth + 1));
                return parts.collect::<Result<_, _>>().map(join);
            }
        }
        if is_word_at(text, 0, "not") {
            return Ok(Condition::Not(Box::new(self.condition(&text[3..], depth + 1)?)));
        }
        if places.len() == 1 && text.starts_with('(') && text.ends_with(')') {
            return self.condition(&text[1..text.len() - 1], depth + 1);
        }
        let Some((at, operator)) = first_operator(text, &places) else {
            let remedy = "write one such as `status < 500` or `method == \"GET\"`";
            return Err(fault("there is no comparison", text, remedy));
        };
        let (left, right) = (text[..at].trim(), text[at + operator.0.len()..].trim());
        if first_operator(right, &top_level(right)?).is_some() {
            return Err(fault("there are two comparisons", text, "join them with `and`"));
        }
        self.comparison(left, operator.1, right)
    }

    fn comparison(&mut self, left: &str, test: Test, right: &str) -> Result<Condition, Fault> {
        let Some(text) = inside(right, &['"', '\'']) else {
            let left = compile(FLAG, left, self.headings, &mut self.inputs)?;
            let right =
                compile(FLAG, right, self.headings, &mut self.inputs).map_err(|mut fault| {
                    fault.remedy =
                        Message::from("put text, a date or a value with a unit in quotes; or ")
                            + fault.remedy;
                    fault
                })?;
            return Ok(Condition::Numbers(left, test, right));
        };
        let name = inside(left, &['"', '\'', '`']).unwrap_or(left);
        let column = column(FLAG, name, self.headings)?;
        // As text, "9" comes after "10", and 1 April before 2 March.
        let is_order = test(Ordering::Less) != test(Ordering::Greater);
        if is_order && is_value(text) {
            self.inputs.push(Input::new(column, name));
            return Ok(Condition::Value(self.inputs.len() - 1, test, text.into()));
        }
        self.text_columns.push(column);
        Ok(Condition::Text(column, test, text.trim().into()))
    }
}

fn fault(cause: &str, text: &str, remedy: &str) -> Fault {
    Fault::new(Message::from(cause) + " in " + Flag::Named(FLAG) + " " + quoted(text), remedy)
}

/// The offsets of the characters that stand in no quotes and no brackets.
fn top_level(text: &str) -> Result<Vec<usize>, Fault> {
    let (mut places, mut depth, mut quote) = (Vec::new(), 0_i64, None);
    for (at, c) in text.char_indices() {
        if depth == 0 && quote.is_none() {
            places.push(at);
        }
        match c {
            _ if quote.is_some() => quote = quote.filter(|&quote| quote != c),
            '"' | '\'' | '`' => quote = Some(c),
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
    }
    match (quote, depth) {
        (None, 0) => Ok(places),
        _ => Err(fault("a quote or a bracket has no partner", text, "add the missing one")),
    }
}

fn is_word_at(text: &str, at: usize, word: &str) -> bool {
    let is_in_name = |c: char| c.is_alphanumeric() || "_.-".contains(c);
    text.get(at..at + word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word))
        && (!word.starts_with(is_in_name)
            || !(text[..at].ends_with(is_in_name)
                || text[at + word.len()..].starts_with(is_in_name)))
}

/// `text`, cut at each of `words` that starts at one of `places`.
fn split<'a>(text: &'a str, places: &[usize], words: [&str; 2]) -> Vec<&'a str> {
    let (mut parts, mut from) = (Vec::new(), 0);
    for &at in places {
        if let Some(word) = words.iter().find(|word| at >= from && is_word_at(text, at, word)) {
            parts.push(&text[from..at]);
            from = at + word.len();
        }
    }
    parts.push(&text[from..]);
    parts
}

fn first_operator(text: &str, places: &[usize]) -> Option<(usize, (&'static str, Test))> {
    let operator = |at: usize| OPERATORS.into_iter().find(|it| text[at..].starts_with(it.0));
    places.iter().find_map(|&at| Some((at, operator(at)?)))
}

/// What stands between the quotes, if `text` is one quoted string.
fn inside<'a>(text: &'a str, quotes: &[char]) -> Option<&'a str> {
    let quote = text.chars().next().filter(|first| quotes.contains(first))?;
    text[1..].strip_suffix(quote).filter(|inside| !inside.contains(quote))
}
