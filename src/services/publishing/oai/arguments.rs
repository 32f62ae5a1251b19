//! The arguments of a request, and the selection that a resumption token carries.

use std::collections::BTreeMap;

use jiff::civil::DateTime;

use crate::domain::ids::RecordId;
use crate::domain::named_enum;
use crate::domain::time::{DAY, Moment};

pub const PREFIX: &str = "oai_dc";
const TOKEN: &str = "resumptionToken";

named_enum! {
    Verb {
        Identify = "Identify",
        ListMetadataFormats = "ListMetadataFormats",
        ListSets = "ListSets",
        ListIdentifiers = "ListIdentifiers",
        ListRecords = "ListRecords",
        GetRecord = "GetRecord",
    }
}

/// A code of the protocol, and its cause.
#[derive(Clone, Copy, Debug)]
pub struct Condition(pub &'static str, pub &'static str);

pub const BAD_TOKEN: Condition =
    Condition("badResumptionToken", "This token was not given out here.");
pub const OTHER_FORMAT: Condition =
    Condition("cannotDisseminateFormat", "The only format is oai_dc.");

pub struct Arguments {
    pub verb: Verb,
    /// With the verb.
    pub all: BTreeMap<String, String>,
}

impl Verb {
    /// What it needs, and what else it takes.
    fn arguments(self) -> [&'static [&'static str]; 2] {
        match self {
            Self::Identify => [&[], &[]],
            Self::ListMetadataFormats => [&[], &["identifier"]],
            Self::ListSets => [&[], &[TOKEN]],
            Self::ListIdentifiers | Self::ListRecords => {
                [&["metadataPrefix"], &["from", "until", "set", TOKEN]]
            }
            Self::GetRecord => [&["identifier", "metadataPrefix"], &[]],
        }
    }
}

/// The first and the last second of a day or a second in UTC.
fn span(text: &str) -> Option<[Moment; 2]> {
    let (whole, last) = if text.len() == 10 {
        (format!("{text}T00:00:00Z"), DAY - 1)
    } else {
        (text.to_owned(), 0)
    };
    // As a civil time, since harvesters send 9999-12-31 and a `Timestamp` ends the day before.
    let time: DateTime = whole.strip_suffix('Z')?.parse().ok()?;
    let first = Moment(time.duration_since(jiff::civil::date(1970, 1, 1).at(0, 0, 0, 0)).as_secs());
    (format!("{time:.0}Z") == whole && time.year() > 0).then(|| [first, first.plus(last)])
}

/// As the schema has it, since the reply repeats the arguments.
fn is_well_formed(name: &str, value: &str) -> bool {
    let is_made_of = |text: &str, more: &str| {
        !text.is_empty()
            && text.chars().all(|it| {
                it.is_ascii_alphanumeric() || "-_.!~*'()".contains(it) || more.contains(it)
            })
    };
    match name {
        "from" | "until" => span(value).is_some(),
        "metadataPrefix" => is_made_of(value, ""),
        "set" => value.split(':').all(|part| is_made_of(part, "")),
        "identifier" => {
            let has_escape = |rest: &str| rest.get(..2).is_some_and(|it| hex::decode(it).is_ok());
            let is_uri = is_made_of(value, ":/;?@&=+$,%")
                && value.split('%').skip(1).all(has_escape)
                && url::Url::parse(value).is_ok();
            is_uri || is_made_of(value, "")
        }
        _ => true,
    }
}

impl Arguments {
    pub fn parse(encoded: &[u8]) -> Result<Self, Condition> {
        let pairs: Vec<(String, String)> =
            url::form_urlencoded::parse(encoded).into_owned().collect();
        let verbs: Vec<_> = pairs
            .iter()
            .filter(|(name, _)| name == "verb")
            .map(|(_, it)| Verb::parse(it))
            .collect();
        let [Some(verb)] = verbs.as_slice() else {
            return Err(Condition("badVerb", "Give one of the six verbs, once."));
        };
        let (count, all) = (pairs.len(), BTreeMap::from_iter(pairs));
        let [needed, optional] = verb.arguments();
        let is_taken =
            |name: &str| name == "verb" || needed.contains(&name) || optional.contains(&name);
        let dates = all.get("from").zip(all.get("until"));
        let faults = [
            (all.len() != count, "An argument is repeated."),
            (
                !all.keys().all(|name| is_taken(name)),
                "The verb does not take one of these arguments.",
            ),
            (all.contains_key(TOKEN) && count > 2, "A resumptionToken stands alone."),
            (
                !all.contains_key(TOKEN) && !needed.iter().all(|it| all.contains_key(*it)),
                "The verb lacks an argument.",
            ),
            (
                !all.iter().all(|(name, value)| is_well_formed(name, value)),
                "A value is not well-formed.",
            ),
            (
                dates.is_some_and(|(from, until)| from.len() != until.len()),
                "from and until differ in granularity.",
            ),
            (dates.is_some_and(|(from, until)| from > until), "from is later than until."),
        ];
        match faults.into_iter().find(|(holds, _)| *holds) {
            Some((_, cause)) => Err(Condition("badArgument", cause)),
            None => Ok(Self { verb: *verb, all }),
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.all.get(name).map(String::as_str)
    }

    pub fn token(&self) -> Option<&str> {
        self.get(TOKEN)
    }

    pub fn selection(&self) -> Result<Selection, Condition> {
        if let Some(token) = self.token() {
            return Selection::of_token(token).ok_or(BAD_TOKEN);
        }
        if self.get("metadataPrefix") != Some(PREFIX) {
            return Err(OTHER_FORMAT);
        }
        Ok(Selection {
            from: self.get("from").and_then(span).map_or(Moment(0), |[first, _]| first),
            until: self.get("until").and_then(span).map_or(Moment(i64::MAX), |[_, last]| last),
            set: self
                .get("set")
                .and_then(|spec| spec.rsplit(':').next())
                .map(|id| RecordId(id.to_owned())),
            after: RecordId(String::new()),
        })
    }
}

/// Records go out in the order of their ids, which never change. A token therefore needs no state,
/// does not expire, and works on any node.
pub struct Selection {
    pub from: Moment,
    pub until: Moment,
    pub set: Option<RecordId>,
    pub after: RecordId,
}

impl Selection {
    pub fn token(&self, last: &RecordId) -> String {
        format!(
            "{}_{}_{}_{last}",
            self.from.0,
            self.until.0,
            self.set.as_ref().map_or("", |id| &id.0)
        )
    }

    fn of_token(token: &str) -> Option<Self> {
        let [from, until, set, after] = token.split('_').collect::<Vec<_>>().try_into().ok()?;
        Some(Self {
            from: Moment(from.parse().ok()?),
            until: Moment(until.parse().ok()?),
            set: if set.is_empty() { None } else { Some(RecordId::parse(set)?) },
            after: RecordId::parse(after)?,
        })
    }
}
