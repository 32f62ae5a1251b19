//! The integration tests, in one binary. Each starts its own portal on loopback, with its own
//! database, storage and clock. `docs/testing.md` says how to run them on PostgreSQL and S3.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::indexing_slicing,
    reason = "a panic is how a test fails"
)]

mod accounts;
mod app;
mod billing;
mod calendar;
mod catalogue;
mod copies;
mod ingest;
mod lifecycle;
mod model;
mod notifications;
mod preservation;
mod project;
mod publishing;
mod reading;
mod redaction;
mod reports;
mod requests;
mod search;
mod support;
mod web;
