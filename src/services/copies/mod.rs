//! Copies (art. 40-43): made by a job once they are paid, handed out under the access rule, and
//! kept in a register by which anyone can verify them.

mod dip;
pub(crate) mod examine;
pub mod files;
pub(crate) mod held;
pub mod make;
pub mod offline;
pub(crate) mod outdated;
pub mod paper;
pub mod readiness;
mod render;
mod run;
pub mod verification;
