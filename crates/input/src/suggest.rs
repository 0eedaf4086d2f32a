//! Remedies for a name that is not known.

pub(crate) use fairq_model::spelling::nearest;

use crate::error::Fault;
use crate::text::quoted;

/// The fault of a `name` in an expression that is none of the `known` variables.
pub(crate) fn unknown_variable<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Fault {
    Fault::new(format!("unknown variable {}", quoted(name)), remedy(name, known))
}

/// Names the nearest of `known`, or else lists them.
pub(crate) fn remedy<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(written, &known) {
        Some(name) => format!("did you mean {}?", quoted(name)),
        None => format!("choose from {}", list(&known)),
    }
}

/// The first of `names`, each in backticks.
pub(crate) fn list(names: &[&str]) -> String {
    /// Enough for all the policies, all the metrics, or all the keys of a table.
    const SHOWN: usize = 30;
    let shown: Vec<String> = names.iter().take(SHOWN).map(|name| quoted(name)).collect();
    shown.join(", ") + if names.len() > SHOWN { ", ..." } else { "" }
}
