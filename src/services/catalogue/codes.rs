//! From an archival code to its record. A record's id comes from its first code, and stays.

use diesel::prelude::*;

use super::redirects;
use crate::domain::ids::RecordId;
use crate::infra::db::Tx;
use crate::infra::db::schema::records;
use crate::infra::error::Result;

/// What the column `code_key` holds for a record of this id and code.
pub(super) fn key(id: &RecordId, code: &str) -> Option<RecordId> {
    Some(RecordId::of_code(code)).filter(|key| key != id)
}

/// The records that have the code or had it first, each with whether it is gone and whether it has
/// another code now. The best comes first.
fn bearers(tx: &mut Tx, code: &str) -> Result<Vec<(bool, bool, RecordId)>> {
    let key = RecordId::of_code(code);
    let rows = records::table
        .filter(records::id.eq(&key).or(records::code_key.eq(&key).assume_not_null()));
    let rows: Vec<(RecordId, Option<RecordId>, bool)> =
        rows.select((records::id, records::code_key, records::dropped)).load(tx.conn)?;
    let mut found: Vec<_> = rows
        .into_iter()
        .map(|(id, own, dropped)| (own.is_some_and(|it| it != key), dropped, id))
        .collect();
    found.sort_unstable();
    Ok(found)
}

/// Of the record, hidden or not, that has this code, or else had it. For an unknown code, an id
/// that no record has.
pub(crate) fn id_of(tx: &mut Tx, code: &str) -> Result<RecordId> {
    match bearers(tx, code)?.into_iter().next() {
        Some((_, true, id)) => redirects::merged(tx, id),
        Some((.., id)) => Ok(id),
        None => Ok(RecordId::of_code(code)),
    }
}

pub(super) fn is_taken(tx: &mut Tx, code: &str) -> Result<bool> {
    Ok(matches!(bearers(tx, code)?.first(), Some((false, false, _))))
}

/// An id for a new record that no other has, or is about to have.
pub(super) fn free_id(
    tx: &mut Tx,
    code: &str,
    is_planned: impl Fn(&RecordId) -> bool,
) -> Result<RecordId> {
    let (mut id, mut count) = (RecordId::of_code(code), 0);
    while is_planned(&id) || records::table.find(&id).count().get_result::<i64>(tx.conn)? > 0 {
        count += 1;
        // No code has a line break.
        id = RecordId::of_code(&format!("{code}\n{count}"));
    }
    Ok(id)
}

/// A form that named the code before now names another record, so its access counts as changed.
pub(super) fn set(tx: &mut Tx, id: &RecordId, code: &str) -> Result<()> {
    let revision = super::changes::next_revision(tx)?;
    diesel::update(records::table.find(id))
        .set((
            records::code.eq(code),
            records::code_key.eq(key(id, code)),
            records::revision.eq(revision),
            records::access_revision.eq(revision),
            records::updated_at.eq(tx.now),
        ))
        .execute(tx.conn)?;
    Ok(())
}

/// Of the record that an address names by either.
pub(crate) fn id_or_code(tx: &mut Tx, name: &str) -> Result<RecordId> {
    match RecordId::parse(name) {
        Some(id) if records::table.find(&id).count().get_result::<i64>(tx.conn)? > 0 => {
            Ok(redirects::successor(tx, &id)?.map_or(id, |it| it.id))
        }
        _ => id_of(tx, name),
    }
}
