//! Dates as sheets have them: whole, split over three cells, or as Excel's count of days.

use jiff::ToSpan;

use crate::domain::dates::RecordDate;

pub const FIELDS: [&str; 3] = ["startDate", "endDate", "issuedDate"];

/// The field of a key, if that is a date or a part of one.
pub fn field(key: &str) -> Option<&'static str> {
    FIELDS.into_iter().find(|field| key.starts_with(field))
}

pub fn is_date(key: &str) -> bool {
    field(key).is_some()
}

/// Typed into a cell for dates, 1975 becomes Excel's day 1975, which is 28 May 1905. This is the
/// year for such a day.
pub fn typed_year(iso: &str) -> Option<i32> {
    let days =
        (iso.parse::<jiff::civil::Date>().ok()? - jiff::civil::date(1899, 12, 30)).get_days();
    (1800..=2100).contains(&days).then_some(days)
}

/// Excel in English saves `3/25/2010`. The cells are turned round if that alone makes sense of them.
pub fn put_days_first(cells: Vec<&mut Box<str>>) -> bool {
    let turned = |cell: &str| {
        let [month, day, year] = cell.splitn(3, '/').collect::<Vec<_>>().try_into().ok()?;
        Some(format!("{day}/{month}/{year}"))
    };
    let reads = |cell: &str| {
        let other = turned(cell)?;
        Some((RecordDate::parse(cell).is_some(), RecordDate::parse(&other).is_some()))
    };
    let has = |wanted| cells.iter().any(|cell| reads(cell) == Some(wanted));
    let is_month_first = has((false, true)) && !has((true, false));
    for cell in cells.into_iter().filter(|_| is_month_first) {
        *cell = turned(cell).map_or(cell.clone(), Into::into);
    }
    is_month_first
}

/// A number of five digits is a day from 1927 on.
pub fn whole(cell: &str) -> String {
    let days = cell.parse::<i32>().ok().filter(|days| (10_000..73_000).contains(days));
    let date = days.and_then(|days| jiff::civil::date(1899, 12, 30).checked_add(days.days()).ok());
    date.map_or(cell.to_owned(), |date| date.to_string())
}
