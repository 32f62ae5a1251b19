//! Tokens for how something is written: `1.200` is not `1/200`, `VI` is not `vi`, `3/1975` is not
//! `3/1975/QĐ`, and `gouver-` at a line's end is only the start of a word.

use crate::domain::vietnamese::{self, Word};

pub const GREATEST_ROMAN: u8 = 39;
const UNITS: [&str; 10] = ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"];
const HYPHENS: [char; 4] = ['-', '‐', '¬', '\u{ad}'];

pub fn number(digits: &str) -> String {
    ["#", digits].concat()
}

pub fn month(month: u8, year: u16) -> String {
    format!("#{month}/{year}")
}

pub fn broken(folded: &str) -> String {
    ["-", folded].concat()
}

pub fn roman(value: u8) -> String {
    "X".repeat(usize::from(value / 10)) + UNITS.get(usize::from(value % 10)).unwrap_or(&"")
}

/// Of capitals.
pub fn roman_value(text: &str) -> Option<u8> {
    let units = text.trim_start_matches('X');
    let value = (text.len() - units.len()) * 10 + UNITS.iter().position(|it| *it == units)?;
    u8::try_from(value).ok().filter(|it| (1..=GREATEST_ROMAN).contains(it))
}

/// Whether what looks like a numeral is the first syllable of a word, as in `xi măng`. Both are folded.
pub fn starts_a_word(syllable: &str, next: &str) -> bool {
    match syllable {
        "vi" => {
            ["pham", "khuan", "trung", "sinh", "tinh", "mo", "bang", "phim", "rut"].contains(&next)
        }
        "xi" => ["mang", "lanh", "ga"].contains(&next),
        "x" => next == "quang",
        _ => false,
    }
}

/// The digits and the length of a number with marks between its thousands, if the text starts with
/// one. A single comma is a decimal point, unless two zeros end the number.
pub fn grouped_number(text: &str) -> Option<(String, usize)> {
    let length = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count();
    let (first, mut rest) =
        text.split_at_checked(length(text)).filter(|it| (1..=3).contains(&it.0.len()))?;
    let mark =
        rest.chars().next().filter(|it| ['.', ',', ' ', '\u{a0}', '\u{202f}'].contains(it))?;
    let mut digits = first.to_owned();
    while let Some((group, after)) =
        rest.strip_prefix(mark).filter(|it| length(it) == 3).and_then(|it| it.split_at_checked(3))
    {
        digits.push_str(group);
        rest = after;
    }
    let is_sure = mark == '.' || digits.len() > first.len() + 3 || digits.ends_with("00");
    (digits.len() > first.len() && is_sure && !first.starts_with('0'))
        .then(|| (digits, text.len() - rest.len()))
}

/// The mark of a word in its text, if it has one.
pub fn of(text: &str, before: Option<&Word>, word: &Word) -> Option<String> {
    let (own, from) = (text.get(word.span.clone())?, text.get(word.span.start..)?);
    let (gap, after) = (
        before.and_then(|it| text.get(it.span.end..word.span.start)).unwrap_or_default(),
        text.get(word.span.end..)?,
    );
    let follows_digits = before.is_some_and(|it| it.folded.ends_with(|c: char| c.is_ascii_digit()));
    if own.starts_with(|c: char| c.is_ascii_digit()) {
        if !follows_digits || ![".", ",", "/", "-"].contains(&gap) {
            return grouped_number(from).map(|(digits, _)| number(&digits));
        }
        let named = before?.folded.parse().ok().filter(|it| (1..=12).contains(it));
        return named
            .zip(own.parse().ok())
            .filter(|_| own.len() == 4 && !after.starts_with('/'))
            .map(|(named, year)| month(named, year));
    }
    if gap.len() > 1
        && gap.strip_prefix(HYPHENS).is_some_and(|rest| !rest.is_empty() && rest.trim().is_empty())
    {
        let whole = [text.get(before?.span.clone())?, own].concat();
        return vietnamese::words(&whole).next().map(|it| broken(&it.folded));
    }
    let value = (own.len() <= 2).then(|| roman_value(own)).flatten()?;
    let next = vietnamese::words(after).next().map(|it| it.folded).unwrap_or_default();
    (!starts_a_word(&word.folded, &next) && !after.starts_with("/v"))
        .then(|| number(&value.to_string()))
}
