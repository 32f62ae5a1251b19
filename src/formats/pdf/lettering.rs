//! Lines of real text as forms that can be drawn on any page, within the rules of PDF/A-1.

use std::collections::BTreeMap;
use std::fmt::Write;

use hayro::kurbo::Rect;
use lopdf::{Dictionary, Document, Object, ObjectId, Stream, dictionary};
use subsetter::GlyphRemapper;

use super::numbers;
use super::page::corners;
use crate::formats::fonts::{Font, to_unicode};
use crate::formats::hashing;
use crate::formats::media::{FileError, PlacedWord};

/// A form whose box starts at the origin.
#[derive(Clone, Copy)]
pub struct Line {
    pub form: ObjectId,
    pub width: f64,
    pub height: f64,
}

pub fn compressed(dictionary: Dictionary, content: Vec<u8>) -> Stream {
    let mut stream = Stream::new(dictionary, content);
    // It can only stay as it is.
    stream.compress().ok();
    stream
}

pub fn unusable(cause: impl std::fmt::Display) -> FileError {
    FileError(format!("the font cannot be used: {cause}"))
}

/// Writes a letter that the font lacks as its code point, so that it does not vanish.
pub fn spell_out(face: &Font, text: &str) -> String {
    let spelt = |letter: char| {
        face.glyph(letter)
            .map_or_else(|| format!("[U+{:04X}]", u32::from(letter)), |_| letter.to_string())
    };
    text.chars().map(spelt).collect()
}

/// Sets each text at its size, in one subset of the font.
pub fn lines<const N: usize>(
    document: &mut Document,
    font: &[u8],
    texts: [(&str, f64); N],
) -> Result<[Line; N], FileError> {
    let face = Font::parse(font).map_err(unusable)?;
    let texts = texts.map(|(text, size)| (spell_out(&face, text), size));
    let mut glyphs = GlyphRemapper::new();
    let letters = texts.iter().flat_map(|(text, _)| text.chars());
    let letters: BTreeMap<u16, char> =
        letters.filter_map(|it| Some((glyphs.remap(face.glyph(it)?), it))).collect();
    let font = embed(document, font, &face, &glyphs, &letters)?;

    // Device grey would need an output intent, which a PDF/A source need not have.
    let grey = vec![
        "CalGray".into(),
        dictionary! { "WhitePoint" => numbers([0.9505, 1.0, 1.089]) }.into(),
    ];
    let resources = dictionary! { "Font" => dictionary! { "F" => font }, "ColorSpace" => dictionary! { "G" => grey } };
    Ok(texts.map(|(text, size)| {
        let (scale, margin, baseline) = (size / f64::from(face.units_per_em()), 1.0, size * 0.3);
        let (mut halo, mut codes, mut left) = (String::new(), String::new(), 0.0);
        for glyph in text.chars().filter_map(|letter| face.glyph(letter)) {
            halo += &outline(&face, glyph, left, scale as f32);
            left += face.advance(glyph);
            write!(codes, "{:04X}", glyphs.get(glyph).unwrap_or(0)).ok();
        }
        // A white edge keeps black letters legible on a dark scan. It is drawn as paths, so the text is there once.
        let content = format!(
            "q /G CS 1 SC 1 j 1 0 0 1 {margin} {baseline:.2} cm 1.2 w\n{halo}S Q\n\
             BT /G cs 0 sc /F {size} Tf {margin} {baseline:.2} Td <{codes}> Tj ET",
        );
        let (width, height) = (f64::from(left) * scale + 2.0 * margin, size * 1.35);
        let form = dictionary! {
            "Type" => "XObject", "Subtype" => "Form", "BBox" => corners(Rect::new(0.0, 0.0, width, height)), "Resources" => resources.clone(),
        };
        Line { form: document.add_object(compressed(form, content.into_bytes())), width, height }
    }))
}

