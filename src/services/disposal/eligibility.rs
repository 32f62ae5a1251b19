//! Whether a record may be destroyed. Retention starts with the year after its last date, and
//! whatever is in doubt is kept.

use diesel::prelude::*;

use super::{Bar, Entry};
use crate::domain::access::{Access, Level};
use crate::domain::dates::Dating;
use crate::domain::ids::{RecordId, UploadId};
use crate::infra::db::schema::{
    document_links, holds, items, loans, placements, records, redirects, transfer_documents,
    transfer_pieces,
};
use crate::infra::db::{IDS_PER_QUERY, Tx};
use crate::infra::error::Result;
use crate::infra::optimistic_lock;
use crate::services::catalogue::destroyed::UNDER_WAY;
use crate::services::catalogue::{self, Record, content, tree};

/// The circular's codes, and their years.
pub const TERMS: [(&str, i16); 5] = [("02", 70), ("03", 50), ("04", 30), ("05", 20), ("06", 10)];

/// Shortest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Retention {
    Years(i16),
    /// Not stated, or stated as "other".
    Unknown,
    Permanent,
}

fn stated(record: &Record) -> Option<Retention> {
    let read = |code: &String| match TERMS.iter().find(|it| it.0 == code) {
        Some((_, years)) => Retention::Years(*years),
        None if code == "01" => Retention::Permanent,
        None => Retention::Unknown,
    };
    record.description.all("maintenance").iter().map(read).max()
}

/// The longest that it or anything above it states.
pub fn retention(tx: &mut Tx, record: &Record) -> Result<Retention> {
    let above = catalogue::find_all(tx, &record.ancestor_ids())?;
    Ok(above.values().chain([record]).filter_map(stated).max().unwrap_or(Retention::Unknown))
}

/// The same, with the year in which a term ends in place of its length.
pub fn kept_until(tx: &mut Tx, record: &Record) -> Result<Retention> {
    let dossier = catalogue::find_all(tx, record.dossier_id())?;
    let years = dossier.values().chain([record]).filter_map(|it| it.description.period());
    Ok(match (retention(tx, record)?, years.map(|(_, last)| last.year).max()) {
        (Retention::Years(years), Some(last)) => Retention::Years(last.saturating_add(years)),
        (Retention::Years(_), None) => Retention::Unknown,
        (other, _) => other,
    })
}

/// The records that staff have moved any of these out of, with all above them.
fn origins(tx: &mut Tx, ids: &[RecordId]) -> Result<Vec<Record>> {
    let mut parents: Vec<RecordId> = Vec::new();
    for some in ids.chunks(IDS_PER_QUERY) {
        let moved = placements::table.filter(placements::record_id.eq_any(some));
        parents.extend(moved.select(placements::parent_id).load::<RecordId>(tx.conn)?);
    }
    let above: Vec<RecordId> =
        catalogue::find_all(tx, &parents)?.values().flat_map(Record::ancestor_ids).collect();
    Ok(catalogue::find_all(tx, parents.iter().chain(&above))?.into_values().collect())
}

/// A record that may go, with all that would go with it.
pub struct Eligible {
    pub record: Record,
    /// Also what corrected packages have dropped from it.
    pub inside: Vec<RecordId>,
    pub documents: usize,
    pub pages: i32,
    pub retention: Retention,
    pub fingerprint: String,
}

fn has_expired(record: &Record, inside: &[Record], own: Retention, year: i16) -> bool {
    let all = || [record].into_iter().chain(inside);
    let is_dated = |it: &Record| it.description.period().is_some();
    let has_end =
        record.description.get("endDate").is_some_and(|it| Dating::read(it).period().is_some());
    let documents = || all().filter(|it| it.level == Level::Document);
    let last = all().filter_map(|it| it.description.period()).map(|(_, last)| last.year).max();
    let longest = inside.iter().filter_map(stated).fold(own, Retention::max);
    match (longest, last) {
        (Retention::Years(years), Some(last)) => {
            (has_end || documents().all(is_dated)) && last.saturating_add(years) < year
        }
        _ => false,
    }
}

