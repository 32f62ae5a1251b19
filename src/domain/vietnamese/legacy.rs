//! Text in the TCVN3 and VNI fonts of the 1990s, which drew Vietnamese letters in the places of
//! Western ones. A PDF of that time gives `Quü b¶o l·nh` for `Quỹ bảo lãnh`.
//!
//! Nothing marks such text, so each reading is tried, and one is taken only if it turns most of the
//! page's odd words into Vietnamese syllables and they were not syllables already.

use std::borrow::Cow;
use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use super::syllable::is_syllable;

/// The letters of TCVN 5712:1993 (VN3) from 0xA1 to 0xFE; `_` is a place that it leaves free.
const TCVN3: &str = "ĂÂÊÔƠƯĐăâêôơưđ______àảãáạ_ằẳẵắ_______ặầẩẫấậè_ẻẽéẹềểễếệìỉ___ĩíịò_ỏõóọồổỗốộờởỡớợù_ủũúụừửữứựỳỷỹýỵ";
/// What PDF producers give for 0xAD, 0xB5 and 0xB7.
const LOOK_ALIKES: [(char, char); 3] =
    [('\u{2212}', '\u{ad}'), ('\u{3bc}', '\u{b5}'), ('\u{2219}', '\u{b7}')];
/// Fewer different words than this are too little to judge by.
const FEWEST_WORDS: usize = 3;

fn from_tcvn3(line: &str) -> String {
    let letter = |c: char| {
        let byte = LOOK_ALIKES.iter().find(|(alike, _)| *alike == c).map_or(c, |(_, real)| *real);
        let place = (byte as usize).checked_sub(0xa1);
        place
            .and_then(|place| TCVN3.chars().nth(place))
            .filter(|letter| *letter != '_')
            .unwrap_or(c)
    };
    line.chars().map(letter).collect()
}

/// VNI writes most accents as a character of their own after the vowel.
fn vni_accent(c: char) -> Option<&'static str> {
    Some(match c {
        'ù' => "\u{301}",
        'ø' => "\u{300}",
        'û' => "\u{309}",
        'õ' => "\u{303}",
        'ï' => "\u{323}",
        'â' => "\u{302}",
        'á' => "\u{302}\u{301}",
        'à' => "\u{302}\u{300}",
        'å' => "\u{302}\u{309}",
        'ã' => "\u{302}\u{303}",
        'ä' => "\u{302}\u{323}",
        'ê' => "\u{306}",
        'é' => "\u{306}\u{301}",
        'è' => "\u{306}\u{300}",
        'ú' => "\u{306}\u{309}",
        'ü' => "\u{306}\u{303}",
        'ë' => "\u{306}\u{323}",
        _ => return None,
    })
}

const VNI_LETTERS: [(char, char); 7] =
    [('ô', 'ơ'), ('ö', 'ư'), ('ñ', 'đ'), ('æ', 'ỉ'), ('ó', 'ĩ'), ('ò', 'ị'), ('î', 'ỵ')];

fn from_vni(line: &str) -> String {
    let mut text = String::new();
    for c in line.chars() {
        let small = c.to_lowercase().next().unwrap_or(c);
        let follows_vowel = text.ends_with(|last| "aeouyơưAEOUYƠƯ".contains(last));
        match (
            vni_accent(small).filter(|_| follows_vowel),
            VNI_LETTERS.iter().find(|(old, _)| *old == small),
        ) {
            (Some(accent), _) => text.push_str(accent),
            (None, Some((_, letter))) if c == small => text.push(*letter),
            (None, Some((_, letter))) => text.extend(letter.to_uppercase()),
            (None, None) => text.push(c),
        }
    }
    text.nfc().collect()
}

/// The encoding of an old font, which its name tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OldFont {
    /// TCVN3 had no room for accented capitals, so each font has a twin that draws only capitals.
    Tcvn3 {
        is_capitals: bool,
    },
    Vni,
}

