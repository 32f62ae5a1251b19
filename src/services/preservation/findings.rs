//! What a check, a backup or a recovery found, for each part of the archive.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quarantine::DamageKind;
use crate::domain::named_enum;
use crate::infra::storage::{Key, key};

/// Of one part. The rest are only counted.
const MOST_LISTED: usize = 200;

named_enum! {
    Part {
        Originals = "originals",
        Proofs = "proofs",
        Copies = "copies",
        Deliveries = "deliveries",
        Packages = "packages",
        Settings = "settings",
        Database = "database",
        Audit = "audit",
        Ledger = "ledger",
    }
}

impl Part {
    pub fn of(stored: &Key) -> Self {
        let folders = [
            (key::ORIGINALS, Self::Originals),
            (key::PROOFS, Self::Proofs),
            (key::COPIES, Self::Copies),
            (key::PACKAGES, Self::Packages),
        ];
        folders
            .into_iter()
            .find(|(folder, _)| stored.is_in(folder))
            .map_or(Self::Deliveries, |it| it.1)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum IntegrityError {
    File {
        key: String,
        harm: DamageKind,
    },
    AuditRow(i64),
    /// In the words of the portal's logs.
    Other(String),
}

impl fmt::Display for IntegrityError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File { key, harm } => write!(f, "{key} is {harm}"),
            Self::AuditRow(row) => write!(f, "row {row} of the audit trail was edited or removed"),
            Self::Other(cause) => f.write_str(cause),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Tally {
    /// Files, or rows.
    pub sound: i64,
    pub faulty: i64,
    pub lapses: Vec<IntegrityError>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Findings(pub BTreeMap<Part, Tally>);

impl TryFrom<String> for Findings {
    type Error = serde_json::Error;

    fn try_from(json: String) -> Result<Self, Self::Error> {
        serde_json::from_str(&json)
    }
}

impl Findings {
    pub fn count(&mut self, part: Part, sound: i64) {
        self.0.entry(part).or_default().sound += sound;
    }

    pub fn fail(&mut self, part: Part, lapse: IntegrityError) {
        let tally = self.0.entry(part).or_default();
        tally.faulty += 1;
        tally.lapses.extend((tally.lapses.len() < MOST_LISTED).then_some(lapse));
    }

    pub fn note(&mut self, key: &Key, harm: Option<DamageKind>) {
        match harm {
            None => self.count(Part::of(key), 1),
            Some(harm) => {
                self.fail(Part::of(key), IntegrityError::File { key: key.to_string(), harm })
            }
        }
    }

    pub fn and(mut self, more: Self) -> Self {
        for (part, Tally { sound, faulty, lapses }) in more.0 {
            let tally = self.0.entry(part).or_default();
            (tally.sound, tally.faulty) = (tally.sound + sound, tally.faulty + faulty);
            tally.lapses.extend(lapses);
        }
        self
    }

    pub fn sound(&self, part: Part) -> i64 {
        self.0.get(&part).map_or(0, |tally| tally.sound)
    }

    /// Without the packages' own metadata, which the printed forms count apart.
    pub fn sound_files(&self) -> i64 {
        let all: i64 = self.0.range(..Part::Settings).map(|(_, tally)| tally.sound).sum();
        all - self.sound(Part::Packages)
    }

    pub fn faulty(&self) -> i64 {
        self.0.values().map(|tally| tally.faulty).sum()
    }

    pub fn faults(&self) -> Vec<String> {
        self.0.values().flat_map(|tally| &tally.lapses).map(IntegrityError::to_string).collect()
    }
}