/// For each page of this size in points, a form that has its words unseen in their places.
pub fn text_layers(
    document: &mut Document,
    font: &[u8],
    pages: &[(&[PlacedWord], [f64; 2])],
) -> Result<Vec<Option<ObjectId>>, FileError> {
    let (face, mut glyphs) = (Font::parse(font).map_err(unusable)?, GlyphRemapper::new());
    let letters =
        pages.iter().flat_map(|(words, _)| *words).flat_map(|it| it.text.chars()).chain([' ']);
    let letters: BTreeMap<u16, char> =
        letters.filter_map(|it| Some((glyphs.remap(face.glyph(it)?), it))).collect();
    let font = embed(document, font, &face, &glyphs, &letters)?;
    let layer = |(words, [width, height]): &(&[PlacedWord], [f64; 2])| {
        let mut content = String::from("BT 3 Tr /F 1 Tf\n");
        // Words of one line share a baseline and a size, or readers would take them for several lines.
        let is_same_line = |a: &PlacedWord, b: &PlacedWord| {
            let ([left, top, _, tall], [next, its_top, _, its_tall]) = (a.area, b.area);
            next > left && its_top < top + tall && top < its_top + its_tall
        };
        for line in words.chunk_by(is_same_line) {
            let median = |of: fn([f32; 4]) -> f32| {
                let mut all: Vec<f32> = line.iter().map(|it| of(it.area)).collect();
                all.sort_by(f32::total_cmp);
                f64::from(all.get(all.len() / 2).copied().unwrap_or_default()) * height
            };
            let (size, baseline) =
                (median(|it| it[3]).max(1.0), height - median(|it| it[1] + it[3] * 0.85));
            for PlacedWord { text, area: [left, _, wide, _] } in line {
                let own: Vec<u16> = text.chars().filter_map(|it| face.glyph(it)).collect();
                let ems = own.iter().map(|it| face.advance(*it)).sum::<f32>() / face.units_per_em();
                let codes =
                    own.iter().copied().chain(face.glyph(' ')).filter_map(|it| glyphs.get(it));
                let codes: String = codes.map(|it| format!("{it:04X}")).collect();
                let (across, left) =
                    (f64::from(wide / ems.max(0.1)) * width, f64::from(*left) * width);
                writeln!(
                    content,
                    "{:.2} 0 0 {size:.2} {left:.2} {baseline:.2} Tm <{codes}> Tj",
                    across.max(0.1)
                )
                .ok();
            }
        }
        let form = dictionary! {
            "Type" => "XObject", "Subtype" => "Form", "BBox" => corners(Rect::new(0.0, 0.0, *width, *height)),
            "Resources" => dictionary! { "Font" => dictionary! { "F" => font } },
        };
        (!words.is_empty())
            .then(|| document.add_object(compressed(form, (content + "ET").into_bytes())))
    };
    Ok(pages.iter().map(layer).collect())
}

fn embed(
    document: &mut Document,
    font: &[u8],
    face: &Font,
    glyphs: &GlyphRemapper,
    letters: &BTreeMap<u16, char>,
) -> Result<ObjectId, FileError> {
    if !face.is_truetype() {
        return Err(unusable("it is not a TrueType font"));
    }
    let subset = subsetter::subset(font, 0, glyphs).map_err(unusable)?;
    let per_mille = |units: f32| units * 1000.0 / face.units_per_em();
    let tag: String = hashing::sha256_hex(&subset)
        .bytes()
        .take(6)
        .map(|digit| char::from(b'A' + digit % 26))
        .collect();
    let own_name = face.postscript_name();
    let name =
        Object::Name(format!("{tag}+{}", own_name.as_deref().unwrap_or("Serif")).into_bytes());

    // The subset's glyphs are numbered from 0 without gaps, and PDF/A wants a bit for each. The
    // subsetter adds the parts that accented letters are made of, so only the subset knows how many.
    let count = Font::parse(&subset).map_err(unusable)?.metrics.glyph_count as usize;
    let present: Vec<u8> =
        (0..count).step_by(8).map(|first| (0xff00_u16 >> (count - first).min(8)) as u8).collect();
    let metrics = &face.metrics;
    let area = metrics.bounds.unwrap_or_default();
    let descriptor = dictionary! {
        "Type" => "FontDescriptor", "FontName" => name.clone(), "Flags" => 6, "ItalicAngle" => metrics.italic_angle, "StemV" => 80,
        "FontBBox" => numbers([area.x_min, area.y_min, area.x_max, area.y_max].map(per_mille)),
        "Ascent" => per_mille(metrics.ascent), "Descent" => per_mille(metrics.descent),
        "CapHeight" => per_mille(metrics.cap_height.unwrap_or(metrics.ascent)),
        "CIDSet" => document.add_object(Stream::new(Dictionary::new(), present)),
        "FontFile2" => document.add_object(compressed(dictionary! { "Length1" => subset.len() as i64 }, subset)),
    };
    let widths = glyphs.remapped_gids().map(|glyph| per_mille(face.advance(glyph)));
    let system = dictionary! { "Registry" => Object::string_literal("Adobe"), "Ordering" => Object::string_literal("Identity"), "Supplement" => 0 };
    let descendant = dictionary! {
        "Type" => "Font", "Subtype" => "CIDFontType2", "BaseFont" => name.clone(), "CIDSystemInfo" => system, "CIDToGIDMap" => "Identity",
        "FontDescriptor" => document.add_object(descriptor), "W" => vec![0.into(), numbers(widths)],
    };
    let font = dictionary! {
        "Type" => "Font", "Subtype" => "Type0", "BaseFont" => name, "Encoding" => "Identity-H",
        "DescendantFonts" => vec![document.add_object(descendant).into()],
        "ToUnicode" => document.add_object(compressed(Dictionary::new(), to_unicode(2, letters).into_bytes())),
    };
    Ok(document.add_object(font))
}

/// A glyph as PDF path operators, `left` of the font's units along the line. Under so wide a
/// stroke, straight lines do for curves.
fn outline(face: &Font, glyph: u16, left: f32, scale: f32) -> String {
    let mut path = String::new();
    for contour in face.contours(glyph) {
        let corners = contour.iter().filter_map(|segment| segment.points().first());
        for (index, [x, y]) in corners.enumerate() {
            let operator = if index == 0 { 'm' } else { 'l' };
            writeln!(path, "{:.2} {:.2} {operator}", (x + left) * scale, y * scale).ok();
        }
        if !contour.is_empty() {
            path.push_str("h\n");
        }
    }
    path
}
