//! Moments, and the periods of the circular. Days are those of Vietnam, wherever the server is.

use std::borrow::Cow;
use std::collections::BTreeMap;

use diesel::deserialize::FromSqlRow;
use diesel::expression::AsExpression;
use diesel::sql_types::BigInt;
use jiff::civil::{Date, DateTime, Weekday};
use jiff::tz::Offset;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Serialize, Serializer};

use super::dates::RecordDate;
use super::stored_as;

pub const MINUTE: i64 = 60;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

/// Vietnam keeps UTC+7 all year.
const VIETNAM: Offset = Offset::constant(7);

/// Art. 35.2: the archive issues an account within one working day.
pub const WORKING_DAYS_TO_ISSUE: u8 = 1;
/// Art. 36.1c: the longest reading period.
pub const MAX_READING_DAYS: i64 = 15;
/// Art. 37.5, 40.6: how long a copy outlives its period.
const DAYS_UNTIL_DELETION: i64 = 5;

/// Seconds since the Unix epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, AsExpression, FromSqlRow)]
#[diesel(sql_type = BigInt)]
pub struct Moment(pub i64);

stored_as!(Moment, i64, BigInt);

impl Moment {
    pub fn start_of(date: Date) -> Option<Self> {
        VIETNAM.to_timestamp(date.into()).ok().map(|stamp| Self(stamp.as_second()))
    }

    /// The first second of a day that is typed in full.
    pub fn of_day(typed: &str) -> Option<Self> {
        let date = RecordDate::parse(typed)?;
        Self::start_of(Date::new(date.year, date.month?, date.day?).ok()?)
    }

    /// The first second of the month that lies so many months after this one.
    pub fn month_start(self, months: i64) -> Self {
        let first = self.local().date().first_of_month();
        let span = jiff::Span::new().try_months(months).unwrap_or_default();
        Self::start_of(first.saturating_add(span)).unwrap_or(self)
    }

    pub fn plus(self, seconds: i64) -> Self {
        Self(self.0.saturating_add(seconds))
    }

    pub fn local(self) -> DateTime {
        VIETNAM.to_datetime(jiff::Timestamp::from_second(self.0).unwrap_or(jiff::Timestamp::MAX))
    }

    pub fn start_of_day(self) -> Self {
        self.plus(-(self.0 + i64::from(VIETNAM.seconds())).rem_euclid(DAY))
    }

    /// The last second of a period of `days` that does not count this day.
    pub fn end_of_day_after(self, days: i64) -> Self {
        self.start_of_day().plus((days + 1) * DAY - 1)
    }

    /// The first second at which a copy whose period ends at this one is to be gone.
    pub fn deletion_time(self) -> Self {
        self.plus(DAYS_UNTIL_DELETION * DAY + 1)
    }

    pub fn date(self) -> String {
        self.local().strftime("%d/%m/%Y").to_string()
    }

    pub fn date_and_time(self) -> String {
        self.local().strftime("%H:%M %d/%m/%Y").to_string()
    }

    pub fn utc(self) -> String {
        self.plus(-i64::from(VIETNAM.seconds())).local().strftime("%Y-%m-%dT%H:%M:%SZ").to_string()
    }

    /// Sorts as time does.
    pub fn in_file_name(self) -> String {
        self.local().strftime("%Y%m%d-%H%M%S").to_string()
    }

    /// As the head of an official paper has it.
    pub fn date_in_words(self) -> String {
        self.local().strftime("Ngày %d tháng %m năm %Y").to_string()
    }

    pub fn rfc3339(self) -> String {
        self.local().strftime("%Y-%m-%dT%H:%M:%S+07:00").to_string()
    }
}

/// Monday to Friday, with exceptions both ways by each day's first second.
#[derive(Debug, Default)]
pub struct Calendar(pub BTreeMap<Moment, bool>);

impl Calendar {
    pub(crate) fn is_working(&self, day: Moment) -> bool {
        let is_weekday = || !matches!(day.local().weekday(), Weekday::Saturday | Weekday::Sunday);
        self.0.get(&day.start_of_day()).copied().unwrap_or_else(is_weekday)
    }

    /// The last second of the `days`-th working day after the day of `start`.
    pub fn due(&self, start: Moment, days: u8) -> Moment {
        let later = (1..).map(|day| start.end_of_day_after(day));
        let working = later.filter(|day| self.is_working(*day)).take(days.into());
        working.last().unwrap_or_else(|| start.end_of_day_after(0))
    }
}

impl JsonSchema for Moment {
    fn schema_name() -> Cow<'static, str> {
        "Time".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", "format": "date-time" })
    }
}

impl Serialize for Moment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.rfc3339())
    }
}

/// For messages between processes, which are read back.
pub mod as_seconds {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::Moment;

    pub fn serialize<S: Serializer>(
        moment: &Option<Moment>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        moment.map(|moment| moment.0).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<Moment>, D::Error> {
        Ok(Option::deserialize(deserializer)?.map(Moment))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(text: &str) -> Moment {
        Moment(text.parse::<jiff::Timestamp>().unwrap().as_second())
    }

    #[test]
    fn the_day_of_approval_is_the_vietnamese_one_and_is_not_counted() {
        for approved in ["2027-02-28T17:00:00Z", "2027-03-01T16:59:59Z"] {
            assert_eq!(at(approved).end_of_day_after(15).rfc3339(), "2027-03-16T23:59:59+07:00");
        }
    }

    #[test]
    fn weekends_are_not_working_days() {
        let friday = at("2027-03-05T10:00:00+07:00");
        assert_eq!(Calendar::default().due(friday, 1).date(), "08/03/2027");
        assert_eq!(Calendar::default().due(friday.plus(DAY), 4).date(), "11/03/2027");
    }
}
