//! What every use case works with: the database, storage, settings, jobs, mail and errors.

pub mod antivirus;
pub mod archive;
pub mod audit;
pub mod cache;
pub mod clock;
pub mod config;
pub mod data_folder;
pub mod db;
pub mod error;
pub mod i18n;
pub mod logo;
pub mod mail;
pub(crate) mod notes;
pub(crate) mod optimistic_lock;
pub mod programs;
pub mod queue;
pub mod rate_limit;
pub mod sandbox;
pub mod secrets;
pub(crate) mod signers;
pub(crate) mod sms;
pub mod storage;
pub mod validate;
