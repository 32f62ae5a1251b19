//! The rules of the reading room. Nothing here reads a file, a database or the time.

pub mod access;
pub mod codes;
pub mod copies;
pub mod dates;
pub mod description;
pub mod fees;
pub mod ids;
pub mod inquiry;
pub mod people;
pub(crate) mod personal;
pub(crate) mod redaction;
pub(crate) mod restriction;
mod stored;
pub mod time;
pub mod tree;
pub mod vietnamese;
pub mod workflow;

pub(crate) use stored::{named_enum, stored_as};
