//! Places that were merged. The one is not the other, so they are offered and never searched unasked.

use std::sync::LazyLock;

use super::list::{Found, List};
use crate::services::search::parse::{Typed, Written};

const COMMUNES: &str = include_str!("communes.txt");
/// What stands before the name of a commune, folded.
const UNITS: [&str; 4] = ["xa", "phuong", "tran", "khu"];

pub struct Related {
    pub place: String,
    /// Of a commune, since many have the same name.
    pub province: Option<&'static str>,
    /// The search with this place instead of the one that was typed.
    pub text: String,
}

/// With the province of each line.
static OF_COMMUNES: LazyLock<(List, Vec<&str>)> = LazyLock::new(|| {
    let (mut lines, mut provinces, mut province) = (Vec::new(), Vec::new(), "");
    for line in COMMUNES.lines().filter(|it| !it.starts_with('#')) {
        match line.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
            Some(name) => province = name,
            None => {
                lines.push(line);
                provinces.push(province);
            }
        }
    }
    (List::of(lines.into_iter()), provinces)
});

pub fn related(text: &str, typed: &Typed, written: &[Written], list: &List) -> Vec<Related> {
    let mut all: Vec<Related> = Vec::new();
    let mut offer = |Found { span, line, place, .. }: Found, province| {
        let (Some(first), Some(last)) = (written.get(span.start), written.get(span.end - 1)) else {
            return;
        };
        let others = line.forms.iter().enumerate().filter(|(at, _)| (*at == 0) != (place == 0));
        for (_, form) in others.filter(|_| line.is_merger) {
            let parts = [text.get(..first.span.start), Some(&form.text), text.get(last.span.end..)];
            let text: String = parts.into_iter().flatten().collect();
            if all.iter().all(|it| it.text != text) {
                all.push(Related { place: form.text.clone(), province, text });
            }
        }
    };
    list.find(&typed.words, &typed.accents).into_iter().for_each(|it| offer(it, None));

    let is_unit = |word: &String| UNITS.contains(&word.as_str());
    if typed.words.len() <= 3 || typed.words.iter().any(is_unit) {
        let (communes, provinces) = &*OF_COMMUNES;
        for found in communes.find(&typed.words, &typed.accents) {
            let follows_unit = found
                .span
                .start
                .checked_sub(1)
                .and_then(|at| typed.words.get(at))
                .is_some_and(is_unit);
            if follows_unit || found.span.len() == typed.words.len() {
                let province = provinces.get(found.number).copied();
                offer(found, province);
            }
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_commune_is_read_under_its_own_province() {
        let (list, provinces) = &*OF_COMMUNES;
        let last = COMMUNES.lines().last().unwrap().split(" < ").next().unwrap();
        let words = crate::domain::vietnamese::folded_words(last);
        let found = list.find(&words, &vec![0; words.len()]);
        assert!(found.iter().any(|it| it.number == provinces.len() - 1 && it.place == 0));
    }
}
