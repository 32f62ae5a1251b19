//! Writes PDFs: copies of documents, certificates, and the room for a signature.
//!
//! `copy`, `comparison`, `converted` and `two_layer` parse untrusted files, so only the sandbox calls them.

pub mod answer;
pub(crate) mod archival;
pub mod bill;
pub mod certificate;
pub(crate) mod comparison;
pub mod converted;
pub mod copy;
pub(crate) mod document;
mod extract;
mod issued;
pub mod layout;
mod lettering;
pub(crate) mod long_term;
pub mod minutes;
mod page;
pub mod pictures;
mod resources;
pub mod signature;
mod subset;
pub mod table;
pub(crate) mod two_layer;

use lopdf::Object;

use crate::formats::media::FileError;

impl From<lopdf::Error> for FileError {
    fn from(cause: lopdf::Error) -> Self {
        Self::damaged(cause)
    }
}

impl From<std::io::Error> for FileError {
    fn from(cause: std::io::Error) -> Self {
        Self(cause.to_string())
    }
}

fn numbers(values: impl IntoIterator<Item = f32>) -> Object {
    Object::Array(values.into_iter().map(Object::Real).collect())
}

fn date(moment: crate::domain::time::Moment) -> Object {
    Object::string_literal(moment.local().strftime("D:%Y%m%d%H%M%S+07'00'").to_string())
}
