//! The redactions of files as they are stored. They go by a file's hash, so they hold in every
//! record that has the file, and through every package that brings it again.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use diesel::prelude::*;

use super::changes;
use crate::domain::access::Access;
use crate::domain::ids::{RecordId, RedactionId, RequestId};
use crate::domain::redaction::{self, Area, Mark, RedactionKind, WHOLE_PAGE};
use crate::domain::time::Moment;
use crate::formats::hashing::sha256_hex;
use crate::formats::media::PlacedWord;
use crate::infra::db::schema::{files, page_words, records, redactions};
use crate::infra::db::{IDS_PER_QUERY, Tx};
use crate::infra::error::{Error, Kind, Result};

#[derive(Clone, PartialEq, Queryable, Selectable, Insertable)]
#[diesel(table_name = redactions, treat_none_as_default_value = false)]
pub struct Stored {
    pub sha256: String,
    pub page: i32,
    pub kind: RedactionKind,
    pub area: String,
    pub request_id: Option<RequestId>,
    pub record_id: Option<RecordId>,
    pub reason: String,
    pub by_authority: bool,
    pub created_at: Moment,
}

impl Stored {
    pub fn area(&self) -> Area {
        serde_json::from_str(&self.area).unwrap_or(WHOLE_PAGE)
    }

    fn is_same(&self, other: &Self) -> bool {
        let key = |it: &Self| (it.page, it.kind, it.request_id, it.by_authority);
        key(self) == key(other) && self.area == other.area
    }
}

/// Those of a file for everyone, and for one request.
pub fn of_file(
    tx: &mut Tx,
    sha256: &str,
    request: Option<RequestId>,
) -> Result<Vec<(RedactionId, Stored)>> {
    let mut rows = of_any_request(tx, sha256)?;
    rows.retain(|(_, it)| it.request_id.is_none() || it.request_id == request);
    Ok(rows)
}

pub fn of_any_request(tx: &mut Tx, sha256: &str) -> Result<Vec<(RedactionId, Stored)>> {
    let rows = redactions::table.filter(redactions::sha256.eq(sha256)).order(redactions::id);
    Ok(rows.select((redactions::id, Stored::as_select())).load(tx.conn)?)
}

/// What is withheld of one file from one audience.
#[derive(Default)]
pub struct Covers {
    pages: BTreeMap<usize, Vec<Area>>,
    pub awaits_review: bool,
}

impl Covers {
    /// Without a request, from everyone.
    pub fn of(tx: &mut Tx, sha256: &str, request: Option<RequestId>) -> Result<Self> {
        let (mut marks, mut awaits_review) = (BTreeMap::<usize, Vec<Mark>>::new(), false);
        for (_, row) in of_file(tx, sha256, request)? {
            awaits_review |= row.kind == RedactionKind::Review;
            marks.entry(row.page as usize).or_default().push(Mark {
                kind: row.kind,
                area: row.area(),
                is_for_everyone: row.request_id.is_none(),
                by_authority: row.by_authority,
            });
        }
        let pages = marks.into_iter().map(|(page, marks)| (page, redaction::covered(&marks)));
        Ok(Self { pages: pages.collect(), awaits_review })
    }

    /// For whatever shows pages.
    pub fn reviewed(tx: &mut Tx, sha256: &str, request: Option<RequestId>) -> Result<Self> {
        Some(Self::of(tx, sha256, request)?)
            .filter(|it| !it.awaits_review)
            .ok_or_else(|| Error::refused(Kind::Conflict, "redaction_review"))
    }

    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    pub fn on(&self, index: usize) -> &[Area] {
        if self.awaits_review { &[WHOLE_PAGE] } else { self.as_drawn(index) }
    }

    /// As it will be once any review has ended.
    pub fn as_drawn(&self, index: usize) -> &[Area] {
        self.pages.get(&index).map_or(&[], Vec::as_slice)
    }

    /// Tells what is drawn of a page with these covers from what is drawn with others.
    pub fn tag(&self, index: usize) -> String {
        match self.on(index) {
            [] => String::new(),
            areas => format!("-{}", sha256_hex(format!("{areas:?}"))),
        }
    }
}

/// Changes with the redactions that hold for a record in a request. Empty while there are none.
pub fn version(tx: &mut Tx, record: &RecordId, request: Option<RequestId>) -> Result<String> {
    let hashes = files::table.filter(files::record_id.eq(record)).select(files::sha256);
    let rows = redactions::table.filter(redactions::sha256.eq_any(hashes)).order(redactions::id);
    let rows: Vec<(RedactionId, Option<RequestId>)> =
        rows.select((redactions::id, redactions::request_id)).load(tx.conn)?;
    let own = rows.iter().filter(|(_, scope)| scope.is_none() || *scope == request);
    Ok(own.map(|(id, _)| format!("{id} ")).collect())
}

