//! A PAdES signature in a PDF. The file is written once, with room for the signature, which is then
//! filled in place. The signature is in the first revision, so no unsigned version of a copy lies
//! within it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use hayro::kurbo::Rect;
use lopdf::{Document, Object, ObjectId, StringFormat, dictionary};
use sha2::Digest;

use super::lettering::Line;
use super::page::{View, corners};
use super::{date, numbers};
use crate::domain::time::Moment;
use crate::formats::hashing;
use crate::formats::media::FileError;
use crate::formats::signing::{ALTERED, Sha256};

/// Enough for a chain and a timestamp, and within PDF/A-2's limit on a string.
pub(super) const ROOM: usize = 20_000;
const UNKNOWN: i64 = 1_999_999_999;
const BYTE_RANGE: &[u8] = b"/ByteRange";
/// The signature is the last object; only the cross-reference table follows it.
pub(super) const TAIL: u64 = 32 << 20;
const PRINTED_AND_LOCKED: i64 = 0b1000_0100;

pub(super) struct Field {
    pub name: &'static str,
    pub page: ObjectId,
    pub view: View,
    pub place: Rect,
    pub mark: Line,
    pub time: Moment,
}

pub(super) fn save_with_room(
    mut document: Document,
    field: &Field,
    out: &Path,
) -> Result<(), FileError> {
    if let Ok(Object::Dictionary(about)) = document.trailer.get(b"Info").cloned() {
        let about = document.add_object(about);
        document.trailer.set("Info", about);
    }
    let [a, b, c, d, ..] = field.view.to_page.as_coeffs().map(|value| value as f32);
    document
        .get_object_mut(field.mark.form)?
        .as_stream_mut()?
        .dict
        .set("Matrix", numbers([a, b, c, d, 0.0, 0.0]));
    // These four come last, in this order: see `long_term`.
    let store = document.add_object(dictionary! { "Type" => "DSS" });
    let [form, widget, value] = [(); 3].map(|()| document.new_object_id());
    document.set_object(form, dictionary! { "Fields" => vec![widget.into()], "SigFlags" => 3 });
    document.set_object(widget, dictionary! {
        "Type" => "Annot", "Subtype" => "Widget", "FT" => "Sig", "T" => Object::string_literal(field.name), "V" => value,
        "F" => PRINTED_AND_LOCKED, "P" => field.page, "Rect" => corners(field.view.to_page.transform_rect_bbox(field.place)),
        "AP" => dictionary! { "N" => field.mark.form },
    });
    document.set_object(value, dictionary! {
        "Type" => "Sig", "Filter" => "Adobe.PPKLite", "SubFilter" => "ETSI.CAdES.detached", "M" => date(field.time),
        "ByteRange" => vec![0.into(), UNKNOWN.into(), UNKNOWN.into(), UNKNOWN.into()],
        "Contents" => Object::String(vec![0; ROOM], StringFormat::Hexadecimal),
    });
    let page = document.get_dictionary_mut(field.page)?;
    let others =
        page.remove(b"Annots").and_then(|it| it.as_array().ok().cloned()).unwrap_or_default();
    page.set("Annots", [others, vec![widget.into()]].concat());
    document.catalog_mut()?.set("AcroForm", form);
    document.catalog_mut()?.set("DSS", store);
    super::document::save(document, out)
}

/// Where the last signature stands in a file.
struct Layout {
    /// Between the brackets of the byte range.
    range: Range<u64>,
    stated: Vec<u64>,
    /// With its angle brackets.
    contents: Range<u64>,
    digits: Vec<u8>,
    length: u64,
}