/// Without quotes, and without the tag of a PDF's subset.
fn bare(name: &str) -> &str {
    name.rsplit('+').next().unwrap_or(name).trim_matches(['\'', '"', ' '])
}

impl OldFont {
    /// `.VnTime`, `.VnArialH,Bold`, `VNI-Times`. PDF producers may drop the dot and the hyphen.
    pub fn named(name: &str) -> Option<Self> {
        let name = bare(name);
        let starts =
            |start: &str| name.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start));
        let continues = |start| {
            name.strip_prefix(start).is_some_and(|it: &str| it.starts_with(char::is_uppercase))
        };
        if starts("VNI-") || starts("VNI ") || continues("VNI") {
            return Some(Self::Vni);
        }
        let family = name.split([',', '-', ';']).next()?;
        let styles = ["Italic", "Oblique", "Bold", "Normal", "Regular"];
        let family = styles
            .iter()
            .fold(family, |it, style| it.trim_end().trim_end_matches(style))
            .trim_end();
        let is_capitals =
            family.ends_with('H') || (family.ends_with('h') && !family.ends_with("th"));
        (starts(".Vn") || continues("Vn")).then_some(Self::Tcvn3 { is_capitals })
    }

    /// Whether a font is of another old Vietnamese encoding (Vietware, VPS, BK HCM, VISCII).
    pub fn is_unknown(name: &str) -> bool {
        let name = bare(name);
        let families = [
            "VNtime",
            "VNTime",
            "VNArial",
            "VNarial",
            "VNswitzerland",
            "SVNtimes",
            "VPS",
            "BK HCM",
            "VI Times",
            "VISCII",
        ];
        Self::named(name).is_none() && families.iter().any(|it| name.starts_with(it))
    }

    /// What the font draws for a character of Windows-1252. A VNI accent gives combining marks.
    pub fn draws(self, c: char) -> String {
        let small = c.to_lowercase().next().unwrap_or(c);
        match self {
            Self::Tcvn3 { is_capitals: true } => from_tcvn3(&c.to_string()).to_uppercase(),
            Self::Tcvn3 { .. } => from_tcvn3(&c.to_string()),
            Self::Vni => vni_accent(small).map_or_else(|| from_vni(&c.to_string()), str::to_owned),
        }
    }

    /// Whether this is one of the fonts without serifs.
    pub fn is_sans(name: &str) -> bool {
        let name = name.to_lowercase();
        ["arial", "helve", "avant", "avo", "swiss", "univers", "sans", "tahoma", "verdana"]
            .iter()
            .any(|it| name.contains(it))
    }
}

/// Letters that only Unicode has: such a line is right as it is, like a signature's on an old page.
pub(crate) fn is_unicode(line: &str) -> bool {
    line.chars().any(|c| matches!(c, 'ă' | 'Ă' | 'đ' | 'Đ' | 'ơ' | 'Ơ' | 'ư' | 'Ư' | 'ĩ' | 'ũ' | '\u{300}'..='\u{36f}' | '\u{1ea0}'..='\u{1ef9}'))
}

type Reading = fn(&str) -> String;

/// The different words that are not plain ASCII.
fn odd_words<'a>(lines: impl Iterator<Item = &'a str>) -> BTreeSet<&'a str> {
    let is_edge = |c: char| {
        c.is_ascii() && !c.is_ascii_alphabetic() || ('\u{2010}'..='\u{2027}').contains(&c)
    };
    lines.flat_map(|line| line.split(is_edge)).filter(|word| !word.is_ascii()).collect()
}

/// How many different accented syllables a text has, by which to choose among its decodings.
pub fn syllables(text: &str) -> usize {
    odd_words(text.lines()).into_iter().filter(|word| is_syllable(word)).count()
}