/// Those of these records whose files have any redaction, for everyone or for one request.
pub(crate) fn redacted_among<'a>(
    tx: &mut Tx,
    records: impl Iterator<Item = &'a RecordId>,
) -> Result<Vec<RecordId>> {
    let own = redactions::table.filter(redactions::sha256.eq(files::sha256)).select(redactions::id);
    let rows = files::table.filter(files::record_id.eq_any(records));
    Ok(rows.filter(diesel::dsl::exists(own)).select(files::record_id).load(tx.conn)?)
}

pub fn awaits_review(tx: &mut Tx, record: &RecordId, request: Option<RequestId>) -> Result<bool> {
    let hashes = files::table.filter(files::record_id.eq(record)).select(files::sha256);
    let rows = redactions::table.filter(redactions::sha256.eq_any(hashes));
    let rows = rows.filter(redactions::kind.eq(RedactionKind::Review));
    let scopes: Vec<Option<RequestId>> = rows.select(redactions::request_id).load(tx.conn)?;
    Ok(scopes.iter().any(|scope| scope.is_none() || *scope == request))
}

/// The records that have a file, hidden or not.
pub fn holders(tx: &mut Tx, sha256: &str) -> Result<Vec<RecordId>> {
    let rows = files::table.filter(files::sha256.eq(sha256));
    Ok(rows.select(files::record_id).distinct().load(tx.conn)?)
}

/// The numbers of a file's pages in a record, for each time that the record has it.
pub(crate) fn pages_of_file(tx: &mut Tx, id: &RecordId, sha256: &str) -> Result<Vec<Range<i32>>> {
    let own = files::table.filter(files::record_id.eq(id)).order(files::position);
    let (mut all, mut first) = (Vec::new(), 1);
    for (hash, pages) in own.select((files::sha256, files::pages)).load::<(String, i32)>(tx.conn)? {
        all.extend((hash == sha256).then_some(first..first + pages));
        first += pages;
    }
    Ok(all)
}

/// Has the records that hold a file indexed again.
pub fn reindex(tx: &mut Tx, sha256: &str) -> Result<()> {
    holders(tx, sha256)?.iter().try_for_each(|id| changes::touch(tx, id))
}

/// Redactions of one file. Those that it has already are passed over.
pub fn add(tx: &mut Tx, sha256: &str, new: impl IntoIterator<Item = Stored>) -> Result<()> {
    let mut held: Vec<Stored> = of_any_request(tx, sha256)?.into_iter().map(|it| it.1).collect();
    let revision = changes::next_revision(tx)?;
    for row in new.into_iter().map(|row| Stored { sha256: sha256.to_owned(), ..row }) {
        if !held.iter().any(|it| it.is_same(&row)) {
            let values = (&row, redactions::revision.eq(revision));
            diesel::insert_into(redactions::table).values(values).execute(tx.conn)?;
            held.push(row);
        }
    }
    reindex(tx, sha256)
}

/// Taking one away can withhold more, if it kept an area, so a lagging index must not be trusted.
pub fn remove(tx: &mut Tx, sha256: &str, id: RedactionId) -> Result<()> {
    diesel::delete(redactions::table.find(id)).execute(tx.conn)?;
    let revision = changes::next_revision(tx)?;
    let others = redactions::table.filter(redactions::sha256.eq(sha256));
    diesel::update(others).set(redactions::revision.eq(revision)).execute(tx.conn)?;
    reindex(tx, sha256)
}

/// The open records whose text an index of this revision shows too freely.
pub fn redacted_since(tx: &mut Tx, revision: i64) -> Result<Vec<RecordId>> {
    let later = redactions::revision.gt(revision).and(redactions::request_id.is_null());
    let hashes = redactions::table.filter(later).select(redactions::sha256);
    let holders = files::table.inner_join(records::table).filter(files::sha256.eq_any(hashes));
    Ok(holders.filter(records::access.eq(Access::Open)).select(records::id).load(tx.conn)?)
}

/// One for each audience that has a redaction among these. The authority's are its own to end.
fn reviews(tx: &Tx, of: &[Stored]) -> Vec<Stored> {
    let review = |it: &Stored| Stored {
        page: 0,
        kind: RedactionKind::Review,
        area: String::new(),
        created_at: tx.now,
        ..it.clone()
    };
    of.iter().map(review).collect()
}

/// The file's pages were laid out anew, so its redactions may no longer lie where they should.
pub fn require_review(tx: &mut Tx, sha256: &str) -> Result<()> {
    let rows: Vec<Stored> = of_any_request(tx, sha256)?.into_iter().map(|it| it.1).collect();
    if rows.is_empty() {
        return Ok(());
    }
    diesel::delete(page_words::table.filter(page_words::sha256.eq(sha256))).execute(tx.conn)?;
    add(tx, sha256, reviews(tx, &rows))
}

