//! Textbook results, so that each baseline policy has a formula.

pub(crate) mod conservation;
pub(crate) mod dros;
pub(crate) mod fcfs_tails;
pub(crate) mod heavy_tails;
pub(crate) mod pollaczek_khinchine;
pub(crate) mod priority;
pub(crate) mod ps;
pub(crate) mod renewal;
pub(crate) mod srpt;
