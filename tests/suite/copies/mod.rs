//! Ordering, making and verifying copies.

mod contents;
mod corpus;
mod doubtful;
mod fidelity;
mod keys;
mod long_term;
mod old_fonts;
mod orders;
mod paper;
mod pdfa;
mod programs;
pub mod validators;
mod verification;
