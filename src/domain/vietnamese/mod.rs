//! Vietnamese text: one stored form, and words without their accents.

pub mod legacy;
pub mod numbers;
mod syllable;
pub mod telex;

use std::ops::Range;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub(crate) use self::syllable::is_plain_syllable;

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
    let mut letters = String::with_capacity(text.len());
    spell(text, &mut letters);
    letters
}

/// Adds the plain letters of a text to `letters`, and gives the set of its accents.
fn spell(text: &str, letters: &mut String) -> u64 {
    /// The one ASCII letter and the accents of each Latin letter that has one. Decomposing each anew
    /// would take most of the time of indexing.
    static LATIN: LazyLock<Vec<Option<(char, u64)>>> = LazyLock::new(|| {
        let single = |(letters, accents): (String, u64)| {
            Some((letters.chars().next().filter(|_| letters.len() == 1)?, accents))
        };
        ('\0'..'\u{1f00}').map(decompose).map(single).collect()
    });
    let (latin, mut accents) = (LATIN.as_slice(), 0);
    for c in text.chars() {
        if let Some(Some((letter, own))) = latin.get(c as usize) {
            letters.push(*letter);
            accents |= own;
        } else {
            let (plain, own) = decompose(c);
            letters.push_str(&plain);
            accents |= own;
        }
    }
    accents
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

fn one_spelling(folded: &mut String) {
    if matches!(folded.strip_suffix('y'), Some("h" | "k" | "l" | "m" | "s" | "t" | "v" | "qu")) {
        folded.pop();
        folded.push('i');
    } else if folded.starts_with('0') && folded.bytes().all(|byte| byte.is_ascii_digit()) {
        *folded = format!("{:0>1}", folded.trim_start_matches('0'));
    }
}

/// The syllables and numbers of a text. Each Hán or Nôm character is a word of its own.
pub fn words(text: &str) -> impl Iterator<Item = Word> {
    words_among(text, |_| true)
}

/// Quicker than [`words`], since `folded` stays empty unless it is one that is `wanted`.
pub(crate) fn words_among(text: &str, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Word> {
    let ideograph = |c: char| matches!(c, '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}');
    // The ranges spare the common letters a search in Unicode's tables.
    let is_letter = |c: char| {
        matches!(c, '\u{1e00}'..='\u{1eff}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{24f}')
            || c.is_alphanumeric()
    };
    let (mut end, mut letters) = (0, String::new());
    std::iter::from_fn(move || {
        let mut chars = text.get(end..)?.char_indices();
        let (start, first) = chars.find(|(_, c)| is_letter(*c))?;
        let continues = |c: char| {
            c.is_ascii_alphanumeric()
                || (!c.is_ascii() && !ideograph(c) && (is_letter(c) || is_combining_mark(c)))
        };
        let after =
            if ideograph(first) { chars.next() } else { chars.find(|(_, c)| !continues(*c)) };
        let span = end + start..after.map_or(text.len(), |(next, _)| end + next);
        end = span.end;
        letters.clear();
        let accents = spell(text.get(span.clone())?, &mut letters);
        one_spelling(&mut letters);
        Some(Word {
            folded: if wanted(&letters) { letters.clone() } else { String::new() },
            accents,
            span,
        })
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
