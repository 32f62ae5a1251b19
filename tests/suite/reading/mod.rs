//! The viewer, and the end of access.

mod expiry;
pub mod viewer;
mod zoom;
