//! phongdoc, the online reading room for Vietnamese archives.
//!
//! The groups below are layers: a module imports only from its own and from those after it.
//! `docs/architecture.md` says what each is for.

// Doors
pub mod cli;
pub mod web;

// Wiring
pub mod app;
pub mod demo;
pub mod metrics;
pub mod worker;

// Use cases
pub mod accounts;
pub mod billing;
pub mod calendar;
pub mod catalogue;
pub mod copies;
pub mod correspondence;
pub mod damage;
pub mod describing;
pub mod information;
pub mod intake;
pub mod notices;
pub mod originals;
pub mod paying;
pub mod personal_data;
pub mod preservation;
pub mod publishing;
pub mod reading;
pub mod recognition;
pub mod reports;
pub mod requests;
pub mod restrictions;
pub mod search;
pub mod upkeep;

// Plumbing
pub mod antivirus;
pub mod archive;
pub mod audit;
pub mod clock;
pub mod config;
pub mod data_folder;
pub mod db;
pub mod error;
pub mod i18n;
pub mod logo;
pub mod mail;
pub mod pace;
pub mod programs;
pub mod queue;
pub mod recent;
pub mod sandbox;
pub mod secrets;
pub mod storage;
pub mod validate;
pub(crate) mod version;

// Formats
pub mod fonts;
pub mod hashing;
pub mod media;
pub mod outbound;
pub mod package;
pub mod payment;
pub mod pdf;
pub mod qr;
pub mod signing;
pub mod tabular;

// Rules
pub mod domain;
pub mod vietnamese;
