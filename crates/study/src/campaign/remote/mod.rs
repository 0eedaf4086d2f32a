//! Computing a campaign on other machines.

mod coordinator;
mod message;
mod split;
#[cfg(test)]
mod tests;
mod worker;

pub use coordinator::{Coordinator, Task};
pub use worker::execute;
