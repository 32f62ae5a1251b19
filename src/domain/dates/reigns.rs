//! Years counted by the reigns of the Nguyễn, and of the eras just before them.

use super::tokens::{Token, after};

/// An era's spellings, its year 1, and its last year.
const ERAS: [(&[&str], i16, i16); 14] = [
    (&["canh hung", "景 興"], 1740, 1786),
    (&["quang trung", "光 中"], 1788, 1792),
    (&["canh thinh", "景 盛"], 1793, 1801),
    (&["gia long", "嘉 隆"], 1802, 1819),
    (&["minh mang", "minh menh", "明 命"], 1820, 1840),
    (&["thieu tri", "紹 治"], 1841, 1847),
    (&["tu duc", "嗣 德"], 1848, 1883),
    (&["kien phuc", "kien phuoc", "建 福"], 1884, 1884),
    (&["ham nghi", "咸 宜"], 1885, 1888),
    (&["dong khanh", "同 慶"], 1886, 1888),
    (&["thanh thai", "成 泰"], 1889, 1907),
    (&["duy tan", "維 新"], 1907, 1916),
    (&["khai dinh", "啟 定", "啓 定"], 1916, 1925),
    (&["bao dai", "保 大"], 1926, 1945),
];

/// One to nine: in Vietnamese, in Sino-Vietnamese and in Hán characters.
const UNITS: [&str; 9] = [
    "mot nhat nguyen dau 一 壹 元",
    "hai nhi 二 貳",
    "ba tam 三 參 叁",
    "bon tu 四 肆",
    "lam nham ngu 五 伍",
    "sau luc 六 陸",
    "bay that 七 柒",
    "bat 八 捌",
    "chin cuu 九 玖",
];

const STEMS: &str = "giap at binh dinh mau ky canh tan nham quy";
const BRANCHES: &str = "ty suu dan mao thin ty ngo mui than dau tuat hoi";

/// The number that these tokens start with, in digits or in words, and how many tokens it has.
/// Folded, "tam" is 8 in Vietnamese and 3 in Sino-Vietnamese.
fn number(tokens: &[Token], is_vietnamese: bool) -> Option<(i16, usize)> {
    if let Some(value) = tokens.first()?.small() {
        let is_day = tokens.get(1).is_some_and(|it| it.is_mark("/"));
        return (!is_day).then_some((value.into(), 1));
    }
    let (mut tens, mut units, mut length) = (0, None, 0);
    for token in tokens {
        let unit = match token {
            _ if is_vietnamese && token.is("tam") => Some(8),
            _ if is_vietnamese && length == 0 && token.is("nam") => Some(5),
            _ => UNITS.iter().zip(1..).find(|(words, _)| token.is(words)).map(|(_, it)| it),
        };
        match unit {
            Some(unit) if units.is_none() => units = Some(unit),
            None if tens == 0 && token.is("muoi thap 十 拾") => tens = units.take().unwrap_or(1),
            None if length == 0 && token.is("廿") => tens = 2,
            _ => break,
        }
        length += 1;
    }
    (length > 0).then(|| (10 * tens + units.unwrap_or(0), length))
}

/// `năm thứ 5`, `thứ năm`, `ngũ niên` or `5`, and the tokens after it.
fn count(mut tokens: &[Token]) -> Option<(i16, &[Token])> {
    let mut is_vietnamese = false;
    while let Some((first, rest)) = tokens.split_first()
        && !is_vietnamese
        && (first.is("nam thu nien year an") || first.is_mark(",("))
    {
        (tokens, is_vietnamese) = (rest, first.is("thu"));
    }
    let (value, length) = number(tokens, is_vietnamese)?;
    Some((value, tokens.get(length..)?))
}

/// `năm thứ 5 triều …` or `5e année de …`.
fn count_before(before: &[Token]) -> Option<i16> {
    let near = before.get(before.len().saturating_sub(8)..)?;
    let vietnamese = || count(near.get(near.iter().rposition(|it| it.is("thu"))?..)?);
    let year = || near.iter().rposition(|it| it.is("annee year"));
    let western = || near.get(..year()?)?.iter().rev().take(2).find_map(Token::small);
    vietnamese().map(|(value, _)| value).or_else(|| western().map(Into::into))
}

/// Whether the tokens have a year's name in the cycle of sixty, such as `Canh Ngọ` for 1930.
fn names_year(tokens: &[Token], year: i16) -> bool {
    let part = |names: &'static str, count| names.split(' ').nth((year as usize - 4) % count);
    let (Some(stem), Some(branch)) = (part(STEMS, 10), part(BRANCHES, 12)) else { return false };
    tokens.windows(2).any(|pair| matches!(pair, [one, two] if one.is(stem) && two.is(branch)))
}

pub(super) struct Reign {
    pub first: i16,
    pub last: i16,
    /// No year of it is named, so its name may be that of a place.
    pub is_whole: bool,
    /// Where its tokens end.
    pub end: usize,
}

/// The years of the era whose name starts at a token.
pub(super) fn at(tokens: &[Token], start: usize) -> Option<Reign> {
    let (before, here) = tokens.split_at_checked(start)?;
    let (rest, first, last) = ERAS.iter().find_map(|(names, first, last)| {
        Some((names.iter().find_map(|name| after(here, name))?, *first, *last))
    })?;
    // A reign's last months were still counted in the year after it.
    let year = |count: i16| Some(first + count - 1).filter(|it| (first..=last + 1).contains(it));
    let reign = |first, last, is_whole, rest: &[Token]| {
        Some(Reign { first, last, is_whole, end: tokens.len() - rest.len() })
    };
    if let Some((from, rest)) = count(rest).and_then(|(count, rest)| Some((year(count)?, rest))) {
        let until = rest.split_first().filter(|(mark, _)| mark.starts_range());
        let until = until.and_then(|(_, rest)| year(count(rest)?.0)).filter(|it| *it > from);
        return reign(from, until.unwrap_or(from), false, rest);
    }
    let named = || (first..=last).find(|year| names_year(tokens, *year));
    match count_before(before).and_then(year).or_else(named) {
        Some(year) => reign(year, year, false, rest),
        None => reign(first, last, true, rest),
    }
}
