//! Stands between an original and whatever is drawn or copied of it, and gives a redacted file in
//! its place where anything is withheld.

use std::path::Path;

use crate::domain::ids::RequestId;
use crate::formats::media::{self, Flaw, Source};
use crate::formats::redaction::Redaction;
use crate::infra::archive::Archive;
use crate::infra::error::Result;
use crate::infra::programs::office;
use crate::infra::sandbox::{Outcome, Page};
use crate::services::catalogue::content::File;
use crate::services::catalogue::redactions::Covers;
use crate::services::preservation::originals;

/// What is withheld of a file in a request, or else from everyone.
pub fn covers(archive: &Archive, file: &File, request: Option<RequestId>) -> Result<Covers> {
    // Converting it anew would have its redactions reviewed.
    if office::is_office(&file.media_type) {
        originals::as_pages(archive, file)?;
    }
    archive.db.read(|tx| Covers::reviewed(tx, &file.sha256, request))
}

/// Pages of the original, with nothing withheld.
pub fn whole(archive: &Archive, file: &File, pages: Vec<usize>) -> Result<Source> {
    let (path, media_type) = originals::as_pages(archive, file)?;
    Ok(Source { path, media_type, pages, page_count: file.pages as usize })
}

fn redaction(archive: &Archive, source: Source, covers: &Covers, scratch: &Path) -> Redaction {
    let media_type = match source.media_type.as_str() {
        own @ (media::PDF | media::TIFF | media::JPEG) => own,
        _ => media::PNG,
    };
    Redaction {
        covers: source.pages.iter().map(|index| covers.on(*index).to_vec()).collect(),
        long_side: None,
        media_type: media_type.to_owned(),
        made: (archive.config.name.clone(), archive.db.now().0),
        out: scratch.join(format!("redacted-{}", uuid::Uuid::new_v4())),
        source,
    }
}

/// Has `draw` work on one page. `long_side` is as much of a PDF's page as it needs.
pub fn with_page<T>(
    archive: &Archive,
    (file, index, covers): (&File, usize, &Covers),
    long_side: Option<u32>,
    draw: impl FnOnce(Page) -> Outcome<T>,
) -> Outcome<T> {
    let source = whole(archive, file, vec![index])?;
    if covers.on(index).is_empty() {
        return draw(Page { path: source.path, media_type: source.media_type, index });
    }
    let (scratch, media_type) = (archive.scratch()?, media::TIFF.to_owned());
    let task = redaction(archive, source, covers, scratch.path());
    let path = task.out.clone();
    match archive.sandbox.redact(Redaction { long_side, media_type: media_type.clone(), ..task })? {
        Ok(_) => draw(Page { path, media_type, index: 0 }),
        Err(fault) => Ok(Err(fault)),
    }
}

/// What a copy is made from.
pub struct Copied {
    pub source: Source,
    /// Something is withheld of these pages.
    pub is_partial: bool,
    /// What was found in redacting them, by the pages of the original.
    pub flaws: Vec<Flaw>,
    /// The original's index of each of the source's pages.
    indexes: Option<Vec<usize>>,
}

impl Copied {
    /// If any page of a file is redacted, all its pages become pictures, since they may share fonts,
    /// pictures and metadata with that one.
    pub fn of(
        archive: &Archive,
        (file, pages): (&File, Vec<usize>),
        request: Option<RequestId>,
        scratch: &Path,
    ) -> Result<Self> {
        let covers = covers(archive, file, request)?;
        let source = whole(archive, file, pages.clone())?;
        if covers.is_empty() {
            return Ok(Self { source, is_partial: false, flaws: Vec::new(), indexes: None });
        }
        let task = redaction(archive, source, &covers, scratch);
        let source = Source {
            path: task.out.clone(),
            media_type: task.media_type.clone(),
            pages: (0..pages.len()).collect(),
            page_count: pages.len(),
        };
        let is_partial = task.covers.iter().any(|it| !it.is_empty());
        Ok(Self { source, is_partial, flaws: archive.sandbox.redact(task)??, indexes: Some(pages) })
    }

    /// Adds flaws of the source's pages.
    pub fn note(&mut self, found: Vec<Flaw>) {
        for Flaw { page, kind } in found {
            let page = self.indexes.as_ref().and_then(|it| it.get(page).copied()).unwrap_or(page);
            self.flaws.push(Flaw { page, kind });
        }
    }
}
