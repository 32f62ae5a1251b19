//! Vietnamese text: one stored form, and words without their accents.

pub mod legacy;
mod syllable;

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Composed letters, single spaces and no invisible characters: the form of every one-line value.
pub fn tidy(text: &str) -> String {
    let visible = |c: &char| {
        c.is_whitespace() || !(c.is_control() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{ad}'))
    };
    let composed: String = text.chars().filter(visible).nfc().collect();
    composed.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Like [`tidy`], but keeps line breaks.
pub fn tidy_lines(text: &str) -> String {
    text.lines().map(tidy).collect::<Vec<_>>().join("\n").trim().to_owned()
}

/// Lower case without accents, with `đ` as `d`. The eth that old keyboards give for `Đ` folds too.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let letters = text.nfkd().filter(|c| !is_combining_mark(*c)).flat_map(char::to_lowercase);
    letters.map(|c| if matches!(c, 'đ' | 'ð') { 'd' } else { c }).collect()
}

#[derive(Debug)]
pub struct Word {
    /// Where the word stands in the original text, in bytes.
    pub span: Range<usize>,
    pub folded: String,
}

/// The syllables and numbers of a text. Each Hán or Nôm character is a word of its own.
pub fn words(text: &str) -> impl Iterator<Item = Word> {
    let ideograph = |c: char| matches!(c, '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}');
    let mut chars = text.char_indices().peekable();
    std::iter::from_fn(move || {
        let (start, first) = chars.find(|(_, c)| c.is_alphanumeric())?;
        let continues = |c: char| {
            !ideograph(first) && !ideograph(c) && (c.is_alphanumeric() || is_combining_mark(c))
        };
        while chars.next_if(|(_, c)| continues(*c)).is_some() {}
        let span = start..chars.peek().map_or(text.len(), |(next, _)| *next);
        Some(Word { folded: fold(text.get(span.clone())?), span })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folded(text: &str) -> Vec<String> {
        words(text).map(|word| word.folded).collect()
    }

    #[test]
    fn every_spelling_of_a_word_folds_alike() {
        let decomposed: String = "Được đi, hòa".nfd().collect();
        for text in ["duoc di hoa", "ĐƯỢC ĐI HOÀ", "Ðược đi: hòa!", &decomposed] {
            assert_eq!(folded(text), ["duoc", "di", "hoa"], "{text}");
        }
    }

    #[test]
    fn spans_cover_whole_letters() {
        let text: String = "«Quyết» 15/QĐ 漢字".nfd().collect();
        let found: Vec<String> =
            words(&text).map(|word| tidy(text.get(word.span).unwrap())).collect();
        assert_eq!(found, ["Quyết", "15", "QĐ", "漢", "字"]);
    }
}
