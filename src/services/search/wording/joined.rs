//! Names written as one word (`Haiphong`), the spellings of `Đắk`, and words broken at a line's end.

use super::{Alternative, Form, Input, Reason};
use crate::domain::vietnamese::is_plain_syllable;
use crate::services::search::marks;

const MOST_SYLLABLES: usize = 4;
const LONGEST_WORD: usize = 30;

fn is_letters(word: &str) -> bool {
    word.len() <= LONGEST_WORD && word.bytes().all(|it| it.is_ascii_lowercase())
}

/// The words as one, with each final `i` also as `y` and each inner `c` also as `k`: `Mytho`, `Laokay`.
pub fn forms(words: &[String]) -> Vec<Form> {
    if !(2..=MOST_SYLLABLES).contains(&words.len()) || !words.iter().all(|it| is_letters(it)) {
        return Vec::new();
    }
    let mut all = vec![String::new()];
    for (at, word) in words.iter().enumerate() {
        let mut ways = vec![word.clone()];
        ways.extend(word.strip_suffix('i').map(|it| format!("{it}y")));
        if at > 0 && !word.starts_with("ch") {
            let with_k: Vec<String> =
                ways.iter().filter_map(|it| Some(format!("k{}", it.strip_prefix('c')?))).collect();
            ways.extend(with_k);
        }
        all = all
            .iter()
            .flat_map(|start| ways.iter().map(move |it| format!("{start}{it}")))
            .collect();
    }
    // `Thu An` is not `Thuận`.
    all.into_iter().filter(|it| !is_plain_syllable(it)).map(Form::of).collect()
}

/// Each way to part letters into at most so many syllables.
fn partings(letters: &str, most: usize) -> Vec<String> {
    let mut all = Vec::from_iter(is_plain_syllable(letters).then(|| letters.to_owned()));
    for (first, rest) in (1..letters.len().min(8)).filter_map(|at| letters.split_at_checked(at)) {
        if most > 1 && is_plain_syllable(first) {
            all.extend(partings(rest, most - 1).iter().map(|it| format!("{first} {it}")));
        }
    }
    all
}

/// `Đắk` and `Đắc` before the rest of a name, and a final `k` as `c` after them.
fn highland(input: &Input, at: usize) -> Vec<Form> {
    let first = input.written.get(at).map(|it| it.text.to_lowercase()).unwrap_or_default();
    let starts_name = ["đắk", "đắc", "đăk", "đăc", "đak", "dak", "dac"].contains(&first.as_str());
    let Some(next) = input.word(at + 1).filter(|it| starts_name && is_letters(it)) else {
        return Vec::new();
    };
    let ends = next
        .strip_suffix(['c', 'k'])
        .map_or(vec![next.to_owned()], |it| vec![format!("{it}c"), format!("{it}k")]);
    let spellings = ends.iter().flat_map(|end| {
        [
            Form::of(format!("dak {end}")),
            Form::of(format!("dak{end}")),
            Form::of(format!("dac{end}")),
        ]
        .into_iter()
        .chain([Form::of(format!("đắc {end}"))])
    });
    spellings.collect()
}

pub fn alternatives(input: &Input) -> Vec<Alternative> {
    let mut all = Vec::new();
    for (at, word) in input.words().filter(|(_, word)| is_letters(word)) {
        for span in (2..=MOST_SYLLABLES).map(|length| at..at + length) {
            let joined = forms(input.typed.words.get(span.clone()).unwrap_or_default());
            all.extend(joined.into_iter().map(|form| Alternative::by_rule(span.clone(), form)));
        }
        all.extend(
            highland(input, at).into_iter().map(|form| Alternative::by_rule(at..at + 2, form)),
        );

        let letters = input.letters(at);
        if !is_plain_syllable(word) && word.len() > 4 {
            let parted = partings(&letters, MOST_SYLLABLES).into_iter().map(Form::of);
            let parted =
                parted.filter(|form| form.words.iter().filter(|it| it.len() == 1).count() < 2);
            all.extend(parted.map(|form| Alternative {
                span: at..at + 1,
                form,
                reason: Reason::Parted,
            }));
        }
        let mark = marks::broken(word);
        if (input.may_exist)(&mark) {
            let halves = (1..letters.len()).filter_map(|cut| letters.split_at_checked(cut));
            let broken = halves
                .map(|(first, second)| Form::of(format!("{first}-{second}")).marked(mark.clone()));
            all.extend(broken.map(|form| Alternative::by_rule(at..at + 1, form)));
        }
    }
    all
}
