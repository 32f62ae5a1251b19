//! Requests, from the basket to the decision.

mod desk;
mod grants;
pub mod information;
mod submission;
mod visits;
mod workflow;
