//! The places of a scan's words, from the ALTO file that came with it.

use crate::formats::media::PlacedWord;
use crate::formats::package::alto;
use crate::infra::archive::Archive;
use crate::infra::error::Result;
use crate::infra::storage::Key;
use crate::services::catalogue::content::{self, File};

const MOST_BYTES: i64 = 64 << 20;

/// A file's other forms follow it in its document, up to the next that has pages.
pub fn words(archive: &Archive, file: &File, index: usize) -> Result<Vec<PlacedWord>> {
    let forms = archive.db.read(|tx| content::other_forms(tx, file))?;
    for form in
        forms.iter().filter(|it| it.name.to_lowercase().ends_with(".xml") && it.size <= MOST_BYTES)
    {
        let bytes = archive.storage.get(&Key::original(&form.sha256))?.unwrap_or_default();
        let words = alto::words(&form.name, &bytes, index).unwrap_or_default();
        if !words.is_empty() {
            return Ok(words);
        }
    }
    Ok(Vec::new())
}
