//! Whether a run of letters is spelt like a Vietnamese syllable.

use std::collections::{BTreeSet, HashSet};
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

const ONSETS: &str = "b c ch d đ g gh gi h k kh l m n ng ngh nh p ph qu r s t th tr v x";
/// Vowels that a final consonant may follow, and those that end a syllable.
const OPEN_TO_CODA: &str = "a ă â e ê i o oo ô ơ u ư y iê yê oa oă oe uâ uê uô uy uyê ươ";
const FINAL: &str = "a e ê i o ô ơ u ư y ai ao au ay âu ây eo êu ia iu iêu yêu oa oe oi ôi ơi oai oay oeo \
    ua uê ui uy uơ uây uôi uya uyu ưa ưi ưu ươi ươu";
const CODAS: &str = "c ch m n ng nh p t";
/// A syllable that ends in a stop has the rising or the heavy tone.
const STOPS: [&str; 4] = ["c", "ch", "p", "t"];
const RISING_OR_HEAVY: [char; 2] = ['\u{301}', '\u{323}'];
const OTHER_TONES: [char; 3] = ['\u{300}', '\u{303}', '\u{309}'];

pub fn is_syllable(word: &str) -> bool {
    let is_tone = |mark: &char| RISING_OR_HEAVY.contains(mark) || OTHER_TONES.contains(mark);
    let (tones, letters): (Vec<char>, Vec<char>) = word.to_lowercase().nfd().partition(is_tone);
    let letters: String = letters.into_iter().nfc().collect();
    let may_stop = tones.iter().any(|tone| RISING_OR_HEAVY.contains(tone));
    let is_among = |list: &str, part: &str| list.split(' ').any(|it| it == part);
    let is_rhyme = |rhyme: &str| {
        let mut codas = CODAS.split(' ').filter(|coda| may_stop || !STOPS.contains(coda));
        is_among(FINAL, rhyme)
            || codas.any(|coda| {
                rhyme.strip_suffix(coda).is_some_and(|vowel| is_among(OPEN_TO_CODA, vowel))
            })
    };
    tones.len() <= 1
        && ONSETS
            .split(' ')
            .chain([""])
            .filter_map(|onset| letters.strip_prefix(onset))
            .any(is_rhyme)
}

/// Whether a folded word is some syllable without its accents.
pub fn is_plain_syllable(word: &str) -> bool {
    static ALL: LazyLock<HashSet<String>> = LazyLock::new(|| {
        let closed = OPEN_TO_CODA
            .split(' ')
            .flat_map(|vowel| CODAS.split(' ').map(move |coda| format!("{vowel}{coda}")));
        let rhymes: BTreeSet<String> =
            closed.chain(FINAL.split(' ').map(String::from)).map(|it| super::fold(&it)).collect();
        let onsets = ONSETS.split(' ').chain([""]).map(super::fold);
        onsets.flat_map(|onset| rhymes.iter().map(move |rhyme| format!("{onset}{rhyme}"))).collect()
    });
    ALL.contains(word)
}

#[cfg(test)]
mod tests {
    use super::is_syllable;

    #[test]
    fn syllables_are_told_from_other_words() {
        for word in ["Quyết", "NGHIỆP", "giếng", "gì", "quốc", "hoà", "hòa", "khuỷu", "ưu", "thuở"]
        {
            assert!(is_syllable(word), "{word}");
        }
        for word in ["été", "dès", "quyêt", "hòá", "ă", "QuyÕt", "tr", ""] {
            assert!(!is_syllable(word), "{word}");
        }
    }
}