/// After a record's files have taken the place of `former`. Each new file is withheld until staff
/// have looked at it, and starts with the redactions of the file that it replaces.
pub(super) fn carry_over(tx: &mut Tx, record: &RecordId, former: &[String]) -> Result<()> {
    let earlier = redactions::sha256.eq_any(former).or(redactions::record_id.eq(record));
    let mut left: Vec<Stored> =
        redactions::table.filter(earlier).select(Stored::as_select()).load(tx.conn)?;
    if left.is_empty() {
        return Ok(());
    }
    let own = files::table.filter(files::record_id.eq(record)).order(files::position);
    let present: Vec<(String, i32)> = own.select((files::sha256, files::pages)).load(tx.conn)?;
    left.retain(|row| present.iter().all(|(hash, _)| *hash != row.sha256));
    let new = present.iter().enumerate().filter(|(_, (hash, _))| !former.contains(hash));
    for (position, (hash, pages)) in new.filter(|_| !left.is_empty()) {
        let fits = |row: &&Stored| former.get(position) == Some(&row.sha256) && row.page < *pages;
        let carried = left.iter().filter(fits).cloned().chain(reviews(tx, &left));
        let carried: Vec<Stored> =
            carried.map(|row| Stored { record_id: Some(record.clone()), ..row }).collect();
        let gone: BTreeSet<&String> = left.iter().map(|row| &row.sha256).collect();
        let done = redactions::record_id.eq(record).and(redactions::sha256.eq_any(gone));
        diesel::update(redactions::table.filter(done))
            .set(redactions::record_id.eq(None::<RecordId>))
            .execute(tx.conn)?;
        add(tx, hash, carried)?;
    }
    Ok(())
}

/// After a package that had the files `former` was corrected. What was covered for everyone may now
/// be in a new file of the same document or, if the redacted file has left, in any new file of the
/// package. Withholds those, and returns their documents.
pub(super) fn withhold_new_files<'r>(
    tx: &mut Tx,
    former: &BTreeSet<&String>,
    documents: impl Iterator<Item = &'r RecordId>,
) -> Result<Vec<&'r RecordId>> {
    let mut rows = Vec::new();
    for some in Vec::from_iter(former).chunks(IDS_PER_QUERY) {
        let own = redactions::sha256
            .eq_any(some.iter().map(|it| it.as_str()))
            .and(redactions::request_id.is_null());
        rows.extend(
            redactions::table.filter(own).select(Stored::as_select()).load::<Stored>(tx.conn)?,
        );
    }
    let (mut present, mut withheld) = (Vec::new(), Vec::new());
    for id in documents.filter(|_| !rows.is_empty()) {
        let own =
            files::table.filter(files::record_id.eq(id)).select((files::sha256, files::pages));
        present.push((id, own.load::<(String, i32)>(tx.conn)?));
    }
    let kept: BTreeSet<&String> = present.iter().flat_map(|it| &it.1).map(|it| &it.0).collect();
    for (id, own) in &present {
        let is_near =
            |row: &&Stored| !kept.contains(&row.sha256) || own.iter().any(|it| it.0 == row.sha256);
        let near = rows.iter().filter(is_near);
        let near: Vec<Stored> =
            near.map(|row| Stored { record_id: Some((*id).clone()), ..row.clone() }).collect();
        for (hash, _) in own
            .iter()
            .filter(|(hash, pages)| *pages > 0 && !former.contains(hash) && !near.is_empty())
        {
            add(tx, hash, reviews(tx, &near))?;
            withheld.push(*id);
        }
    }
    withheld.dedup();
    Ok(withheld)
}

/// A renewal is redacted as the request that it renews.
pub fn copy_for_request(tx: &mut Tx, from: RequestId, to: RequestId) -> Result<()> {
    let own = redactions::table.filter(redactions::request_id.eq(from)).order(redactions::id);
    for row in own.select(Stored::as_select()).load::<Stored>(tx.conn)? {
        let row = Stored { request_id: Some(to), ..row };
        add(tx, &row.sha256.clone(), [row])?;
    }
    Ok(())
}

/// Of the pages of a file whose words' places are known, by their indexes.
pub fn words(
    tx: &mut Tx,
    sha256: &str,
    pages: [i32; 2],
) -> Result<BTreeMap<usize, Vec<PlacedWord>>> {
    let rows = page_words::table.filter(page_words::sha256.eq(sha256));
    let rows = rows.filter(page_words::page.between(pages[0], pages[1]));
    let rows: Vec<(i32, String)> =
        rows.select((page_words::page, page_words::words)).load(tx.conn)?;
    rows.into_iter().map(|(page, json)| Ok((page as usize, serde_json::from_str(&json)?))).collect()
}

pub fn store_words(tx: &mut Tx, sha256: &str, index: usize, words: &[PlacedWord]) -> Result<()> {
    diesel::delete(page_words::table.find((sha256, index as i32))).execute(tx.conn)?;
    let row = (
        page_words::sha256.eq(sha256),
        page_words::page.eq(index as i32),
        page_words::words.eq(serde_json::to_string(words)?),
    );
    Ok(diesel::insert_into(page_words::table).values(row).execute(tx.conn).map(drop)?)
}
