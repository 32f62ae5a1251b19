//! The change log that search indexes follow: each record bears the revision of its last change.
//! Writers take turns, so a follower that has seen revision N has seen all before it.

use diesel::prelude::*;

use super::Record;
use crate::db::schema::records;
use crate::db::{Tx, counters};
use crate::domain::access::Access;
use crate::domain::ids::RecordId;
use crate::error::Result;

const REVISION: &str = "catalogue";

/// A place in the log.
pub type Cursor = (i64, RecordId);

pub fn current_revision(tx: &mut Tx) -> Result<i64> {
    counters::get(tx, REVISION)
}

pub(super) fn next_revision(tx: &mut Tx) -> Result<i64> {
    counters::next(tx, REVISION)
}

/// The next changes, each with its record unless that is now hidden.
pub fn after(
    tx: &mut Tx,
    (revision, id): &Cursor,
    limit: i64,
) -> Result<Vec<(Cursor, Option<Record>)>> {
    let rows: Vec<(i64, Record)> = records::table
        .filter(records::revision.ge(revision))
        .filter(records::revision.gt(revision).or(records::id.gt(id)))
        .order((records::revision, records::id))
        .limit(limit)
        .select((records::revision, Record::as_select()))
        .load(tx.conn)?;
    let entry = |(revision, record): (i64, Record)| {
        ((revision, record.id.clone()), (record.access != Access::Hidden).then_some(record))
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
