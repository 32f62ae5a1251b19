//! The binary as an operator runs it: commands, logs, load, crashes and several nodes.

mod cluster;
mod commands;
mod crashes;
mod operating;
mod overload;
mod setup;
mod waiting;
