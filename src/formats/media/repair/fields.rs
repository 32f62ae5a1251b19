//! Draws filled fields and typed notes that have no appearance of their own, or whose document asks
//! the viewer to make new ones (ISO 32000-1, 12.7.3.3).

use std::collections::BTreeSet;

use lopdf::{Dictionary, Document, Object, ObjectId, Stream, dictionary};
use unicode_normalization::UnicodeNormalization;

use super::drawn_font::{self, Letter, width_of};
use crate::domain::vietnamese::legacy::{self, OldFont};
use crate::formats::fonts::{Font, Style};

const MULTILINE: i64 = 1 << 12;
const PASSWORD: i64 = 1 << 13;
const COMB: i64 = 1 << 24;
const PADDING: f32 = 2.0;
const LEADING: f32 = 1.15;

struct Field {
    text: String,
    /// As the text reads.
    size: [f32; 2],
    turns: i64,
    /// 0 is whatever fits.
    font_size: f32,
    colour: String,
    /// Operators that paint its background and its border.
    ground: String,
    /// 0 for the left, 0.5 for the middle and 1 for the right.
    alignment: f32,
    is_multiline: bool,
    cells: Option<f32>,
}

/// The old font that a field's `/DA` names, if it does.
fn old_font(document: &Document, resources: Option<&Object>, name: &Object) -> Option<OldFont> {
    let fonts = resources?.as_dict().ok()?.get_deref(b"Font", document).ok()?.as_dict().ok()?;
    let font = fonts.get_deref(name.as_name().ok()?, document).ok()?.as_dict().ok()?;
    OldFont::named(&String::from_utf8_lossy(
        font.get_deref(b"BaseFont", document).ok()?.as_name().ok()?,
    ))
}

fn ground(document: &Document, look: Option<&Dictionary>, [across, down]: [f32; 2]) -> String {
    let paint = |key: &[u8], operators: [&str; 3], shape: String| {
        let parts: Vec<f32> = look?
            .get_deref(key, document)
            .ok()?
            .as_array()
            .ok()?
            .iter()
            .filter_map(|it| it.as_float().ok())
            .collect();
        let (_, operator) = [1, 3, 4].into_iter().zip(operators).find(|it| it.0 == parts.len())?;
        Some(parts.iter().map(|it| format!("{it} ")).collect::<String>() + operator + &shape)
    };
    let back = paint(b"BG", ["g", "rg", "k"], format!(" 0 0 {across} {down} re f\n"));
    let border =
        paint(b"BC", ["G", "RG", "K"], format!(" 0.5 0.5 {} {} re S\n", across - 1.0, down - 1.0));
    back.into_iter().chain(border).collect()
}

fn text_of(value: &Object) -> Option<String> {
    let text = match value {
        Object::Stream(it) => {
            return text_of(&Object::string_literal(it.get_plain_content().ok()?));
        }
        Object::Array(all) => all.iter().filter_map(text_of).collect::<Vec<_>>().join("\n"),
        Object::String(bytes, _) if bytes.is_ascii() => String::from_utf8_lossy(bytes).into_owned(),
        other => lopdf::decode_text_string(other).ok()?,
    };
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\t', " ");
    Some(
        text.chars()
            .filter(|it| *it == '\n' || !it.is_control() && *it != '\u{feff}')
            .nfc()
            .collect(),
    )
}

