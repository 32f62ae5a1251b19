//! Who sees a record, and how staff change records.

mod access;
mod arranging;
mod bulk;
mod corrections;
mod editing;
mod identity;
mod large_changes;
mod lasting_restrictions;
mod openings;
mod topics;
mod tree;
