//! Runs, validation, campaigns and optimisation for fairq.
