//! Fixity checks, backups and upgrades.

mod backups;
mod encryption;
mod fixity;
mod going_back;
mod upgrades;
