//! The identity of the code that computes results.

#[cfg(test)]
mod tests;

use fairq_model::VERSION;

/// A revision number, then a digest of seeded results, which a test keeps up to date. It is part of
/// every key, so two builds with one version number share stored work only if they agree. Raise
/// the number for a change that the digest misses.
const REVISION: &str = "2-53adc229";

/// What must be equal for two pieces of work to be merged.
pub(super) fn identity() -> String {
    format!("{VERSION}+{REVISION}")
}
