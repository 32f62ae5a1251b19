//! Walking the catalogue. Each page costs a fixed number of queries, however many siblings it has.

use diesel::dsl::count_star;
use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::content::{self, File};
use super::{Record, is_visible, tree};
use crate::domain::access::Level;
use crate::domain::ids::RecordId;
use crate::domain::tree::RecordKind;
use crate::infra::db::schema::records;
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::Result;

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "RecordDetails")]
pub struct Details {
    #[serde(flatten)]
    pub record: Record,
    /// From the fonds down.
    pub ancestors: Vec<Record>,
    pub children: Listing<Record>,
    pub files: Vec<File>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Fonds {
    #[serde(flatten)]
    pub record: Record,
    pub dossiers: i64,
    pub documents: i64,
}

pub fn details(tx: &mut Tx, id: &RecordId, paging: Paging) -> Result<Details> {
    let record = super::find(tx, id)?;
    let ids = record.ancestor_ids();
    let mut above = super::find_all(tx, &ids)?;
    Ok(Details {
        ancestors: ids.iter().filter_map(|id| above.remove(id)).collect(),
        children: children(tx, id, paging)?,
        files: content::files(tx, &record)?,
        record,
    })
}

pub fn children(tx: &mut Tx, parent: &RecordId, paging: Paging) -> Result<Listing<Record>> {
    let children = records::table.filter(records::parent_id.eq(parent)).filter(is_visible());
    let page = children
        .order((records::position, records::id))
        .limit(paging.limit())
        .offset(paging.offset());
    Ok(Listing {
        total: children.count().get_result(tx.conn)?,
        entries: page.select(Record::as_select()).load(tx.conn)?,
    })
}

/// A series has the level of a dossier, and is not counted as one.
#[diesel::dsl::auto_type]
pub(crate) fn is_counted() -> _ {
    let level: Level = Level::Dossier;
    let kind: RecordKind = RecordKind::Dossier;
    records::level.ne(level).or(records::kind.eq(kind))
}

/// The nearest siblings before a record and after it, each in their order.
pub(crate) fn neighbours(tx: &mut Tx, record: &Record, most: i64) -> Result<[Vec<Record>; 2]> {
    let Some(parent) = &record.parent_id else { return Ok(Default::default()) };
    let (position, id) = (&record.position, &record.id);
    let siblings = records::table
        .filter(records::parent_id.eq(parent))
        .filter(is_visible())
        .limit(most)
        .select(Record::as_select());
    let earlier =
        records::position.le(position).and(records::position.lt(position).or(records::id.lt(id)));
    let later =
        records::position.ge(position).and(records::position.gt(position).or(records::id.gt(id)));
    let mut before: Vec<Record> = siblings
        .filter(earlier)
        .order((records::position.desc(), records::id.desc()))
        .load(tx.conn)?;
    before.reverse();
    Ok([before, siblings.filter(later).order((records::position, records::id)).load(tx.conn)?])
}

/// How many siblings stand before a record.
pub(crate) fn rank(tx: &mut Tx, record: &Record) -> Result<i64> {
    let siblings =
        records::table.filter(records::parent_id.eq(&record.parent_id)).filter(is_visible());
    let is_earlier = records::position.lt(&record.position).or(records::id.lt(&record.id));
    Ok(siblings
        .filter(records::position.le(&record.position))
        .filter(is_earlier)
        .count()
        .get_result(tx.conn)?)
}

/// How many documents lie in a record, at any depth.
pub(crate) fn count_documents(tx: &mut Tx, record: &Record) -> Result<i64> {
    let inside = records::table.filter(tree::lies_in(&record.inner_path())).filter(is_visible());
    // Said so, the condition does not draw the planner to the index of all documents.
    Ok(inside.filter(records::level.ne(Level::Dossier)).count().get_result(tx.conn)?)
}

/// What lies in a record at any depth, in the order of the catalogue, but no more than `limit`.
pub(crate) fn inside(
    tx: &mut Tx,
    record: &Record,
    only_documents: bool,
    limit: i64,
) -> Result<Vec<Record>> {
    let inside = records::table.filter(tree::lies_in(&record.inner_path())).filter(is_visible());
    let inside = inside.filter(records::level.ne(if only_documents {
        Level::Dossier
    } else {
        Level::Fonds
    }));
    let mut all = inside.limit(limit).select(Record::as_select()).load(tx.conn)?;
    tree::sort(tx, &mut all).map(|()| all)
}

/// The fonds, and the series and inventories that hold anything, in the order of the catalogue.
pub(crate) fn all_groups(tx: &mut Tx) -> Result<Vec<Record>> {
    let groups = records::table
        .filter(records::level.eq(Level::Dossier))
        .filter(records::kind.eq_any(RecordKind::GROUPS));
    let mut all = all_fonds(tx)?;
    all.extend(groups.filter(is_visible()).select(Record::as_select()).load(tx.conn)?);
    tree::sort(tx, &mut all).map(|()| all)
}

pub(crate) fn page_of_fonds(tx: &mut Tx, paging: Paging) -> Result<Listing<Record>> {
    let all = records::table.filter(records::level.eq(Level::Fonds)).filter(is_visible());
    let page =
        all.order((records::position, records::id)).limit(paging.limit()).offset(paging.offset());
    Ok(Listing {
        total: all.count().get_result(tx.conn)?,
        entries: page.select(Record::as_select()).load(tx.conn)?,
    })
}

/// Counts each time; pages use `Totals`.
pub fn fonds(tx: &mut Tx, paging: Paging) -> Result<Listing<Fonds>> {
    let Listing { total, entries: page } = page_of_fonds(tx, paging)?;
    let mut count = |level: Level| -> Result<Vec<(RecordId, i64)>> {
        let inside =
            records::table.filter(records::fonds_id.eq_any(page.iter().map(|fonds| &fonds.id)));
        let counted = inside
            .filter(records::level.eq(level))
            .filter(is_counted())
            .filter(is_visible())
            .group_by(records::fonds_id);
        Ok(counted.select((records::fonds_id, count_star())).load(tx.conn)?)
    };
    let (dossiers, documents) = (count(Level::Dossier)?, count(Level::Document)?);
    let of = |counts: &[(RecordId, i64)], id: &RecordId| {
        counts.iter().find(|(it, _)| it == id).map_or(0, |it| it.1)
    };
    let entries = page.into_iter().map(|record| Fonds {
        dossiers: of(&dossiers, &record.id),
        documents: of(&documents, &record.id),
        record,
    });
    Ok(Listing { entries: entries.collect(), total })
}

pub fn count(tx: &mut Tx, level: Level) -> Result<i64> {
    Ok(records::table
        .filter(records::level.eq(level))
        .filter(is_counted())
        .filter(is_visible())
        .count()
        .get_result(tx.conn)?)
}

pub fn all_fonds(tx: &mut Tx) -> Result<Vec<Record>> {
    let all = records::table.filter(records::level.eq(Level::Fonds)).filter(is_visible());
    Ok(all.order((records::position, records::id)).select(Record::as_select()).load(tx.conn)?)
}

/// All that lies in it, in the order of the catalogue, but no more than `limit`.
pub fn whole_fonds(tx: &mut Tx, fonds: &RecordId, limit: i64) -> Result<Vec<Record>> {
    match super::find_all(tx, [fonds])?.remove(fonds) {
        Some(fonds) => inside(tx, &fonds, false, limit),
        None => Ok(Vec::new()),
    }
}
