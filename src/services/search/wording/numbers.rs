//! `1.200` and `1200`; `khóa IV`, `khóa 4` and `lần thứ tư`.

use super::{Alternative, Form, Input};
use crate::domain::vietnamese::is_plain_syllable;
use crate::services::search::marks;
use crate::services::search::parse::as_typed;

/// Words that a Roman numeral follows, folded.
const COUNTERS: &str = "khoa qui quan khu lan thu ki chuong phan tap quyen hoi vung hang cap loai bac dot muc luc phuong \
    doan dieu tiet khoi nhom ngach vien tru gia so tome chapitre titre article annexe volume chapter part";
const ORDINALS: [&[&str]; 10] = [
    &["nhất", "nhứt", "một"],
    &["hai", "nhì"],
    &["ba"],
    &["tư", "bốn"],
    &["năm"],
    &["sáu"],
    &["bảy"],
    &["tám"],
    &["chín"],
    &["mười"],
];
/// Words that a number in letters follows.
const BEFORE_ORDINAL: [&str; 2] = ["thu", "quan"];

fn grouped(digits: &str) -> String {
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(".")
}

fn thousands(input: &Input) -> Vec<Alternative> {
    let mut all = Vec::new();
    for (at, word) in
        input.words().filter(|(at, word)| word.len() > 3 && input.before(*at) != Some("nam"))
    {
        if word.bytes().all(|it| it.is_ascii_digit()) {
            all.push(Alternative::by_rule(
                at..at + 1,
                Form::of(grouped(word)).marked(marks::number(word)),
            ));
        }
    }
    for span in &input.typed.number_spans {
        let typed = as_typed(input.written, span);
        if let Some((digits, _)) =
            marks::grouped_number(&typed).filter(|(_, length)| *length == typed.len())
        {
            all.push(Alternative::by_rule(span.clone(), Form::of(digits)));
        }
    }
    all
}

/// The ways to write the number that follows this word.
fn numerals(before: &str, value: u8) -> Vec<Form> {
    let roman = Form::of(format!("{before} {}", marks::roman(value)));
    let needs_capitals =
        roman.words.last().is_some_and(|it| it.len() == 1 || is_plain_syllable(it));
    let roman =
        if needs_capitals { roman.marked(marks::number(&value.to_string())) } else { roman };
    let spelt = ORDINALS.get(usize::from(value) - 1).filter(|_| BEFORE_ORDINAL.contains(&before));
    let before = if before == "thu" { "thứ" } else { "quận" };
    let spelt =
        spelt.into_iter().copied().flatten().map(|it| Form::accented(&format!("{before} {it}")));
    let digits = roman.words.first().map(|before| Form::of(format!("{before} {value}")));
    digits.into_iter().chain([roman]).chain(spelt).collect()
}

pub fn alternatives(input: &Input) -> Vec<Alternative> {
    let mut all = thousands(input);
    for ((at, word), written) in input.words().zip(input.written) {
        let Some(before) = input.before(at) else { continue };
        let is_counted = COUNTERS.split(' ').any(|it| it == before);
        let next = input.word(at + 1).unwrap_or_default();
        let roman = marks::roman_value(&written.text.to_uppercase())
            .filter(|_| {
                !marks::starts_a_word(word, next) && input.typed.accents.get(at) == Some(&0)
            })
            .filter(|_| is_counted || (word.len() > 1 && !is_plain_syllable(word)));
        let digits =
            word.parse().ok().filter(|it| is_counted && (1..=marks::GREATEST_ROMAN).contains(it));
        let is_this = |names: &&[&str]| {
            names.iter().any(|it| {
                *it == written.text.to_lowercase()
                    || (word != "nam"
                        && *it != "năm"
                        && Form::of(*it).words == [word]
                        && written.text.is_ascii())
            })
        };
        let spelt = ORDINALS.iter().position(is_this).filter(|_| {
            BEFORE_ORDINAL.contains(&before)
                && input.written.get(at - 1).is_some_and(|it| {
                    ["thứ", "quận", "thu", "quan"].contains(&it.text.to_lowercase().as_str())
                })
        });
        let Some(value) = roman.or(digits).or(spelt.map(|it| it as u8 + 1)) else { continue };
        // `Đại hội VI` is `Đại hội lần thứ 6` too.
        let forms = numerals(before, value).into_iter().chain(
            if before == "thu" { Vec::new() } else { numerals("thu", value) }
                .into_iter()
                .filter(|_| ["hoi", "lan", "ki", "khoa"].contains(&before)),
        );
        all.extend(forms.map(|form| Alternative::in_context(at, form)));
    }
    all
}
