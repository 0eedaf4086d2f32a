//! Textbook results, so that each baseline policy has a formula.

pub(crate) mod ps;
