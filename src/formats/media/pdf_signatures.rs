//! The signatures in a PDF that any software may have made: what each covers, and how it shows.

use std::collections::BTreeMap;

use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Object, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, Rect};
use serde::{Deserialize, Serialize};

use super::pdf_digest;
use crate::formats::signing::Trust;
use crate::formats::signing::foreign::{self, Examined};

const MOST_SIGNATURES: usize = 200;
const MOST_FIELDS: usize = 100_000;
const DEEPEST_FORM: u8 = 6;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FileSignature {
    pub field: String,
    /// Or why it cannot be checked.
    pub examined: Result<Examined, String>,
    pub coverage: Coverage,
    /// `None` for one that is not shown.
    pub mark: Option<Mark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Coverage {
    Whole,
    /// Something was added to the file later, such as another signature, and the pages are the same.
    SamePages,
    OtherPages,
    /// Something was added later, and the pages cannot be compared.
    Unknown,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Mark {
    /// In the top right of the first page.
    pub is_in_place: bool,
    pub has_picture: bool,
}

struct Field<'a> {
    name: String,
    value: Dict<'a>,
    mark: Option<Mark>,
}

fn dictionaries<'a>(holder: &Dict<'a>, key: &str) -> Vec<Dict<'a>> {
    let all = holder.get::<Array>(key).into_iter().flat_map(|it| it.iter::<Object>());
    all.filter_map(|it| if let Object::Dict(it) = it { Some(it) } else { None }).collect()
}

/// A widget may be its field, or a child of it.
fn own_or_parents<'a, T>(widget: &Dict<'a>, get: impl Fn(&Dict<'a>) -> Option<T>) -> Option<T> {
    get(widget).or_else(|| get(&widget.get::<Dict>("Parent")?))
}

fn is_signature(widget: &Dict) -> bool {
    own_or_parents(widget, |it| it.get::<Name>("FT")).is_some_and(|it| &*it == b"Sig")
}

fn has_picture(form: &Stream, depth: u8) -> bool {
    let inner = form.dict().get::<Dict>("Resources").and_then(|it| it.get::<Dict>("XObject"));
    form.dict().get::<Name>("Subtype").is_some_and(|it| &*it == b"Image")
        || inner.filter(|_| depth < DEEPEST_FORM).is_some_and(|all| {
            all.keys()
                .take(8)
                .filter_map(|name| all.get::<Stream>(name))
                .any(|it| has_picture(&it, depth + 1))
        })
}

fn mark(widget: &Dict, page: &Page, is_first: bool) -> Option<Mark> {
    let [x0, y0, x1, y1] = widget.get::<[f32; 4]>("Rect")?.map(f64::from);
    let shown = Affine::new(page.initial_transform(true).as_coeffs());
    let area = shown.transform_rect_bbox(Rect::new(x0, y0, x1, y1).abs());
    let (middle, (width, height)) = (area.center(), page.render_dimensions());
    let look = widget.get::<Dict>("AP").and_then(|it| it.get::<Stream>("N"));
    (area.area() > 1.0).then(|| Mark {
        is_in_place: is_first
            && middle.x > f64::from(width) / 2.0
            && middle.y < f64::from(height) / 4.0,
        has_picture: look.is_some_and(|it| has_picture(&it, 0)),
    })
}

fn text(bytes: &[u8]) -> String {
    crate::domain::vietnamese::tidy(&encoding_rs::WINDOWS_1252.decode(bytes).0)
}

/// By their byte ranges, which is the order of signing.
fn fields(pdf: &Pdf) -> BTreeMap<Vec<usize>, Field<'_>> {
    let root = pdf.xref().get::<Dict>(pdf.xref().root_id());
    let form = root.and_then(|it| it.get::<Dict>("AcroForm"));
    let (mut unread, mut all) =
        (form.map(|it| dictionaries(&it, "Fields")).unwrap_or_default(), Vec::new());
    while let Some(field) = unread.pop().filter(|_| all.len() + unread.len() < MOST_FIELDS) {
        unread.extend(dictionaries(&field, "Kids"));
        all.push((field, None));
    }
    for (index, page) in pdf.pages().iter().enumerate() {
        let widgets = dictionaries(page.raw(), "Annots").into_iter().filter(is_signature);
        all.extend(widgets.map(|it| (it.clone(), mark(&it, page, index == 0))));
    }
    let mut found = BTreeMap::new();
    for (field, mark) in all.into_iter().filter(|(it, _)| is_signature(it)) {
        let Some(value) = own_or_parents(&field, |it| it.get::<Dict>("V")) else { continue };
        let name = own_or_parents(&field, |it| it.get::<object::String>("T"));
        let name = name.map(|it| text(it.as_bytes())).unwrap_or_default();
        let range = value.get::<Vec<usize>>("ByteRange").unwrap_or_default();
        let held = found.entry(range).or_insert(Field { name, value, mark });
        held.mark = held.mark.or(mark);
    }
    found
}

