//! The portal itself: its help page, its state and its probes.

pub mod help;
pub mod probes;
pub(crate) mod setup;
pub mod status;
