//! Requests, from the basket to the decision.

mod crowds;
mod desk;
mod grants;
pub mod information;
mod submission;
mod visits;
mod workflow;
