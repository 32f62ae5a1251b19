//! Brings an original within reach of the programs that read it.

use std::path::PathBuf;

use crate::archive::Archive;
use crate::catalogue::content::File;
use crate::error::{Error, Result};
use crate::programs::office;
use crate::storage::Key;
use crate::{media, secrets};

fn fetch(archive: &Archive, key: &Key) -> Result<PathBuf> {
    archive
        .storage
        .local(key)?
        .ok_or_else(|| Error::Failed(format!("{key} is missing from storage")))
}

pub fn path(archive: &Archive, file: &File) -> Result<PathBuf> {
    fetch(archive, &Key::original(&file.sha256))
}

/// Reads the whole file: nothing is copied from an original that has changed.
pub fn check(archive: &Archive, file: &File) -> Result<()> {
    if hex::encode(secrets::hash_file(&path(archive, file)?)?.0) == file.sha256 {
        return Ok(());
    }
    // Or a repair in S3 would never be seen.
    archive.storage.drop_local_copy(&Key::original(&file.sha256));
    Err(Error::Failed(format!("the original {} no longer matches its checksum", file.sha256)))
}

/// The file and its media type, in a form that has pages. An office file is converted once.
pub fn as_pages(archive: &Archive, file: &File) -> Result<(PathBuf, String)> {
    if !office::is_office(&file.media_type) {
        return Ok((path(archive, file)?, file.media_type.clone()));
    }
    let key = Key::rendition(&file.sha256);
    if archive.storage.local(&key)?.is_none() {
        check(archive, file)?;
        let scratch = archive.scratch()?;
        archive.storage.take_file(
            &key,
            &archive.programs.office_to_pdf(
                &path(archive, file)?,
                &file.media_type,
                scratch.path(),
            )?,
        )?;
    }
    Ok((fetch(archive, &key)?, media::PDF.to_owned()))
}
