//! The descriptive fields of dossiers, texts, photographs and recordings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::codes::{self, CodeList};
use super::dates::{Dating, RecordDate};
use super::{named_enum, vietnamese};

/// The fields that name who made a text, a photograph and a recording.
pub const CREATORS: &[&str] = &["organName", "photographer", "recorder"];

/// The fields that name whom a record is about or who signed it, and those that name places.
pub(crate) const PEOPLE: &[&str] = &["person", "signer"];
pub(crate) const PLACES: &[&str] = &["place", "photoPlace", "recordPlace"];

/// The addresses of digital objects elsewhere, each followed by its title if it has one. They may
/// lead to the content, so only an open record shows them.
pub(crate) const LINKS: &str = "link";

pub const MAX_VALUE_CHARS: usize = 20_000;
/// ISO 639 tags, and the circular's code for each.
const LANGUAGE_TAGS: [(&[&str], &str); 5] = [
    (&["vie", "vi"], "01"),
    (&["eng", "en"], "02"),
    (&["fra", "fre", "fr"], "03"),
    (&["rus", "ru"], "04"),
    (&["zho", "chi", "zh"], "05"),
];
/// The fields that keep their line breaks.
pub const PROSE: [&str; 4] = ["description", "history", "arrangement", "terms"];

/// The other notes of ISAD(G), which keep their line breaks too, each with its element in EAD.
pub(crate) const NOTES: [(&str, &str); 16] = [
    ("custody", "custodhist"),
    ("acquisition", "acqinfo"),
    ("appraisal", "appraisal"),
    ("accruals", "accruals"),
    ("physicalNote", "phystech"),
    ("findingAids", "otherfindaid"),
    ("filePlan", "fileplan"),
    ("originals", "originalsloc"),
    ("otherCopies", "altformavail"),
    ("related", "relatedmaterial"),
    ("separated", "separatedmaterial"),
    ("bibliography", "bibliography"),
    ("preferredCitation", "prefercite"),
    ("processing", "processinfo"),
    ("generalNote", "odd"),
    ("index", "index"),
];

pub(crate) fn is_prose(name: &str) -> bool {
    PROSE.contains(&name) || NOTES.iter().any(|(note, _)| *note == name)
}

