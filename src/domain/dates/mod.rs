//! Dates of records, which are often known only to the month or the year.

mod reigns;
mod tokens;
mod wording;

use std::fmt;

pub(crate) use self::wording::Dating;

const IN_WORDS: [&str; 3] = ["ngay", "thang", "nam"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RecordDate {
    pub year: i16,
    pub month: Option<i8>,
    pub day: Option<i8>,
}

impl RecordDate {
    /// Reads `DD/MM/YYYY`, `MM/YYYY`, `YYYY` and their ISO forms, with `/`, `-` or `.` between,
    /// and `ngày 5 tháng 3 năm 2010`. A time may follow, and nothing else.
    pub fn parse(text: &str) -> Option<Self> {
        let words = super::vietnamese::fold(text);
        let mut parts: Vec<&str> =
            words.split([' ', ',', '/']).filter(|it| !it.is_empty()).collect();
        if parts.first().is_some_and(|word| IN_WORDS.contains(word)) {
            parts.retain(|word| !IN_WORDS.contains(word));
        } else {
            let (date, time) = text.trim().split_once(['T', ' ']).unwrap_or((text.trim(), ""));
            // `3-5/1975` is a span of months.
            (is_time(time) && !(date.contains('/') && date.contains('-'))).then_some(())?;
            parts = date.split(['/', '-', '.']).collect();
        }
        if parts.first()?.len() != 4 {
            parts.reverse();
        }
        let (year, rest) =
            parts.split_first().filter(|(year, rest)| year.len() == 4 && rest.len() < 3)?;
        let rest: Vec<i8> = rest.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?;
        // Catalogues write 00 for a day or month that is not known.
        let known = |index: usize| rest.get(index).copied().filter(|part| *part != 0);
        let date = Self { year: year.parse().ok()?, month: known(0), day: known(0).and(known(1)) };
        jiff::civil::Date::new(date.year, date.month.unwrap_or(1), date.day.unwrap_or(1)).ok()?;
        (date.year > 0).then_some(date)
    }

    pub(crate) fn of_year(year: i16) -> Self {
        Self { year, month: None, day: None }
    }

    /// `2010-03-05`, `2010-03` or `2010`.
    pub fn iso(self) -> String {
        let parts = [self.month, self.day].into_iter().flatten();
        parts.fold(format!("{:04}", self.year), |text, part| format!("{text}-{part:02}"))
    }
}

/// Blank, or a time of day such as `08:00:00+07:00` or `8:00 AM`.
fn is_time(text: &str) -> bool {
    let (text, is_part) =
        (text.trim(), |it: char| it.is_ascii_digit() || ":.+-ZAPMSCH ".contains(it));
    let has_hour = text.split_once(':').is_some_and(|(hour, _)| hour.parse::<u8>().is_ok());
    text.is_empty()
        || (has_hour && text.to_uppercase().chars().all(is_part) && !text.contains(" - "))
}

impl fmt::Display for RecordDate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for part in [self.day, self.month].into_iter().flatten() {
            write!(f, "{part:02}/")?;
        }
        write!(f, "{:04}", self.year)
    }
}

/// Reads a playing time written as `HH:MM:SS` or `MM:SS`.
pub fn seconds_of_play_time(text: &str) -> Option<i64> {
    let parts: Vec<u16> =
        text.split(':').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
    matches!(parts.len(), 2 | 3)
        .then(|| parts.iter().fold(0, |sum, part| sum * 60 + i64::from(*part)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_keeps_its_precision() {
        for (text, shown) in [
            ("5/3/2010", Some("05/03/2010")),
            ("2010-03-05T08:00:00", Some("05/03/2010")),
            ("Ngày 5 tháng 3 năm 2010", Some("05/03/2010")),
            ("tháng 3/2010", Some("03/2010")),
            ("03/2010", Some("03/2010")),
            ("00/00/2010", Some("2010")),
            ("2010", Some("2010")),
            ("31/02/2010", None),
            ("05/03/10", None),
            ("1954 - 1975", None),
            ("1954 (?)", None),
            ("", None),
        ] {
            assert_eq!(
                RecordDate::parse(text).map(|date| date.to_string()).as_deref(),
                shown,
                "{text}"
            );
        }
    }
}
