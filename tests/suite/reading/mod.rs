//! The viewer, and the end of access.

mod bookmarks;
mod expiry;
mod published;
pub mod viewer;
mod zoom;
