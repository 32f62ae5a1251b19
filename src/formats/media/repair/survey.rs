//! Finds what a page leaves to its viewer.

use std::collections::HashSet;

use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Object, Stream};
use hayro::hayro_syntax::page::{Page, Resources};

use super::fonts::{FONT_FILES, SIMPLE};
use super::glyph_names;
use crate::domain::vietnamese::legacy::OldFont;

fn descriptor<'a>(font: &Dict<'a>) -> Option<Dict<'a>> {
    let inner = font.get::<Array>(b"DescendantFonts").and_then(|it| it.iter::<Dict>().next());
    inner.as_ref().unwrap_or(font).get(b"FontDescriptor")
}

pub fn font_file<'a>(font: &Dict<'a>) -> Option<Stream<'a>> {
    descriptor(font).and_then(|it| FONT_FILES.iter().find_map(|key| it.get(key)))
}

pub fn annotations<'a>(page: &Page<'a>) -> Vec<Dict<'a>> {
    const HIDDEN_FLAGS: u32 = 0b10_0010;
    let all = page.raw().get::<Array>(b"Annots");
    all.iter()
        .flat_map(Array::iter::<Dict>)
        .filter(|it| it.get::<u32>(b"F").unwrap_or(0) & HIDDEN_FLAGS == 0)
        .collect()
}

pub fn appearances<'a>(page: &Page<'a>) -> impl Iterator<Item = Stream<'a>> + use<'a> {
    annotations(page).into_iter().filter_map(|it| it.get::<Dict>(b"AP")?.get(b"N"))
}

/// The fonts that a page, its forms or its annotations list, and that are not embedded.
fn missing_fonts<'a>(page: &Page<'a>) -> Vec<Dict<'a>> {
    let (mut unread, mut seen, mut fonts) =
        (vec![page.resources().clone()], HashSet::new(), Vec::new());
    unread
        .extend(appearances(page).filter_map(|it| it.dict().get(b"Resources")).map(Resources::new));
    while let Some(resources) = unread.pop() {
        fonts.extend(resources.fonts.keys().filter_map(|name| resources.fonts.get::<Dict>(name)));
        let forms =
            resources.x_objects.keys().filter_map(|name| resources.x_objects.get::<Stream>(name));
        let forms = forms.filter(|it| seen.insert(it.obj_id()));
        unread
            .extend(forms.filter_map(|it| it.dict().get::<Dict>(b"Resources")).map(Resources::new));
    }
    fonts.retain(|font| font_file(font).is_none());
    fonts
}

pub fn name_of(font: &Dict) -> String {
    font.get::<Name>(b"BaseFont")
        .map(|it| String::from_utf8_lossy(&it).into_owned())
        .unwrap_or_default()
}

fn can_be_replaced(font: &Dict) -> bool {
    let names = font.get::<Dict>(b"Encoding").and_then(|it| it.get::<Array>(b"Differences"));
    let mut names = names.iter().flat_map(Array::iter::<Object>).filter_map(Object::into_name);
    font.get::<Name>(b"Subtype").is_some_and(|it| SIMPLE.contains(&&*it))
        && (OldFont::named(&name_of(font)).is_some()
            || names.any(|it| glyph_names::is_uncommon(&it)))
}

/// A shape without area, or without a line and a filling, as CAD programs attach to text.
fn is_invisible(shape: &Dict) -> bool {
    let line = shape.get::<Dict>(b"BS").and_then(|it| it.get::<f32>(b"W"));
    let line = line.or_else(|| shape.get::<Array>(b"Border")?.iter::<f32>().nth(2));
    shape.get::<[f32; 4]>(b"Rect").is_some_and(|[x0, y0, x1, y1]| x0 == x1 && y0 == y1)
        || (line == Some(0.0) && !shape.contains_key(b"IC"))
}

/// Typed notes, shapes and filled fields without an appearance of their own, which are not drawn.
pub fn has_undrawn_annotations(page: &Page) -> bool {
    annotations(page).into_iter().any(|annotation| {
        let shows = match annotation.get::<Name>(b"Subtype").as_deref() {
            Some(b"Widget") => {
                let lineage =
                    std::iter::successors(Some(annotation.clone()), |it| it.get::<Dict>(b"Parent"));
                let holder = lineage.take(32).find(|it| it.contains_key(b"V")).unwrap_or_default();
                let state = annotation.get::<Name>(b"AS").or_else(|| holder.get(b"V"));
                holder
                    .get::<object::String>(b"V")
                    .is_some_and(|it| !matches!(it.as_bytes().trim_ascii(), [] | [0xfe, 0xff]))
                    || state.is_some_and(|it| &*it != b"Off")
            }
            Some(b"Link" | b"Popup" | b"Text" | b"FileAttachment") | None => false,
            Some(b"Square" | b"Circle") => !is_invisible(&annotation),
            Some(_) => true,
        };
        shows && !annotation.get::<Dict>(b"AP").is_some_and(|it| it.contains_key(b"N"))
    })
}

/// Sticky notes, comments on marked text, and attachments, whose content a viewer shows on demand.
pub fn has_notes(page: &Page) -> bool {
    annotations(page).into_iter().any(|annotation| {
        let says = |key: &[u8]| match annotation.get::<Object>(key) {
            Some(Object::String(it)) => !matches!(it.as_bytes().trim_ascii(), [] | [0xfe, 0xff]),
            other => matches!(other, Some(Object::Stream(_))),
        };
        match annotation.get::<Name>(b"Subtype").as_deref() {
            // Their text is on the page, or only describes them.
            Some(b"FreeText" | b"Link" | b"Popup" | b"Widget") | None => false,
            Some(b"FileAttachment" | b"Sound") => !annotation.contains_key(b"AP"),
            Some(b"Square" | b"Circle") if is_invisible(&annotation) => false,
            Some(b"Stamp" | b"Watermark") if !annotation.contains_key(b"Popup") => false,
            Some(_) => says(b"Contents") || says(b"RC"),
        }
    })
}

pub fn needs_repair(pdf: &Pdf) -> bool {
    let part = |key: &[u8]| pdf.xref().get::<Dict>(pdf.xref().root_id())?.get::<Dict>(key);
    let layers = part(b"OCProperties").and_then(|it| it.get::<Dict>(b"D"));
    part(b"AcroForm").is_some_and(|it| it.get::<bool>(b"NeedAppearances") == Some(true))
        || layers
            .is_some_and(|it| it.get::<Array>(b"AS").is_some_and(|it| it.raw_iter().count() > 0))
        || pdf.pages().iter().any(|page| {
            has_undrawn_annotations(page)
                || annotations(page).iter().any(|it| it.contains_key(b"OC"))
                || missing_fonts(page).iter().any(can_be_replaced)
        })
}
