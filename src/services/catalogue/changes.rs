//! The change log that search indexes follow: each record bears the revision of its last change.
//! There is one write lock, so a follower that has seen revision N has seen all before it.

use diesel::prelude::*;

use super::Record;
use crate::domain::access::Access;
use crate::domain::ids::RecordId;
use crate::infra::db::schema::records;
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
    let rows: Vec<(i64, i64, Record)> = records::table
        .filter(records::revision.ge(revision))
        .filter(records::revision.gt(revision).or(records::id.gt(id)))
        .order((records::revision, records::id))
        .limit(limit)
        .select((records::revision, records::opened_revision, Record::as_select()))
        .load(tx.conn)?;
    let entry = |(revision, opened, record): (i64, i64, Record)| Change {
        cursor: (revision, record.id.clone()),
        opened,
        record: (record.access != Access::Hidden).then_some(record),
    };
    Ok(rows.into_iter().map(entry).collect())
}

/// Records that were closed after a revision, and which an index of that revision shows too freely.
pub fn closed_since(tx: &mut Tx, revision: i64) -> Result<Vec<(RecordId, Access)>> {
    let closed = records::table
        .filter(records::access_revision.gt(revision))
        .filter(records::access.ne(Access::Open));
    Ok(closed.select((records::id, records::access)).load(tx.conn)?)
}
