//! Writes down the end of reading periods and tells the readers. Access itself ends without this:
//! every check looks at the clock.

use diesel::prelude::*;

use super::{Request, settle};
use crate::archive::Archive;
use crate::db::Tx;
use crate::db::schema::items;
use crate::domain::ids::{ItemId, RequestId};
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::error::Result;
use crate::notices::News;

#[diesel::dsl::auto_type]
fn is_overdue(now: Moment) -> _ {
    let running: [ItemState; 2] = [ItemState::Approved, ItemState::Active];
    items::state.eq_any(running).and(items::expires_at.lt(now))
}

/// Returns how many items ended.
pub fn end_due_periods(archive: &Archive) -> Result<usize> {
    let due: Vec<RequestId> = archive.db.read(|tx| {
        Ok(items::table
            .filter(is_overdue(tx.now))
            .select(items::request_id)
            .distinct()
            .load(tx.conn)?)
    })?;
    due.into_iter().map(|id| archive.db.write(|tx| end_in(tx, id))).sum()
}

fn end_in(tx: &mut Tx, id: RequestId) -> Result<usize> {
    // Hidden records too, and again under the writers' turn: another node may have been faster.
    let overdue = items::table.filter(items::request_id.eq(id)).filter(is_overdue(tx.now));
    let overdue: Vec<(ItemId, ItemState, Option<Moment>)> =
        overdue.select((items::id, items::state, items::expires_at)).load(tx.conn)?;
    if overdue.is_empty() {
        return Ok(0);
    }
    for (item, state, expires_at) in &overdue {
        diesel::update(items::table.find(item))
            .set(items::state.eq(state.at(tx.now, *expires_at)))
            .execute(tx.conn)?;
    }
    let ids: Vec<ItemId> = overdue.iter().map(|(item, ..)| *item).collect();
    let request = Request::get(tx, id)?;
    request.log(tx, None, "ended", &ids)?;
    settle::settle(tx, &request)?;
    if request.items(tx)?.iter().any(|item| ids.contains(&item.id)) {
        request.tell_reader(tx, News::Ended, &ids)?;
    }
    Ok(ids.len())
}
