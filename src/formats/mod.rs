//! Reads and writes file formats and protocols. Nothing here uses the database.

pub mod banking;
pub mod fonts;
pub mod hashing;
pub mod http_client;
pub mod media;
pub(crate) mod old_fonts;
pub mod package;
pub mod pdf;
pub mod qr;
pub(crate) mod redaction;
pub mod signing;
pub mod spreadsheet;
