//! The letters that a PDF means by the names of glyphs.

use std::collections::HashMap;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use crate::formats::fonts::{Font, Style};

/// The Adobe Glyph List names a Vietnamese letter by its parts, as in `ocircumflexdotbelow`.
const ACCENTS: [(&str, char); 9] = [
    ("circumflex", '\u{302}'),
    ("breve", '\u{306}'),
    ("horn", '\u{31b}'),
    ("acute", '\u{301}'),
    ("grave", '\u{300}'),
    ("hookabove", '\u{309}'),
    ("hook", '\u{309}'),
    ("tilde", '\u{303}'),
    ("dotbelow", '\u{323}'),
];

fn composed(name: &str) -> Option<char> {
    let (base, mut rest) = name.split_at_checked(1)?;
    let mut parts = base.to_owned();
    while !rest.is_empty() {
        let (after, mark) =
            ACCENTS.iter().find_map(|(it, mark)| Some((rest.strip_prefix(it)?, mark)))?;
        parts.push(*mark);
        rest = after;
    }
    let mut letters = parts.nfc();
    letters.next().filter(|_| letters.next().is_none())
}

pub fn letter(name: &[u8]) -> Option<char> {
    static KNOWN: LazyLock<HashMap<String, char>> = LazyLock::new(|| {
        let mut all = HashMap::from(
            [("Dslash", 'Đ'), ("dslash", 'đ'), ("dmacron", 'đ')]
                .map(|(name, it)| (name.to_owned(), it)),
        );
        for (name, letter) in
            Font::parse(Style::Regular.serif()).iter().flat_map(Font::letters_by_name)
        {
            all.entry(name).or_insert(letter);
        }
        all
    });
    let name = std::str::from_utf8(name).ok()?.split('.').next()?;
    let digits = name.strip_prefix("uni").or(name.strip_prefix('u')).filter(|it| it.len() >= 4);
    let numbered = digits.and_then(|it| char::from_u32(u32::from_str_radix(it, 16).ok()?));
    numbered.or_else(|| composed(name)).or_else(|| KNOWN.get(name).copied())
}

/// Viewers' stand-ins for a font often lack such a letter, or do not find it by its name.
pub fn is_uncommon(name: &[u8]) -> bool {
    let is_vietnamese =
        |it| matches!(it, 'Ă' | 'ă' | 'Đ' | 'đ' | 'Ĩ' | 'ĩ' | 'Ũ' | 'ũ' | 'Ơ'..='ư' | 'Ạ'..='ỹ');
    (name.starts_with(b"uni") || name.len() > 4)
        && letter(name).is_some_and(|it| is_vietnamese(it) || name.starts_with(b"uni"))
}
