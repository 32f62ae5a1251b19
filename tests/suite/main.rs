//! The integration tests, in one binary. Each starts its own portal on loopback, with its own
//! database, storage and clock. `docs/testing.md` says how to run them on PostgreSQL and S3.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::indexing_slicing,
    reason = "a panic is how a test fails"
)]

mod access;
mod accounts;
mod backups;
mod cluster;
mod commands;
mod copies;
mod copy_files;
mod corpus;
mod corpus_copies;
mod corpus_import;
mod corpus_payments;
mod corpus_search;
mod corrections;
mod crashes;
mod damaged_input;
mod deliveries;
mod describing;
mod desk;
mod expiry;
mod exports;
mod fees;
mod fixity;
mod foreign;
mod gathering;
mod import;
mod import_faults;
mod import_limits;
mod import_reports;
mod information;
mod judges;
mod layers;
mod ledger_model;
mod mail;
mod manual;
mod model;
mod narrowing;
mod oai;
mod openapi;
mod operating;
mod overload;
mod pages;
mod paper;
mod paying;
mod pdfa;
mod personal_data;
mod programs;
mod provider;
mod replacing;
mod reports;
mod requests;
mod research;
mod routes;
mod search;
mod search_inside;
mod search_model;
mod sessions;
mod settlement;
mod sheets;
mod staff;
mod stated_restrictions;
mod statement_files;
mod statements;
mod support;
mod takeover;
mod transfers;
mod translations;
mod upgrades;
mod verification;
mod viewer;
mod workflow;
