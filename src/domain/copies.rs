//! Copies (art. 38-43): their kinds, the pages ordered, and the codes by which they are verified.

use std::collections::BTreeSet;

use super::named_enum;

/// Art. 40.4.
pub const COPY_MARK: &str = "BẢN SAO";
/// Stands on each page of a redacted copy.
pub(crate) const PARTIAL_COPY: &str = "BẢN SAO ĐÃ CHE MỘT PHẦN NỘI DUNG";
pub const MAX_COPIES: i32 = 50;
/// How long a copy may be used, unless staff say otherwise, and at most.
pub const USUAL_DAYS_OF_USE: i64 = 180;
pub const MAX_DAYS_OF_USE: i64 = 3650;

named_enum! {
    CopyType {
        Plain = "plain",
        Certified = "certified",
        Dip = "dip",
        Paper = "paper",
    }
}

impl CopyType {
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Certified | Self::Dip)
    }

    /// Art. 38.3. The first is the usual one.
    pub fn deliveries(self) -> [Delivery; 2] {
        if self == Self::Paper {
            [Delivery::Collection, Delivery::Post]
        } else {
            [Delivery::Account, Delivery::Email]
        }
    }
}

named_enum! {
    Delivery {
        Account = "account",
        Email = "email",
        Collection = "collection",
        Post = "post",
    }
}

/// Reads pages as people type them, such as `1-3, 7` or `trang 1 đến 3`.
/// `None` unless all are within `1..=last`.
pub fn parse_pages(text: &str, last: i32) -> Option<BTreeSet<i32>> {
    let text =
        super::vietnamese::fold(&super::vietnamese::tidy(text)).replace(['–', '—', '−', '~'], "-");
    // Words part from their numbers first: "tr.2" and "p2" are common.
    let mut spaced = String::new();
    for letter in text.replace("->", "-").chars() {
        let is_break = spaced.ends_with(char::is_alphabetic) != letter.is_alphabetic();
        spaced.extend(is_break.then_some(' ').into_iter().chain([letter]));
    }
    let words = spaced.split(' ').map(|word| match word {
        "den" | "toi" | "to" => "-",
        "va" | "and" | "tu" | "from" | "trang" | "tr" | "so" | "cac" | "page" | "pages" | "p"
        | "pp" => "",
        word => word.trim_matches(['.', ':']),
    });
    let text = words
        .filter(|it| !it.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
        .replace(" -", "-")
        .replace("- ", "-");
    let mut pages = BTreeSet::new();
    for part in text.split([',', ';', ' ']).filter(|part| !part.is_empty()) {
        let (from, to) = part.split_once('-').unwrap_or((part, part));
        let (from, to): (i32, i32) = (from.parse().ok()?, to.parse().ok()?);
        (1 <= from && from <= to && to <= last).then(|| pages.extend(from..=to))?;
    }
    (!pages.is_empty()).then_some(pages)
}

/// The shortest way to write a set of pages.
pub fn write_pages(pages: &BTreeSet<i32>) -> String {
    let pages: Vec<i32> = pages.iter().copied().collect();
    let run = |run: &[i32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        single => single.iter().map(i32::to_string).collect(),
    };
    pages.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(", ")
}

/// Crockford's base 32, which has no I, L, O or U to be misread.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const CODE_LETTERS: usize = 12;
const MARKER: &str = "phongdoc-copy:";
/// Of a marker with its code and the code's two hyphens.
pub const MARKER_BYTES: usize = MARKER.len() + CODE_LETTERS + 2;

fn grouped(letters: &[u8]) -> String {
    letters.chunks(4).map(String::from_utf8_lossy).collect::<Vec<_>>().join("-")
}

/// 60 random bits, as `7K2M-Q9XD-4TB1`.
pub fn verification_code(random: [u8; CODE_LETTERS]) -> String {
    grouped(&random.map(|byte| ALPHABET.get(usize::from(byte % 32)).copied().unwrap_or(b'0')))
}

/// Reads a code in either case, with or without its hyphens, after a label or within a link.
pub fn read_code(typed: &str) -> Option<String> {
    let typed = super::vietnamese::fold(typed);
    let in_link =
        typed.rsplit_once("/verify/").and_then(|(_, rest)| rest.split(['/', '?', '#', ' ']).next());
    let parts = typed.rsplit(['/', '=', '&', '?', '#', ':', '\n']);
    // Twelve letters of a label could pass for a code, so a word counts only with its hyphens.
    let words = typed.split_whitespace().filter(|word| word.matches('-').count() == 2);
    let words = words.map(|word| word.rsplit([':', '/', '=']).next().unwrap_or(word));
    in_link.into_iter().chain(words).chain(parts).find_map(bare_code)
}

fn bare_code(typed: &str) -> Option<String> {
    let typed = typed.to_uppercase();
    let letters: Vec<u8> = typed
        .replace('O', "0")
        .replace(['I', 'L'], "1")
        .bytes()
        .filter(u8::is_ascii_alphanumeric)
        .collect();
    (letters.len() == CODE_LETTERS && letters.iter().all(|letter| ALPHABET.contains(letter)))
        .then(|| grouped(&letters))
}

/// Stands in a copy's file as plain bytes, so that a changed file can be told from an unknown one.
pub fn file_marker(code: &str) -> String {
    format!("{MARKER}{code}")
}

pub fn find_marker(bytes: &[u8]) -> Option<String> {
    let mut markers =
        bytes.windows(MARKER_BYTES).filter_map(|window| window.strip_prefix(MARKER.as_bytes()));
    markers.find_map(|code| read_code(std::str::from_utf8(code).ok()?))
}

/// Enough of a name for a clerk to match it with an identity card: `N*** T*** M***`.
pub fn mask_name(name: &str) -> String {
    name.split(' ')
        .filter_map(|word| word.chars().next())
        .map(|initial| format!("{initial}***"))
        .collect::<Vec<_>>()
        .join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_are_read_as_people_type_them() {
        let read = |text| parse_pages(text, 10).map(|pages| write_pages(&pages));
        for text in [
            "1-3, 7",
            "7;1 – 3",
            " 1 2 3 7 ",
            "1-2,2-3,7,",
            "từ trang 1 đến trang 3 và 7",
            "tr.1-3, tr.7",
            "pages 1 to 3 and 7.",
        ] {
            assert_eq!(read(text).as_deref(), Some("1-3, 7"), "{text}");
        }
        assert_eq!(
            ["0", "3-1", "9-11", "1-", "a", ",", "1.5", "1-2000000000"].map(read),
            [const { None }; 8]
        );
    }

    #[test]
    fn a_code_is_read_despite_case_spaces_and_look_alikes() {
        for typed in [
            "7k2m q9xd 4tb1",
            "7K2MQ9XD4TBl",
            "https://a.example/verify/7K2M-Q9XD-4TBI",
            "https://a.example/verify/7K2M-Q9XD-4TB1/",
            "a.example/verify/7K2M-Q9XD-4TB1?utm_source=zalo&zarsrc=123456789012",
            "Mã: 7K2M Q9XD 4TB1",
            "Mã xác thực 7K2M-Q9XD-4TB1 (bản sao)",
        ] {
            assert_eq!(read_code(typed).as_deref(), Some("7K2M-Q9XD-4TB1"), "{typed}");
        }
        assert_eq!(read_code("7K2M-Q9XD-4TB"), None);
    }
}
