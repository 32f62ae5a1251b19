//! Finds a day or a month among typed words: in figures, in Vietnamese, in French or in English.

use std::ops::Range;

use super::marks;
use super::spans::cuts;
use crate::domain::vietnamese::{fold, folded_words};

/// Vietnamese names, then the French and the English one.
pub const MONTHS: [(&[&str], [&str; 2]); 12] = [
    (&["giêng", "một"], ["janvier", "January"]),
    (&["hai"], ["février", "February"]),
    (&["ba"], ["mars", "March"]),
    (&["tư", "bốn"], ["avril", "April"]),
    (&["năm"], ["mai", "May"]),
    (&["sáu"], ["juin", "June"]),
    (&["bảy"], ["juillet", "July"]),
    (&["tám"], ["août", "August"]),
    (&["chín"], ["septembre", "September"]),
    (&["mười"], ["octobre", "October"]),
    (&["mười một"], ["novembre", "November"]),
    (&["mười hai", "chạp"], ["décembre", "December"]),
];

pub struct Date {
    pub span: Range<usize>,
    pub day: Option<u8>,
    pub month: u8,
    pub year: u16,
}

/// What is left of the folded words.
#[derive(Clone, Copy)]
struct Rest<'a>(&'a [String]);

impl Rest<'_> {
    fn take<T>(&mut self, read: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let (first, rest) = self.0.split_first()?;
        read(first).inspect(|_| self.0 = rest)
    }

    fn skip(&mut self, word: &str) -> bool {
        self.take(|it| (it == word).then_some(())).is_some()
    }

    fn day(&mut self) -> Option<u8> {
        let digits = |word: &str| {
            ["er", "st", "nd", "rd", "th"]
                .iter()
                .find_map(|it| word.strip_suffix(it))
                .unwrap_or(word)
                .parse()
                .ok()
        };
        self.take(|word| digits(word).filter(|it| (1..=31).contains(it)))
    }

    fn year(&mut self) -> Option<u16> {
        self.take(|word| word.parse().ok().filter(|it| (1000..2100).contains(it)))
    }

    fn month_in_figures(&mut self) -> Option<u8> {
        self.take(|word| {
            word.parse()
                .ok()
                .or_else(|| marks::roman_value(&word.to_uppercase()))
                .filter(|it| (1..=12).contains(it))
        })
    }

    fn foreign_month(&mut self) -> Option<u8> {
        let named = |word: &str| {
            MONTHS.iter().zip(1..).find(|((_, names), _)| {
                names.iter().any(|it| it.len() >= word.len() && fold(it) == word)
            })
        };
        self.take(|word| Some(named(word)?.1))
    }

    /// After `tháng`.
    fn vietnamese_month(&mut self) -> Option<u8> {
        // From the end, since `mười một` starts with `mười`.
        let names = (1..=12)
            .rev()
            .zip(MONTHS.iter().rev())
            .flat_map(|(month, (names, _))| names.iter().map(move |it| (month, folded_words(it))));
        let (month, rest) = names
            .into_iter()
            .find_map(|(month, name)| Some((month, self.0.strip_prefix(name.as_slice())?)))?;
        self.0 = rest;
        Some(month)
    }

    fn month_and_year(&mut self) -> Option<(u8, u16)> {
        let month = match self.skip("thang") {
            true => self.month_in_figures().or_else(|| self.vietnamese_month()),
            false => self.month_in_figures().or_else(|| self.foreign_month()),
        }?;
        self.skip("nam");
        Some((month, self.year()?))
    }
}

type Reading = fn(&mut Rest) -> Option<(Option<u8>, (u8, u16))>;

const READINGS: [Reading; 4] = [
    |rest| {
        let _ = rest.skip("ngay") || rest.skip("le");
        let _ = rest.skip("mong") || rest.skip("mung");
        Some((Some(rest.day()?), rest.month_and_year()?))
    },
    |rest| {
        let (month, day) = (rest.foreign_month()?, rest.day()?);
        Some((Some(day), (month, rest.year()?)))
    },
    |rest| {
        let (year, month) = (rest.year()?, rest.month_in_figures()?);
        Some((Some(rest.day()?), (month, year)))
    },
    |rest| Some((None, rest.month_and_year()?)),
];

/// `numbers` are the runs that were typed without a space, which a date takes whole or not at all.
pub fn find(words: &[String], numbers: &[Range<usize>]) -> Vec<Date> {
    let (mut all, mut start) = (Vec::new(), 0);
    let has_year = words.iter().any(|it| it.len() == 4 && it.starts_with(['1', '2']));
    while let Some(from) = words.get(start..).filter(|it| has_year && !it.is_empty()) {
        let found = READINGS.iter().find_map(|read| {
            let mut rest = Rest(from);
            let (day, (month, year)) = read(&mut rest)?;
            let span = start..words.len() - rest.0.len();
            let cuts_a_number = numbers.iter().any(|it| cuts(&span, it));
            let is_bare = from
                .iter()
                .take(span.len())
                .all(|it| it != "thang" && it.len() <= 4 && it.as_str() < "a");
            let lone_figures = is_bare && !numbers.contains(&span);
            let is_counted_year =
                day.is_none() && from.first().is_some_and(|it| it != "thang") && span.len() > 2;
            (!cuts_a_number && !lone_figures && !is_counted_year).then_some(Date {
                span,
                day,
                month,
                year,
            })
        });
        start = found.as_ref().map_or(start + 1, |it| it.span.end);
        all.extend(found);
    }
    all
}

/// `5/3/75`, which was typed without a space.
pub fn with_short_year(words: &[String], span: &Range<usize>) -> Option<Date> {
    let mut rest = Rest(words.get(span.clone())?);
    let (day, month) = (rest.day()?, rest.month_in_figures()?);
    let year = rest.take(|it| it.parse::<u16>().ok().filter(|it| (32..100).contains(it)))?;
    rest.0.is_empty().then(|| Date { span: span.clone(), day: Some(day), month, year: 1900 + year })
}