/// The old encoding that the lines are plainly in, if any.
fn reading<'a>(lines: impl Iterator<Item = &'a str>) -> Option<Reading> {
    let odd = odd_words(lines.filter(|line| !is_unicode(line)));
    let as_it_is = odd.iter().filter(|word| is_syllable(word)).count();
    let readings: [Reading; 2] = [from_tcvn3, from_vni];
    let scored =
        readings.map(|read| (odd.iter().filter(|word| is_syllable(&read(word))).count(), read));
    let (good, read) = scored.into_iter().max_by_key(|(good, _)| *good)?;
    (good >= FEWEST_WORDS && good * 4 >= odd.len() * 3 && as_it_is * 4 < good * 3).then_some(read)
}

/// A page's text in Unicode, converted only if it is plainly in one of the old encodings.
pub fn to_unicode(page: &str) -> Cow<'_, str> {
    let Some(read) = reading(page.lines()) else { return Cow::Borrowed(page) };
    let lines =
        page.lines().map(|line| if is_unicode(line) { line.to_owned() } else { read(line) });
    Cow::Owned(lines.collect::<Vec<_>>().join("\n"))
}

/// The same for the cells of a sheet, of which some may have been typed anew in Unicode.
pub fn cells_to_unicode(rows: &mut [Vec<Box<str>>]) {
    let Some(read) = reading(rows.iter().flatten().map(AsRef::as_ref)) else { return };
    for cell in rows.iter_mut().flatten().filter(|cell| !cell.is_ascii() && !is_unicode(cell)) {
        let converted = read(cell);
        if syllables(&converted) >= syllables(cell) {
            *cell = converted.into();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MOTTO: &str = "Cộng hòa xã hội chủ nghĩa Việt Nam\nĐộc lập - Tự do, được hưởng năm 1995";

    #[test]
    fn both_old_encodings_are_read() {
        for old in [
            "Céng hßa x· héi chñ nghÜa ViÖt Nam\n§éc lËp - Tù do, ®\u{ad}îc h\u{2212}ëng n¨m 1995",
            "Coäng hoøa xaõ hoäi chuû nghóa Vieät Nam\nÑoäc laäp - Töï do, ñöôïc höôûng naêm 1995",
        ] {
            assert_eq!(to_unicode(old), MOTTO);
        }
        assert_eq!(to_unicode("QUYEÁT ÑÒNH CUÛA UÛY BAN"), "QUYẾT ĐỊNH CỦA ỦY BAN");
    }

    #[test]
    fn a_line_in_unicode_on_an_old_page_is_left_alone() {
        let page = "Người ký: Văn phòng Chính phủ\nQuü b¶o l·nh tÝn dông";
        assert_eq!(to_unicode(page), "Người ký: Văn phòng Chính phủ\nQuỹ bảo lãnh tín dụng");
    }

    #[test]
    fn a_font_is_known_by_its_name() {
        let tcvn3 = |is_capitals| Some(OldFont::Tcvn3 { is_capitals });
        for (name, font) in [
            ("'.VnTime'", tcvn3(false)),
            ("VnTime,Bold", tcvn3(false)),
            (".VnHelvetIns", tcvn3(false)),
            (".VnTimeH", tcvn3(true)),
            ("ABCDEF+.vnarialh", tcvn3(true)),
            (".VnArial NarrowH", tcvn3(true)),
            ("VnTimeHBoldItalic", tcvn3(true)),
            ("VNI-Times", Some(OldFont::Vni)),
            ("VNIHelve", Some(OldFont::Vni)),
            ("Verdana", None),
            ("vnr10", None),
            ("VNtimes new roman", None),
        ] {
            assert_eq!(OldFont::named(name), font, "{name}");
        }
    }

    #[test]
    fn correct_text_is_never_damaged() {
        for text in [
            MOTTO,
            "Công báo\nChính sách và thông tin\nHà Nam có bà Tô",
            "Arrêté du Gouverneur général: où est né le père? Déjà cité à Hué, dès l'été, côté thé et blé.",
            "né dé ré où là",
            "Größe der Bücher; el niño pequeño añadió; © 1995, 5 µm, 20 °C, ½ § 3",
            "敕封 漢字",
        ] {
            assert_eq!(to_unicode(text), text);
        }
    }
}
