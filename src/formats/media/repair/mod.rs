//! Supplies what a PDF leaves to its viewer: fonts that it only names, the look of filled fields,
//! and the hiding of layers. Pages and copies are both made from the repaired document. The
//! original is not changed.

pub(super) mod calibration;
mod drawn_font;
mod fields;
mod fonts;
mod glyph_names;
mod layers;
pub(super) mod survey;

use lopdf::{Document, dictionary};

pub(crate) fn repair(document: &mut Document) {
    layers::hide(document);
    // In this order: a field's font is known by its name.
    fields::draw_values(document);
    fonts::replace_missing(document);
}

/// `None` if the file cannot be written again.
pub(super) fn repaired(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut document = Document::load_mem(bytes).ok().filter(|it| !it.is_encrypted())?;
    repair(&mut document);
    document.trailer = dictionary! { "Root" => document.trailer.get(b"Root").ok()?.clone() };
    document.reference_table.cross_reference_type = lopdf::xref::XrefType::CrossReferenceTable;
    document.encryption_state = None;
    let mut out = Vec::new();
    document.save_to(&mut out).ok().map(|()| out)
}
