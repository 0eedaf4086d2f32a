//! Whether an interval can be trusted.
//!
//! The runs that mislead are those that happened to meet no rare event, and they look precise. Three
//! guards work together, and the last two need no theory of the policy:
//!
//! 1. The model bounds what the events that a run is likely to miss would add. [`sources`] lists the
//!    events, [`interference`] and [`rare_events`] give their effects, and [`truncation`] the bias.
//! 2. The sample shows how many independent events carry an estimate's variation.
//! 3. Sums with [`known_means`] show whether the run met its share of arrivals and of work.
//!
//! [`ModelDiagnostics`] holds what is known before any run, such as the values that are certain or
//! infinite. [`RunDiagnostics`] adds one run's sample, and applies the guards to each row.
//!
//! `docs/statistics.md` gives the reason for each threshold.

mod cells;
mod certainty;
mod existence;
mod interference;
mod known_means;
mod model;
mod rare_events;
mod run;
mod sources;
mod truncation;

pub(super) use model::ModelDiagnostics;
pub(super) use run::{Observed, RunDiagnostics};
