//! The job that reads a scanned page, so that it can be searched. The original stays as it is.

use crate::domain::ids::PageId;
use crate::infra::archive::Archive;
use crate::infra::error::Result;
use crate::infra::programs::ocr::Recognised;
use crate::infra::sandbox::Page;
use crate::services::catalogue::content;
use crate::services::preservation::originals;

/// The circular's codes of languages, and Tesseract's names for what they add to Vietnamese.
const LANGUAGES: [(&[&str], &str); 4] = [
    (&["02", "06"], "eng"),
    (&["03", "08"], "fra"),
    (&["04", "07"], "rus"),
    (&["05", "09", "10"], "chi_tra"),
];

pub(super) fn languages(
    description: &crate::domain::description::Description,
) -> Vec<&'static str> {
    let stated = description.all("language");
    let named =
        LANGUAGES.iter().filter(|(codes, _)| stated.iter().any(|it| codes.contains(&it.as_str())));
    named.map(|(_, name)| *name).collect()
}

pub fn read_page(archive: &Archive, id: PageId) -> Result<()> {
    let Some((record, file, index)) = archive.db.read(|tx| content::unread_page(tx, id))? else {
        return Ok(());
    };
    let scratch = archive.scratch()?;
    let picture = scratch.path().join("page.jpg");
    let (path, media_type) = originals::as_pages(archive, &file)?;
    let found = match archive.sandbox.draw_for_ocr(Page { path, media_type, index }, &picture)? {
        Ok(()) => {
            archive.programs.recognise(&picture, &languages(&record.description), scratch.path())?
        }
        // Trying again would not draw it either.
        Err(fault) => {
            tracing::warn!(record = %record.id, %fault, "a page cannot be drawn for OCR");
            Recognised::default()
        }
    };
    archive.db.write(|tx| content::store_recognised(tx, id, &found.text, &found.words))
}
