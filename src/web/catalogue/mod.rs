//! The catalogue: browsing it, its topics, and how staff change records.

pub(crate) mod arranging;
pub mod browse;
pub(crate) mod doubts;
pub mod editing;
pub(crate) mod openings;
pub mod restrictions;
pub mod topics;