impl Layout {
    /// Within the file's first `length` bytes.
    fn find(file: &mut File, length: u64) -> io::Result<Option<Self>> {
        // Most files need only the short look.
        for tail in [1 << 20, TAIL] {
            let start = file.seek(SeekFrom::Start(length.saturating_sub(tail)))?;
            let mut bytes = Vec::new();
            Read::take(&mut *file, length - start).read_to_end(&mut bytes)?;
            if let Some(found) = Self::within(&bytes, start, length) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn within(tail: &[u8], start: u64, length: u64) -> Option<Self> {
        let key = memchr::memmem::rfind(tail, BYTE_RANGE)?;
        let next = |wanted: u8, from: usize| {
            Some(from + tail.get(from..)?.iter().position(|byte| *byte == wanted)?)
        };
        let open = next(b'[', key)? + 1;
        let close = next(b']', open)?;
        let first = next(b'<', close)?;
        let last = next(b'>', first)?;
        let stated = std::str::from_utf8(tail.get(open..close)?)
            .ok()?
            .split_ascii_whitespace()
            .map(|it| it.parse().ok());
        Some(Self {
            range: start + open as u64..start + close as u64,
            stated: stated.collect::<Option<_>>()?,
            contents: start + first as u64..start + last as u64 + 1,
            digits: tail.get(first + 1..last)?.to_vec(),
            length,
        })
    }

    /// All of the file but the signature.
    fn whole(&self) -> [u64; 4] {
        [0, self.contents.start, self.contents.end, self.length - self.contents.end]
    }

    fn digest(&self, file: &mut File) -> io::Result<Sha256> {
        let mut hash = sha2::Sha256::new();
        for part in [0..self.contents.start, self.contents.end..self.length] {
            file.seek(SeekFrom::Start(part.start))?;
            hashing::hash_into(&mut hash, Read::take(&mut *file, part.end - part.start))?;
        }
        Ok(hash.finalize().into())
    }
}

/// Completes a file that was saved with room for a signature.
pub fn fill<E: std::fmt::Display>(
    path: &Path,
    sign: impl FnOnce(&Sha256) -> Result<Vec<u8>, E>,
) -> Result<(), FileError> {
    let mut file = File::options().read(true).write(true).open(path)?;
    let length = file.metadata()?.len();
    let layout = Layout::find(&mut file, length)?
        .ok_or_else(|| FileError("the file has no room for a signature".into()))?;
    let width = (layout.range.end - layout.range.start) as usize;
    file.seek(SeekFrom::Start(layout.range.start))?;
    write!(file, "{:width$}", layout.whole().map(|number| number.to_string()).join(" "))?;
    let digits = hex::encode_upper(
        sign(&layout.digest(&mut file)?).map_err(|cause| FileError(cause.to_string()))?,
    );
    if digits.len() > layout.digits.len() {
        return Err(FileError("the signature is longer than the room kept for it".into()));
    }
    file.seek(SeekFrom::Start(layout.contents.start + 1))?;
    Ok(file.write_all(digits.as_bytes())?)
}

/// The last signature of a file, and the digest that it must be of. The file is not parsed as a
/// PDF: the signature has to cover every byte but its own.
pub fn read(path: &Path) -> Result<(Vec<u8>, Sha256), FileError> {
    read_within(path, path.metadata()?.len())
}

/// The same for the file's first `length` bytes.
pub(super) fn read_within(path: &Path, length: u64) -> Result<(Vec<u8>, Sha256), FileError> {
    let mut file = File::open(path)?;
    let layout = Layout::find(&mut file, length)?
        .ok_or_else(|| FileError("it has no signature of a certified copy".into()))?;
    if layout.stated != layout.whole() {
        return Err(FileError(
            "its signature does not cover the whole file: something was added, removed or changed"
                .into(),
        ));
    }
    let altered = || FileError(ALTERED.into());
    let padded = hex::decode(&layout.digits)
        .ok()
        .filter(|bytes| hex::encode_upper(bytes).as_bytes() == layout.digits);
    let padded = padded.ok_or_else(altered)?;
    let (_, padding) =
        <der::AnyRef as der::Decode>::from_der_partial(&padded).map_err(|_| altered())?;
    let signature = padded
        .strip_suffix(padding)
        .filter(|_| padding.iter().all(|byte| *byte == 0))
        .ok_or_else(altered)?;
    Ok((signature.to_vec(), layout.digest(&mut file)?))
}
