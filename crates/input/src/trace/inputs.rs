//! Finding the columns that an expression names.

use fairq_model::DoubleDouble;

use crate::error::Fault;
use crate::expr::Expr;
use crate::table::{find_column, is_number};
use crate::text::quoted;
use crate::{Flag, Message, suggest};

/// A column that holds numbers or times.
#[derive(Clone)]
pub(super) struct Input {
    pub(super) column: usize,
    /// In backticks, as the user wrote it.
    pub(super) name: String,
    pub(super) is_of_time: bool,
    /// Whether this column is the arrival time as it stands, with no arithmetic on it.
    pub(super) is_whole_time: bool,
    /// Whether it could hold dates: it is part of an arrival time, or of a size such as `end - start`.
    pub(super) may_be_instant: bool,
}

impl Input {
    pub(super) fn new(column: usize, name: &str) -> Self {
        let (is_of_time, is_whole_time, may_be_instant) = Default::default();
        Self { column, name: quoted(name), is_of_time, is_whole_time, may_be_instant }
    }
}

pub(super) fn compile(
    flag: &'static str,
    text: &str,
    headings: &[&str],
    inputs: &mut Vec<Input>,
) -> Result<Expr<usize, DoubleDouble>, Fault> {
    let mut is_about_a_column = false;
    let mut resolve = |name: &str| {
        let column = column(flag, name, headings).inspect_err(|_| is_about_a_column = true)?;
        Ok(inputs.iter().position(|input| input.column == column).unwrap_or_else(|| {
            inputs.push(Input { is_of_time: flag == "time", ..Input::new(column, name) });
            inputs.len() - 1
        }))
    };
    // A heading such as `Size (bytes)` needs no quotes when it stands alone.
    if !is_number(text.trim())
        && !text.trim().is_empty()
        && find_column(headings, text.trim())?.is_some()
    {
        return resolve(text.trim()).map(Expr::variable);
    }
    Expr::parse(&with_hyphens_quoted(text, headings), resolve).map_err(|fault| {
        match is_about_a_column {
            true => fault,
            false => Fault::new(
                fault.cause + " in " + Flag::Named(flag) + " " + quoted(text),
                fault.remedy,
            ),
        }
    })
}

/// `text` with quotes around each heading such as `time-taken`, unless it can be a difference.
fn with_hyphens_quoted(text: &str, headings: &[&str]) -> String {
    let is_column = |name: &str| matches!(find_column(headings, name), Ok(Some(_)));
    let is_in_name = |c: char| c.is_alphanumeric() || "_.-".contains(c);
    let mut quotes = 0;
    let piece = |piece: &str| {
        let (word, end) = piece.split_at(piece.trim_end_matches(|c| !is_in_name(c)).len());
        let is_name = quotes % 2 == 0
            && word.contains('-')
            && headings.iter().any(|heading| heading.eq_ignore_ascii_case(word))
            && !word.split('-').all(|part| is_column(part) || is_number(part));
        quotes += end.matches(['"', '\'', '`']).count();
        if is_name { format!("`{word}`{end}") } else { piece.to_owned() }
    };
    text.split_inclusive(|c| !is_in_name(c)).map(piece).collect()
}

/// The column with that heading, or else at that position: `c1` is the first.
pub(super) fn column(flag: &'static str, name: &str, headings: &[&str]) -> Result<usize, Fault> {
    let position = || name.strip_prefix(['c', 'C'])?.parse::<usize>().ok()?.checked_sub(1);
    find_column(headings, name)?.or_else(position).ok_or_else(|| {
        let named = Message::from("`") + Flag::Named(flag) + "`";
        // `time` is two letters from `size`, and no misspelling of it.
        let near =
            suggest::nearest(name, headings).filter(|&near| (name, near) != ("size", "time"));
        let remedy = match near {
            _ if headings.is_empty() => {
                let advice = Message::from("there is no header: give a position, as in `");
                advice + Flag::With(flag, "c1") + "` for the first"
            }
            _ if headings.iter().any(|it| it.contains(char::REPLACEMENT_CHARACTER))
                && !name.is_ascii() =>
            {
                let advice = "the header is not in UTF-8: name its code page with `--encoding`";
                Message::naming(advice, &[Flag::Named("encoding")])
            }
            Some(near) => {
                Message::from(format!("did you mean {}? Name it with ", quoted(near))) + named
            }
            None => Message::from("with ") + named + ", name one of " + suggest::list(headings),
        };
        Fault::new(format!("there is no column {}", quoted(name)), remedy)
    })
}
