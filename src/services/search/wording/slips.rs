//! One letter that OCR misread, in a search that is long enough to tell what was meant.

use super::{Alternative, Form, Input};
use crate::domain::vietnamese::is_plain_syllable;

const FEWEST_WORDS: usize = 3;
/// A longer search is ranked by most of its words, and can do without one.
const MOST_WORDS: usize = 12;
/// From here on, the misread word may be another real one.
const WORDS_FOR_REAL: usize = 5;
const LOOKALIKES: [(&str, &str); 20] = [
    ("n", "u"),
    ("h", "b"),
    ("c", "e"),
    ("l", "i"),
    ("l", "1"),
    ("i", "1"),
    ("o", "0"),
    ("m", "rn"),
    ("t", "l"),
    ("t", "f"),
    ("o", "e"),
    ("o", "c"),
    ("s", "5"),
    ("g", "q"),
    ("v", "y"),
    ("d", "cl"),
    ("b", "6"),
    ("g", "9"),
    ("h", "li"),
    ("a", "o"),
];

fn replaced<'a>(word: &'a str, from: &'a str, to: &'a str) -> impl Iterator<Item = String> + 'a {
    word.match_indices(from).filter_map(move |(at, _)| {
        Some([word.get(..at)?, to, word.get(at + from.len()..)?].concat())
    })
}

/// Every word with one letter changed, dropped or added.
fn one_off(word: &str) -> Vec<String> {
    let mut all = Vec::new();
    for (head, tail) in (0..=word.len()).filter_map(|at| word.split_at_checked(at)) {
        let rest = tail.get(1..).unwrap_or_default();
        all.push([head, rest].concat());
        for letter in ('a'..='z').chain('0'..='9') {
            let letter = &*letter.encode_utf8(&mut [0; 4]).to_owned();
            all.extend([[head, letter, rest].concat(), [head, letter, tail].concat()]);
        }
    }
    all
}

pub fn alternatives(input: &Input) -> Vec<Alternative> {
    let (count, mut all) = (input.typed.words.len(), Vec::new());
    if !(FEWEST_WORDS..=MOST_WORDS).contains(&count) {
        return all;
    }
    let is_word = |word: &str| {
        (2..=20).contains(&word.len()) && word.bytes().all(|it| it.is_ascii_lowercase())
    };
    for (at, word) in input.words().filter(|(_, word)| is_word(word)) {
        let letters = input.letters(at);
        let alike = LOOKALIKES.iter().flat_map(|(one, other)| {
            replaced(&letters, one, other).chain(replaced(&letters, other, one))
        });
        let (real, mut garbled): (Vec<String>, Vec<String>) =
            alike.partition(|it| is_plain_syllable(it));
        // One letter away from a foreign word there are too many others.
        if is_plain_syllable(word) {
            let others =
                one_off(&letters).into_iter().filter(|it| it.len() > 1 && (input.may_exist)(it));
            garbled.extend(others.filter(|it| !is_plain_syllable(it)));
        }
        let (before, after) = (input.before(at), input.word(at + 1));
        let mut add = |parts: [Option<&str>; 3]| {
            let text = parts.into_iter().flatten().collect::<Vec<_>>().join(" ");
            all.push(Alternative::in_context(at, Form::of(text)));
        };
        for slip in garbled.iter().filter(|it| (input.may_exist)(it)) {
            before.into_iter().for_each(|it| add([Some(it), Some(slip), None]));
            after.into_iter().for_each(|it| add([None, Some(slip), Some(it)]));
        }
        if count >= WORDS_FOR_REAL
            && before.and(after).is_some()
            && !input.is_within_name(&(at..at + 1))
        {
            real.iter().for_each(|slip| add([before, Some(slip), after]));
        }
    }
    all
}
