//! A Type 3 font, whose letters are paths, from the outlines of another font. Unlike an embedded
//! TrueType font, it can give any code any letter, at any width.

use std::collections::BTreeMap;
use std::fmt::Write;

use lopdf::{Dictionary, Document, Object, Stream, dictionary};
use unicode_normalization::UnicodeNormalization;

use crate::formats::fonts::{Font, Segment, to_unicode};

/// In thousandths of the em, like every length here.
const BOUNDS: [i32; 4] = [-1000, -400, 1500, 1300];

pub struct Letter {
    pub code: u8,
    /// One letter, or combining marks.
    pub text: String,
    /// The letter that marks are shaped and placed for.
    pub base: char,
    pub width: Option<f32>,
}

pub fn width_of(face: &Font, letter: char) -> Option<f32> {
    face.glyph(letter).map(|glyph| face.advance(glyph) * 1000.0 / face.units_per_em())
}

/// The contours, how far to the left they are moved, and their own width, in the font's units.
fn shape(face: &Font, letter: &Letter) -> Option<(Vec<Vec<Segment>>, f32, f32)> {
    let first = letter.text.chars().next()?;
    if !unicode_normalization::char::is_combining_mark(first) {
        let glyph = face.glyph(first)?;
        return Some((face.contours(glyph), 0.0, face.advance(glyph)));
    }
    // Marks are what an accented letter has above and below the plain one.
    let accented = face.glyph(format!("{}{}", letter.base, letter.text).nfc().next()?)?;
    let heights = |contour: &[Segment]| {
        contour.iter().flat_map(Segment::points).map(|it| it[1]).collect::<Vec<_>>()
    };
    let plain = face.contours(face.glyph(letter.base)?);
    let top = plain.iter().flat_map(|it| heights(it)).fold(0.0, f32::max);
    let mut contours = face.contours(accented);
    contours.retain(|it| {
        heights(it).iter().all(|y| *y > top * 0.9) || heights(it).iter().all(|y| *y < 0.0)
    });
    Some((contours, face.advance(accented), 0.0))
}

fn procedure(face: &Font, letter: &Letter) -> Option<(f32, String)> {
    let ((contours, shift, own), scale) = (shape(face, letter)?, 1000.0 / face.units_per_em());
    let width = letter.width.unwrap_or(own * scale);
    // A letter that is too wide for its place is narrowed, as viewers do.
    let across = if own > 0.0 && width > 0.0 { scale.min(width / own) } else { scale };
    let at = |[x, y]: [f32; 2]| format!("{:.0} {:.0}", (x - shift) * across, y * scale);
    let third =
        |[x, y]: [f32; 2], [to_x, to_y]: [f32; 2]| [(x + 2.0 * to_x) / 3.0, (y + 2.0 * to_y) / 3.0];
    let mut path = format!("{width} 0 {} d1\n", BOUNDS.map(|it| it.to_string()).join(" "));
    for contour in &contours {
        writeln!(path, "{} m", at(*contour.first()?.points().first()?)).ok()?;
        for segment in contour {
            match *segment {
                Segment::Line([_, end]) => writeln!(path, "{} l", at(end)),
                Segment::Quadratic([a, b, c]) => {
                    writeln!(path, "{} {} {} c", at(third(a, b)), at(third(c, b)), at(c))
                }
                Segment::Cubic([_, b, c, d]) => writeln!(path, "{} {} {} c", at(b), at(c), at(d)),
            }
            .ok()?;
        }
    }
    Some((width, if contours.is_empty() { path } else { path + "f\n" }))
}

/// `None` if the face lacks one of the letters.
pub fn build(document: &mut Document, face: &Font, letters: &[Letter]) -> Option<Dictionary> {
    let drawn: Vec<(f32, String)> =
        letters.iter().map(|it| procedure(face, it)).collect::<Option<_>>()?;
    let mut add = |content: String| {
        let mut stream = Stream::new(Dictionary::new(), content.into_bytes());
        // It can only stay as it is.
        stream.compress().ok();
        document.add_object(stream)
    };
    let (mut procedures, mut differences, mut widths) =
        (Dictionary::new(), Vec::new(), BTreeMap::new());
    for (letter, (width, path)) in letters.iter().zip(drawn) {
        let name = format!("g{}", letter.code);
        procedures.set(name.as_str(), add(path));
        differences.extend([i64::from(letter.code).into(), Object::Name(name.into_bytes())]);
        widths.insert(letter.code, width);
    }
    let texts = letters.iter().map(|it| (u16::from(it.code), &it.text)).collect();
    let texts = add(to_unicode(1, &texts));
    let widths: Vec<Object> =
        (0..=255).map(|code| widths.get(&code).map_or(0.0, |it| *it).into()).collect();
    Some(dictionary! {
        "Type" => "Font", "Subtype" => "Type3", "FontBBox" => BOUNDS.map(Object::from).to_vec(),
        "FontMatrix" => [0.001_f32, 0.0, 0.0, 0.001, 0.0, 0.0].map(Object::from).to_vec(),
        "CharProcs" => document.add_object(procedures), "Resources" => Dictionary::new(), "ToUnicode" => texts,
        "Encoding" => document.add_object(dictionary! { "Type" => "Encoding", "Differences" => differences }),
        "FirstChar" => 0, "LastChar" => 255, "Widths" => document.add_object(widths),
    })
}
