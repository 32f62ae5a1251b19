//! The end of a document that the archive issues in its own name: its QR code, PDF/A and the signature.

use std::path::Path;

use hayro::kurbo::Rect;
use lopdf::{Document, Object};

use super::archival::{self, About, Attachment};
use super::layout::{COLUMNS, LEFT, RIGHT, Sheet};
use super::page::View;
use super::{lettering, signature};
use crate::domain::copies::file_marker;
use crate::formats::fonts::Style;
use crate::formats::media::{FileError, Stamp};

const QR_SIDE: f32 = 88.0;

pub fn close(
    sheet: &mut Sheet,
    issuer: &str,
    signed: &str,
    link: &str,
    how_to_check: &str,
) -> Result<(), FileError> {
    sheet.make_room(QR_SIDE + 34.0);
    let (top, [_, x]) = (sheet.y + 6.0, COLUMNS);
    sheet.qr(link, (LEFT, top), QR_SIDE)?;
    let last = sheet.centre_lines(
        (Style::Bold, 13.0),
        (x, top + 14.0),
        2.0 * (RIGHT - x),
        &issuer.to_uppercase(),
    );
    sheet.centre((Style::Italic, 12.0), (x, last + 22.0), signed);
    sheet.y = (top + QR_SIDE).max(last + 22.0) + 22.0;
    sheet.lines((Style::Regular, 10.0), LEFT, 0.0, how_to_check);
    Ok(())
}

/// With a `mark`, there is room for a signature that shows as those words at the top right.
pub fn save(
    mut document: Document,
    about: &About,
    stamp: &Stamp,
    mark: Option<&str>,
    attachments: Vec<Attachment>,
    out: &Path,
) -> Result<(), FileError> {
    archival::finish(&mut document, about, attachments)?;
    document.catalog_mut()?.set("Phongdoc", Object::string_literal(file_marker(&stamp.code)));
    let Some(mark) = mark else { return Ok(document.save(out).map(drop)?) };
    let page =
        document.page_iter().next().ok_or_else(|| FileError("the document has no page".into()))?;
    let view = View::of(&document, page)?;
    let [mark] = lettering::lines(&mut document, &stamp.font()?, [(mark, 10.0)])?;
    let (right, top) = (view.width - 30.0, view.height - 20.0);
    let place = Rect::new(right - mark.width, top - mark.height, right, top);
    signature::save_with_room(
        document,
        &signature::Field { name: "BanSao", page, view, place, mark, time: about.created },
        out,
    )
}
