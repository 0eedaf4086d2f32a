//! Whether an expression is linear in one variable, decided from its structure.
//!
//! A `rank` must be linear in the arrival time. The expression is evaluated as usual, in postfix
//! order on a stack, but on [`Term`]s in place of numbers. An operation whose result may not be
//! linear gives `None`, so `x * x / x` is refused too.

use super::{Binary, Expr, Op};

/// What is known of a part of an expression, as a function of the variable `x`.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Term {
    /// A number that is known.
    Constant(f64),
    /// This multiple of `x`, plus anything that does not depend on `x`. Another variable is
    /// `Linear(0.0)`.
    Linear(f64),
}

impl<V> Expr<V> {
    /// The constant `c`, if the expression is `c * x` plus a part without `x`. `term` says what each
    /// variable is.
    pub(crate) fn slope(&self, term: impl Fn(&V) -> Term) -> Option<f64> {
        let mut stack: Vec<Term> = Vec::new();
        for op in &self.ops {
            let result = match op {
                Op::Number(number) => Term::Constant(*number),
                Op::Variable(variable) => term(variable),
                Op::Sum(_) => return None,
                Op::Negate => combine(Binary::Multiply, Term::Constant(-1.0), stack.pop()?)?,
                Op::Call(function) => match stack.pop()? {
                    Term::Constant(value) => Term::Constant(function(value)),
                    flat @ Term::Linear(0.0) => flat,
                    Term::Linear(_) => return None,
                },
                Op::Binary(binary) => {
                    let right = stack.pop()?;
                    combine(*binary, stack.pop()?, right)?
                }
            };
            stack.push(result);
        }
        stack.pop().map(Term::slope).filter(|slope| slope.is_finite())
    }
}

impl Term {
    fn slope(self) -> f64 {
        match self {
            Self::Constant(_) => 0.0,
            Self::Linear(slope) => slope,
        }
    }
}

/// The term for `left` and `right` joined by `binary`; `None` if it may not be linear.
fn combine(binary: Binary, left: Term, right: Term) -> Option<Term> {
    use Term::{Constant, Linear};
    Some(Linear(match (binary, left, right) {
        (_, Constant(left), Constant(right)) => return Some(Constant(binary.apply(left, right))),
        _ if left.slope() == 0.0 && right.slope() == 0.0 => 0.0,
        (Binary::Add | Binary::Subtract, ..) => binary.apply(left.slope(), right.slope()),
        (Binary::Multiply, Constant(factor), Linear(slope))
        | (Binary::Multiply, Linear(slope), Constant(factor)) => slope * factor,
        (Binary::Divide, Linear(slope), Constant(divisor)) => slope / divisor,
        (Binary::Power, Linear(slope), Constant(1.0)) => slope,
        // min(x + a, x + b) is x + min(a, b).
        (Binary::Min | Binary::Max, Linear(left), Linear(right)) if left == right => left,
        _ => return None,
    }))
}