fn read(document: &Document, annotation: &Dictionary, form: Option<&Dictionary>) -> Option<Field> {
    let parent = |it: &&'_ Dictionary| {
        it.get(b"Parent")
            .and_then(Object::as_reference)
            .and_then(|id| document.get_dictionary(id))
            .ok()
    };
    let lineage: Vec<&Dictionary> =
        std::iter::successors(Some(annotation), parent).take(32).chain(form).collect();
    let get = |key: &[u8]| lineage.iter().find_map(|it| it.get_deref(key, document).ok());
    let (name, number) =
        (|key: &[u8]| get(key)?.as_name().ok(), |key: &[u8]| get(key)?.as_i64().ok());
    let is_stale = get(b"NeedAppearances").is_some_and(|it| it.as_bool().unwrap_or(false));
    let looks = annotation.get_deref(b"AP", document).and_then(Object::as_dict);
    let (has_look, flags) = (looks.is_ok_and(|it| it.has(b"N")), number(b"Ff").unwrap_or(0));
    let (is_note, is_button) = (name(b"Subtype")? == b"FreeText", name(b"FT") == Some(b"Btn"));
    let text = match (name(b"Subtype")?, name(b"FT")) {
        (b"FreeText", _) if !has_look => text_of(get(b"Contents")?)?,
        (b"Widget", Some(b"Btn")) if !has_look && name(b"AS").or(name(b"V"))? != b"Off" => {
            "X".into()
        }
        (b"Widget", Some(b"Tx" | b"Ch")) if !has_look || is_stale => {
            // A choice may show other words than it stores.
            let (value, options) = (get(b"V")?, get(b"Opt").and_then(|it| it.as_array().ok()));
            let pairs = options.into_iter().flatten().filter_map(|it| it.as_array().ok());
            let shown = pairs.into_iter().find(|it| it.first().and_then(text_of) == text_of(value));
            text_of(shown.and_then(|it| it.last()).unwrap_or(value))?
        }
        _ => return None,
    };
    let corners: Vec<f32> =
        get(b"Rect")?.as_array().ok()?.iter().filter_map(|it| it.as_float().ok()).collect();
    let [x0, y0, x1, y1] = corners.try_into().ok()?;
    let look = get(b"MK").and_then(|it| it.as_dict().ok());
    let turn = look.and_then(|it| it.get(b"R").ok()?.as_i64().ok());
    let (turns, mut size) =
        ((turn.unwrap_or(0) / 90).rem_euclid(4), [(x1 - x0).abs(), (y1 - y0).abs()]);
    size.rotate_left(turns as usize % 2);
    let style = get(b"DA").and_then(|it| lopdf::content::Content::decode(it.as_str().ok()?).ok());
    let operands = |operator: &str| {
        let found =
            style.iter().flat_map(|it| &it.operations).rfind(|it| it.operator == operator)?;
        Some(found.operands.iter().filter_map(|it| it.as_float().ok()).collect::<Vec<_>>())
    };
    let colour = ["rg", "g", "k"].iter().find_map(|it| {
        Some(operands(it)?.iter().map(|part| format!("{part} ")).collect::<String>() + it)
    });
    let font = style.iter().flat_map(|it| &it.operations).rfind(|it| it.operator == "Tf");
    let old = font.and_then(|it| old_font(document, get(b"DR"), it.operands.first()?));
    // Its bytes are the font's own, whatever a PDF's text makes of them.
    let bytes = get(if is_note { b"Contents" } else { b"V" })
        .and_then(|it| it.as_str().ok())
        .filter(|it| !it.starts_with(&[0xfe, 0xff]));
    let text = match old.filter(|_| !is_button && !legacy::is_unicode(&text)) {
        Some(font) => {
            let typed = bytes.map_or(text, |it| {
                it.iter().map(|it| if *it == b'\r' { '\n' } else { char::from(*it) }).collect()
            });
            typed.chars().map(|it| font.draws(it)).collect::<String>().nfc().collect()
        }
        None => text,
    };
    Some(Field {
        ground: ground(document, look, size),
        text: if flags & PASSWORD != 0 { "*".repeat(text.chars().count()) } else { text },
        size,
        turns,
        font_size: operands("Tf")
            .and_then(|it| it.last().copied())
            .filter(|_| !is_button)
            .unwrap_or(0.0),
        colour: colour.unwrap_or_else(|| "0 g".into()),
        alignment: if is_button { 0.5 } else { number(b"Q").unwrap_or(0).clamp(0, 2) as f32 / 2.0 },
        is_multiline: is_note || flags & MULTILINE != 0,
        cells: number(b"MaxLen").filter(|it| *it > 0 && flags & COMB != 0).map(|it| it as f32),
    })
}

impl Field {
    fn lines(&self, width: &impl Fn(&str) -> f32, size: f32) -> Vec<String> {
        if !self.is_multiline {
            return vec![self.text.replace('\n', " ")];
        }
        let mut lines = Vec::new();
        for paragraph in self.text.lines() {
            let mut line = String::new();
            for word in paragraph.split_inclusive(' ') {
                if !line.is_empty()
                    && (width(&line) + width(word.trim_end())) * size > self.size[0] - 2.0 * PADDING
                {
                    lines.push(std::mem::take(&mut line));
                }
                line.push_str(word);
            }
            lines.push(line);
        }
        lines
    }

