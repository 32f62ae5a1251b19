//! The change log that search indexes follow: each record bears the revision of its last change.
//! There is one write lock, so a follower that has seen revision N has seen all before it.

use diesel::prelude::*;

use super::{Record, effective};
use crate::domain::access::Access;
use crate::domain::ids::RecordId;
use crate::infra::db::schema::{large_changes, moves, records};
use crate::infra::db::{Tx, counters};
use crate::infra::error::Result;

const REVISION: &str = "catalogue";

/// A place in the log.
pub type Cursor = (i64, RecordId);

pub fn current_revision(tx: &mut Tx) -> Result<i64> {
    counters::get(tx, REVISION)
}

pub(super) fn next_revision(tx: &mut Tx) -> Result<i64> {
    let revision = counters::next(tx, REVISION)?;
    tx.first_revision.get_or_insert(revision);
    Ok(revision)
}

pub(super) fn note_move(tx: &mut Tx, id: &RecordId, revision: i64) -> Result<()> {
    diesel::delete(moves::table.find(id)).execute(tx.conn)?;
    let row = (moves::record_id.eq(id), moves::revision.eq(revision));
    Ok(diesel::insert_into(moves::table).values(row).execute(tx.conn).map(drop)?)
}

/// Has a record indexed again.
pub(super) fn touch(tx: &mut Tx, id: &RecordId) -> Result<()> {
    let revision = next_revision(tx)?;
    diesel::update(records::table.find(id)).set(records::revision.eq(revision)).execute(tx.conn)?;
    Ok(())
}

/// Has a document indexed again, and lets saved searches find it as new.
pub(super) fn note_new_text(tx: &mut Tx, id: &RecordId) -> Result<()> {
    let (revision, document) = (next_revision(tx)?, records::table.find(id));
    diesel::update(document).set(records::revision.eq(revision)).execute(tx.conn)?;
    let open = document.filter(records::access.eq(Access::Open));
    Ok(diesel::update(open)
        .set(records::opened_revision.eq(revision))
        .execute(tx.conn)
        .map(drop)?)
}

/// Whether one of these records was changed after a revision.
pub(crate) fn touched_since(tx: &mut Tx, ids: &[RecordId], revision: i64) -> Result<bool> {
    for some in ids.chunks(crate::infra::db::IDS_PER_QUERY) {
        let later =
            records::table.filter(records::id.eq_any(some)).filter(records::revision.gt(revision));
        if later.count().get_result::<i64>(tx.conn)? > 0 {
            return Ok(true);
        }
    }
    Ok(false)
}

pub struct Change {
    pub cursor: Cursor,
    /// The revision at which more of the record last became searchable.
    pub opened: i64,
    /// `None` when it is now hidden.
    pub record: Option<Record>,
}

/// The next changes.
pub fn after(tx: &mut Tx, (revision, id): &Cursor, limit: i64) -> Result<Vec<Change>> {
    let rows: Vec<(i64, i64, Access, Record)> = records::table
        .filter(records::revision.ge(revision))
        .filter(records::revision.gt(revision).or(records::id.gt(id)))
        .order((records::revision, records::id))
        .limit(limit)
        .select((records::revision, records::opened_revision, records::access, Record::as_select()))
        .load(tx.conn)?;
    // The log has the stored access; searches apply what is still being written.
    let entry = |(revision, opened, access, record): (i64, i64, Access, Record)| Change {
        cursor: (revision, record.id.clone()),
        opened,
        record: (access != Access::Hidden).then_some(Record { access, ..record }),
    };
    Ok(rows.into_iter().map(entry).collect())
}

/// Records that were closed after a revision, and which an index of that revision shows too freely.
pub fn closed_since(tx: &mut Tx, revision: i64) -> Result<Vec<(RecordId, Access)>> {
    closed_between(tx, revision, i64::MAX)
}

fn closed_between(tx: &mut Tx, after: i64, before: i64) -> Result<Vec<(RecordId, Access)>> {
    let closed = records::table
        .filter(records::access_revision.gt(after).and(records::access_revision.lt(before)))
        .filter(records::access.ne(Access::Open));
    Ok(closed.select((records::id, records::access)).load(tx.conn)?)
}

/// What an index shows too freely.
#[derive(Default)]
pub(crate) struct Closed {
    pub records: Vec<(RecordId, Access)>,
    /// All that lies in these.
    pub contents: Vec<(RecordId, Access)>,
}

/// Like [`closed_since`], but a large change is one entry, however many records it has rewritten.
pub(crate) fn closed_after(tx: &mut Tx, revision: i64) -> Result<Closed> {
    use large_changes::{access, finished, record_id, revision as start, table};
    let recent = table.filter(finished.is_null().or(finished.gt(revision))).order(start);
    let recent: Vec<(RecordId, Access, i64)> =
        recent.select((record_id, access, start)).load(tx.conn)?;
    let (mut closed, mut after) = (Closed::default(), revision);
    for (id, floor, began) in recent {
        if began > after {
            closed.records.extend(closed_between(tx, after, began)?);
            after = began;
        }
        closed.contents.extend((floor != Access::Open).then_some((id, floor)));
    }
    if !closed.contents.is_empty() {
        // The index does not know what was moved into them.
        let moved = moves::table.filter(moves::revision.gt(revision)).select(moves::record_id);
        let moved = records::table.filter(records::id.eq_any(moved));
        let moved: Vec<(RecordId, Access)> =
            moved.select((records::id, effective::access())).load(tx.conn)?;
        closed.records.extend(moved.iter().cloned());
        closed.contents.extend(moved);
    }
    closed.records.extend(closed_between(tx, after, i64::MAX)?);
    Ok(closed)
}
