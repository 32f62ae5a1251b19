//! Copies a document's files out of their package, and checks them.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::Stop;
use crate::formats::media;
use crate::formats::package::{Container, ContentFile, Document, Finding};
use crate::infra::antivirus::{self, ScanResult};
use crate::infra::archive::Archive;
use crate::infra::error::{During, Result};
use crate::infra::programs::office;

pub struct Staged {
    pub path: PathBuf,
    pub sha256: String,
    pub size: u64,
    pub media_type: &'static str,
}

pub(super) fn media_type(name: &str, path: &Path) -> Result<&'static str> {
    let mut head = Vec::new();
    std::fs::File::open(path)
        .and_then(|it| it.take(8192).read_to_end(&mut head))
        .during("read a scratch file")?;
    Ok(office::media_type(name, &head).unwrap_or_else(|| media::sniff(&head)))
}

pub(super) fn copy(
    container: &Container,
    file: &ContentFile,
    scratch: &Path,
) -> Result<Staged, Stop> {
    let mut copy = tempfile::NamedTempFile::new_in(scratch).during("make a scratch file")?;
    let copied = container.copy(&file.path, file.checksum.as_ref(), &mut copy)?;
    // The sandbox remembers an open PDF by its path, so one path must mean one content.
    let path = scratch.join(&copied.sha256);
    copy.persist(&path).during("keep a scratch file")?;
    let media_type = media_type(file.name(), &path)?;
    Ok(Staged { path, sha256: copied.sha256, size: copied.size, media_type })
}

pub(super) fn stage(
    archive: &Archive,
    container: &Container,
    document: &Document,
    scratch: &Path,
    warnings: &mut Vec<Finding>,
) -> Result<Vec<Staged>, Stop> {
    let mut all = Vec::new();
    for file in &document.files {
        let staged = copy(container, file, scratch)?;
        if let Some(stated) = file.stated_size.filter(|stated| *stated != staged.size) {
            warnings.push(
                Finding::new("wrong_size", &file.path)
                    .with("found", staged.size)
                    .with("stated", stated),
            );
        }
        match antivirus::scan(
            &archive.config,
            std::fs::File::open(&staged.path).during("read a scratch file")?,
        )? {
            ScanResult::Clean => all.push(staged),
            ScanResult::Infected(name) => {
                return Err(Finding::new("infected", &file.path).with("name", name).into());
            }
            ScanResult::TooLarge => return Err(Finding::new("unscanned", &file.path).into()),
        }
    }
    Ok(all)
}