    /// The text is made smaller until all of it fits.
    fn appearance(&self, document: &mut Document, face: &Font) -> Option<ObjectId> {
        let used: BTreeSet<char> =
            self.text.chars().filter(|it| *it != '\n').chain([' ']).collect();
        let letter = |(it, code): (&char, usize)| {
            Some(Letter {
                code: code.try_into().ok()?,
                text: it.to_string(),
                base: 'o',
                width: None,
            })
        };
        let letters: Vec<Letter> = used.iter().zip(32..).map(letter).collect::<Option<_>>()?;
        let font = drawn_font::build(document, face, &letters)?;
        let width =
            |text: &str| text.chars().filter_map(|it| width_of(face, it)).sum::<f32>() / 1000.0;
        let ([across, down], mut size) =
            (self.size, if self.font_size > 0.0 { self.font_size.min(200.0) } else { 12.0 });
        let fits = |size: f32| {
            let lines = self.lines(&width, size);
            lines.len() as f32 * size * if self.is_multiline { LEADING } else { 0.9 } <= down
                && lines.iter().all(|it| width(it.trim_end()) * size <= across - PADDING)
        };
        while size > 2.0 && !fits(size) {
            size *= 0.95;
        }
        let mut content = format!("{}BT {} /F {size} Tf\n", self.ground, self.colour);
        let mut show = |text: &str, x: f32, y: f32| {
            let codes: String =
                text.chars().map(|it| format!("{:02X}", 32 + used.range(..it).count())).collect();
            content += &format!("1 0 0 1 {x:.2} {y:.2} Tm <{codes}> Tj\n");
        };
        for (line, number) in self.lines(&width, size).iter().zip(0_u32..) {
            let y = if self.is_multiline {
                down - size * (0.95 + LEADING * number as f32)
            } else {
                down / 2.0 - size * 0.33
            };
            let Some(cells) = self.cells else {
                let free = across - 2.0 * PADDING - width(line.trim_end()) * size;
                show(line, PADDING + free * self.alignment, y);
                continue;
            };
            for (cell, letter) in line.chars().map(String::from).enumerate() {
                show(
                    &letter,
                    across / cells * (cell as f32 + 0.5) - width(&letter) * size / 2.0,
                    y,
                );
            }
        }
        let (sin, cos) = (self.turns as f32 * std::f32::consts::FRAC_PI_2).sin_cos();
        let form = dictionary! {
            "Type" => "XObject", "Subtype" => "Form", "BBox" => [0.0, 0.0, across, down].map(Object::from).to_vec(),
            "Matrix" => [cos, sin, -sin, cos, 0.0, 0.0].map(|it| Object::from(it.round())).to_vec(),
            "Resources" => dictionary! { "Font" => dictionary! { "F" => document.add_object(font) } },
        };
        Some(document.add_object(Stream::new(form, (content + "ET").into_bytes())))
    }
}

pub fn draw_values(document: &mut Document) -> Option<()> {
    let face = Font::parse(Style::Regular.sans()).ok()?;
    let form = document
        .catalog()
        .ok()?
        .get_deref(b"AcroForm", document)
        .and_then(Object::as_dict)
        .ok()
        .cloned();
    for page in document.page_iter().collect::<Vec<_>>() {
        let listed = document
            .get_dictionary(page)
            .and_then(|it| it.get_deref(b"Annots", document)?.as_array());
        let Ok(mut listed) = listed.cloned() else { continue };
        for entry in &mut listed {
            let Ok(mut annotation) =
                document.dereference(entry).and_then(|it| it.1.as_dict()).cloned()
            else {
                continue;
            };
            let Some(field) = read(document, &annotation, form.as_ref()) else {
                continue;
            };
            // Without an appearance, the page counts as one that cannot be drawn whole.
            match field.appearance(document, &face) {
                Some(drawn) => annotation.set("AP", dictionary! { "N" => drawn }),
                None => drop(annotation.remove(b"AP")),
            }
            *entry = document.add_object(annotation).into();
        }
        document.get_dictionary_mut(page).ok()?.set("Annots", listed);
    }
    document.catalog_mut().ok()?.remove(b"AcroForm").map(drop)
}
