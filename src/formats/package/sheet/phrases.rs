//! The set phrases around the rows of a list: labels, headings, totals and signatures.

use crate::domain::vietnamese::{self, folded_words, tidy};

/// Each with the key of the column that it stands in for. The longer of two comes first.
const LABELS: [(&str, &str); 14] = [
    ("so va ki hieu ho so", "number"),
    ("so ki hieu ho so", "number"),
    ("ho so so", "number"),
    ("so ho so", "number"),
    ("ma ho so", "arcFileCode"),
    ("tieu de ho so", "title"),
    ("ten ho so", "title"),
    ("hop so", "box"),
    ("cap so", "box"),
    ("hop", "box"),
    ("muc luc so", "inventory"),
    ("phong luu tru", "fonds"),
    ("ten phong", "fonds"),
    ("phong", "fonds"),
];
const TOTALS: [&str; 5] = ["tong", "tong cong", "tong so", "cong", "total"];
/// A closing line starts with one of these,
const CLOSINGS: [&str; 13] = [
    "muc luc nay",
    "danh muc ho so nay",
    "danh muc nay",
    "ban danh muc",
    "viet bang chu",
    "bang chu",
    "trong do co",
    "nguoi lap",
    "ki ten",
    "ki va ghi",
    "ki ghi ro",
    "xac nhan cua",
    "noi nhan",
];
/// or is one of these.
const POSTS: [&str; 15] = [
    "giam doc",
    "pho giam doc",
    "kt giam doc",
    "thu truong",
    "thu truong don vi",
    "thu truong co quan",
    "chanh van phong",
    "chu tich",
    "truong phong",
    "nguoi giao",
    "nguoi nhan",
    "ben giao",
    "ben nhan",
    "nguoi kiem tra",
    "da ki",
];

fn plain(text: &str) -> String {
    folded_words(text).join(" ")
}

fn starts_with(plain: &str, phrase: &str) -> bool {
    plain.strip_prefix(phrase).is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
}

/// The keys and values of `Số, ký hiệu hồ sơ: 01.VP`, `Hộp số 3` or `Hồ sơ số 12: Tập lưu`.
pub fn labels(text: &str) -> Vec<(&'static str, String)> {
    let own = plain(text);
    let found =
        LABELS.iter().find(|(label, _)| starts_with(&own, label)).and_then(|(label, key)| {
            let end = vietnamese::words(text).nth(label.split(' ').count() - 1)?.span.end;
            Some((*key, text.get(end..)?.trim()))
        });
    let Some((key, rest)) = found else { return Vec::new() };
    let value = tidy(rest.trim_matches([':', '.', '…', ' ']));
    let is_code = |text: &str| text.contains(|it: char| it.is_ascii_digit()) && !text.contains(' ');
    let titled =
        value.split_once([':', '–']).or(value.split_once(" - ")).or(value.split_once(". "));
    match (key, titled) {
        _ if value.is_empty() => Vec::new(),
        // Without its accent, "phông" is also "phòng", an office.
        ("fonds", _) if !text.to_lowercase().contains("phông") => Vec::new(),
        ("number", Some((number, title))) if is_code(number.trim()) => {
            vec![(key, tidy(number)), ("title", tidy(title))]
        }
        ("box" | "inventory" | "number", _) if is_code(&value) => vec![(key, value)],
        ("fonds" | "title" | "arcFileCode", _) if rest.starts_with(':') => vec![(key, value)],
        ("fonds", _)
            if text == text.to_uppercase() && !starts_with(&plain(&value), "so")
                || value.starts_with("SỞ ") =>
        {
            vec![(key, value)]
        }
        _ => Vec::new(),
    }
}

/// Of `Năm 2020`.
pub fn year(text: &str) -> Option<String> {
    plain(text)
        .strip_prefix("nam ")
        .filter(|it| it.len() == 4 && it.parse::<u16>().is_ok())
        .map(str::to_owned)
}

pub fn is_list_title(text: &str) -> bool {
    let own = plain(text);
    ["muc luc ho so", "muc luc van ban", "muc luc tai lieu", "danh muc ho so"]
        .iter()
        .any(|it| starts_with(&own, it))
}

/// Whether a line above a form's title may be the name of the office.
pub fn may_name_office(text: &str) -> bool {
    let own = plain(text);
    let is_other = [
        "cong hoa",
        "doc lap",
        "mau so",
        "phu luc",
        "ten co quan",
        "kem theo",
        "ban hanh",
        "so ki hieu",
    ]
    .iter()
    .any(|it| starts_with(&own, it));
    !is_other && own.contains(' ') && text == text.to_uppercase() && !text.contains(':')
}

