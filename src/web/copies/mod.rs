//! Copies: their files, and verifying them.

pub mod files;
pub(crate) mod flaws;
pub mod verification;
