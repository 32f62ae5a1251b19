//! Vietnamese text: one stored form, and words without their accents.

pub mod legacy;
pub mod numbers;
mod syllable;
pub mod telex;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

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
    spell(text).0
}

/// The plain letters of a text, and the set of its accents.
fn spell(text: &str) -> (String, u64) {
    /// Decomposing each letter anew would take most of the time of indexing.
    static LATIN: LazyLock<Vec<(String, u64)>> =
        LazyLock::new(|| ('\0'..'\u{1f00}').map(decompose).collect());
    if text.is_ascii() {
        return (text.to_ascii_lowercase(), 0);
    }
    let (mut letters, mut accents) = (String::with_capacity(text.len()), 0);
    for c in text.chars() {
        let known = LATIN.get(c as usize).map_or_else(|| Cow::Owned(decompose(c)), Cow::Borrowed);
        letters.push_str(&known.0);
        accents |= known.1;
    }
    (letters, accents)
}

fn decompose(c: char) -> (String, u64) {
    const STROKE: u64 = 1 << 63;
    let (mut letters, mut accents) = (String::new(), 0);
    for part in [c].into_iter().nfkd().flat_map(char::to_lowercase) {
        match part {
            'đ' | 'ð' => {
                letters.push('d');
                accents |= STROKE;
            }
            'œ' => letters.push_str("oe"),
            'æ' => letters.push_str("ae"),
            _ if is_combining_mark(part) => accents |= 1 << ((part as u32 - 0x300) % 63),
            _ => letters.push(part),
        }
    }
    (letters, accents)
}

#[derive(Clone, Debug)]
pub struct Word {
    /// Where the word stands in the original text, in bytes.
    pub span: Range<usize>,
    /// Without accents or leading zeros, and with one spelling for a final `i` or `y`.
    pub folded: String,
    /// Which accents it has, wherever they stand: the same for `hoà` and `hòa`, and 0 for none.
    pub accents: u64,
}

fn one_spelling(folded: String) -> String {
    match folded.strip_suffix('y') {
        Some(onset @ ("h" | "k" | "l" | "m" | "s" | "t" | "v" | "qu")) => format!("{onset}i"),
        _ if folded.starts_with('0') && folded.bytes().all(|byte| byte.is_ascii_digit()) => {
            format!("{:0>1}", folded.trim_start_matches('0'))
        }
        _ => folded,
    }
}

/// The syllables and numbers of a text. Each Hán or Nôm character is a word of its own.
pub fn words(text: &str) -> impl Iterator<Item = Word> {
    let ideograph = |c: char| matches!(c, '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}');
    // The ranges spare the common letters a search in Unicode's tables.
    let is_letter = |c: char| {
        matches!(c, '\u{1e00}'..='\u{1eff}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{24f}')
            || c.is_alphanumeric()
    };
    let mut chars = text.char_indices().peekable();
    std::iter::from_fn(move || {
        let (start, first) = chars.find(|(_, c)| is_letter(*c))?;
        let continues = |c: char| {
            !ideograph(first)
                && !ideograph(c)
                && (is_letter(c) || (!c.is_ascii() && is_combining_mark(c)))
        };
        while chars.next_if(|(_, c)| continues(*c)).is_some() {}
        let span = start..chars.peek().map_or(text.len(), |(next, _)| *next);
        let (letters, accents) = spell(text.get(span.clone())?);
        Some(Word { folded: one_spelling(letters), accents, span })
    })
}

pub fn folded_words(text: &str) -> Vec<String> {
    words(text).map(|word| word.folded).collect()
}

/// Whether two names are spelt alike but for their accents, as `Tân Thành` and `Tân Thạnh` are. A
/// word without any accent may only have been typed in haste.
pub(crate) fn differ_in_accents(one: &str, other: &str) -> bool {
    let mut pairs = words(one).zip(words(other));
    pairs.any(|(one, other)| one.accents != other.accents && one.accents != 0 && other.accents != 0)
        && folded_words(one) == folded_words(other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_word_folds_alike() {
        let decomposed: String = "Được đi, hòa".nfd().collect();
        for text in ["duoc di hoa", "ĐƯỢC ĐI HOÀ", "Ðược đi: hòa!", &decomposed] {
            assert_eq!(folded_words(text), ["duoc", "di", "hoa"], "{text}");
        }
    }

    #[test]
    fn spans_cover_whole_letters() {
        let text: String = "«Quyết» 15/QĐ 漢字".nfd().collect();
        let found: Vec<String> =
            words(&text).map(|word| tidy(text.get(word.span).unwrap())).collect();
        assert_eq!(found, ["Quyết", "15", "QĐ", "漢", "字"]);
    }

    /// Random texts, from a fixed seed.
    #[test]
    fn any_text_gives_the_same_words_in_either_normal_form_and_either_case() {
        let letters: Vec<char> = "aăâeêioôơuưyđAĂÂĐ bcgnqt  07/-.'«漢𡨸çœëЖ😀".chars().collect();
        let tones = ["", "", "", "\u{300}", "\u{301}", "\u{303}", "\u{309}", "\u{323}"];
        let seen = |text: &str| words(text).map(|it| (it.folded, it.accents)).collect::<Vec<_>>();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let text: String = (0..random.usize(..40))
                .map(|_| {
                    format!("{}{}", random.choice(&letters).unwrap(), random.choice(tones).unwrap())
                })
                .collect();
            for other in
                [text.nfc().collect(), text.nfd().collect(), text.to_uppercase(), tidy(&text)]
            {
                assert_eq!(seen(&text), seen(&other), "{text:?}");
            }
            assert_eq!(folded_words(&text), folded_words(&fold(&text)), "{text:?}");
            for word in words(&text) {
                assert_eq!(seen(text.get(word.span).unwrap()), [(word.folded, word.accents)]);
            }
        }
    }
}