pub fn is_total(text: &str) -> bool {
    let own = plain(text.split(':').next().unwrap_or(text));
    TOTALS.contains(&own.as_str()) || (text.contains(':') && starts_with(&own, "tong so"))
}

/// Whether it belongs to the lines with which a list is closed and signed.
pub fn is_closing(text: &str) -> bool {
    let own = plain(text);
    let dateline = text.split_once(',').map(|(_, date)| folded_words(date));
    let is_dateline = dateline.is_some_and(|words| {
        let mut named = words.iter().filter(|it| it.parse::<u16>().is_err());
        ["ngay", "thang", "nam"].iter().all(|word| named.next().is_some_and(|it| it == word))
            && named.next().is_none()
    });
    (is_dateline && own.split(' ').count() <= 12)
        || POSTS.contains(&own.as_str())
        || CLOSINGS.iter().any(|it| starts_with(&own, it))
}

/// How a heading is numbered. Headings that are numbered alike are of one rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbering {
    None,
    Part,
    Capital,
    Roman,
    /// With the number of its parts: two for `1.2`.
    Digits(usize),
    Letter,
}

impl Numbering {
    pub fn of_numeral(numeral: &str) -> Self {
        let numeral = numeral.trim_end_matches(['.', ')', '/', '-', ':']);
        let is_letter = |among: &str| numeral.chars().count() == 1 && among.contains(numeral);
        match () {
            () if numeral.is_empty() => Self::None,
            () if numeral.len() <= 5 && numeral.chars().all(|it| "IVX".contains(it)) => Self::Roman,
            () if is_letter("ABCDĐEFGH") => Self::Capital,
            () if is_letter("abcdđefgh") => Self::Letter,
            () if numeral.split('.').all(|it| it.len() <= 2 && it.parse::<u8>().is_ok()) => {
                Self::Digits(numeral.split('.').count())
            }
            () => Self::None,
        }
    }

    /// With the heading's words after its numeral.
    pub fn of(text: &str) -> (Self, &str) {
        let (first, rest) = text.split_once(' ').unwrap_or((text, ""));
        if plain(first) == "phan"
            && Self::of_numeral(rest.split(' ').next().unwrap_or_default()) != Self::None
        {
            return (Self::Part, text);
        }
        let is_closed = first.ends_with(['.', ')', '/', '-', ':'])
            || first.contains('.')
            || rest.starts_with("- ");
        match Self::of_numeral(first) {
            numbering if numbering != Self::None && is_closed && !rest.is_empty() => {
                (numbering, rest.trim_start_matches(['-', ' ']))
            }
            _ => (Self::None, text),
        }
    }
}

/// Many offices have a unit of such a name, so the line above it belongs to the name.
pub fn is_part_of_office(text: &str) -> bool {
    ["van phong", "phong", "ban", "to", "doi", "bo phan", "khoa", "thanh tra"]
        .iter()
        .any(|it| starts_with(&plain(text), it))
}

/// A line above the table that says more than a title or a letterhead does.
pub fn is_remark(text: &str) -> bool {
    let is_letterhead = ["doc lap", "cong hoa", "kem theo", "ban hanh"]
        .iter()
        .any(|it| starts_with(&plain(text), it));
    let is_sentence = text != text.to_uppercase() && text.split(' ').count() >= 8;
    (text.contains(": ") || is_sentence) && !is_letterhead && !is_list_title(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_that_only_starts_like_a_set_phrase_is_none() {
        for title in [
            "Tổng kết năm 1995",
            "Giám đốc Sở trả lời",
            "Báo cáo, ngày 5 tháng 3 năm 2010 của Sở",
            "Họp giao ban",
            "Phòng: Tổ chức",
        ] {
            assert!(!is_total(title) && !is_closing(title) && labels(title).is_empty(), "{title}");
        }
        assert!(
            ["Mẫu, ngày … tháng … năm 2011", "(Ký và ghi rõ họ tên)", "GIÁM ĐỐC"]
                .map(is_closing)
                .iter()
                .all(|it| *it)
        );
        assert_eq!(
            labels("Hồ sơ số 12: Tập lưu"),
            [("number", "12".into()), ("title", "Tập lưu".into())]
        );
    }
}
