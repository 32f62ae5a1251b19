//! Finds identity numbers, telephone numbers and a name among words, for staff to confirm.

use std::ops::Range;

use super::named_enum;
use super::vietnamese::folded_words;

/// A number is written in at most so many groups, as in `+84 91 234 56 78`.
const MOST_GROUPS: usize = 6;

named_enum! {
    PersonalKind {
        IdentityNumber = "identity_number",
        Telephone = "telephone",
        Name = "name",
    }
}

/// The digits of a word that is a number or a group of one, with or without a label before it.
fn digits(word: &str) -> Option<String> {
    let number = word.trim_matches(|it: char| !it.is_ascii_digit());
    let is_number = number.chars().all(|it| it.is_ascii_digit() || ".-()".contains(it));
    (is_number && !number.is_empty()).then(|| number.chars().filter(char::is_ascii_digit).collect())
}

fn kind_of(groups: &[&str]) -> Option<PersonalKind> {
    let all = groups.iter().map(|it| digits(it)).collect::<Option<Vec<_>>>()?.concat();
    let is_national = all.starts_with('0');
    // Sums of money have nine digits too, but are written in groups.
    let is_unbroken = groups.iter().any(|it| it.contains(&all));
    match all.len() {
        10 | 11 if is_national => Some(PersonalKind::Telephone),
        11 | 12 if all.starts_with("84") => Some(PersonalKind::Telephone),
        9 | 12 if is_national || is_unbroken => Some(PersonalKind::IdentityNumber),
        _ => None,
    }
}

/// Each with the words that it takes up. Accents and case make no difference to the name.
pub fn find(words: &[&str], name: &str) -> Vec<(PersonalKind, Range<usize>)> {
    let (mut found, mut start) = (Vec::new(), 0);
    while let Some(word) = words.get(start) {
        // A row's number before a whole identity number is no part of it.
        let is_whole = |at: usize| words.get(at).is_some_and(|it| kind_of(&[it]).is_some());
        let most = if is_whole(start) { 1 } else { MOST_GROUPS };
        let most = (start + 1..start + most).take_while(|at| !is_whole(*at)).count() + 1;
        let mut runs = (1..=most).rev().map(|count| start..start + count);
        let number = digits(word)
            .and_then(|_| runs.find_map(|run| Some((kind_of(words.get(run.clone())?)?, run))));
        start = number.as_ref().map_or(start + 1, |(_, run)| run.end);
        found.extend(number);
    }
    let name = folded_words(name);
    let syllables: Vec<(usize, String)> = (0..)
        .zip(words)
        .flat_map(|(at, word)| folded_words(word).into_iter().map(move |it| (at, it)))
        .collect();
    let runs = syllables.windows(name.len().max(1));
    for run in runs.filter(|run| run.iter().map(|it| &it.1).eq(&name)) {
        let ends = run.first().zip(run.last());
        found.extend(ends.map(|(first, last)| (PersonalKind::Name, first.0..last.0 + 1)));
    }
    found.sort_by_key(|(_, run)| run.start);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(text: &str, name: &str) -> Vec<String> {
        let words: Vec<&str> = text.split(' ').collect();
        let worded = |(kind, run): (PersonalKind, Range<usize>)| {
            format!("{kind} {}", words.get(run).unwrap_or_default().join(" "))
        };
        find(&words, name).into_iter().map(worded).collect()
    }

    #[test]
    fn numbers_are_found_as_people_write_them() {
        for number in ["0912345678", "0912.345.678,", "0912 345 678", "+84 91 234 56 78"] {
            assert_eq!(found(&format!("ĐT {number} xã"), ""), [format!("telephone {number}")]);
        }
        for number in ["001099012345", "001 099 012 345", "CMND:162345678;", "(012345678)"] {
            assert_eq!(
                found(&format!("số {number} xã"), ""),
                [format!("identity_number {number}")]
            );
        }
        assert_eq!(found("01 012345678 1958", ""), ["identity_number 012345678"]);
        assert_eq!(found("chi 125.000.000 đồng ngày 01/02/1999 số 15/QĐ 1.200", ""), [""; 0]);
    }

    #[test]
    fn a_name_is_found_whole_whatever_its_accents() {
        let text = "bà NGUYỄN THỊ MẬN, ông Nguyễn Văn Mận và Nguyên-Thi Man";
        assert_eq!(found(text, "nguyen thi man"), ["name NGUYỄN THỊ MẬN,", "name Nguyên-Thi Man"]);
    }
}
