//! Computing a campaign on other machines.

mod coordinator;
mod message;
mod split;
mod worker;

pub use coordinator::{Coordinator, Task};
pub use worker::execute;
