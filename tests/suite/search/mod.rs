//! Search, and the index that follows the database.

mod abbreviations;
mod corpus;
mod engine;
mod facets;
pub mod in_document;
mod keywords;
mod names;
mod people;
mod saved;
mod snippet_limits;
mod wording;
