//! The ways to narrow a result: what values a record has, and how years become a histogram.

use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::access::{Access, Level};
use crate::domain::codes::{DOCUMENT_TYPE, LANGUAGE};
use crate::domain::description::{CREATORS, Medium, PEOPLE, PLACES};
use crate::domain::{named_enum, vietnamese};
use crate::services::catalogue::Record;

/// Few enough that each bar is wide enough for a finger.
const MOST_BARS: u16 = 12;
/// The level of whatever groups dossiers.
const SERIES: &str = "series";

named_enum! {
    Facet {
        Level = "level",
        Fonds = "fonds",
        Type = "type",
        Issuer = "issuer",
Person = "person",
Place = "place",
        Language = "language",
        Medium = "medium",
        Access = "access",
        Digitised = "digitised",
    }
}

impl Facet {
    /// The values that are known beforehand.
    pub fn fixed_values(self) -> Vec<&'static str> {
        match self {
            Self::Level => Level::ALL.iter().map(|it| it.as_str()).chain([SERIES]).collect(),
            Self::Medium => Medium::ALL.iter().map(|it| it.as_str()).collect(),
            Self::Access => vec![Access::Open.as_str(), Access::Conditional.as_str()],
            Self::Digitised => vec!["true", "false"],
            Self::Type => DOCUMENT_TYPE.0.iter().map(|it| it.code).collect(),
            Self::Language => LANGUAGE.0.iter().map(|it| it.code).collect(),
            Self::Fonds | Self::Issuer | Self::Person | Self::Place => Vec::new(),
        }
    }

    /// Its values are whatever descriptions say.
    fn is_described(self) -> bool {
        matches!(self, Self::Type | Self::Language) || self.is_name()
    }

    pub(crate) fn is_name(self) -> bool {
        !self.name_fields().is_empty()
    }

    pub(crate) fn of_field(field: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|it| it.name_fields().contains(&field))
    }

    /// The fields whose names are its values.
    pub(crate) fn name_fields(self) -> &'static [&'static str] {
        match self {
            Self::Issuer => CREATORS,
            Self::Person => PEOPLE,
            Self::Place => PLACES,
            _ => &[],
        }
    }

    pub(crate) fn takes_any_value(self) -> bool {
        self == Self::Fonds || self.is_described()
    }

    pub(super) fn can_have(self, value: &str) -> bool {
        self.takes_any_value() || self.fixed_values().contains(&value)
    }

    pub(super) fn values(self, record: &Record) -> Vec<String> {
        let bare = |it: &str| vietnamese::tidy(it).trim_end_matches(['.', ',', ';']).to_owned();
        let described = |name| record.description.all(name).iter().map(|it| bare(it)).collect();
        let is_document = record.level == Level::Document;
        match self {
            Self::Level if !is_document && record.kind.is_group() => vec![SERIES.to_owned()],
            Self::Level => vec![record.level.to_string()],
            Self::Fonds => vec![record.fonds_id.0.clone()],
            Self::Type => described("typeName"),
            Self::Issuer | Self::Person | Self::Place => {
                record.description.names(self.name_fields()).map(bare).collect()
            }
            Self::Language => described("language"),
            Self::Medium => record.medium.iter().map(ToString::to_string).collect(),
            Self::Access => vec![record.access.to_string()],
            Self::Digitised => {
                is_document.then(|| record.digitised.to_string()).into_iter().collect()
            }
        }
    }

    /// The same for `Bộ Công Thương` and `Bộ Công thương.`, but not for `Tân Thành` and `Tân Thạnh`.
    pub(super) fn key(self, value: &str) -> String {
        if !self.is_described() {
            return format!("{self}={value}");
        }
        let words =
            vietnamese::words(value).map(|word| format!("{} {:x} ", word.folded, word.accents));
        format!("{self}={}", words.collect::<String>())
    }
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct FacetCount {
    pub value: String,
    /// The name of a fonds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    pub count: u32,
}

/// The records whose years reach into `from..=to`: as many as narrowing to them finds.
#[derive(Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[schemars(rename = "YearRange")]
pub struct Bar {
    pub from: u16,
    pub to: u16,
    pub count: u32,
}

/// Each as its first and its last year.
pub(super) type Runs = [(u16, u16)];

/// `dated` has the number of records for each set of runs of years. No bar leaves `within`.
pub(super) fn histogram(dated: &[(&Runs, u32)], within: (u16, u16)) -> Vec<Bar> {
    let runs = || {
        dated
            .iter()
            .flat_map(|(runs, _)| *runs)
            .filter(|(from, to)| *from <= within.1 && *to >= within.0)
    };
    let first = runs().map(|(from, _)| within.0.max(*from)).min();
    let last = runs().map(|(_, to)| within.1.min(*to)).max();
    let Some((first, last)) = first.zip(last) else { return Vec::new() };
    let widths = [1, 2, 5, 10, 20, 50, 100, 200, 500];
    let width = widths.into_iter().find(|it| last / it - first / it < MOST_BARS).unwrap_or(1000);
    let bar = |step: u16| {
        let (from, to) = (first.max(step * width), last.min(step * width + width - 1));
        let reaching = dated
            .iter()
            .filter(|(runs, _)| runs.iter().any(|(start, end)| *start <= to && *end >= from));
        Bar { from, to, count: reaching.map(|(_, count)| count).sum() }
    };
    (first / width..=last / width).map(bar).collect()
}
