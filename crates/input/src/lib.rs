//! Readers of fairq's scenario, trace and CDF files.
