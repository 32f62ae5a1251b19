//! Keeping the data (art. 26-31): checks, backups, repair and recovery, and the record of each.

pub mod backup;
pub(crate) mod backup_key;
pub(crate) mod checkpoints;
pub mod findings;
pub mod fixity;
pub mod forms;
mod inventory;
pub(crate) mod journal;
mod mirror;
pub mod originals;
pub(crate) mod purge;
pub mod quarantine;
pub mod relocate;
pub mod repair;
pub mod restore;
pub mod runs;
pub mod schedule;
mod settings_files;
pub mod snapshots;
mod vault;