/// Of all that the pages show, apart from signatures.
fn look_of(pdf: &Pdf) -> Option<Vec<[u8; 32]>> {
    let page = |page: &Page| {
        let parts = |holder: &Dict<'_>, keys: &[&str]| {
            pdf_digest::of(
                &keys.iter().filter_map(|key| holder.get::<Object>(key)).collect::<Vec<_>>(),
            )
        };
        let notes = dictionaries(page.raw(), "Annots").into_iter().filter(|it| !is_signature(it));
        let notes =
            notes.map(|it| parts(&it, &["Subtype", "Rect", "F", "AP", "AS", "V", "Contents"]));
        let own = page.resources();
        let resources =
            [&own.x_objects, &own.fonts, &own.ext_g_states].map(|it| Object::Dict(it.clone()));
        let drawn = [
            parts(page.raw(), &["Contents", "MediaBox", "CropBox", "Rotate"]),
            pdf_digest::of(&resources),
        ];
        drawn.into_iter().chain(notes).collect::<Option<Vec<_>>>()
    };
    Some(pdf.pages().iter().map(page).collect::<Option<Vec<_>>>()?.concat())
}

/// `D:20260113154625+07'00'`, in seconds since the Unix epoch.
fn moment(stated: &[u8]) -> Option<i64> {
    let (time, zone) = stated.strip_prefix(b"D:").unwrap_or(stated).split_at_checked(14)?;
    let time = jiff::civil::DateTime::strptime("%Y%m%d%H%M%S", time).ok()?;
    let number = |at: usize| std::str::from_utf8(zone.get(at..at + 2)?).ok()?.parse::<i64>().ok();
    let offset = number(1).unwrap_or(0) * 3600 + number(4).unwrap_or(0) * 60;
    let utc = jiff::tz::Offset::UTC.to_timestamp(time).ok()?.as_second();
    Some(if zone.first() == Some(&b'-') { utc + offset } else { utc - offset })
}

/// Also gives the length of the file when it was signed.
fn check(
    bytes: &[u8],
    range: &[usize],
    value: &Dict,
    trust: Option<&Trust>,
) -> Result<(Examined, usize), String> {
    let parts = || {
        let &[0, before, start, length] = range else { return None };
        let end = start.checked_add(length)?;
        let gap = bytes.get(before..start)?.trim_ascii().strip_prefix(b"<")?.strip_suffix(b">")?;
        let digits: Vec<u8> = gap.iter().copied().filter(|it| !it.is_ascii_whitespace()).collect();
        Some((hex::decode(digits).ok()?, [bytes.get(..before)?, bytes.get(start..end)?], end))
    };
    let (signature, signed, end) = parts().ok_or("its byte range does not fit the file")?;
    let feed = |hash: &mut aws_lc_rs::digest::Context| {
        signed.iter().for_each(|part| hash.update(part));
        Ok(())
    };
    let claimed = value.get::<object::String>("M").and_then(|it| moment(it.as_bytes()));
    Ok((foreign::examine(&signature, &feed, claimed, trust).map_err(|it| it.0)?, end))
}

pub(super) fn examine(pdf: &Pdf, trust: Option<&Trust>) -> Vec<FileSignature> {
    let (bytes, now): (&[u8], _) = (pdf.data().as_ref(), std::cell::LazyCell::new(|| look_of(pdf)));
    let coverage = |end: usize| {
        let Some((signed, later)) = bytes.split_at_checked(end) else { return Coverage::Unknown };
        if later.trim_ascii().is_empty() {
            return Coverage::Whole;
        }
        match Pdf::new(signed.to_vec()).ok().as_ref().and_then(look_of).zip(now.as_ref()) {
            Some((then, now)) if then == *now => Coverage::SamePages,
            Some(_) => Coverage::OtherPages,
            None => Coverage::Unknown,
        }
    };
    let signature = |(range, Field { name, value, mark }): (Vec<usize>, Field)| {
        let checked = check(bytes, &range, &value, trust);
        let coverage = checked.as_ref().map_or(Coverage::Unknown, |(_, end)| coverage(*end));
        FileSignature { field: name, examined: checked.map(|it| it.0), coverage, mark }
    };
    fields(pdf).into_iter().take(MOST_SIGNATURES).map(signature).collect()
}
