//! `fairq._native`. The package in `python/fairq` checks its arguments and calls these functions.
//!
//! Scenarios and options come in as JSON text, and results go out as an `Outcome`, which holds the
//! bytes of each format. The steps of each command are in `fairq::frontend`, which the command line
//! uses too. `python/fairq/_native.pyi` has the types, and must be kept in step with this module.

#![cfg(feature = "extension")]

mod campaign;
mod columns;
mod commands;
mod distributions;
mod input;
mod outcome;
mod replay;
mod validate;
mod watch;

use std::ffi::OsString;

use fairq::frontend::{self, Failure, Flag};
use pyo3::prelude::*;

pyo3::import_exception!(fairq._errors, Error);

/// A failure as a `fairq.Error`, whose message names keyword arguments in place of flags.
fn raise(Failure(error): Failure) -> PyErr {
    Error::new_err(error.spelt(as_argument))
}

/// A flag of the command line as a keyword argument.
fn as_argument(flag: Flag) -> String {
    let keyword = |name: &str| match name {
        // These are reserved words in Python.
        "class" | "from" => format!("{name}_"),
        _ => name.replace('-', "_"),
    };
    match flag {
        Flag::Named(name) => keyword(name),
        Flag::Switch(name) => format!("{}=True", keyword(name)),
        Flag::With(name, value) => format!("{}='{value}'", keyword(name)),
    }
}

/// Runs the `fairq` command with the GIL released, and returns its exit code.
#[pyfunction]
fn command_line(py: Python, args: Vec<OsString>) -> u8 {
    py.detach(|| fairq::cli::main(args))
}

/// The built-in scenario `name`, as JSON.
#[pyfunction]
fn example(name: &str) -> PyResult<String> {
    let read = || {
        let text = frontend::example(name).ok_or_else(|| {
            let names: Vec<&str> = frontend::EXAMPLES.iter().map(|example| example.0).collect();
            let remedy = format!("choose from {}", names.join(", "));
            Failure::new("", format!("there is no example `{name}`"), remedy)
        })?;
        Ok(fairq::Document::from_text(name, &text, "")?.to_json().to_string())
    };
    read().map_err(raise)
}

#[pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use super::{
        campaign::{campaign, execute, report},
        command_line,
        commands::{list_jobs, optimize, run, solve},
        distributions::{covariances, joint_probabilities, sojourn_of_size, tails_given},
        example,
        outcome::Outcome,
        replay::{fit, replay},
        validate::validate,
    };

    #[pymodule_export]
    const VERSION: &str = fairq::VERSION;
}
