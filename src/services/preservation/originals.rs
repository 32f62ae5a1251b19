//! Brings an original within reach of the programs that read it.

use std::path::PathBuf;

use super::quarantine;
use crate::formats::{hashing, media};
use crate::infra::archive::Archive;
use crate::infra::error::{Error, Result};
use crate::infra::programs::office;
use crate::infra::storage::Key;
use crate::services::catalogue::content::File;
use crate::services::catalogue::redactions;

pub fn path(archive: &Archive, file: &File) -> Result<PathBuf> {
    let key = Key::original(&file.sha256);
    archive.db.read(|tx| quarantine::require_sound(tx, &key))?;
    archive.storage.local(&key)?.ok_or_else(|| quarantine::discovered(archive, &key))
}

/// Reads the whole file: nothing is copied from an original that has changed.
pub fn check(archive: &Archive, file: &File) -> Result<()> {
    if hex::encode(hashing::hash_file(&path(archive, file)?)?.0) == file.sha256 {
        return Ok(());
    }
    Err(quarantine::discovered(archive, &Key::original(&file.sha256)))
}

/// The file and its media type, in a form that has pages. An office file is converted once.
pub fn as_pages(archive: &Archive, file: &File) -> Result<(PathBuf, String)> {
    if !office::is_office(&file.media_type) {
        return Ok((path(archive, file)?, file.media_type.clone()));
    }
    let key = Key::rendition(&file.sha256);
    if archive.storage.local(&key)?.is_none() {
        check(archive, file)?;
        let (original, scratch) = (path(archive, file)?, archive.scratch()?);
        let pdf = archive.programs.office_to_pdf(&original, &file.media_type, scratch.path())?;
        // Another version of the program, or other fonts, may break its lines elsewhere.
        archive.db.write(|tx| redactions::require_review(tx, &file.sha256))?;
        archive.storage.take_file(&key, &pdf)?;
    }
    let missing = || Error::Failed(format!("{key} is missing from storage"));
    Ok((archive.storage.local(&key)?.ok_or_else(missing)?, media::PDF.to_owned()))
}