named_enum! {
    Medium {
        Text = "text",
        Photograph = "photograph",
        Recording = "recording",
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Text,
    Date,
    Coded(CodeList),
    /// Kept but not shown: it repeats the code, title or access, which the portal states itself,
    /// or it is a count that would betray hidden documents.
    Internal,
}

/// Every element of annexes I to IV, and what describes a fonds (art. 4.1a) or comes from a finding
/// aid, in the order in which pages show them.
pub const FIELDS: &[(&str, Kind)] = &[
    ("arcFileCode", Kind::Internal),
    ("arcDocCode", Kind::Internal),
    ("title", Kind::Internal),
    ("subject", Kind::Internal),
    ("imageTitle", Kind::Internal),
    ("movieTitle", Kind::Internal),
    ("mode", Kind::Internal),
    ("totalDoc", Kind::Internal),
    ("numberOfPaper", Kind::Internal),
    ("numberOfPage", Kind::Internal),
    ("opensOn", Kind::Internal),
    (LINKS, Kind::Internal),
    ("otherTitle", Kind::Text),
    ("typeName", Kind::Coded(codes::DOCUMENT_TYPE)),
    ("typePic", Kind::Coded(codes::PICTURE_TYPE)),
    ("typeMedia", Kind::Coded(codes::RECORDING_TYPE)),
    ("codeNumber", Kind::Text),
    ("codeNotation", Kind::Text),
    ("issuedDate", Kind::Date),
    ("startDate", Kind::Date),
    ("endDate", Kind::Date),
    ("organName", Kind::Text),
    ("signer", Kind::Text),
    ("contributor", Kind::Text),
    ("eventName", Kind::Text),
    ("photographer", Kind::Text),
    ("photoPlace", Kind::Text),
    ("photoTime", Kind::Date),
    ("colour", Kind::Coded(codes::COLOUR)),
    ("filmSize", Kind::Text),
    ("recorder", Kind::Text),
    ("recordPlace", Kind::Text),
    ("recordDate", Kind::Date),
    ("playTime", Kind::Text),
    ("quality", Kind::Text),
    ("language", Kind::Coded(codes::LANGUAGE)),
    ("fondsState", Kind::Coded(codes::FONDS_STATE)),
    ("series", Kind::Text),
    ("extent", Kind::Text),
    ("history", Kind::Text),
    ("arrangement", Kind::Text),
    ("terms", Kind::Text),
    ("keyword", Kind::Text),
    ("description", Kind::Text),
    ("person", Kind::Text),
    ("place", Kind::Text),
    ("custody", Kind::Text),
    ("acquisition", Kind::Text),
    ("appraisal", Kind::Text),
    ("accruals", Kind::Text),
    ("physicalNote", Kind::Text),
    ("material", Kind::Text),
    ("findingAids", Kind::Text),
    ("filePlan", Kind::Text),
    ("originals", Kind::Text),
    ("otherCopies", Kind::Text),
    ("related", Kind::Text),
    ("separated", Kind::Text),
    ("bibliography", Kind::Text),
    ("preferredCitation", Kind::Text),
    ("processing", Kind::Text),
    ("generalNote", Kind::Text),
    ("index", Kind::Text),
    ("repository", Kind::Text),
    ("location", Kind::Text),
    ("otherId", Kind::Text),
    ("autograph", Kind::Text),
    ("docAttached", Kind::Text),
    ("source", Kind::Coded(codes::DIRECTION)),
    ("maintenance", Kind::Coded(codes::RETENTION)),
    ("confidenceLevel", Kind::Coded(codes::ORIGIN)),
    ("format", Kind::Coded(codes::CONDITION)),
    ("inforSign", Kind::Text),
    ("docId", Kind::Text),
    ("archivesNumber", Kind::Text),
    ("paperFileCode", Kind::Text),
    ("process", Kind::Coded(codes::YES_NO)),
    ("riskRecovery", Kind::Coded(codes::YES_NO)),
    ("riskRecoveryStatus", Kind::Coded(codes::SAFEGUARDED)),
];

/// The values of a record's fields, by element name. No value is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Description(BTreeMap<String, Vec<String>>);

impl Description {
    pub fn add(&mut self, name: &str, value: &str) {
        if !value.is_empty() && !self.all(name).iter().any(|held| held == value) {
            self.0.entry(name.to_owned()).or_default().push(value.to_owned());
        }
    }

    /// Adds a value as people write it: labels become codes, and a plain date takes the circular's
    /// form. Any other date keeps its wording. False for a date that is not understood.
    pub fn enter(&mut self, name: &str, text: &str) -> bool {
        let tidy = if is_prose(name) { vietnamese::tidy_lines } else { vietnamese::tidy };
        let (value, kind) = (tidy(text), FIELDS.iter().find(|(it, _)| *it == name));
        let coded = |list: CodeList, text| list.recognise(text).map_or(text, |entry| entry.code);
        match kind.map(|(_, kind)| *kind) {
            _ if value.is_empty() => {}
            Some(Kind::Date) => {
                let dating = Dating::read(&value);
                let date = RecordDate::parse(&value).filter(|_| !dating.is_guess);
                self.add(name, &date.map_or(value, |date| date.to_string()));
                return date.is_some() || dating.is_understood();
            }
            Some(Kind::Coded(list)) if name == "language" => {
                for part in value.split([',', ';']).map(str::trim) {
                    let tag = part.split(['-', '_']).next().unwrap_or(part).to_lowercase();
                    let tagged =
                        LANGUAGE_TAGS.iter().find(|(tags, _)| tags.contains(&tag.as_str()));
                    self.add(name, coded(list, tagged.map_or(part, |(_, code)| code)));
                }
            }
            Some(Kind::Coded(list)) => self.add(name, coded(list, &value)),
            _ => self.add(name, &value),
        }
        true
    }

    /// Takes the values that another description has for a field, or lacks.
    pub fn copy(&mut self, name: &str, from: &Self) {
        self.0.remove(name);
        from.all(name).iter().for_each(|value| self.add(name, value));
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.0.remove(name);
        self.add(name, value);
    }

    pub fn all(&self, name: &str) -> &[String] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// Of the fields that have a value, known or not.
    pub(crate) fn filled(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Of all fields but the mode, known or not, and without the record's place in its source.
    pub(crate) fn values(&self) -> impl Iterator<Item = &String> {
        let said = self.0.iter().filter(|(name, _)| {
            !["mode", LINKS].contains(&name.as_str()) && !name.starts_with('@')
        });
        said.flat_map(|(_, values)| values)
    }

    /// The names in these fields. A semicolon parts several in one value.
    pub(crate) fn names<'a>(&'a self, fields: &'a [&str]) -> impl Iterator<Item = &'a str> {
        let values = fields.iter().flat_map(|field| self.all(field));
        values.flat_map(|it| it.split(';')).map(str::trim).filter(|it| !it.is_empty())
    }

    /// Makes the start and the end date reach over a period.
    pub(crate) fn widen(&mut self, (first, last): (RecordDate, RecordDate)) {
        let (start, end) = self.limits().unwrap_or((first, last));
        self.set("startDate", &start.min(first).to_string());
        self.set("endDate", &end.max(last).to_string());
    }

    /// Adds what another description of the same thing says.
    pub(crate) fn unite(&mut self, other: &Self) {
        let periods = self.limits().and(other.limits());
        periods.into_iter().for_each(|period| self.widen(period));
        for (name, values) in &other.0 {
            if periods.is_none() || !["startDate", "endDate"].contains(&name.as_str()) {
                values.iter().for_each(|value| self.add(name, value));
            }
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.all(name).first().map(String::as_str)
    }

    pub fn first_of(&self, names: &[&str]) -> Option<&str> {
        names.iter().find_map(|name| self.get(name))
    }

    /// The fields that anyone may see, in order.
    pub fn public(&self) -> impl Iterator<Item = (&'static str, Kind, &[String])> {
        FIELDS
            .iter()
            .map(|(name, kind)| (*name, *kind, self.all(name)))
            .filter(|(_, kind, values)| !matches!(kind, Kind::Internal) && !values.is_empty())
    }

    /// Number and notation as they are cited: `15/QĐ-UBND`.
    pub fn reference(&self) -> Option<String> {
        let parts = ["codeNumber", "codeNotation"].into_iter().filter_map(|name| self.get(name));
        let parts: Vec<&str> = parts.map(|part| part.trim_matches(['/', ' '])).collect();
        (!parts.is_empty()).then(|| parts.join("/"))
    }

    fn spans_in<'a>(
        &'a self,
        fields: &'a [&str],
    ) -> impl Iterator<Item = (RecordDate, RecordDate)> {
        fields.iter().flat_map(|name| self.all(name)).flat_map(|text| {
            let plain = RecordDate::parse(text).filter(|date| date.to_string() == *text);
            plain.map_or_else(|| Dating::read(text).spans, |date| vec![(date, date)])
        })
    }

    /// From the start date to the end date, if it has both.
    fn limits(&self) -> Option<(RecordDate, RecordDate)> {
        self.get("startDate").and(self.get("endDate"))?;
        self.spans_in(&["startDate", "endDate"]).reduce(reach)
    }

    fn spans(&self) -> Vec<(RecordDate, RecordDate)> {
        let all = self.spans_in(&["issuedDate", "photoTime", "recordDate", "startDate", "endDate"]);
        all.chain(self.limits()).collect()
    }

    /// The earliest and the latest of the record's dates that can be read.
    pub fn period(&self) -> Option<(RecordDate, RecordDate)> {
        self.spans().into_iter().reduce(reach)
    }

    /// The runs of years that its dates cover, in order.
    pub(crate) fn years(&self) -> Vec<(i16, i16)> {
        let mut years: Vec<_> =
            self.spans().iter().map(|(first, last)| (first.year, last.year)).collect();
        years.sort_unstable();
        years.dedup_by(|next, run| {
            let goes_on = next.0 <= run.1 + 1;
            run.1 = if goes_on { run.1.max(next.1) } else { run.1 };
            goes_on
        });
        years
    }

    /// The date as it is worded, or the span of a dossier.
    pub fn date(&self) -> Option<String> {
        let worded = ["issuedDate", "photoTime", "recordDate"].map(|name| self.all(name));
        match (worded.iter().find(|it| !it.is_empty()), self.get("startDate"), self.get("endDate"))
        {
            (Some(worded), ..) => Some(worded.join("; ")),
            (_, Some(start), Some(end)) if start != end => Some(format!("{start} – {end}")),
            (_, start, end) => start.or(end).map(str::to_owned),
        }
    }
}

fn reach(
    one: (RecordDate, RecordDate),
    other: (RecordDate, RecordDate),
) -> (RecordDate, RecordDate) {
    (one.0.min(other.0), one.1.max(other.1))
}

/// The database holds a description as JSON.
impl TryFrom<String> for Description {
    type Error = serde_json::Error;

    fn try_from(json: String) -> Result<Self, Self::Error> {
        serde_json::from_str(&json)
    }
}
