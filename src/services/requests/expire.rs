//! Writes down the end of reading periods and tells the readers. Access itself ends without this:
//! every check looks at the clock.

use diesel::prelude::*;

use super::{Item, Request, refunds_due, settle};
use crate::domain::ids::{FileId, ItemId, RequestId};
use crate::domain::time::Moment;
use crate::domain::workflow::{Action, ItemState, Party};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{items, made_files};
use crate::infra::error::Result;
use crate::services::notifications::News;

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
    // One that fails must not hold up those after it.
    let outcomes: Vec<_> =
        due.into_iter().map(|id| archive.db.write_last(|tx| end_in(tx, id))).collect();
    outcomes.into_iter().sum()
}

/// Ends an item's period if it still runs, and has the item decided again.
pub(crate) fn reopen(tx: &mut Tx, item: &mut Item) -> Result<()> {
    if item.state == ItemState::Active {
        item.advance(tx, Action::End, Party::Portal)?;
    }
    item.advance(tx, Action::Reopen, Party::Portal)?;
    let undecided = (items::expires_at.eq(None::<Moment>), items::by_authority.eq(false));
    Ok(diesel::update(items::table.find(item.id)).set(undecided).execute(tx.conn).map(drop)?)
}

fn end_in(tx: &mut Tx, id: RequestId) -> Result<usize> {
    // Hidden records too, and again under the write lock: another node may have been faster.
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
    let (mut ended, mut unmade) = (Vec::new(), Vec::new());
    for mut item in request.items(tx)?.into_iter().filter(|item| ids.contains(&item.id)) {
        let made = made_files::table
            .filter(made_files::item_id.eq(item.id))
            .filter(made_files::round_id.nullable().eq(item.round_id));
        let made: Vec<FileId> = made.select(made_files::id).load(tx.conn)?;
        let outdated = refunds_due::outdated_among(tx, made.iter().copied())?;

        if item.state != ItemState::Expired
            || !item.needs_files()
            || !item.has_content()
            || made.iter().any(|file| !outdated.contains(file))
        {
            ended.push(item.id);
            continue;
        }
        // The law gives no longer period, so it takes a new approval. What was paid still counts.
        reopen(tx, &mut item)?;
        unmade.push(item.id);
    }
    settle::settle(tx, &request)?;
    if !ended.is_empty() {
        request.tell_reader(tx, News::Ended, &ended)?;
    }
    if !unmade.is_empty() {
        request.tell_reader(tx, News::Reopened, &unmade)?;
        request.tell_desk(tx, News::Waiting)?;
    }
    Ok(ids.len())
}
