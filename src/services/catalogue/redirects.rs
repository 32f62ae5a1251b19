//! Where the id of a record that is gone leads.

use diesel::prelude::*;

use crate::domain::ids::RecordId;
use crate::infra::db::Tx;
use crate::infra::db::schema::redirects;
use crate::infra::error::Result;

/// No redirect leads to another.
pub(super) fn add(tx: &mut Tx, id: &RecordId, target: &RecordId, by_staff: bool) -> Result<()> {
    remove(tx, id)?;
    remove(tx, target)?;
    let earlier = redirects::table.filter(redirects::target_id.eq(id));
    diesel::update(earlier).set(redirects::target_id.eq(target)).execute(tx.conn)?;
    let row = (
        redirects::record_id.eq(id),
        redirects::target_id.eq(target),
        redirects::by_staff.eq(by_staff),
    );
    diesel::insert_into(redirects::table).values(row).execute(tx.conn)?;
    Ok(())
}

pub(super) fn remove(tx: &mut Tx, id: &RecordId) -> Result<()> {
    Ok(diesel::delete(redirects::table.find(id)).execute(tx.conn).map(drop)?)
}

/// Hidden or not.
fn target(tx: &mut Tx, id: &RecordId) -> Result<Option<(RecordId, bool)>> {
    let row = redirects::table.find(id).select((redirects::target_id, redirects::by_staff));
    Ok(row.first(tx.conn).optional()?)
}

/// The record that staff merged this one into, or else this one.
pub(super) fn merged(tx: &mut Tx, id: RecordId) -> Result<RecordId> {
    Ok(target(tx, &id)?.filter(|(_, by_staff)| *by_staff).map_or(id, |(target, _)| target))
}

/// The visible record that has taken the place of this one.
pub(crate) fn successor(tx: &mut Tx, id: &RecordId) -> Result<Option<super::Record>> {
    let Some((target, _)) = target(tx, id)? else { return Ok(None) };
    Ok(super::find_all(tx, [&target])?.remove(&target))
}
