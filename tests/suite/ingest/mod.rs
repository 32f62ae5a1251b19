//! Importing packages, spreadsheets and finding aids.

mod archivematica;
pub mod corpus;
mod corpus_dialects;
mod damaged_input;
mod dates;
mod deliveries;
mod errors;
mod finding_aids;
mod foreign;
mod import;
mod limits;
mod lists;
mod ocr;
mod replacing;
mod reports;
mod sheets;
mod stated_restrictions;
