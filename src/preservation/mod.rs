//! Keeping the data (art. 26-31): checks, backups, repair and recovery, and the record of each.

pub mod backup;
mod companions;
pub mod findings;
pub mod fixity;
pub mod forms;
mod kept;
mod mirror;
pub mod relocate;
pub mod repair;
pub mod restore;
pub mod runs;
pub mod schedule;
pub mod snapshots;
