//! Stands in for fonts that are not embedded and whose Vietnamese letters no viewer would draw.

use std::collections::BTreeMap;

use lopdf::{Dictionary, Document, Object};

use super::drawn_font::{self, Letter};
use super::glyph_names;
use crate::domain::vietnamese::legacy::OldFont;
use crate::formats::fonts::{Font, Style};

pub const FONT_FILES: [&[u8]; 3] = [b"FontFile", b"FontFile2", b"FontFile3"];
pub const SIMPLE: [&[u8]; 3] = [b"TrueType", b"Type1", b"MMType1"];

/// Visits every dictionary within an object. A font need not be an object of its own.
fn visit(object: &mut Object, each: &mut impl FnMut(&mut Dictionary)) {
    let dictionary = match object {
        Object::Array(values) => return values.iter_mut().for_each(|it| visit(it, each)),
        Object::Dictionary(it) => it,
        Object::Stream(it) => &mut it.dict,
        _ => return,
    };
    each(dictionary);
    dictionary.iter_mut().for_each(|(_, it)| visit(it, each));
}

pub fn replace_missing(document: &mut Document) {
    let is_simple = |it: &Dictionary| {
        it.get(b"Subtype").and_then(Object::as_name).is_ok_and(|it| SIMPLE.contains(&it))
    };
    let mut fonts = BTreeMap::new();
    for object in document.objects.values_mut() {
        visit(object, &mut |it| {
            fonts.extend(is_simple(it).then(|| (format!("{it:?}"), it.clone())))
        });
    }
    let stand_ins: BTreeMap<String, Dictionary> = fonts
        .into_iter()
        .filter_map(|(key, font)| Some((key, stand_in(document, &font)?)))
        .collect();
    for object in document.objects.values_mut().filter(|_| !stand_ins.is_empty()) {
        visit(object, &mut |it| {
            if let Some(new) = is_simple(it).then(|| stand_ins.get(&format!("{it:?}"))).flatten() {
                *it = new.clone();
            }
        });
    }
}

fn differences<'a>(
    document: &'a Document,
    encoding: Option<&'a Dictionary>,
) -> BTreeMap<i64, &'a [u8]> {
    let listed =
        encoding.and_then(|it| it.get_deref(b"Differences", document).ok()?.as_array().ok());
    let (mut names, mut code) = (BTreeMap::new(), 0_i64);
    for entry in listed.into_iter().flatten() {
        match entry {
            Object::Integer(next) => code = *next,
            Object::Name(name) => {
                names.insert(code, name.as_slice());
                code = code.saturating_add(1);
            }
            _ => {}
        }
    }
    names
}

fn stand_in(document: &mut Document, font: &Dictionary) -> Option<Dictionary> {
    let get = |key: &[u8]| font.get_deref(key, document).ok();
    let descriptor = get(b"FontDescriptor").and_then(|it| it.as_dict().ok());
    let name = String::from_utf8_lossy(get(b"BaseFont")?.as_name().ok()?).into_owned();
    let encoding = get(b"Encoding").and_then(|it| it.as_dict().ok());
    let (old, names) = (OldFont::named(&name), differences(document, encoding));
    if descriptor.is_some_and(|it| FONT_FILES.iter().any(|key| it.has(key)))
        || (old.is_none() && !names.values().any(|it| glyph_names::is_uncommon(it)))
    {
        return None;
    }
    let base = encoding.map_or(get(b"Encoding"), |it| it.get(b"BaseEncoding").ok());
    let is_mac = base.and_then(|it| it.as_name().ok()) == Some(b"MacRomanEncoding");
    let base = if is_mac { encoding_rs::MACINTOSH } else { encoding_rs::WINDOWS_1252 };
    let (first, widths) = (
        get(b"FirstChar").and_then(|it| it.as_i64().ok()),
        get(b"Widths").and_then(|it| it.as_array().ok()),
    );
    let width = |code: u8| {
        let stated = widths?.get(usize::try_from(i64::from(code).checked_sub(first?)?).ok()?)?;
        document.dereference(stated).ok()?.1.as_float().ok()
    };
    let letter = |code: u8| {
        let usual = base.decode_without_bom_handling(&[code]).0.chars().next()?;
        let named = names.get(&code.into()).map(|it| glyph_names::letter(it));
        let meant = match (old, named) {
            // Producers name the soft hyphen and its like after what they look like.
            (Some(_), Some(named)) => named
                .filter(|it| code < 0xa1 || ('\u{a1}'..='\u{ff}').contains(it))
                .unwrap_or(usual),
            (_, named) => named.unwrap_or(Some(usual))?,
        };
        let text = old.map_or_else(|| meant.to_string(), |it| it.draws(meant));
        let base = match (text.starts_with('\u{306}'), meant.is_uppercase()) {
            (true, true) => 'A',
            (true, false) => 'a',
            (false, true) => 'O',
            (false, false) => 'o',
        };
        (!meant.is_control()).then(|| Letter { code, text, base, width: width(code) })
    };
    // A font that states its widths has no other codes.
    let is_defined = |code: &u8| {
        widths.is_none_or(Vec::is_empty)
            || width(*code).is_some()
            || names.contains_key(&(*code).into())
    };
    let letters: Vec<Letter> = (0..=255).filter(is_defined).filter_map(letter).collect();
    let style = Style::named(&name);
    let face =
        Font::parse(if OldFont::is_sans(&name) { style.sans() } else { style.serif() }).ok()?;
    drawn_font::build(document, &face, &letters)
}
