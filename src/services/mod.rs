//! The use cases, in a folder for each feature. Each checks who may act, and writes the change,
//! its audit row and its jobs in one transaction.

pub mod accounts;
pub mod billing;
pub mod calendar;
pub mod catalogue;
pub mod copies;
pub(crate) mod disposal;
pub mod ingest;
pub mod notifications;
pub mod preservation;
pub mod publishing;
pub mod reading;
pub(crate) mod redaction;
pub mod reports;
pub mod requests;
pub mod search;
pub(crate) mod steps;
pub(crate) mod transfers;
pub(crate) mod visits;
