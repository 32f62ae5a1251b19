//! The circular's archival packages (annexes I to V): those that come in, and the one that goes out. No database.

mod aip;
mod checksum;
mod container;
pub mod dip;
mod mets;
mod simple_dc;
mod xml;

use std::fmt::Display;

pub use self::aip::read;
pub use self::checksum::{Checksum, Copied, copy_checked};
pub use self::container::{Container, is_package_folder};
use crate::domain::access::Mode;
use crate::domain::description::{Description, Medium};

/// A fault in one file of a package. Returned as an error, it refuses the package.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {cause}")]
pub struct Finding {
    pub file: String,
    pub cause: String,
}

impl Finding {
    pub fn new(file: impl Display, cause: impl Display) -> Self {
        let tidy = |text: &dyn Display| crate::vietnamese::tidy(&text.to_string());
        Self { file: tidy(&file), cause: tidy(&cause) }
    }
}

#[derive(Debug)]
pub struct Package {
    /// The OBJID.
    pub id: String,
    pub fonds_code: String,
    pub fonds_name: Option<String>,
    /// `None` for an AIP_tailieu, whose document stands alone.
    pub dossier: Option<Described>,
    pub documents: Vec<Document>,
}

#[derive(Debug)]
pub struct Described {
    pub code: String,
    pub title: String,
    /// `None` only for a document that takes its dossier's.
    pub mode: Option<Mode>,
    pub description: Description,
}

#[derive(Debug)]
pub struct Document {
    pub described: Described,
    pub medium: Medium,
    /// The main file, then its attachments.
    pub files: Vec<ContentFile>,
}

#[derive(Clone, Debug)]
pub struct ContentFile {
    /// Its path in the container.
    pub path: String,
    pub checksum: Option<Checksum>,
    pub stated_size: Option<u64>,
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

impl ContentFile {
    pub fn name(&self) -> &str {
        file_name(&self.path)
    }
}
