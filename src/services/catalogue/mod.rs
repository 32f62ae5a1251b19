//! The tree of fonds, series, dossiers and documents. Every query for an output goes through [`is_visible`], so a
//! hidden record is never loaded in the first place.

pub mod access;
pub(crate) mod arranging;
pub mod browse;
pub(crate) mod bulk;
pub mod changes;
pub mod citation;
pub(crate) mod codes;
pub mod content;
pub(crate) mod corrected_text;
pub mod corrections;
pub(crate) mod destroyed;
pub(crate) mod doubts;
pub mod editing;
pub(crate) mod effective;
pub(crate) mod flat_series;
mod groups;
pub mod harvest;
pub(crate) mod import_changes;
pub mod insert;
pub(crate) mod large_changes;
mod large_openings;
pub mod links;
pub(crate) mod merging;
mod new_record;
pub(crate) mod openings;
pub(crate) mod page_text;
pub(crate) mod publication;
pub(crate) mod redactions;
pub(crate) mod redirects;
pub mod replace;
pub mod restrictions;
pub mod topics;
pub(crate) mod totals;
pub(crate) mod tree;

use std::collections::{HashMap, HashSet};

use diesel::dsl::{And, NotEq};
use diesel::prelude::*;
use diesel::sql_types::{Bool, Text};
use schemars::JsonSchema;
use serde::Serialize;

use self::effective::OfRecord;
use crate::domain::access::{Access, Level};
use crate::domain::description::{Description, LINKS, Medium};
use crate::domain::fees::Extent;
use crate::domain::ids::{ID_DIGITS, RecordId};
use crate::domain::tree::RecordKind;
use crate::infra::db::schema::{publications, records};
use crate::infra::db::{IDS_PER_QUERY, Tx};
use crate::infra::error::{Error, Result};

#[derive(Clone, Debug, Queryable, Selectable, Serialize, JsonSchema)]
#[diesel(table_name = records)]
pub struct Record {
    pub id: RecordId,
    pub level: Level,
    pub kind: RecordKind,
    pub code: String,
    pub title: String,
    #[diesel(select_expression = effective::access(), select_expression_type = OfRecord<Text>)]
    pub access: Access,
    #[serde(rename = "fonds")]
    pub fonds_id: RecordId,
    #[serde(rename = "parent")]
    pub parent_id: Option<RecordId>,
    pub medium: Option<Medium>,
    /// Of a document: how many pages the viewer can show.
    #[serde(rename = "page_count")]
    pub pages: i32,
    pub seconds: i64,
    /// Of a document: whether it has a file.
    pub digitised: bool,
    /// Tài liệu quý, hiếm.
    pub rare: bool,
    /// Of a document: anyone may see its pages.
    #[diesel(select_expression = is_published())]
    pub published: bool,
    #[diesel(deserialize_as = String)]
    #[serde(rename = "fields", serialize_with = "public_fields")]
    #[schemars(with = "HashMap<String, Vec<String>>")]
    pub description: Description,
    #[serde(skip)]
    pub(crate) path: String,
    #[serde(skip)]
    pub(crate) position: String,
    #[serde(skip)]
    loose: bool,
}

fn public_fields<S: serde::Serializer>(
    description: &Description,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(description.public().map(|(name, _, values)| (name, values)))
}

impl Record {
    /// `None` for a document that stands alone in its fonds or its series.
    pub fn dossier_id(&self) -> Option<&RecordId> {
        self.parent_id.as_ref().filter(|parent| **parent != self.fonds_id && !self.loose)
    }

    /// From the fonds down.
    pub(crate) fn ancestor_ids(&self) -> Vec<RecordId> {
        ids_in(&self.path)
    }

    /// The path of what lies directly in it.
    pub(crate) fn inner_path(&self) -> String {
        format!("{}{}", self.path, self.id)
    }

    /// Each as an address and a title. They may lead to the content, so only an open record has any.
    pub(crate) fn links(&self) -> impl Iterator<Item = (&str, &str)> {
        let links = self.description.all(LINKS).iter().filter(|_| self.access.shows_text());
        links.map(|link| link.split_once(' ').unwrap_or((link, "")))
    }

    pub fn extent(&self) -> Extent<'_> {
        Extent {
            document: &self.id,
            dossier: self.dossier_id(),
            pages: self.pages,
            seconds: self.seconds,
        }
    }

    pub fn can_be_requested(&self) -> bool {
        self.level != Level::Fonds
    }
}

/// The ids that a path is made of.
fn ids_in(path: &str) -> Vec<RecordId> {
    path.as_bytes()
        .chunks(ID_DIGITS)
        .map(|id| RecordId(String::from_utf8_lossy(id).into_owned()))
        .collect()
}

pub fn is_visible() -> And<NotEq<records::access, Access>, OfRecord<Bool>> {
    records::access.ne(Access::Hidden).and(effective::is_not_being_hidden())
}

#[diesel::dsl::auto_type]
fn is_published() -> _ {
    diesel::dsl::exists(publications::table.filter(publications::record_id.eq(records::id)))
}

pub fn find(tx: &mut Tx, id: &RecordId) -> Result<Record> {
    let record = records::table.find(id).filter(is_visible()).select(Record::as_select());
    record.first(tx.conn).optional()?.ok_or_else(Error::not_found)
}

/// The record, or the one that has taken its place.
pub(crate) fn follow(tx: &mut Tx, id: &RecordId) -> Result<Record> {
    match find_all(tx, [id])?.remove(id) {
        Some(record) => Ok(record),
        None => redirects::successor(tx, id)?.ok_or_else(Error::not_found),
    }
}

/// Those of the records that are visible.
pub fn find_all<'a>(
    tx: &mut Tx,
    ids: impl IntoIterator<Item = &'a RecordId>,
) -> Result<HashMap<RecordId, Record>> {
    let ids: Vec<&RecordId> = ids.into_iter().collect();
    let mut found = HashMap::new();
    for some in ids.chunks(IDS_PER_QUERY) {
        let rows = records::table
            .filter(records::id.eq_any(some))
            .filter(is_visible())
            .select(Record::as_select());
        found.extend(
            rows.load(tx.conn)?.into_iter().map(|record: Record| (record.id.clone(), record)),
        );
    }
    Ok(found)
}

/// Those of the documents that are rare, or lie in a rare dossier or series.
pub fn rare_among<'a>(
    tx: &mut Tx,
    documents: impl Iterator<Item = &'a Record> + Clone,
) -> Result<HashSet<RecordId>> {
    let above: HashSet<RecordId> = documents.clone().flat_map(Record::ancestor_ids).collect();
    let above = find_all(tx, &above)?;
    let in_rare = |record: &Record| {
        record.ancestor_ids().iter().any(|id| above.get(id).is_some_and(|it| it.rare))
    };
    Ok(documents
        .filter(|record| record.rare || in_rare(record))
        .map(|record| record.id.clone())
        .collect())
}
