//! The keys whose values are functions: `speedup` and `rank`.

use std::cell::RefCell;

use fairq_model::{Rank, Speedup};
use serde_json::Value as Json;

use super::{Field, Parameters};
use crate::error::Fault;
use crate::expr::{Expr, Term};
use crate::tree::Node;
use crate::{Result, suggest};

/// A `speedup` as a scenario would give it, but with no parameters. Errors name `place`.
pub fn parse_speedup(place: &str, value: &Json) -> Result<Speedup> {
    let node = &Node::from_json(value, place)?;
    speedup(Field { key: "speedup", node, parameters: &Parameters::default() })
}

/// A `rank` as a scenario would give it, but with no parameters. Errors name `place`.
pub fn parse_rank(place: &str, text: &str) -> Result<Rank> {
    let node = &Node::from_json(&text.into(), place)?;
    rank(Field { key: "rank", node, parameters: &Parameters::default() })
}

pub(super) fn speedup(field: Field) -> Result<Speedup> {
    if !field.node.is_list() {
        let function = Function::read(field, ["n"], "an expression in `n`, or a list of points")?;
        return Ok(Speedup::from_fn(move |n| function.at([n])));
    }
    let point = |point: Field| match point.items().map(Field::number).collect::<Result<Vec<_>>>()?[..]
    {
        [n, speed] if n.is_finite() => Ok((n, speed)),
        _ => Err(point.error(
            "each point of `speedup` is a number of servers and their total speed",
            "write it like [[1, 1], [64, 22]]",
        )),
    };
    field.checked(Speedup::from_points(field.items().map(point).collect::<Result<_>>()?))
}

pub(super) fn rank(field: Field) -> Result<Rank> {
    const SIZE: usize = 0;
    const WEIGHT: usize = 1;
    const ARRIVAL: usize = 2;
    let wanted = "an expression in `size`, `weight` and `arrival`";
    let function = Function::read(field, ["size", "weight", "arrival"], wanted)?;
    let slope = function.expr.slope(|name| match *name {
        Name::Constant(value) => Term::Constant(value),
        Name::Argument(ARRIVAL) => Term::Linear(1.0),
        Name::Argument(_) => Term::Linear(0.0),
    });
    let Some(slope) = slope else {
        return Err(field.error(
            "`rank` is not linear in `arrival` with a constant factor",
            "the clock's origin is arbitrary, so add a fixed multiple of `arrival` to a function \
             of `size` and `weight`, as in \"arrival + 10 / weight\"",
        ));
    };
    let uses = (function.uses(SIZE), function.uses(WEIGHT));
    let base = move |size, weight| function.at([size, weight, 0.0]);
    let rank = match uses {
        (true, true) => Rank::new(base),
        (true, false) => Rank::of_size(move |size| base(size, 1.0)),
        (false, true) => Rank::of_weight(move |weight| base(1.0, weight)),
        (false, false) if base(1.0, 1.0).is_finite() => Rank::constant(),
        (false, false) => {
            let remedy = "look for a division by 0, or the root or logarithm of a negative number";
            return Err(field.error("`rank` is not a finite number for any job", remedy));
        }
    };
    Ok(rank.plus_arrival(slope))
}

/// An expression in `N` arguments and the parameters.
struct Function<const N: usize> {
    expr: Expr<Name>,
}

#[derive(Clone, Copy, PartialEq)]
enum Name {
    Constant(f64),
    Argument(usize),
}

impl<const N: usize> Function<N> {
    fn read(field: Field, arguments: [&str; N], wanted: &str) -> Result<Self> {
        let Some(text) = field.node.as_text() else {
            let constant = field.number().map_err(|_| field.node.mistyped(field.key, wanted))?;
            return Ok(Self { expr: Expr::constant(constant) });
        };
        let resolve = |name: &str| match (
            arguments.iter().position(|it| *it == name),
            field.parameters.get(name),
        ) {
            (Some(position), None) => Ok(Name::Argument(position)),
            (None, Some(value)) => Ok(Name::Constant(value)),
            (Some(_), Some(_)) => Err(Fault::new(
                format!("`{name}` is both a parameter and a variable of `{}`", field.key),
                "give the parameter another name",
            )),
            (None, None) => {
                let known = arguments.into_iter().chain(field.parameters.names());
                Err(suggest::unknown_variable(name, known))
            }
        };
        let expr = Expr::parse(text, resolve);
        Ok(Self { expr: expr.map_err(|fault| field.node.location.in_expression(text, fault))? })
    }

    fn uses(&self, argument: usize) -> bool {
        self.expr.variables().any(|name| *name == Name::Argument(argument))
    }

    fn at(&self, arguments: [f64; N]) -> f64 {
        // A rank is evaluated for every job, on any thread, and must not allocate each time.
        thread_local!(static STACK: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        STACK.with_borrow_mut(|stack| {
            self.expr.evaluate(stack, |name| match *name {
                Name::Constant(value) => value,
                Name::Argument(position) => arguments[position],
            })
        })
    }
}
