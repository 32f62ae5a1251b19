//! Requests, from the basket to the decision.

mod desk;
pub mod information;
mod submission;
mod workflow;
