//! A PDF that is being worked on, and saving it.

use std::path::Path;

use lopdf::{Document, Object, ObjectId};

use crate::formats::media::FileError;

pub struct Pages {
    pub document: Document,
    pub ids: Vec<ObjectId>,
}

/// A file that differs from its source gets a new second id (ISO 32000-1, 14.4).
pub fn save(mut document: Document, out: &Path) -> Result<(), FileError> {
    let mut random = vec![0; 16];
    getrandom::fill(&mut random).map_err(|cause| FileError(cause.to_string()))?;
    let new = Object::String(random, lopdf::StringFormat::Hexadecimal);
    let first =
        document.trailer.get(b"ID").and_then(Object::as_array).ok().and_then(|ids| ids.first());
    let first = first.and_then(|id| id.as_str().ok()).filter(|id| !id.is_empty());
    let first = first
        .map_or(new.clone(), |id| Object::String(id.to_vec(), lopdf::StringFormat::Hexadecimal));
    document.trailer.set("ID", vec![first, new]);
    document.reference_table.cross_reference_type = lopdf::xref::XrefType::CrossReferenceTable;
    let mut file = std::io::BufWriter::with_capacity(1 << 20, std::fs::File::create(out)?);
    document.save_to(&mut file)?;
    Ok(std::io::Write::flush(&mut file)?)
}
