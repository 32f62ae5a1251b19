//! Where each kind of file lies.

use object_store::path::Path;

use crate::domain::ids::RoundId;

pub const ORIGINALS: &str = "originals";
pub const PROOFS: &str = "proofs";
pub const COPIES: &str = "derived/copies";
pub const DELIVERIES: &str = "deliveries";
pub(crate) const PACKAGES: &str = "packages";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key(pub(super) Path);

impl Key {
    pub fn at(path: &str) -> Self {
        Self(path.into())
    }

    fn by_hash(folder: &str, sha256: &str) -> Self {
        Self([folder, sha256.get(..2).unwrap_or("00"), sha256].into_iter().collect())
    }

    pub fn original(sha256: &str) -> Self {
        Self::by_hash(ORIGINALS, sha256)
    }

    pub fn proof(sha256: &str) -> Self {
        Self::by_hash(PROOFS, sha256)
    }

    /// The metadata that came with a package.
    pub(crate) fn kept(sha256: &str) -> Self {
        Self::by_hash(PACKAGES, sha256)
    }

    /// The folder of the files made for one round of a request.
    pub fn made(round: RoundId) -> Self {
        Self(format!("{COPIES}/{round}").into())
    }

    /// The folder of files that were uploaded at the desk, until they are imported or discarded.
    pub fn delivery(token: &str) -> Self {
        Self(format!("{DELIVERIES}/{token}").into())
    }

    /// An office file as a PDF.
    pub fn rendition(sha256: &str) -> Self {
        Self::by_hash("derived/renditions/unicode", sha256)
    }

    /// The same, as release 0.1.0 made it: with the old fonts' text garbled.
    pub(crate) fn first_rendition(sha256: &str) -> Self {
        Self::by_hash("derived/renditions", sha256)
    }

    /// The folder of an original's pages as they are before a reader's marks.
    pub fn pages(sha256: &str) -> Self {
        Self(format!("derived/pages/{sha256}").into())
    }

    pub fn name(&self) -> &str {
        self.0.filename().unwrap_or_default()
    }

    pub fn folder(&self) -> Self {
        Self(self.0.parent().unwrap_or_default())
    }

    pub fn is_in(&self, folder: &str) -> bool {
        self.0.prefix_matches(&folder.into())
    }

    /// The SHA-256 that the content must have, for a file that is named by it.
    pub fn checksum(&self) -> Option<&str> {
        [ORIGINALS, PROOFS, COPIES, PACKAGES]
            .iter()
            .any(|folder| self.is_in(folder))
            .then(|| self.name())
    }

    pub fn file(&self, name: &str) -> Self {
        Self(format!("{}/{name}", self.0).into())
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}