/// A move ends neither a hold nor a longer term. `term` is the longest that is honoured.
fn bar(tx: &mut Tx, record: &Record, ids: &[RecordId], term: Retention) -> Result<Option<Bar>> {
    let mut above = record.ancestor_ids();
    let origins = origins(tx, &[ids, &above].concat())?;
    if origins.iter().filter_map(stated).any(|it| it > term) {
        return Ok(Some(Bar::Retained));
    }
    above.extend(origins.into_iter().map(|it| it.id));
    let lent = loans::table.filter(loans::back_at.is_null());
    for some in ids.chunks(IDS_PER_QUERY).chain(above.chunks(IDS_PER_QUERY)) {
        if holds::table.filter(holds::record_id.eq_any(some)).count().get_result::<i64>(tx.conn)?
            > 0
        {
            return Ok(Some(Bar::Held));
        } else if lent.filter(loans::record_id.eq_any(some)).count().get_result::<i64>(tx.conn)? > 0
        {
            return Ok(Some(Bar::InUse));
        }
    }
    for some in ids.chunks(IDS_PER_QUERY) {
        let links = document_links::table.filter(
            document_links::record_id
                .eq_any(some)
                .or(document_links::target_id.eq_any(some).assume_not_null()),
        );
        // Staff merged another record into it, which may be kept for longer.
        let merged =
            redirects::table.filter(redirects::target_id.eq_any(some).and(redirects::by_staff));
        let running =
            items::table.filter(items::record_id.eq_any(some).and(items::state.eq_any(UNDER_WAY)));
        // The package that waits for its office has this record too.
        let came = transfer_documents::table.filter(transfer_documents::record_id.eq_any(some));
        let came: Vec<UploadId> =
            came.select(transfer_documents::file_id).distinct().load(tx.conn)?;
        let waiting = transfer_pieces::table.filter(transfer_pieces::file_id.eq_any(came));
        if waiting.count().get_result::<i64>(tx.conn)? > 0 {
            return Ok(Some(Bar::InUse));
        } else if links.count().get_result::<i64>(tx.conn)?
            + merged.count().get_result::<i64>(tx.conn)?
            > 0
        {
            return Ok(Some(Bar::Linked));
        } else if running.count().get_result::<i64>(tx.conn)? > 0 {
            return Ok(Some(Bar::InUse));
        }
    }
    Ok(None)
}

/// As a duplicate of `twin`, or else as past its retention.
pub fn judge(tx: &mut Tx, id: &RecordId, twin: Option<&RecordId>) -> Result<Result<Eligible, Bar>> {
    let Some(record) = catalogue::find_all(tx, [id])?.remove(id) else {
        return Ok(Err(Bar::Changed));
    };
    let below = records::table.filter(tree::lies_in(&record.inner_path())).order(records::id);
    let below: Vec<(bool, Record)> =
        below.select((records::dropped, Record::as_select())).load(tx.conn)?;
    let mut ids: Vec<RecordId> = below.iter().map(|(_, it)| it.id.clone()).collect();
    let live: Vec<Record> =
        below.into_iter().filter(|(is_dropped, _)| !is_dropped).map(|(_, it)| it).collect();
    let (own, hashes) = (retention(tx, &record)?, content::hashes(tx, id)?);
    let stands_by_itself = !record.kind.is_group()
        && record.level != Level::Fonds
        && (record.level == Level::Dossier || record.dossier_id().is_none());
    let mut term = own;
    let refusal = match twin
        .map(|it| catalogue::find_all(tx, [it]))
        .transpose()?
        .map(|it| it.into_values().next())
    {
        _ if live.iter().any(|it| it.access == Access::Hidden) => Some(Bar::Changed),
        None => (!stands_by_itself || !has_expired(&record, &live, own, tx.now.local().year()))
            .then_some(Bar::Retained),
        Some(None) => Some(Bar::NoTwin),
        Some(Some(twin)) => {
            term = retention(tx, &twin)?.max(own);
            let is_link =
                document_links::table.find(&twin.id).count().get_result::<i64>(tx.conn)? > 0;
            let is_same =
                !hashes.is_empty() && twin.id != *id && content::hashes(tx, &twin.id)? == hashes;
            (is_link || !is_same || kept_until(tx, &twin)? < kept_until(tx, &record)?)
                .then_some(Bar::NoTwin)
        }
    };
    ids.push(id.clone());
    if let Some(bar) = refusal.map_or_else(|| bar(tx, &record, &ids, term), |it| Ok(Some(it)))? {
        return Ok(Err(bar));
    }
    ids.pop();
    let members = || [&record].into_iter().chain(&live);
    let facts = members()
        .map(|it| Ok((&it.id, &it.title, content::hashes(tx, &it.id)?)))
        .collect::<Result<Vec<_>>>()?;
    Ok(Ok(Eligible {
        fingerprint: optimistic_lock::of(&facts),
        documents: live.iter().filter(|it| it.level == Level::Document).count(),
        pages: members().map(|it| it.pages).sum(),
        retention: own,
        inside: ids,
        record,
    }))
}

impl Entry {
    /// As it stands now. Only what was listed and reviewed may go.
    pub(super) fn judge(&self, tx: &mut Tx) -> Result<Result<Eligible, Bar>> {
        let judged = judge(tx, &self.record_id, self.twin_id.as_ref())?;
        Ok(judged.and_then(|it| {
            if it.fingerprint == self.fingerprint { Ok(it) } else { Err(Bar::Changed) }
        }))
    }
}
