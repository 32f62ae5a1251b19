//! Where a record stands in its source. Readers put this into its description, under names that no
//! XML element can have.

use serde::{Deserialize, Serialize};

use super::{Described, Package, code_of_name};
use crate::domain::access::{Level, Mode};
use crate::domain::description::Description;
use crate::domain::tree::{MAX_CODE_CHARS, RecordKind, natural_key};

/// Of a dossier within another: that one's index among the package's dossiers.
pub(crate) const PARENT: &str = "@parent";
/// Unless it is the usual one for the level.
pub(crate) const KIND: &str = "@kind";
/// Where its source has an order of its own.
pub(super) const POSITION: &str = "@position";
/// The headings above a list's dossier, each as its place in the list, a space and its text.
pub(super) const HEADINGS: &str = "@headings";
/// Of a dossier that a list of documents names only above its table: the end of its code.
pub(super) const NUMBER: &str = "@number";
/// The key that ordered it among its siblings in the archive that exported it.
pub(crate) const KEY: &str = "@key";
/// The series that it lies in and that other packages share, from the top down, each as JSON.
const SERIES: &str = "@series";
/// What a sheet says of the package that `pack` is to make of a dossier.
pub(crate) const OBJID: &str = "@objid";
pub(crate) const STATUS: &str = "@status";
pub(crate) const CREATED: &str = "@created";
pub(crate) const MODIFIED: &str = "@modified";
pub(crate) const FOR_PACKING: [&str; 4] = [OBJID, STATUS, CREATED, MODIFIED];
/// The id that its source gives it. This alone is stored with the description.
pub(crate) const SOURCE_ID: &str = "@source";

/// The fonds of what names none.
pub(crate) const OTHER_SOURCES: &str = "NGUON-KHAC";
const MOST_SERIES: usize = 20;
const FINDING_AID: &str = "ead:";

/// The id of a finding aid. A fonds may have several, which their own ids tell apart.
pub(crate) fn finding_aid_id(fonds: &str, own: Option<&str>) -> String {
    let fonds = fonds.to_uppercase();
    own.map_or_else(|| format!("{FINDING_AID}{fonds}"), |own| format!("{FINDING_AID}{fonds}|{own}"))
}

/// A code that would be too long keeps its start, and ends in a part of its hash.
pub(crate) fn within_limit(code: String) -> String {
    match code.chars().count() {
        ..=MAX_CODE_CHARS => code,
        _ => code_of_name(&code),
    }
}

/// A series that belongs to no one package.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SharedSeries {
    pub code: String,
    pub title: String,
    pub kind: RecordKind,
    pub key: String,
    pub mode: Option<Mode>,
    pub description: Description,
}

impl SharedSeries {
    pub fn enter(&self, description: &mut Description) {
        description.add(SERIES, &serde_json::to_string(self).unwrap_or_default());
    }
}

impl Described {
    pub(crate) fn shared_series(&self) -> Vec<SharedSeries> {
        let all =
            self.description.all(SERIES).iter().filter_map(|it| serde_json::from_str(it).ok());
        let is_sound = |it: &SharedSeries| {
            it.kind.is_group() && (1..=MAX_CODE_CHARS).contains(&it.code.chars().count())
        };
        all.filter(is_sound).take(MOST_SERIES).collect()
    }

    /// Takes away what would put it anywhere but directly in its fonds.
    pub(crate) fn forget_place(&mut self) {
        [SERIES, HEADINGS, KEY, POSITION, KIND]
            .iter()
            .for_each(|name| self.description.set(name, ""));
    }

    pub(crate) fn parent(&self) -> Option<usize> {
        self.description.get(PARENT)?.parse().ok()
    }

    pub(crate) fn kind(&self, level: Level) -> RecordKind {
        self.description
            .get(KIND)
            .and_then(RecordKind::parse)
            .filter(|it| *it != RecordKind::Fonds)
            .unwrap_or(RecordKind::usual(level))
    }

    /// The key that orders it among its siblings.
    pub(crate) fn position(&self) -> String {
        let stated = || natural_key(self.description.get(POSITION).unwrap_or(&self.code));
        self.description.get(KEY).map_or_else(stated, str::to_owned)
    }

    /// From the top down, each with its place in the list.
    pub(crate) fn headings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.description.all(HEADINGS).iter().filter_map(|it| it.split_once(' '))
    }

    pub(crate) fn number_above_table(&self) -> Option<&str> {
        self.description.get(NUMBER)
    }

    /// As the catalogue stores it.
    pub(crate) fn stored_description(&self) -> Description {
        let mut description = self.description.clone();
        [PARENT, KIND, POSITION, HEADINGS, NUMBER, KEY, SERIES]
            .iter()
            .chain(&FOR_PACKING)
            .for_each(|name| description.set(name, ""));
        description
    }
}

impl Package {
    /// The dossier of an index, and those above it.
    pub(crate) fn above(&self, dossier: Option<usize>) -> impl Iterator<Item = &Described> {
        let at = |index: Option<usize>| self.dossiers.get(index?);
        std::iter::successors(at(dossier), move |it| at(it.parent())).take(self.dossiers.len())
    }

    /// In the order of [`records`](Self::records): each with its level and its parent's index.
    pub(crate) fn outline(&self) -> impl Iterator<Item = (&Described, Level, Option<usize>)> {
        let dossiers = self.dossiers.iter().map(|it| (it, Level::Dossier, it.parent()));
        dossiers.chain(self.documents.iter().map(|it| (&it.described, Level::Document, it.dossier)))
    }

    /// Only `pack` has a use for these columns of a sheet.
    pub(crate) fn forget_packing(&mut self) {
        for dossier in &mut self.dossiers {
            FOR_PACKING.iter().for_each(|name| dossier.description.set(name, ""));
        }
    }

    pub(crate) fn is_finding_aid(&self) -> bool {
        self.id.starts_with(FINDING_AID)
    }

    /// Of a finding aid that has an id apart from its fonds's code.
    pub(crate) fn finding_aid_name(&self) -> Option<&str> {
        self.id.strip_prefix(&finding_aid_id(&self.fonds.code, Some("")))
    }

    /// Whether it is one dossier of a spreadsheet.
    pub(crate) fn is_from_list(&self) -> bool {
        !self.has_unique_id && self.id.starts_with("urn:") && self.dossiers.len() == 1
    }

    /// Whether its one document only stands in for those that its list does not name.
    pub(crate) fn has_stand_in(&self) -> bool {
        let ([dossier], [only]) = (&self.dossiers[..], &self.documents[..]) else { return false };
        let own = &only.described;
        self.is_from_list()
            && only.files.is_empty()
            && own.title == dossier.title
            && own.description.public().next().is_none()
    }

    /// Puts another start in the place of one in each code that has it.
    pub(crate) fn recode(&mut self, old: &str, new: &str) {
        let documents = self.documents.iter_mut().map(|it| &mut it.described);
        for record in self.dossiers.iter_mut().chain(documents) {
            let Some(rest) = record.code.strip_prefix(old) else { continue };
            record.code = within_limit(format!("{new}{rest}"));
            for name in ["arcFileCode", "arcDocCode"] {
                if record.description.get(name).is_some() {
                    record.description.set(name, &record.code);
                }
            }
        }
    }
}
